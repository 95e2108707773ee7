"""One replicate of the paper's whole study, kept in memory."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from etaslab.catalog.catalog import Catalog
from etaslab.models.detection.thinning import thin
from etaslab.study.paper.catalog_sets import crop, draw_member
from etaslab.study.paper.fit_batches import fit_labels, timed_fit
from etaslab.study.plumbing.seeds import seed_for
from etaslab.study.replicates import Design, Labels, Trial
from etaslab.study.synthetic.variants import Variant, summary_rows


def trials(design: Design, seed: int, replicate: int) -> Iterator[Trial]:
    """Draw all the paper's catalogs, and make the fits that bear on its claims.

    With the `seed` in a replicate's rows as its master seed, the default target draws the same
    catalogs.
    """
    own_seed = seed_for(seed, f"replication/{replicate}")
    test_sampler = (replicate - 1) % design["test_sampler_every"] == 0
    fits = []
    for batch in design["batches_testing_sampler" if test_sampler else "batches"]:
        for name, variant in batch["variants"].items():
            labels = fit_labels(batch["name"], name, variant) | {"seed": own_seed}
            fits.append((labels, partial(_fit, design, variant, labels)))
    yield Trial(partial(_draw, design, own_seed), fits)


def _draw(design: Design, seed: int) -> dict[str, Catalog]:
    catalogs = {
        name: draw_member(name, member, seed)[0]
        for members in design["catalog_sets"].values()
        for name, member in members.items()
    }
    return catalogs | {"incomplete": thin(catalogs["complete"], design["helmstetter"])}


def _fit(
    design: Design, variant: Variant, labels: Labels, catalogs: dict[str, Catalog]
) -> pd.DataFrame:
    """Return a fit's rows, with the catalog's largest magnitudes, which explain some verdicts."""
    if labels["batch"] in ("with_history", "without_history"):
        catalog = crop(catalogs["baseline"], variant["start"], labels["batch"] == "with_history")
    else:
        catalog = catalogs[variant["catalog"]]
    result, status = timed_fit(catalog, variant, labels, labels["seed"])
    magnitudes = pd.Series(catalog.magnitude)
    early = magnitudes[catalog.time < design["mainshock_time"]]
    rows = summary_rows(result, design["mainshock"])
    return rows.assign(**status, largest=magnitudes.max(), largest_early=early.max())
