"""How a fit's forecast compares with what the true process goes on to do."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from etaslab.analysis.forecast.summary import forecast
from etaslab.analysis.synthetic.judgement import Row, row
from etaslab.analysis.synthetic.truth import Simulated
from etaslab.catalog.catalog import Catalog
from etaslab.inference.result import Fit
from etaslab.models.model import Model

USUAL_M_MAX = 7.5


def forecast_row(
    fit: Fit,
    simulated: Simulated,
    days: float,
    n_catalogs: int,
    mainshock: float | None,
    rng: np.random.Generator,
) -> Row:
    """Judge the forecast of the `days` after a fit, perhaps after a new `mainshock` at its end.

    The truth is the median count of the true futures, and `covered` the share of them in the 95%
    range. The forecast is told their largest magnitude. It uses every draw, as the true process
    need not die out.
    """
    truth, window = simulated.truth, fit.window
    m_max = truth.law.m_max if math.isfinite(truth.law.m_max) else USUAL_M_MAX
    past = _past(simulated.events, truth.model, window.end, mainshock)
    scenario = truth.scenario(window.end, window.end + days, past)
    scenario = replace(scenario, magnitudes=replace(truth.law, m_max=m_max))
    futures, _, _ = truth.model.simulate_futures(
        truth.values, np.zeros(n_catalogs, int), scenario, rng
    )
    counted = futures["magnitude"] >= window.m0
    if region := truth.model.target_region:
        counted &= region.contains(futures["longitude"], futures["latitude"])
    true_counts = np.bincount(futures["catalog_id"][counted], minlength=n_catalogs)

    seen = _past(window.events, fit.model, window.end, mainshock)
    told = replace(fit, window=replace(window, events=seen))
    limits: dict[str, Any] = {"m_max": m_max, "max_events": truth.max_events}
    result = forecast(told, days, rng, n_catalogs=n_catalogs, horizons=[], all_draws=True, **limits)
    counts = result.row_counts[0]
    low, median, high = np.quantile(counts, [0.025, 0.5, 0.975], method="inverted_cdf")
    name = "forecast" if mainshock is None else "forecast_after_mainshock"
    statistics = np.array([median, counts.std(), low, median, high])
    covered = float(np.mean((low <= true_counts) & (true_counts <= high)))
    return row(name, float(np.median(true_counts)), statistics) | {"covered": covered}


def _past(events: Catalog, model: Model, end: float, mainshock: float | None) -> Catalog:
    new = Catalog([], []) if mainshock is None else Catalog([end], [mainshock])
    return Catalog.joining([model.placed(events.subset(events.time <= end)), model.placed(new)])
