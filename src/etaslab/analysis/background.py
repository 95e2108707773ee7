"""The background through time: its band, its share of the events, and whether it is constant."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window, cut_short
from etaslab.inference.draws.plausible import with_plausible_draws
from etaslab.inference.fitting import fit as fit_model
from etaslab.inference.result import Fit
from etaslab.models.likelihood.objective import Objective

BAND_DRAWS = 200
TESTED_EVENTS, TESTED_WHERE_COSTLY = 20_000, 2000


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


@dataclass(frozen=True)
class Constancy:
    """Tests a constant background by the `gain` in marginal log-likelihood of a `smooth` one."""

    gain: float
    smooth: Fit

    @property
    def rejected(self) -> bool:
        return self.smooth.model.background_varies


def constancy(fit: Fit) -> Constancy:
    """Fit the same model with a smooth background, to the first events if there are very many."""
    is_costly = fit.model.has_places or fit.model.misses_events
    window = _first_part(fit, TESTED_WHERE_COSTLY if is_costly else TESTED_EVENTS)
    # A curve and a detection can each explain a lull, so together they seldom converge.
    losses = fit.model.detection_parameters
    held = {name: value for name, value in fit.values.items() if name in losses}
    smooth = fit_model(window, fit.model.with_smooth_background(), "mle", fixed=held, seed=fit.seed)
    rows = smooth.diagnostics["comparison"]
    return Constancy(rows["smooth"]["log_likelihood"] - rows["flat"]["log_likelihood"], smooth)


def _first_part(fit: Fit, n_events: int) -> Window:
    window, times = fit.window, fit.likelihood.data.counted_times
    first = cut_short(window, times[n_events - 1]) if len(times) > n_events else None
    return first or window
