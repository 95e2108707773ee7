"""The background through time: its band, and its share of the events."""

import numpy as np
import pandas as pd

from etaslab.arrays import FloatArray
from etaslab.inference.draws.plausible import with_plausible_draws
from etaslab.inference.result import Fit
from etaslab.models.likelihood.objective import Objective

BAND_DRAWS = 200


def background_band(fit: Fit, times: FloatArray, rng: np.random.Generator) -> pd.DataFrame:
    """Return the background's events per day at these times, with a 95% interval for each."""

    objective = Objective(fit.likelihood)

    def rate(theta: FloatArray) -> FloatArray:
        return objective.background_at(theta, rng).rate(fit.model.named(theta), times)

    draws = [rate(theta) * np.ones(len(times)) for theta in _draws(fit, rng)]
    low, high = np.quantile(draws, [0.025, 0.975], axis=0, method="median_unbiased")
    estimate = fit.model.background_rate(fit.values, times)
    return pd.DataFrame({"time": times, "estimate": estimate, "q2.5": low, "q97.5": high})


def _draws(fit: Fit, rng: np.random.Generator) -> FloatArray:
    return with_plausible_draws(fit, 2 * BAND_DRAWS).sample(BAND_DRAWS, rng)


def forced_shares(fit: Fit, theta: FloatArray) -> FloatArray:
    """Return each counted event's probability that the driver caused it directly."""
    values = fit.model.named(theta)
    background = fit.model.background_rate(values, fit.likelihood.data.counted_times)
    forced = 1 - values["mu"] / np.maximum(background, 1e-300)
    return fit.likelihood.background_probability(theta) * forced * (background > 0)


def forced_share(fit: Fit, rng: np.random.Generator) -> dict[str, float]:
    """Estimate the share of the counted events that the driver caused, with a 95% interval."""
    draws = [forced_shares(fit, theta).mean() for theta in _draws(fit, rng)]
    low, high = np.quantile(draws, [0.025, 0.975]).tolist()
    return {"estimate": float(forced_shares(fit, fit.estimate).mean()), "q2.5": low, "q97.5": high}
