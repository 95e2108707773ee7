"""The job that fits a batch of variants and stores them."""

import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.read import read_catalog
from etaslab.inference.result import Fit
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
    names = {variant["catalog"] for variant in variants.values()}
    read = {name: read_catalog(Path(catalogs, f"{name}.csv")) for name in names}
    statuses, summaries = [], []
    for result, status, summary in fit_each(batch, variants, read, seed, yardstick, threads):
        statuses.append(status)
        if result:
            save_fit(result, Path(folder, f"{status['variant']}.nc"))
            summaries.append(summary)
    write_table(pd.DataFrame(statuses), Path(folder, "fits.csv"))
    if summaries:
        write_table(pd.concat(summaries), Path(folder, "posteriors.csv"))


def fit_each(
    batch: str,
    variants: Mapping[str, Variant],
    catalogs: Mapping[str, Catalog],
    seed: int,
    yardstick: Mapping[str, float],
    threads: int = 1,
) -> Iterator[tuple[Fit | None, dict[str, Any], pd.DataFrame | None]]:
    """Each variant's fit, status and summary rows. One that failed has only a status."""
    for index, (name, variant) in enumerate(variants.items()):
        catalog = catalogs[variant["catalog"]]
        own_seed = seed_for(seed, f"fit/{batch}/{name}/{variant['method']}")
        if batch == "sized" and index == 0:  # loading the kernels must not count as run time
            fit_variant(catalog, variant, own_seed)
        began = time.process_time()
        result, status = fit_variant(catalog, variant, own_seed, threads)
        spent, summary = time.process_time() - began, None
        labels = {"batch": batch, "variant": name, "method": variant["method"]}
        labels |= {"model": variant["model"], "start": variant["start"]}
        if result:
            rows = summary_rows(result, yardstick)
            heading = labels | {"n_events": result.n_events, "converged": result.converged}
            summary = pd.DataFrame(heading, rows.index).join(rows)
            status |= {key: result.diagnostics.get(key) for key in ("iterations", "ess")}
            status |= {"seconds": result.seconds, "warnings": "; ".join(result.warnings)}
        yield result, labels | status | {"processor_seconds": spent}, summary
