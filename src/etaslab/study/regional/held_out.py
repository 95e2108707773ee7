"""Scores of held-out times and places by block of time, and the ranges of simulated weeks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.forecast.tally import count_summary
from etaslab.catalog.window import Window
from etaslab.inference.result import Fit
from etaslab.inference.storage import load_fit
from etaslab.study.plumbing.seeds import generator_for
from etaslab.study.regional.sets import (
    Forecaster,
    Settings,
    days_of,
    events_of,
    for_model,
    held_out,
    region_of,
)

BLOCK_DAYS = 30.0


def score_blocks(chosen: Settings, fits: Mapping[str, str], seed: int) -> pd.DataFrame:
    """Return each model's log-likelihoods of the `times` and the `places` in each block."""
    events, region = events_of(chosen, seed), region_of(chosen)
    tables = {
        model: _by_block(load_fit(path), held_out(chosen, for_model(events, region, model)))
        for model, path in fits.items()
    }
    return pd.concat(tables, names=["model"]).reset_index("model").assign(set=chosen["name"])


def _by_block(fit: Fit, window: Window) -> pd.DataFrame:
    likelihood = fit.model.likelihood(window)
    times, edges = likelihood.data.counted_times, np.arange(window.start, window.end, BLOCK_DAYS)
    block = np.searchsorted(edges, times, "right") - 1

    def summed(terms: Any) -> np.ndarray:
        return np.bincount(block, terms, len(edges))

    rates = likelihood.intensity(fit.estimate, times)
    expected = np.diff(likelihood.compensator(fit.estimate, np.append(edges, window.end)))
    table = {"day": edges - window.start, "n_events": summed(None)}
    table["times"] = summed(np.log(rates)) - expected
    if fit.model.has_places:
        process: Any = likelihood.process
        table["places"] = summed(np.log(process.local_rates(fit.values) / rates))
    return pd.DataFrame(table)


def simulate_weeks(chosen: Settings, fit: str, n_catalogs: int, seed: int) -> pd.DataFrame:
    """Forecast each week of the test period from the events before it, and count what came."""
    fitted, window = load_fit(fit), held_out(chosen, events_of(chosen, seed))
    forecaster = Forecaster(
        fitted, window, n_catalogs, generator_for(seed, f"weeks/{chosen['name']}")
    )
    times, rows = window.events.time[fitted.model.in_region(window.events)], []
    for start in days_of(chosen, window.events.dated, 7.0):
        counts, n_capped = forecaster.counts(start, 7.0)
        observed = np.sum((times > start) & (times <= start + 7))
        rows.append(count_summary(counts) | {"observed": observed, "capped": n_capped})
    return pd.DataFrame(rows).assign(set=chosen["name"])
