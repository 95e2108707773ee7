"""A magnitude of completeness that rises after earthquakes, estimated from the catalog."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Self

import numpy as np
import scipy

from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.models.detection.detection import Points
from etaslab.models.detection.network import OUTLIER_SHARE, History, Network, latest_larger
from etaslab.models.magnitudes import FittedMagnitudes, Magnitudes
from etaslab.models.observations import Observations
from etaslab.models.protocol import Axis, Formula, Parameter, Values
from etaslab.numerics.autodiff import Value, differentiate, plain, record
from etaslab.numerics.jit import kernel
from etaslab.numerics.vector_math import erfcx, exp

BLEND = 0.05  # curves closer than this are joined smoothly, so that the likelihood has no kinks
NO_CURVE = -100.0
DEEPEST_TAIL = 34.0  # standard deviations; numbers near underflow are slow
DECISIVE = 3.0  # in log-likelihood
EVENTS_TO_CHOOSE = 30

Curves = tuple[IntArray, FloatArray, FloatArray]


@dataclass(frozen=True)
class FittedThreshold(Network):
    """An event is recorded with the chance Phi((m - Mc(t)) / sigma) (Ogata and Katsura 1993).

    Mc(t) is the highest of M - G - H log10(days since) over the earlier events in the region
    (Helmstetter, Kagan and Jackson 2006). Half the events at Mc(t) are recorded.

    Attributes:
        mainshocks_above: Only events from this magnitude up raise Mc(t). By default all do, unless
            a fit finds that the magnitudes are far better explained by the largest alone.
    """

    mainshocks_above: float | None = None

    name = "threshold"
    parameters = (
        Parameter("G", "magnitude", minimum=-math.inf),
        Parameter("H", "magnitude"),
        Parameter("sigma", "magnitude"),
    )

    def __post_init__(self) -> None:
        if not math.isfinite(self.mainshocks_above or 0):
            raise InputError(f"mainshocks_above must be finite, not {self.mainshocks_above}")

    def share_at(self, data: Observations, law: Magnitudes, points: Points) -> Formula:
        curves = self._curves(data, points)

        highest_for = lru_cache(maxsize=1)(partial(_highest, *curves))  # H is often fixed

        @lru_cache(maxsize=1)  # what is lost and what is recorded both ask
        def compute(G: float, H: float, sigma: float, beta: float) -> list[FloatArray]:
            highest, by_H = highest_for(H)
            return [by_H, *_shares(highest - points.floor - G, sigma, beta)]

        def share(values: Values, rates: Value) -> Value:
            inputs = values["G"], values["H"], values["sigma"], law.beta(values, data.sample)
            by_H, shares, by_level, by_sigma, by_beta = compute(*(float(plain(x)) for x in inputs))
            return record(
                shares,
                inputs,
                lambda g: (-g @ by_level, (g * by_level) @ by_H, g @ by_sigma, g @ by_beta),
            )

        return share

    def completeness(self, data: Observations, values: Values, rates: FloatArray) -> FloatArray:
        curves = self._curves(data, Points(data.times, np.zeros(len(data.times))))
        return data.sample.lowest_edge + _highest(*curves, float(values["H"]))[0] - values["G"]

    def sees(
        self, values: Values, catalog: Catalog, inside: BoolArray, rng: np.random.Generator
    ) -> BoolArray:
        least = -np.inf if self.mainshocks_above is None else self.mainshocks_above
        hides = inside & (catalog.magnitude >= least)
        times, magnitudes = catalog.time[hides], catalog.magnitude[hides]
        last = np.searchsorted(times, catalog.time) - 1
        curves = _gather(times, magnitudes, latest_larger(magnitudes), last, catalog.time)
        levels = _highest(*curves, float(values["H"]))[0] - values["G"]
        return catalog.magnitude >= rng.normal(levels, values["sigma"])

    def with_settings_from(self, data: Observations) -> Self:
        if self.mainshocks_above is not None:
            return self
        every = replace(self, mainshocks_above=data.window.m0)
        if len(data.counted_times) < EVENTS_TO_CHOOSE:
            return every
        largest = float(data.window.events.magnitude[data.inside].max())
        one = replace(self, mainshocks_above=largest)
        gain = one._best_log_likelihood(data) - every._best_log_likelihood(data)
        return one if gain > DECISIVE else every

    def weak_priors(self, window: Window) -> dict[str, str]:
        """The priors are centred on southern California's G = 4.5 and H = 0.75."""
        return {
            "G": "lognormal(1.5, 0.3)",
            "H": "lognormal(-0.3, 0.5)",
            "sigma": "lognormal(-2, 1.2)",
        }

    def axes(self, data: Observations) -> dict[str, Axis]:
        return {"G": Axis(-2.0, 12.0, "linear"), "H": Axis(0.1, 4.0), "sigma": Axis(0.005, 1.5)}

    def starts(self, data: Observations) -> list[dict[str, float]]:
        return [{"G": 4.3, "H": 0.85, "sigma": 0.25}]

    def _curves(self, data: Observations, points: Points) -> Curves:
        history = History(data, self.mainshocks_above)
        last, times, *_ = history.locate(points)
        return _gather(history.times, history.excess, history.latest_larger, last, times)

    def _best_log_likelihood(self, data: Observations) -> float:
        """Maximise the log-likelihood of the magnitudes given the times, which needs no rate."""
        law, sample = FittedMagnitudes(), data.sample
        floor, ones = data.levels[data.counted] - data.window.m0, np.ones(len(sample.magnitudes))
        chances = self.log_chances(data, law)
        shares = self.share_at(data, law, Points(data.counted_times, floor))
        axes = self.axes(data) | law.axes(data)

        def formula(values: Values) -> Value:
            scaled = chances(values, ones) - np.log(shares(values, ones)).sum()
            return scaled + law.log_density(values, sample)

        def loss(x: FloatArray) -> tuple[float, FloatArray]:
            value, gradient = differentiate(formula, dict(zip(axes, x, strict=True)))
            return -value / len(ones), -np.array(gradient) / len(ones)

        start = [*self.starts(data)[0].values(), law.starts(data)[0]["b"]]
        bounds = [(max(axis.lower, 0.05), axis.upper) for axis in axes.values()]
        options = {"ftol": 0.02 / len(ones), "maxiter": 30}
        with np.errstate(all="ignore"):
            best = scipy.optimize.minimize(loss, start, jac=True, bounds=bounds, options=options)
        return -len(ones) * best.fun


