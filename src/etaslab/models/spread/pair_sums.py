"""The triggered rate at given times and places, summed over the sources that reach each."""

import math

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.models.autodiff import Value, is_tracked, plain, record
from etaslab.models.decay.decay import Shape
from etaslab.models.jit import kernel
from etaslab.models.spread.kernel import UNLIMITED, squared_distance
from etaslab.models.spread.sources import Sources
from etaslab.models.vector_math import exp, log
from etaslab.threads import map_in_threads

CHUNK = 256  # targets per task
LANES = 8  # tasks are dealt to so many sums, always the same way, so threads cannot change a result
DEEPEST_FALL = 400.0  # keeps products above the subnormal range, where arithmetic is slow

Task = tuple[slice, IntArray, np.ndarray]


class PairSums:
    """Each target reads a slice of a list of sources: its neighbours, or else a run in time."""

    def __init__(
        self,
        sources: Sources,
        source_times: FloatArray,
        times: FloatArray,
        points: FloatArray,
        longest_lag: float,
        threads: int = 1,
    ) -> None:
        self._threads, self._targets = threads, np.column_stack([times, points])
        self._geometry = np.column_stack(
            [source_times, sources.origin, sources.heading, sources.length]
        )
        spans = np.column_stack(
            [np.searchsorted(source_times, each) for each in (times - longest_lag, times)]
        )
        everyone = np.arange(len(source_times), dtype=np.int32)
        columns = np.vstack([self._geometry.T[1:], sources.radius**2]).copy()
        restricted = (sources.radius < UNLIMITED).any()

        def plan(first: int) -> Task:
            rows = slice(first, first + CHUNK)
            if restricted:
                return rows, *_neighbours(self._targets[rows], spans[rows], columns)
            return rows, spans[rows], everyone

        self._tasks = map_in_threads(plan, range(0, len(times), CHUNK), threads)

    def sums(self, heights: FloatArray, spreads: FloatArray, q: float, shape: Shape) -> FloatArray:
        """At each target, the sum of height_i g(lag) (1 + area / spread_i)^-q."""
        return self._run(np.zeros(len(self._targets)), heights, spreads, q, shape, False)[0]

    def log_rates(
        self, base: Value, heights: Value, spreads: Value, q: Value, shape: Shape
    ) -> Value:
        """The sum over the targets of log(base + that sum). Its gradient comes in the same pass."""
        inputs = base, heights, spreads, q, *shape
        base, heights, spreads, q, *decay = map(plain, inputs)
        rates, by_source, by_law = self._run(
            base, heights, spreads, q, Shape(*decay), is_tracked(*inputs)
        )

        def pull_back(g: float) -> list[Value]:
            by_height, by_log_spread = g * by_source.T
            return [g / rates, by_height, by_log_spread / spreads, *(g * by_law)]

        return record(np.log(rates).sum(), inputs, pull_back)

    def _run(
        self,
        base: FloatArray,
        heights: FloatArray,
        spreads: FloatArray,
        q: float,
        shape: Shape,
        with_gradient: bool,
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        rates, terms = base.copy(), np.column_stack([heights, 1 / spreads])
        law = np.array([q, *shape], float)

        def run(lane: int) -> tuple[FloatArray, FloatArray]:
            by_source, by_law = np.zeros((len(terms) * with_gradient, 2)), np.zeros(4)
            for rows, spans, listed in self._tasks[lane::LANES]:
                pairs = self._targets[rows], spans, listed, self._geometry
                _add_sums(*pairs, terms, law, rates[rows], by_source, by_law)
            return by_source, by_law

        lanes = map_in_threads(run, range(min(LANES, len(self._tasks)) or 1), self._threads)
        by_source, by_law = (np.sum(each, axis=0) for each in zip(*lanes, strict=True))
        return rates, by_source, by_law


@kernel
def _neighbours(
    targets: FloatArray, spans: IntArray, columns: FloatArray
) -> tuple[IntArray, IntArray]:
    listed = np.empty((spans[:, 1] - spans[:, 0]).sum() + 1, np.int32)
    slices, near, n = np.empty_like(spans), np.empty(columns.shape[1], np.bool_), 0
    for j in range(len(targets)):
        first, last, east, north = spans[j, 0], spans[j, 1], targets[j, 1], targets[j, 2]
        x, y = columns[0, first:last], columns[1, first:last]
        dx, dy = columns[2, first:last], columns[3, first:last]
        length, limit = columns[4, first:last], columns[5, first:last]
        for i in range(len(x)):
            gap = squared_distance(east - x[i], north - y[i], dx[i], dy[i], length[i])
            near[i] = gap <= limit[i]
        slices[j, 0] = n
        for i in range(len(x)):
            listed[n] = first + i
            n += near[i]
        slices[j, 1] = n
    return slices, listed[:n].copy()


@kernel
def _add_sums(
    targets: FloatArray,
    spans: IntArray,
    listed: IntArray,
    geometry: FloatArray,
    terms: FloatArray,
    law: FloatArray,
    rates: FloatArray,
    by_source: FloatArray,
    by_law: FloatArray,
) -> None:
    """Unless `by_source` is empty, also add the derivatives of the sum of log-rates."""
    q, c, p, fade = law
    most = (spans[:, 1] - spans[:, 0]).max()
    lag = np.empty(most)
    inner = np.empty(most)
    height = np.empty(most)
    unit = np.empty(most)
    log_age, log_inner = np.empty(most), np.empty(most)
    for j in range(len(targets)):
        # Gathering first leaves the costly arithmetic in loops that vectorise.
        mine = listed[spans[j, 0] : spans[j, 1]]
        time, east, north, n = targets[j, 0], targets[j, 1], targets[j, 2], len(mine)
        for k in range(n):
            i = np.uint32(mine[k])
            x, y, length = east - geometry[i, 1], north - geometry[i, 2], geometry[i, 5]
            area = math.pi * (x * x + y * y)
            if length > 0:
                gap = squared_distance(x, y, geometry[i, 3], geometry[i, 4], length)
                area = math.pi * gap + 2 * length * math.sqrt(gap)
            lag[k], inner[k], height[k] = time - geometry[i, 0], 1 + area * terms[i, 1], terms[i, 0]
        for k in range(n):
            log_age[k], log_inner[k] = log(1 + lag[k] / c), log(inner[k])
        total = 0.0
        for k in range(n):
            fall = p * log_age[k] + q * log_inner[k] + fade * lag[k]
            unit[k] = exp(-(fall if fall < DEEPEST_FALL else DEEPEST_FALL))
            total += height[k] * unit[k]
        rates[j] += total
        if not len(by_source):
            continue
        weight, by_q, by_c, by_p, by_fade = 1 / rates[j], 0.0, 0.0, 0.0, 0.0
        for k in range(n):
            unit[k] *= weight
            share = height[k] * unit[k]
            by_q -= share * log_inner[k]
            by_c += share * lag[k] / (c + lag[k])
            by_p -= share * log_age[k]
            by_fade -= share * lag[k]
            height[k] = share * (q - q / inner[k])
        for k in range(n):
            i = np.uint32(mine[k])
            by_source[i, 0] += unit[k]
            by_source[i, 1] += height[k]
        for k, each in enumerate((by_q, by_c * p / c, by_p, by_fade)):
            by_law[k] += each
