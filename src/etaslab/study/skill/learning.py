"""The jobs that fit past sequences, and learn priors from them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from etaslab.analysis.aftershocks import learning
from etaslab.analysis.aftershocks.priors import GENERAL, WIDE, write_priors
from etaslab.analysis.aftershocks.sequence import find_sequence
from etaslab.analysis.aftershocks.sequence_fit import fit_sequence
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant
from etaslab.catalog.distances import distances
from etaslab.errors import InputError
from etaslab.study.plumbing.seeds import generator_for, seed_for
from etaslab.study.skill.regions import Settings, mainshocks_of, region_catalog
from etaslab.tables import write_table

SAME_REGION = 500.0  # km
COLUMNS = ["region", "regime", "magnitude", "longitude", "latitude", *learning.NAMES]


def fit_past_sequences(
    region: Settings, regimes: Mapping[str, Sequence[str]], share: str, seed: int
) -> pd.DataFrame:
    """The rows of `draws_table` for each sequence, with its region, regime and place."""
    catalog, tables = region_catalog(region, seed), []
    smallest = region["learn_from"] or region["mainshocks_from"]
    for event in mainshocks_of(catalog, region, smallest, learning.FIRST_MONTH, share):
        time, regime = catalog.time[event], region["regime"] or ""
        if column := region["regime_column"]:
            label = str(catalog.columns[column][event])
            regime = next(
                (k for k, starts in regimes.items() if label.startswith(tuple(starts))), ""
            )
        for days in (learning.FIRST_HOURS, learning.FIRST_MONTH):
            name = f"priors/{region['name']}/{time}/{days}"
            mainshock, now = (format_instant(day, catalog.dated) for day in (time, time + days))
            sequence = find_sequence(catalog, mainshock, now, m0=region["m0"])
            fit = fit_sequence(sequence, WIDE, generic=False, seed=seed_for(seed, name))
            table = learning.draws_table(fit, sequence, generator_for(seed, name)).round(4)
            facts = {"region": region["name"], "regime": regime, "magnitude": sequence.magnitude}
            tables.append(table.assign(**facts, **sequence.place))
    return (pd.concat(tables) if tables else pd.DataFrame()).reindex(columns=COLUMNS)


def write_learned_priors(
    draws: pd.DataFrame, regions: Sequence[str], priors: str, regimes: str, held_out: str
) -> None:
    """The priors from all sequences, and in `held_out` one for each region from the others'.

    A sequence of another catalog within 500 km of one of the region's is left out as well.
    """
    if not len(draws):
        raise InputError("no region has a mainshock that its catalog follows for a month")
    lessons, sequences = learning.Lessons.from_table(draws), draws[:: 2 * learning.DRAWS]
    regime_of = sequences["regime"].to_numpy(object, na_value="").astype(str)
    learned, scores = learning.learn_priors(lessons, regime_of)
    write_priors(learned, priors)
    write_table(scores, regimes)
    places = Catalog(np.arange(len(sequences)), None, dict(sequences[["longitude", "latitude"]]))
    for region in regions:
        own = (sequences["region"] == region).to_numpy()
        for each in np.flatnonzero(own).tolist():
            own = own | (distances(places, each) <= SAME_REGION)
        write_priors({GENERAL: lessons.of(~own).best_prior()}, Path(held_out, f"{region}.json"))
