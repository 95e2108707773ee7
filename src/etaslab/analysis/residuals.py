"""Residual checks for any model, through the time-rescaling theorem (Ogata, 1988).

If the model is true, the compensator maps the events to a Poisson process of unit rate. The
classical p-values hold for parameters chosen without the data. For fitted ones, and for a model
whose rate is only an average, they come from `residual_nulls`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial

import numpy as np
import pandas as pd
from scipy import optimize, special

from etaslab.analysis.residual_nulls import null_statistics
from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window
from etaslab.display import Plotted
from etaslab.errors import InputError
from etaslab.inference.result import Fit
from etaslab.models.likelihood.complete import Likelihood

LEVEL = 0.05
EVENTS_FOR_NULLS = 30


@dataclass(frozen=True)
class Check:
    """A largest deviation, the `limit` that it passes with probability `LEVEL`, and its p-value."""

    statistic: float
    limit: float
    p_value: float

    @property
    def rejects(self) -> bool:
        return self.p_value < LEVEL


@dataclass(frozen=True, eq=False, repr=False)
class Residuals(Plotted):
    """The events in transformed time, and the tests of whether they are evenly spread there.

    Attributes:
        times: The times of the counted events, in days.
        transformed: The compensator at each, which is the number of events expected by then.
        total: The number of events expected in the whole window.
        checks: The three tests by name, each with its `statistic`, `limit` and `p_value`.
        nulls: Gives draws of the scaled statistics, where their classical laws do not hold.
    """

    window: Window
    times: FloatArray
    transformed: FloatArray
    total: float
    nulls: Callable[[], dict[str, FloatArray]] | None = None

    @property
    def gaps(self) -> FloatArray:
        """Transformed inter-event times. A window that opens on an event has no gap before it."""
        gaps = np.maximum(np.diff(self.transformed, prepend=0.0), 0.0)
        return gaps[1:] if len(gaps) > 1 and self.times[0] == self.window.start else gaps

    @property
    def n_ties(self) -> int:
        """Events at the instant of the one before. Their zero gaps count against any model."""
        return int((np.diff(self.times) == 0).sum())

    @cached_property
    def envelope(self) -> Check:
        """The count's distance, in events, from a straight line in transformed time."""
        n = len(self.times)
        check = self._uniformity("envelope", self.transformed / self.total)
        return Check(n * check.statistic, n * check.limit, check.p_value)

    @cached_property
    def kolmogorov_smirnov(self) -> Check:
        """The distance between the gaps' distribution and the unit exponential."""
        return self._uniformity("kolmogorov_smirnov", -np.expm1(-self.gaps))

    @cached_property
    def martingale(self) -> Check:
        """The largest |N(t) - compensator(t)|, against the largest of a Brownian motion."""
        largest, scale = float(np.abs(self.martingale_path()[1]).max()), float(np.sqrt(self.total))
        if self.nulls:
            return _among(largest, scale * self.nulls()["martingale"])
        limit = optimize.brentq(lambda x: _brownian_exceedance(x) - LEVEL, 0.5, 10.0)
        return Check(largest, limit * scale, _brownian_exceedance(largest / scale))

    def checks(self) -> dict[str, Check]:
        return {
            "envelope": self.envelope,
            "kolmogorov_smirnov": self.kolmogorov_smirnov,
            "martingale": self.martingale,
        }

    def martingale_path(self) -> tuple[FloatArray, FloatArray]:
        """Return times and N(t) - compensator(t), at the window's ends and around each event."""
        n = len(self.times)
        times = np.r_[self.window.start, np.repeat(self.times, 2), self.window.end]
        expected = np.r_[0.0, np.repeat(self.transformed, 2), self.total]
        return times, np.repeat(np.arange(n + 1), 2) - expected

    def _headline(self) -> str:
        return f"{len(self.times):,} events, where {self.total:,.1f} are expected"

    def _shown_table(self) -> pd.DataFrame:
        return pd.DataFrame({name: vars(each) for name, each in self.checks().items()}).T

    def _uniformity(self, name: str, values: FloatArray) -> Check:
        n = len(values)
        above = np.arange(1, n + 1) / n - np.sort(values)
        distance = float(max(above.max(), 1 / n - above.min()))
        # Stephens' (1970) correction for few values; the exact law takes seconds for many.
        scale = np.sqrt(n) + 0.12 + 0.11 / np.sqrt(n)
        if self.nulls:
            return _among(distance, self.nulls()[name] / scale)
        limit = special.kolmogi(LEVEL) / scale
        return Check(distance, float(limit), float(special.kolmogorov(scale * distance)))


def residuals(fit: Fit) -> Residuals:
    """Transform the events' times into the fitted rate's integral up to each (Ogata 1988).

    If the model is right, the transformed times are a Poisson process of unit rate.

    Args:
        fit: The fit to check, at its estimate.

    Returns:
        The transformed times, in expected events. Their `checks` allow for what the fit absorbed.
    """
    return _residuals_of(Fit.of(fit))


@lru_cache(maxsize=1)  # a report and its summary both ask
def _residuals_of(fit: Fit) -> Residuals:
    draws = fit.draws if np.isfinite(fit.draws).all() else None
    return residuals_at(fit.likelihood, fit.window, fit.estimate, draws, fit.seed)


def residuals_at(
    likelihood: Likelihood,
    window: Window,
    theta: FloatArray,
    draws: FloatArray | None = None,
    seed: int = 0,
) -> Residuals:
    """Return the residuals at `theta`. If it was fitted to these events, give its `draws` too."""
    times = window.events.time[likelihood.counted]
    if not len(times):
        raise InputError("there are no events in the window, so there are no residuals")
    compensator = likelihood.compensator(theta, np.append(times, window.end))
    if not 1e-100 < compensator[-1] < np.inf:
        raise InputError(
            f"the model expects {compensator[-1].round(9):g} events, so cannot be checked"
        )
    nulls = None
    is_classical = draws is None and not likelihood.model.has_averaged_rate
    if len(times) >= EVENTS_FOR_NULLS and not is_classical:
        rng = np.random.default_rng(seed)
        nulls = cache(partial(null_statistics, likelihood, theta, draws, rng))
    return Residuals(window, times, compensator[:-1], float(compensator[-1]), nulls)


def _among(statistic: float, draws: FloatArray) -> Check:
    p_value = (np.sum(draws >= statistic) + 0.5) / (len(draws) + 1)
    return Check(statistic, float(np.quantile(draws, 1 - LEVEL)), float(p_value))


def _brownian_exceedance(x: float) -> float:
    """Return the chance that a Brownian motion leaves [-x, x] within unit time, by reflection."""
    k = np.arange(60)
    return min(1.0, float(4 * (-1.0) ** k @ special.ndtr(-(2 * k + 1) * max(x, 0.1))))
