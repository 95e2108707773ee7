"""The jobs that fit past sequences, and learn priors from them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from etaslab.analysis.aftershocks import large_chances, learning, sequence
from etaslab.analysis.aftershocks.choice import find_sequence
from etaslab.analysis.aftershocks.mainshocks import zone_radius
from etaslab.analysis.aftershocks.priors import SWARM, WIDE, SequencePrior, write_priors
from etaslab.analysis.aftershocks.sequence_fit import fit_sequence
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant
from etaslab.catalog.distances import distances
from etaslab.errors import InputError
from etaslab.study.plumbing.seeds import generator_for, seed_for
from etaslab.study.skill.alarms import swarms
from etaslab.study.skill.regions import Settings, mainshocks_of, region_catalog, share_of
from etaslab.tables import write_table

SAME_REGION = 500.0  # km
SEQUENCE_COLUMNS = ["region", "regime", "magnitude", "longitude", "latitude"]
COLUMNS = [*SEQUENCE_COLUMNS, *learning.LARGER, *large_chances.COLUMNS, *learning.NAMES]
SWARMS_BELOW = 0.7  # swarms are learned from this much under those that are scored


def fit_past_sequences(
    region: Settings, regimes: Mapping[str, Sequence[str]], share: str, seed: int
) -> pd.DataFrame:
    """Return posterior draws for one job's share of a region's sequences and swarms."""
    catalog = region_catalog(region, seed)
    tables = []
    smallest = region["learn_from"] or region["mainshocks_from"]
    for event in mainshocks_of(catalog, region, smallest, learning.FIRST_MONTH, share):
        regime = _regime_of(catalog, event, region, regimes)
        tables += _fit_twice(catalog, event, region["name"], regime, region["m0"], seed)
    past_swarms = _past_swarms(catalog, region)
    for event in share_of(past_swarms, catalog, region, learning.FIRST_MONTH, share):
        tables += _fit_twice(catalog, event, region["name"], SWARM, None, seed)
    return (pd.concat(tables) if tables else pd.DataFrame()).reindex(columns=COLUMNS)


def _regime_of(
    catalog: Catalog, event: int, region: Settings, regimes: Mapping[str, Sequence[str]]
) -> str:
    column = region["regime_column"]
    if not column:
        return region["regime"] or ""
    label = str(catalog.columns[column][event])
    return next((name for name, starts in regimes.items() if label.startswith(tuple(starts))), "")


def _past_swarms(catalog: Catalog, region: Settings) -> list[int]:
    """Find the swarms that a forecast would have called swarms in their first hours."""
    found = swarms(catalog, region["swarms_from"] - SWARMS_BELOW, sequence.LARGEST_IN_SWARM)
    return [
        each for each in found if _known_after(catalog, each, learning.FIRST_HOURS, None).is_swarm
    ]


def _known_after(catalog: Catalog, event: int, days: float, m0: float | None) -> sequence.Sequence:
    mainshock = format_instant(catalog.time[event], catalog.dated)
    now = format_instant(catalog.time[event] + days, catalog.dated)
    radius = float(zone_radius(catalog.magnitude[event]))
    return find_sequence(catalog, mainshock, now, radius, m0)


def _fit_twice(
    catalog: Catalog, event: int, region: str, regime: str, m0: float | None, seed: int
) -> list[pd.DataFrame]:
    """Fit a sequence's first hours and its first month, and return a table of draws for each."""
    spans = learning.FIRST_HOURS, learning.FIRST_MONTH
    hours = _known_after(catalog, event, spans[0], m0)
    month = _known_after(catalog, event, spans[1], hours.m0)
    facts = {"region": region, "regime": regime, "magnitude": hours.magnitude, **hours.place}
    facts |= learning.larger_events(hours, month)
    name = f"priors/{region}/{catalog.time[event]}"
    as_forecast = fit_sequence(hours, WIDE, False, seed_for(seed, name), resample=True)
    facts |= large_chances.first_week(as_forecast, hours, month.events, generator_for(seed, name))
    tables = []
    for days, known in zip(spans, (hours, month), strict=True):
        label = f"{name}/{days}"
        fit = fit_sequence(known, WIDE, False, seed_for(seed, label), from_onset=False)
        table = learning.draws_table(fit, known, generator_for(seed, label)).round(4)
        tables.append(table.assign(**facts))
    return tables


def write_learned_priors(
    draws: pd.DataFrame, regions: Sequence[str], priors: str, regimes: str, held_out: str
) -> None:
    """Write the priors learned from all sequences, and in `held_out` those without each region.

    A sequence of another catalog within 500 km of one of the region's is left out as well.
    """
    if not len(draws):
        raise InputError("no region has a mainshock that its catalog follows for a month")
    lessons = learning.PastSequences.from_table(draws)
    sequences = draws[:: 2 * learning.DRAWS]  # one row of each
    regime_of = sequences["regime"].to_numpy(object, na_value="").astype(str)
    learned, scores = learning.learn_priors(lessons, regime_of)
    write_priors(_with_upper_law(learned, sequences), priors)
    write_table(scores, regimes)
    places = Catalog(np.arange(len(sequences)), None, dict(sequences[["longitude", "latitude"]]))
    for region in regions:
        own = (sequences["region"] == region).to_numpy()
        for each in np.flatnonzero(own).tolist():
            own = own | (distances(places, each) <= SAME_REGION)
        others = learning.priors_by_kind(lessons.of(~own), regime_of[~own] == SWARM)
        write_priors(_with_upper_law(others, sequences[~own]), Path(held_out, f"{region}.json"))


def _with_upper_law(
    priors: dict[str, SequencePrior], sequences: pd.DataFrame
) -> dict[str, SequencePrior]:
    """Large events are few, so every regime gets the law that all the sequences give."""
    return {name: large_chances.with_upper_law(each, sequences) for name, each in priors.items()}