@kernel
def _gather(
    times: FloatArray, heights: FloatArray, latest_larger: IntArray, last: IntArray, at: FloatArray
) -> Curves:
    """List for each point the magnitudes and log-lags of the events that no later one exceeds.

    The lists lie end to end, and point j has the rows from `ends[j]` to `ends[j + 1]`.
    """
    depth, ends = np.zeros(len(times) + 1, dtype=np.int64), np.zeros(len(at) + 1, dtype=np.int64)
    for i in range(len(times)):
        depth[i] = depth[latest_larger[i]] + 1
    for j in range(len(at)):
        ends[j + 1] = ends[j] + depth[last[j]]
    magnitudes, log_lags = np.empty(ends[-1]), np.empty(ends[-1])
    for j in range(len(at)):
        i = last[j]
        for k in range(ends[j], ends[j + 1]):
            magnitudes[k], log_lags[k] = heights[i], math.log10(at[j] - times[i])
            i = latest_larger[i]
    return ends, magnitudes, log_lags


@kernel
def _highest(ends: IntArray, magnitudes: FloatArray, log_lags: FloatArray, H: float) -> FloatArray:
    """Return rows of the highest M - H log10(lag), and of its derivative by H."""
    out = np.empty((2, len(ends) - 1))
    for j in range(len(ends) - 1):
        level, slope = NO_CURVE, 0.0
        for k in range(ends[j], ends[j + 1]):
            # A maximum that is rounded off by a parabola where the two are within BLEND.
            lead = magnitudes[k] - H * log_lags[k] - level
            weight = min(max(0.5 + lead / (2 * BLEND), 0.0), 1.0)
            level += max(lead, BLEND * weight * weight)
            slope -= weight * (log_lags[k] + slope)
        out[0, j], out[1, j] = level, slope
    return out


@kernel
def _shares(levels: FloatArray, sigma: float, beta: float) -> tuple[FloatArray, ...]:
    """Return the share recorded when Mc is `levels` above the floor, and its three derivatives."""
    n, widening = len(levels), exp((beta * sigma) ** 2 / 2)
    shares, by_level, by_sigma, by_beta = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    for j in range(n):
        level = levels[j]
        z, fall = level / sigma, exp(-beta * level)
        shifted = z - beta * sigma
        bell = exp(-z * z / 2) if abs(z) < DEEPEST_TAIL else 0.0
        # The share is Phi(-z) + exp(-beta level) widening Phi(shifted).
        # Both tails have the factor `bell`.
        own_tail = bell * erfcx(abs(z) / math.sqrt(2)) / 2
        shifted_tail = bell * erfcx(abs(shifted) / math.sqrt(2)) / 2
        first_term = own_tail if z > 0 else 1 - own_tail
        second_term = fall * widening - shifted_tail if shifted > 0 else shifted_tail
        density = bell / math.sqrt(2 * math.pi)
        of_outliers = 1 / (1 + 1 / fall)
        by_exponent = (1 - OUTLIER_SHARE) * second_term + OUTLIER_SHARE * of_outliers * (
            1 - of_outliers
        )
        by_width = (1 - OUTLIER_SHARE) * (beta * sigma * second_term - density)
        shares[j] = (1 - OUTLIER_SHARE) * (first_term + second_term) + OUTLIER_SHARE * of_outliers
        by_level[j], by_sigma[j] = -beta * by_exponent, beta * by_width
        by_beta[j] = sigma * by_width - level * by_exponent
    return shares, by_level, by_sigma, by_beta
