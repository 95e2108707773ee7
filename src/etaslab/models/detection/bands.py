"""The share of events that a blind time leaves on record, as a sum over bands of magnitude.

At any time, the magnitudes fall into bands that each have one latest larger event. So the chance
S that the network is still blind is constant within a band, and falls from each band to the next.
The symbols are those of `ConditionalBlindTime`.
"""

from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.models.detection.detection import Points
from etaslab.models.detection.network import History
from etaslab.numerics.jit import kernel, scalar
from etaslab.numerics.vector_math import exp, exprel, log

SHORTEST_LAG = 1e-30
NARROWEST_RANGE = 1e-5  # of lags, as a share of them; a single lag is widened to this


class Bands(NamedTuple):
    """The bands of all points in layers: each point's lowest band, then its second, and so on.

    Points with more bands come first, so row j of any layer belongs to the same point. That lets
    the loops over a layer vectorise.

    Attributes:
        points: The points in that order.
        layers: The row at which each layer begins, and then the number of rows.
        heights: Each band's lower edge, in magnitude units above its point's floor.
        log_lags: The logarithms of all the lags at which a band's range of lags begins or ends.
        sooner, later: The rows of `log_lags` between which each band's range runs.
        per_day: One over that range's length, or 0 for a band with no larger event in reach.
    """

    points: IntArray
    layers: IntArray
    heights: FloatArray
    log_lags: FloatArray
    sooner: IntArray
    later: IntArray
    per_day: FloatArray

    @classmethod
    def of(cls, history: History, points: Points, reach: float) -> Self:
        last, _, begin, end = history.locate(points)
        events = history.times, history.excess, history.latest_larger
        point, numbers = _cut(*events, last, begin, end, points.floor, reach)
        counts = np.bincount(point)
        layer = np.arange(len(point)) - (np.cumsum(counts) - counts)[point]
        heights, sooner, later = numbers[:, np.lexsort([point, -counts[point], layer])]
        is_hidden = np.isfinite(later)
        sooner = np.where(is_hidden, np.maximum(sooner, SHORTEST_LAG), SHORTEST_LAG)
        later = np.maximum(np.where(is_hidden, later, 0.0), sooner * (1 + NARROWEST_RANGE))
        # One cell ends where the next begins, so this halves the lags that are worked on.
        lags, rows = np.unique([sooner, later], return_inverse=True)
        sooner_rows, later_rows = rows.reshape(2, -1)
        return cls(
            points=np.argsort(-counts, kind="stable"),
            layers=np.append(0, np.cumsum(np.bincount(layer))),
            heights=np.ascontiguousarray(heights),
            log_lags=np.log(lags),
            sooner=sooner_rows,
            later=later_rows,
            per_day=is_hidden / (later - sooner),
        )


class Blindness:
    """The bands at one blind time T, spread s and beta. A load is T times a point's true rate."""

    def __init__(self, bands: Bands, blind_time: float, spread: float, beta: float) -> None:
        self._bands, self._edge = bands, (blind_time, spread)
        self._steps = self._rises(_blind_days(bands.log_lags, *self._edge), 1.0)
        self._falls = _falls(bands.heights, beta)

    def shares(self, loads: FloatArray) -> FloatArray:
        points, layers = self._bands.points, self._bands.layers
        shares = np.empty(len(points))
        shares[points] = _shares(layers, self._steps, self._falls, loads[points])
        return shares

    def slopes(self, loads: FloatArray, by_share: FloatArray) -> list[FloatArray | float]:
        """Turn a derivative by the shares into those by the loads, T, s and beta."""
        points, layers, heights, *_ = self._bands
        by_load = np.empty(len(points))
        by_step, by_load[points], by_beta = _slopes(
            layers, heights, self._steps, self._falls, loads[points], by_share[points]
        )
        return [by_load, *(by_step @ each for each in self._step_slopes), by_beta]

    @cached_property
    def _step_slopes(self) -> list[FloatArray]:
        slopes = _blind_days_slopes(self._bands.log_lags, *self._edge)
        return [self._rises(each, 0.0) for each in slopes]

    def _rises(self, integrals: FloatArray, below_floor: float) -> FloatArray:
        bands = self._bands
        return _rises(
            bands.layers, bands.sooner, bands.later, bands.per_day, integrals, below_floor
        )


@kernel
def _cut(
    times: FloatArray,
    heights: FloatArray,
    latest_larger: IntArray,
    last: IntArray,
    begin: FloatArray,
    end: FloatArray,
    floor: FloatArray,
    reach: float,
) -> tuple[IntArray, FloatArray]:
    """Return each band's point, and rows of its lower edge and of its first and last lag.

    A point's last band has no event within `reach`, and so an endless lag.
    """
    rows = [(0, 0.0, 0.0, 0.0) for _ in range(0)]
    for j in range(len(last)):
        i, edge = last[j], 0.0
        while i >= 0 and begin[j] - times[i] < reach:
            if heights[i] > floor[j]:
                rows.append((j, edge, begin[j] - times[i], end[j] - times[i]))
                edge = heights[i] - floor[j]
            i = latest_larger[i]
        rows.append((j, edge, np.inf, np.inf))
    point, numbers = np.empty(len(rows), dtype=np.int64), np.empty((3, len(rows)))
    for k in range(len(rows)):
        point[k], numbers[0, k], numbers[1, k], numbers[2, k] = rows[k]
    return point, numbers


