"""The job that forecasts after each of a region's mainshocks, told the mainshock, zone and m0."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.aftershocks.mainshocks import zone_radius
from etaslab.analysis.aftershocks.outlook import aftershocks
from etaslab.analysis.aftershocks.places import zone_map
from etaslab.analysis.aftershocks.result import Aftershocks
from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.analysis.forecast.ensemble import YEAR
from etaslab.analysis.forecast.summary import forecast
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant
from etaslab.catalog.distances import distances, has_places
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.inference.fitting import fit
from etaslab.study.plumbing.seeds import generator_for, seed_for
from etaslab.study.skill.predictions import (
    ABOVE_M0,
    Levels,
    Prediction,
    baselines,
    doubts_of,
    from_forecast,
    score_prediction,
)
from etaslab.study.skill.regions import Settings, mainshocks_of, region_catalog

DAY, WEEK, MONTH = 1.0, 7.0, 30.0


def score_region(
    region: Settings, priors: str, issue_days: list[float], n_catalogs: int, share: str, seed: int
) -> pd.DataFrame:
    """Return a row of scores per mainshock, issue time, method and span that has a forecast."""
    catalog = region_catalog(region, seed)
    rows = []
    followed = max(issue_days) + MONTH
    for event in mainshocks_of(catalog, region, region["mainshocks_from"], followed, share):
        time, magnitude = catalog.time[event], float(catalog.magnitude[event])
        mainshock = format_instant(time, catalog.dated)
        radius = float(zone_radius(magnitude))
        zone = catalog.subset(distances(catalog, event) <= radius)
        levels = Levels(region["m0"] + ABOVE_M0, larger=magnitude)
        for age in issue_days:
            name = f"skill/{region['name']}/{time}/{age}"
            options: dict[str, Any] = {"n_catalogs": n_catalogs, "seed": seed_for(seed, name)}
            ours = aftershocks(
                catalog,
                mainshock=mainshock,
                now=format_instant(time + age, catalog.dated),
                radius=radius,
                m0=region["m0"],
                priors=priors,
                magnitudes=levels,
                horizons=[DAY, WEEK, MONTH],
                **options,
            )
            rng = generator_for(seed, name)
            facts = {"region": region["name"], "mainshock": mainshock}
            facts |= {"magnitude": magnitude, "issued": age} | doubts_of(ours)
            for each in _predictions(ours, levels, rng, **options):
                in_span = (zone.time > time + age) & (zone.time <= time + age + each.days)
                observed = zone.subset(in_span)
                row = facts | score_prediction(each, observed, levels, rng)
                if (each.method, each.days) == ("aftershocks", WEEK):
                    row |= _score_map(ours, observed)
                rows.append(row)
    return pd.DataFrame(rows, columns=None if rows else ["region"])


def _predictions(
    ours: Aftershocks, levels: Levels, rng: np.random.Generator, n_catalogs: int, seed: int
) -> Iterator[Prediction]:
    for days in (DAY, WEEK, MONTH):
        yield from_forecast("aftershocks", ours.forecast, days, levels)
        yield from baselines(ours.sequence, days, levels, rng)
    try:
        fitted = fit(_last_year(ours.sequence), ess=200, seed=seed)
        plain = forecast(
            fitted, WEEK, rng, n_catalogs=n_catalogs // 2, horizons=[], magnitudes=levels
        )
        yield from_forecast("forecast", plain, WEEK, levels)
    except InputError as error:
        print(f"no plain forecast at {ours.sequence.now:.4f}: {error}")


def _last_year(sequence: Sequence) -> Window:
    events = sequence.events
    start = sequence.time - min(sequence.days_before, YEAR)
    kept = (events.magnitude >= sequence.m0 - 1e-9) & (events.time >= start)
    return Window(events.subset(kept), sequence.m0, start, sequence.now)


def _score_map(ours: Aftershocks, observed: Catalog) -> dict[str, float]:
    """Return the shares of the events that fell in the map's 50% and 90% areas."""
    observed = observed.subset(observed.magnitude >= ours.sequence.m0 - 1e-9)
    if not (len(observed) and has_places(observed)):
        return {}
    zone = zone_map(ours.sequence)
    cells = zone.cells_of(observed.columns["longitude"], observed.columns["latitude"])
    enclosed = zone.enclosed()[cells]
    return {"in_half": np.mean(enclosed <= 0.5), "in_nine_tenths": np.mean(enclosed <= 0.9)}
