"""What a regional fit can show a person: its decay by magnitude, its gain, and its map."""

from typing import Any

import numpy as np
import pandas as pd

from etaslab.analysis.forecast.rate_map import RateMap, grid_over
from etaslab.arrays import FloatArray
from etaslab.inference.fitting import fit as fit_model
from etaslab.inference.result import Fit
from etaslab.models.model import make_model
from etaslab.models.regional.cell_shares import cell_shares

YEAR = 365.25


def gain_through_time(fit: Fit, times: FloatArray) -> pd.DataFrame:
    """Return the `base` rate per day and the `gain` on it, just before each of these times."""
    process: Any = fit.likelihood.process
    base, gain = process.base_and_gain(fit.values, times)
    return pd.DataFrame({"time": times, "base": base, "gain": gain})


def omori_counterpart(fit: Fit) -> Fit:
    """Fit the plain temporal model, with a taper, to the same events in the region."""
    return fit_model(fit.within_region, make_model("etas", taper=True), "mle")


def usual_map(fit: Fit) -> RateMap:
    """Return the events per year in each cell, if the window's mean rate fell as the map says."""
    assert fit.model.target_region
    grid = grid_over(fit.model.target_region)
    shares, past = cell_shares(fit.model, fit.values, fit.window, grid)
    yearly = shares.of_map(past) * fit.n_events * YEAR / fit.window.duration
    return RateMap(*grid[:2], np.where(grid.inside > 1e-9, yearly, np.nan))
