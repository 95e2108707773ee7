"""The job that fits a batch of variants and stores them."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from etaslab.catalog.read import read_catalog
from etaslab.inference.storage import save_fit
from etaslab.study.plumbing.seeds import seed_for
from etaslab.study.synthetic.variants import Variant, fit_variant, summary_rows
from etaslab.tables import write_table


def fit_batch(
    batch: str,
    variants: Mapping[str, Variant],
    catalogs: str,
    folder: str,
    seed: int,
    yardstick: Mapping[str, float],
    threads: int = 1,
) -> None:
    """Write `NAME.nc` per variant, their status in `fits.csv` and summaries in `posteriors.csv`."""
    statuses: list[dict[str, object]] = []
    summaries = []
    for name, variant in variants.items():
        catalog = read_catalog(Path(catalogs, f"{variant['catalog']}.csv"))
        own_seed = seed_for(seed, f"fit/{batch}/{name}/{variant['method']}")
        if batch == "sized" and not statuses:  # loading the kernels must not count as run time
            fit_variant(catalog, variant, own_seed)
        result, status = fit_variant(catalog, variant, own_seed, threads)
        labels = {"batch": batch, "variant": name, "method": variant["method"]}
        labels |= {"model": variant["model"], "start": variant["start"]}
        if result:
            save_fit(result, Path(folder, f"{name}.nc"))
            rows = summary_rows(result, yardstick)
            heading = labels | {"n_events": result.n_events, "converged": result.converged}
            summaries.append(pd.DataFrame(heading, rows.index).join(rows))
            status |= {key: result.diagnostics.get(key) for key in ("iterations", "ess")}
            status |= {"seconds": result.seconds, "warnings": "; ".join(result.warnings)}
        statuses.append(labels | status)
    write_table(pd.DataFrame(statuses), Path(folder, "fits.csv"))
    if summaries:
        write_table(pd.concat(summaries), Path(folder, "posteriors.csv"))
