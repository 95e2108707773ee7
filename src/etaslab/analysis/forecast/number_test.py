"""The number test: is the count that came among those that a forecast simulated?"""

from dataclasses import replace
from typing import Any

import numpy as np

from etaslab.analysis.forecast.ensemble import Ensemble
from etaslab.analysis.forecast.summary import Forecast
from etaslab.analysis.forecast.tally import count_summary
from etaslab.arrays import IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import format_instant
from etaslab.inference.later_catalog import held_out_window
from etaslab.inference.result import Fit

TAIL = 0.025
THINNED_CATALOGS = 1000


def number_test(simulated: IntArray, observed: int) -> dict[str, Any]:
    """Return the shares of catalogs with at least (`delta1`) and at most (`delta2`) that count."""
    at_least, at_most = float(np.mean(simulated >= observed)), float(np.mean(simulated <= observed))
    verdict = "consistent"
    if min(at_least, at_most) < TAIL:
        verdict = "too few" if at_least < TAIL else "too many"
    return {"delta1": at_least, "delta2": at_most, "verdict": verdict}


def evaluate_count(
    ensemble: Ensemble, catalog: Catalog, days: float, rng: np.random.Generator
) -> dict[str, Any]:
    """Forecast the `days` after a fit, and test the count against `catalog`."""
    simulated, n_capped = _recorded_counts(ensemble, days, rng)
    observed = _observed(ensemble.fit, catalog, days)
    return {
        "start": format_instant(ensemble.fit.window.end, catalog.dated),
        "observed": observed,
        **count_summary(simulated),
        **number_test(simulated, observed),
        "capped": n_capped,
        "converged": ensemble.fit.converged,
    }


def evaluate_forecast(
    forecast: Forecast, catalog: Catalog, days: float, rng: np.random.Generator
) -> dict[str, Any]:
    """Test the very counts behind a forecast's row for all its events within `days`.

    If its model loses events, the test is of those that would be recorded, under the same draws.
    """
    fit, table = forecast.fit, forecast.table
    index = table.index[table["days"] == days][0]
    row = table.loc[index, ["mean", "q2.5", "q50", "q97.5", "capped"]].to_dict()
    simulated, observed = forecast.row_counts[index], _observed(fit, catalog, days)
    if fit.model.misses_events:
        ensemble = replace(forecast.ensemble, n_catalogs=min(len(simulated), THINNED_CATALOGS))
        simulated, _ = _recorded_counts(ensemble, days, rng)
        row |= {f"recorded_{name}": value for name, value in count_summary(simulated).items()}
    start = format_instant(fit.window.end, catalog.dated)
    verdict = number_test(simulated, observed)
    return {"start": start, "observed": observed, **row, **verdict, "converged": fit.converged}


def _observed(fit: Fit, catalog: Catalog, days: float) -> int:
    start = fit.window.end
    limits = (format_instant(day, catalog.dated) for day in (start, start + days))
    seen = held_out_window(fit, catalog, *limits).events
    return int(np.sum((seen.time > start) & fit.model.in_region(seen)))


def _recorded_counts(
    ensemble: Ensemble, days: float, rng: np.random.Generator
) -> tuple[IntArray, int]:
    """Count what the network would record in each catalog, and how many catalogs were capped."""
    counts, n_capped = [], 0
    for events, capped, *_ in ensemble.batches(days, rng, recorded=True):
        counts.append(np.bincount(events["catalog_id"], minlength=len(capped)))
        n_capped += int(capped.sum())
    return np.concatenate(counts), n_capped
