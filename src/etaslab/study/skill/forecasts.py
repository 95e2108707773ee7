"""The job that forecasts after each of a region's mainshocks, three ways, and scores each."""

from collections.abc import Iterator
from collections.abc import Sequence as ListOf
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from etaslab.analysis.aftershocks.baseline import baseline_means, baseline_weights
from etaslab.analysis.aftershocks.outlook import Aftershocks, aftershocks
from etaslab.analysis.aftershocks.places import zone_map
from etaslab.analysis.aftershocks.sequence import Sequence, find_sequence
from etaslab.analysis.forecast.ensemble import YEAR
from etaslab.analysis.forecast.scores import score_count
from etaslab.analysis.forecast.summary import Forecast, forecast
from etaslab.arrays import IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant
from etaslab.catalog.distances import has_places
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.inference.fitting import fit
from etaslab.study.plumbing.seeds import generator_for, seed_for
from etaslab.study.skill.regions import Settings, mainshocks_of, region_catalog

WEEK, MONTH = 7.0, 30.0
ABOVE_M0, DAMAGING = 0.5, 5.0
BASELINE_DRAWS = 20_000


class Prediction(NamedTuple):
    """Counts from m0 + 0.5 up, and the chances of an M5 and of one as large as the mainshock."""

    method: str
    days: float
    counts: IntArray
    chances: ListOf[float]


def score_region(
    region: Settings, priors: str, issue_days: ListOf[float], n_catalogs: int, share: str, seed: int
) -> pd.DataFrame:
    """A row per mainshock, issue time, method and span; a forecast that is refused has none."""
    catalog, rows, m0 = region_catalog(region, seed), [], region["m0"]
    followed = max(issue_days) + MONTH
    for event in mainshocks_of(catalog, region, region["mainshocks_from"], followed, share):
        time = catalog.time[event]
        mainshock, end = (format_instant(day, catalog.dated) for day in (time, time + followed))
        whole = find_sequence(catalog, mainshock, end, m0=m0)
        levels = [m0 + ABOVE_M0, DAMAGING, whole.magnitude]
        for age in issue_days:
            name = f"skill/{region['name']}/{time}/{age}"
            now = format_instant(time + age, catalog.dated)
            options: dict[str, Any] = {"n_catalogs": n_catalogs, "seed": seed_for(seed, name)}
            ours = aftershocks(
                catalog,
                mainshock=mainshock,
                now=now,
                m0=m0,
                priors=priors,
                magnitudes=levels,
                horizons=[WEEK, MONTH],
                **options,
            )
            rng = generator_for(seed, name)
            facts = {"region": region["name"], "mainshock": mainshock}
            facts |= {"magnitude": whole.magnitude, "issued": age}
            for each in _predictions(ours, levels, rng, **options):
                after = whole.aftershocks
                came = after.subset(
                    (after.time > time + age) & (after.time <= time + age + each.days)
                )
                row = facts | _score(each, came, levels, rng)
                rows.append(
                    row | (_score_map(ours, came) if each[:2] == ("aftershocks", WEEK) else {})
                )
    return pd.DataFrame(rows, columns=None if rows else ["region"])


def _predictions(
    ours: Aftershocks, levels: list[float], rng: np.random.Generator, n_catalogs: int, seed: int
) -> Iterator[Prediction]:
    sequence, weights = ours.sequence, baseline_weights(ours.sequence)
    for days in (WEEK, MONTH):
        yield _from_table("aftershocks", ours.forecast, days, levels)
        means = [baseline_means(sequence, days, level) for level in levels]
        counts = rng.poisson(rng.choice(means[0], BASELINE_DRAWS, p=weights))
        yield Prediction(
            "baseline", days, counts, [float(weights @ -np.expm1(-each)) for each in means[1:]]
        )
    try:
        fitted = fit(_last_year(sequence), ess=200, seed=seed)
        plain = forecast(
            fitted, WEEK, rng, n_catalogs=n_catalogs // 2, horizons=[], magnitudes=levels
        )
        yield _from_table("forecast", plain, WEEK, levels)
    except InputError as error:
        print(f"no plain forecast at {sequence.now:.4f}: {error}")


def _last_year(sequence: Sequence) -> Window:
    events, start = sequence.events, sequence.time - min(sequence.days_before, YEAR)
    kept = (events.magnitude >= sequence.m0 - 1e-9) & (events.time >= start)
    return Window(events.subset(kept), sequence.m0, start, sequence.now)


def _from_table(method: str, result: Forecast, days: float, levels: list[float]) -> Prediction:
    table = result.table[result.table["days"] == days]
    counted, *others = (table.index[table["magnitude"] == level][0] for level in levels)
    return Prediction(
        method, days, result.row_counts[counted], table["probability"][others].tolist()
    )


def _score(
    prediction: Prediction, came: Catalog, levels: list[float], rng: np.random.Generator
) -> dict[str, Any]:
    count, damaging, larger = (int(np.sum(came.magnitude >= level - 1e-9)) for level in levels)
    return {
        "method": prediction.method,
        "days": prediction.days,
        "observed": count,
        **score_count(prediction.counts, count, rng),
        "chance_m5": prediction.chances[0],
        "came_m5": damaging > 0,
        "chance_larger": prediction.chances[1],
        "came_larger": larger > 0,
    }


def _score_map(ours: Aftershocks, came: Catalog) -> dict[str, float]:
    """The shares of the events that fell where half, and nine in ten, were expected."""
    came = came.subset(came.magnitude >= ours.sequence.m0 - 1e-9)
    if not (len(came) and has_places(came)):
        return {}
    zone = zone_map(ours.sequence)
    enclosed = zone.enclosed()[zone.cells_of(came.columns["longitude"], came.columns["latitude"])]
    return {"in_half": np.mean(enclosed <= 0.5), "in_nine_tenths": np.mean(enclosed <= 0.9)}
