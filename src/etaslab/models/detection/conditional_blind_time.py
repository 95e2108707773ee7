"""A blind time after every event, given the events that were recorded."""

import numpy as np

from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.models.autodiff import Value, plain, record
from etaslab.models.detection.detection import Points
from etaslab.models.detection.network import ODD, History, Network
from etaslab.models.jit import kernel, scalar
from etaslab.models.magnitudes import Magnitudes
from etaslab.models.observations import Observations
from etaslab.models.protocol import Axis, Parameter, Rate, Values
from etaslab.models.vector_math import exp, exprel, log1p

EDGE_WIDTHS = 20.0  # so far from its middle, the edge is over


class ConditionalBlindTime(Network):
    """Each event hides smaller ones for a logistic time, of median T and scale s T.

    T is `blind_time` and s `blind_spread`. With u the lag since the latest larger recorded event,
    and N the true rate of larger events in the region times the mean blind time, the chance is

        1 / (1 + exp((T - u) / (s T))) * exp(-N) / P(N).

    The second factor is the chance that no hidden event hides it either. At a steady rate, none
    larger occurs in a blind time with the chance exp(-N), and none is recorded with the chance
    P(N) = 1 - integral from 0 to N of exp(-n) (1 - exp(-n)) / n.
    """

    name = "blind-time"
    parameters: tuple[Parameter, ...] = (Parameter("blind_time", "day"), Parameter("blind_spread"))

    def share_at(self, data: Observations, law: Magnitudes, points: Points) -> Rate:
        history = History(data)
        last, _, begin, end = history.locate(points)
        known = history.times, history.heights, history.latest_larger, last, begin, end

        def share(values: Values, rates: Value) -> Value:
            median, spread = values["blind_time"], values["blind_spread"]
            scale, beta = median * spread, law.beta(values, data.sample)
            loads = (median + scale * np.log1p(np.exp(-1 / spread))) * rates
            numbers = (float(plain(each)) for each in (median, scale, beta))
            shares, by_load, *by_number = _shares(*known, points.floor, plain(loads), *numbers)
            inputs = loads, median, scale, beta
            return record(shares, inputs, lambda g: (g * by_load, *(g @ by for by in by_number)))

        return share

    def sees(
        self, values: Values, catalog: Catalog, inside: BoolArray, rng: np.random.Generator
    ) -> BoolArray:
        blind = values["blind_time"] * rng.logistic(1.0, values["blind_spread"], len(catalog))
        return _outside_blind_times(catalog.time, catalog.magnitude, blind * inside)

    def weak_priors(self, window: Window) -> dict[str, str]:
        """A blind time from 1.5 s to over an hour, within two standard deviations."""
        return {"blind_time": "lognormal(-7, 2)", "blind_spread": "lognormal(-2.3, 1.5)"}

    def axes(self, data: Observations) -> dict[str, Axis]:
        short, typical = data.gap_quantiles
        return {"blind_time": Axis(1e-4 * short, 100 * typical), "blind_spread": Axis(0.002, 2.0)}

    def starts(self, data: Observations) -> list[dict[str, float]]:
        """Among the shortest lags since a larger event, which a few odd pairs do not move."""
        history = History(data)
        larger = history.latest_larger
        lags = (history.times - history.times[larger])[larger >= 0]
        short = np.quantile(lags[lags > 0], 0.02) if lags.any() else self.finest_lag(data)
        return [{"blind_time": float(short), "blind_spread": 0.2}]


@kernel
def _shares(
    times: FloatArray,
    heights: FloatArray,
    latest_larger: IntArray,
    last: IntArray,
    begin: FloatArray,
    end: FloatArray,
    floor: FloatArray,
    loads: FloatArray,
    median: float,
    scale: float,
    beta: float,
) -> FloatArray:
    """Rows of the share, and of its derivatives by the last four arguments.

    The integral over magnitudes runs band by band: each has its own latest larger event.
    """
    out = np.empty((5, len(loads)))
    for j in range(len(loads)):
        load = loads[j] + 1e-100
        above, slope = _unhidden(load)
        seen, by_load, by_median, by_scale, by_beta = above, slope, 0.0, 0.0, 0.0
        above_by_load, above_by_beta, i = slope, 0.0, last[j]
        while i >= 0 and begin[j] - times[i] < median + EDGE_WIDTHS * scale:
            height = heights[i] - floor[j]
            if height > 0:
                fall = exp(-beta * height)
                higher, slope = _unhidden(load * fall)
                higher_by_load, higher_by_beta = slope * fall, -slope * fall * load * height
                sooner, later = begin[j] - times[i], end[j] - times[i]
                blind, by_middle, by_width = _mean_blindness(sooner, later, median, scale)
                seen -= blind * (above - higher)
                by_load -= blind * (above_by_load - higher_by_load)
                by_beta -= blind * (above_by_beta - higher_by_beta)
                by_median -= by_middle * (above - higher)
                by_scale -= by_width * (above - higher)
                above, above_by_load, above_by_beta = higher, higher_by_load, higher_by_beta
            i = latest_larger[i]
        weight, lenient = (1 - ODD) / load, 1 / (1 + load)
        out[0, j] = weight * seen + ODD * lenient
        out[1, j] = weight * (by_load - seen / load) - ODD * lenient * lenient
        out[2, j], out[3, j], out[4, j] = weight * by_median, weight * by_scale, weight * by_beta
    return out


@scalar
def _unhidden(load: float) -> tuple[float, float]:
    """The integral of exp(-n) / P(n) up to `load`, and its slope.

    1 / P is taken as a cubic in 1 - exp(-n), which is within 0.5% up to n = 3 and 4% beyond.
    """
    d = load * exprel(-load)
    integral = d * (1 + d * (1 / 2 + d * (1 / 4 + d * 5 / 32)))
    return integral, (1 - d) * (1 + d * (1 + d * (3 / 4 + d * 5 / 8)))


@scalar
def _mean_blindness(
    sooner: float, later: float, median: float, scale: float
) -> tuple[float, float, float]:
    """The logistic's mean between two lags, and its derivatives by `median` and `scale`.

    A mean, because the edge may be far sharper than the spacing of a quadrature's nodes.
    """
    first, second = (median - sooner) / scale, (median - later) / scale
    if second > EDGE_WIDTHS:
        return 1.0, 0.0, 0.0
    if first - second < 1e-3:
        blind = 1 / (1 + exp(-first))
        slope = blind * (1 - blind) / scale
        return blind, slope, -first * slope
    small, smaller = exp(-abs(first)), exp(-abs(second))
    area = max(first, 0.0) - max(second, 0.0) + log1p((small - smaller) / (1 + smaller))
    high = (1.0 if first > 0 else small) / (1 + small)
    low = (1.0 if second > 0 else smaller) / (1 + smaller)
    span = later - sooner
    return scale * area / span, (high - low) / span, (area - first * high + second * low) / span


@kernel
def _outside_blind_times(times: FloatArray, magnitudes: FloatArray, blind: FloatArray) -> BoolArray:
    seen = np.ones(len(times), dtype=np.bool_)
    for i in range(len(times)):
        j = i + 1
        while j < len(times) and times[j] < times[i] + blind[i]:
            seen[j] &= magnitudes[j] >= magnitudes[i]
            j += 1
    return seen
