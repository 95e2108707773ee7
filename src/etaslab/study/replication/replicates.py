"""The job that repeats the paper's study in memory, a chunk of replicates at a time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from etaslab.catalog.catalog import Catalog
from etaslab.study.paper.catalog_sets import crop, draw_member
from etaslab.study.paper.fit_batches import fit_each
from etaslab.study.plumbing.jobs import replicates_in
from etaslab.study.plumbing.seeds import seed_for
from etaslab.study.synthetic.thinning import thin

Design = Mapping[str, Any]


def repeat_study(design: Design, seed: int, chunk: str) -> pd.DataFrame:
    """A row per replicate, fit and parameter; a fit that failed has one row, with its `error`.

    With a replicate's `seed` as its master seed, the default target draws the same catalogs.
    """
    tables = []
    for replicate in replicates_in(chunk):
        own_seed = seed_for(seed, f"replication/{replicate}")
        test_sampler = (replicate - 1) % design["test_sampler_every"] == 0
        batches = design["batches_testing_sampler" if test_sampler else "batches"]
        study = pd.concat(_study_once(design, batches, own_seed), ignore_index=True)
        tables.append(study.assign(replicate=replicate, seed=own_seed))
    return pd.concat(tables)


def _study_once(design: Design, batches: Sequence[Design], seed: int) -> Iterator[pd.DataFrame]:
    drawn = {
        name: draw_member(name, member, seed)[0]
        for members in design["catalog_sets"].values()
        for name, member in members.items()
    }
    drawn["incomplete"] = thin(drawn["complete"], design["helmstetter"])
    for batch in batches:
        variants, catalogs = batch["variants"], drawn
        if batch["catalogs"].endswith("_history"):
            history = batch["catalogs"] == "with_history"
            days = {each["catalog"]: each["start"] for each in variants.values()}
            catalogs = {name: crop(drawn["baseline"], day, history) for name, day in days.items()}
        fits = fit_each(batch["name"], variants, catalogs, seed, design["yardstick"])
        for variant, (_, status, summary) in zip(variants.values(), fits, strict=True):
            luck = _largest_events(catalogs[variant["catalog"]], design["mainshock_time"])
            rows = pd.DataFrame(index=[0]) if summary is None else summary
            yield rows.assign(**status, **luck)


def _largest_events(catalog: Catalog, mainshock_time: float) -> dict[str, float]:
    """What chance put in the catalog, by which a claim's failures can be told apart."""
    magnitudes = pd.Series(catalog.magnitude)
    return {
        "largest": magnitudes.max(),
        "largest_early": magnitudes[catalog.time < mainshock_time].max(),
    }