@scalar
def _softplus(z: float) -> tuple[float, float]:
    """Return log(1 + e^z) and its slope."""
    small = exp(-min(abs(z), 100.0))  # subnormal numbers are slow
    return max(z, 0.0) + log(1 + small), (1.0 if z > 0 else small) / (1 + small)


@kernel
def _blind_days(log_lags: FloatArray, T: float, s: float) -> FloatArray:
    """Integrate S up to each lag u, which gives u (1 + (u / T)^(1/s))^-s."""
    integrals, log_T = np.empty(len(log_lags)), np.log(T)
    for k in range(len(log_lags)):
        softplus, _ = _softplus((log_lags[k] - log_T) / s)
        integrals[k] = exp(log_lags[k] - s * softplus)
    return integrals


@kernel
def _blind_days_slopes(log_lags: FloatArray, T: float, s: float) -> tuple[FloatArray, FloatArray]:
    by_T, by_s, log_T = np.empty(len(log_lags)), np.empty(len(log_lags)), np.log(T)
    for k in range(len(log_lags)):
        z = (log_lags[k] - log_T) / s
        softplus, logistic = _softplus(z)
        integral = exp(log_lags[k] - s * softplus)
        by_T[k] = integral * logistic / T
        by_s[k] = integral * (z * logistic - softplus)
    return by_T, by_s


@kernel
def _rises(
    layers: IntArray,
    sooner: IntArray,
    later: IntArray,
    per_day: FloatArray,
    integrals: FloatArray,
    below_floor: float,
) -> FloatArray:
    """Return the rise in 1 - S at each band's lower edge, from the `integrals` of S.

    S is a mean over the band's lags, since its edge may be far sharper than the nodes' spacing.
    """
    steps, blind_below = np.empty(len(later)), np.full(layers[:2].sum(), below_floor)
    for layer in range(len(layers) - 1):
        rows = slice(layers[layer], layers[layer + 1])
        ends, begins, scales, rises = later[rows], sooner[rows], per_day[rows], steps[rows]
        for j in range(len(rises)):
            blind = (integrals[np.uint64(ends[j])] - integrals[np.uint64(begins[j])]) * scales[j]
            rises[j], blind_below[j] = blind_below[j] - blind, blind
    return steps


@kernel
def _falls(heights: FloatArray, beta: float) -> FloatArray:
    """Return the share of the true events that lies above each height."""
    falls = np.empty(len(heights))
    for k in range(len(heights)):
        falls[k] = exp(-beta * heights[k])
    return falls


@scalar
def _unhidden(load: float, fall: float) -> tuple[float, float]:
    """Return the share of events above an edge that no hidden one hides, and that share's slope.

    With n the load above the edge, it is the integral of exp(-n) / P(n), over the whole load. 1 / P
    is taken as a cubic in 1 - exp(-n), which is within 0.5% up to n = 3 and 4% beyond. The slope is
    by the logarithm of `fall`.
    """
    mean = fall * exprel(-load * fall)
    d = load * mean
    share = mean * (1 + d * (1 / 2 + d * (1 / 4 + d * (5 / 32))))
    return share, fall * (1 - d) * (1 + d * (1 + d * (3 / 4 + d * (5 / 8))))


@kernel
def _shares(
    layers: IntArray, steps: FloatArray, falls: FloatArray, loads: FloatArray
) -> FloatArray:
    shares = np.zeros(len(loads))
    for layer in range(len(layers) - 1):
        rows = slice(layers[layer], layers[layer + 1])
        step, fall = steps[rows], falls[rows]
        for j in range(len(step)):
            shares[j] += step[j] * _unhidden(loads[j], fall[j])[0]
    return shares


@kernel
def _slopes(
    layers: IntArray,
    heights: FloatArray,
    steps: FloatArray,
    falls: FloatArray,
    loads: FloatArray,
    by_share: FloatArray,
) -> tuple[FloatArray, FloatArray, float]:
    """Turn a derivative by `_shares` into those by the steps, the loads and beta."""
    by_steps, by_log_load, by_beta = np.empty(len(steps)), np.zeros(len(loads)), 0.0
    for layer in range(len(layers) - 1):
        rows = slice(layers[layer], layers[layer + 1])
        height, step, fall, by_step = heights[rows], steps[rows], falls[rows], by_steps[rows]
        for j in range(len(step)):
            share, slope = _unhidden(loads[j], fall[j])
            by_step[j] = by_share[j] * share
            by_log_load[j] += by_share[j] * step[j] * (slope - share)
            by_beta -= by_share[j] * step[j] * slope * height[j]
    return by_steps, by_log_load / (loads + 1e-100), by_beta
