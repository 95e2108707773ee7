"""The job that replays a region's alarms. `aftershocks` is given only the catalog and the time."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from etaslab.analysis.aftershocks.mainshocks import zone_radius
from etaslab.analysis.aftershocks.outlook import aftershocks
from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.analysis.forecast.ensemble import WEEK
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant
from etaslab.catalog.distances import distances, distances_from
from etaslab.study.plumbing.seeds import generator_for, seed_for
from etaslab.study.skill.alarms import first_shocks, second_shocks, swarms
from etaslab.study.skill.predictions import (
    ABOVE_M0,
    Levels,
    baselines,
    doubts_of,
    from_forecast,
    score_prediction,
)
from etaslab.study.skill.regions import Settings, region_catalog, share_of

DELAY = 0.1  # days from an alarm to its forecast
SWARM_CATALOG_KM = 100.0
MISSING_UNDER = {"lagging, none on file": np.inf, "lagging, small ones missing": -2.0}


class Alarm(NamedTuple):
    """An alarm's `event` is a row of the region's catalog. Its forecast sees only `on_file`."""

    kind: str
    event: int
    on_file: Catalog


def replay_region(
    region: Settings, priors: str, n_catalogs: int, share: str, seed: int
) -> pd.DataFrame:
    """Return a row of scores for each method and each alarm in one job's share of a region."""
    catalog = region_catalog(region, seed)
    rows = []
    for alarm in alarms_of(catalog, region, share):
        rows += replay_alarm(alarm, catalog, region, priors, n_catalogs, seed)
    return pd.DataFrame(rows, columns=None if rows else ["region"])


def alarms_of(catalog: Catalog, region: Settings, share: str) -> Iterator[Alarm]:
    def chosen(events: list[int]) -> list[int]:
        return share_of(events, catalog, region, DELAY + WEEK, share)

    for event in chosen(first_shocks(catalog, region["mainshocks_from"])):
        yield Alarm("first shock", event, catalog)
        magnitude = catalog.magnitude[event]
        in_zone = distances(catalog, event) <= zone_radius(magnitude)
        is_aftershock = in_zone & (catalog.time > catalog.time[event])
        for kind, offset in MISSING_UNDER.items():
            is_missing = is_aftershock & (catalog.magnitude < magnitude + offset)
            yield Alarm(kind, event, catalog.subset(~is_missing))
    for event in chosen(second_shocks(catalog, region["second_shocks_from"])):
        yield Alarm("second shock", event, catalog)
    for event in chosen(swarms(catalog, region["swarms_from"], region["swarms_up_to"])):
        yield Alarm("swarm", event, catalog.subset(distances(catalog, event) <= SWARM_CATALOG_KM))


def replay_alarm(
    alarm: Alarm, catalog: Catalog, region: Settings, priors: str, n_catalogs: int, seed: int
) -> list[dict[str, Any]]:
    """Forecast the week after an alarm, and return each method's scores.

    The baselines are given the chosen zone, the region's m0, and the alarm as the mainshock.
    """
    time, magnitude = catalog.time[alarm.event], catalog.magnitude[alarm.event]
    name = f"replay/{region['name']}/{alarm.kind}/{time}"
    counted = region["m0"] + ABOVE_M0
    ours = aftershocks(
        alarm.on_file,
        now=format_instant(time + DELAY, catalog.dated),
        priors=priors,
        magnitudes=[counted],
        horizons=[WEEK],
        n_catalogs=n_catalogs,
        seed=seed_for(seed, name),
    )
    sequence = ours.sequence
    levels = Levels(counted, larger=sequence.magnitude)
    in_zone = distances_from(catalog, sequence.centre) <= sequence.radius
    in_week = (catalog.time > sequence.now) & (catalog.time <= sequence.now + WEEK)
    observed = catalog.subset(in_zone & in_week)
    facts = {
        "region": region["name"],
        "kind": alarm.kind,
        "mainshock": format_instant(time, catalog.dated),
        "magnitude": magnitude,
        "issued": DELAY,
        "in_zone": bool(in_zone[alarm.event]),
        "radius": sequence.radius,
        **doubts_of(ours),
    }
    rng = generator_for(seed, name)
    predictions = [
        from_forecast("aftershocks", ours.forecast, WEEK, levels),
        *baselines(_with_mainshock(time, sequence, region["m0"]), WEEK, levels, rng),
    ]
    return [facts | score_prediction(each, observed, levels, rng) for each in predictions]


def _with_mainshock(time: float, sequence: Sequence, m0: float) -> Sequence:
    """Make the event at `time` the sequence's mainshock, if the zone holds it, and set its m0."""
    rows = np.flatnonzero(sequence.events.time == time)
    return replace(sequence, mainshock=int(rows[-1]) if len(rows) else sequence.mainshock, m0=m0)
