"""The triggered rate from sources that are far from a cell, at a cost linear in their number.

Their kernels are evaluated at the cell's nodes. There the decay is a sum of exponentials, so one
state, by decay rate and node, carries all the past from target to target.
"""

import math
from collections.abc import Sequence

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.models.decay.power_law import PowerLaw, rate_ladder
from etaslab.models.spread.pairs.lists import Kernels
from etaslab.numerics.autodiff import Value, record
from etaslab.numerics.cells import Cell
from etaslab.numerics.jit import kernel
from etaslab.numerics.recursions import DEEPEST_DECAY, FAINTEST_SOURCE
from etaslab.numerics.vector_math import exp, log
from etaslab.threads import sum_in_threads

ORDER = 6  # nodes along each axis
SEPARATION = 3.0  # a far source is so many of the cell's half-widths from its centre
DIGITS = 5  # of the decay, whose error swings about zero as the lag grows
BATCH = 64  # sources


class FarSums:
    """`targets` and `sources` are the `targets` and `geometry` of a `PairList`."""

    def __init__(
        self, cells: Sequence[Cell], targets: FloatArray, sources: FloatArray, threads: int
    ) -> None:
        self.cells, self._targets, self._sources = cells, targets, sources
        self._threads = threads

    def __call__(self, kernels: Kernels) -> Value:
        """Return the triggered rate at each target."""
        heights, areas, q, decay = kernels.untracked()
        times, source_times = self._targets[:, 0], self._sources[:, 0]
        # The first row of weights gives the sums, and the others their derivatives by the decay.
        if isinstance(decay, PowerLaw):
            c, p, fade = decay
            ladder = rate_ladder(c, p, max(times.max() - source_times[0], 1e-9), DIGITS)
            rates, weights = (
                ladder.rates + fade,
                np.vstack([ladder.weights(c, p), ladder.slopes(c, p)]),
            )
        else:
            rates = decay.rates + decay.fade
            weights = np.vstack([decay.weights, np.eye(len(rates))])

        def sources(heights: FloatArray) -> FloatArray:
            forms = _quadratic_forms(self._sources) * (math.pi / areas)
            return np.column_stack([self._sources[:, :3], heights, *forms])

        def forward(table: FloatArray) -> FloatArray:
            def add(cell: Cell, sums: FloatArray) -> None:
                sums[cell.targets] += _forward(*self._layout(cell), table, float(q), rates, weights)

            return sum_in_threads(add, self.cells, (len(times), len(weights)), self._threads)

        table = sources(heights)
        sums = forward(table)

        def pull_back(g: FloatArray) -> list[Value]:
            def add(cell: Cell, by_source: FloatArray) -> None:
                law = table, float(q), rates, weights[0]
                _backward(*self._layout(cell), *law, g[cell.targets], by_source)

            found = sum_in_threads(add, self.cells, (len(heights), 3), self._threads)
            by_height, by_log_area, by_q = found.T
            by_fade = (by_height * heights) @ source_times - (g * sums[:, 0]) @ times
            by_decay: Value = g @ sums[:, 1:]
            if not isinstance(decay, PowerLaw):
                lagged = g @ forward(sources(heights * source_times)) - (g * times) @ sums
                by_decay = by_decay, decay.weights * lagged[1:]
            return [by_height, heights * by_log_area / areas, heights @ by_q, *by_decay, by_fade]

        # Interpolation can pass zero where next to nothing is left.
        return record(np.maximum(sums[:, 0], 0.0), kernels.inputs, pull_back)

    def _layout(self, cell: Cell) -> tuple[FloatArray, FloatArray, FloatArray, IntArray, IntArray]:
        """Return the targets' times and bases, the nodes, the sources, and their next targets."""
        times, points = self._targets[cell.targets, 0], self._targets[cell.targets, 1:]
        east, north = cell.box.bases(points, ORDER)
        bases = np.einsum("aj,bj->jab", east, north, order="C").reshape(len(times), -1)
        following = np.searchsorted(times, self._sources[cell.sources, 0], "right")
        n = np.searchsorted(following, len(times))
        return times, bases, cell.box.nodes(ORDER), cell.sources[:n], following[:n]


def _quadratic_forms(geometry: FloatArray) -> FloatArray:
    """Return the factors on x^2, x y and y^2 in each source's stretched squared distance."""
    dx, dy, stretch = geometry[:, 5:].T
    more_along = 1 / stretch - stretch
    return np.array(
        [stretch + more_along * dx**2, 2 * more_along * dx * dy, stretch + more_along * dy**2]
    )


@kernel
def _forward(
    times: FloatArray,
    bases: FloatArray,
    nodes: FloatArray,
    listed: IntArray,
    following: IntArray,
    sources: FloatArray,
    q: float,
    rates: FloatArray,
    weights: FloatArray,
) -> FloatArray:
    """Return a column of sums for each row of `weights`."""
    state, levels = np.zeros((ORDER**2, len(rates))), np.zeros((len(times), len(rates)))
    added, i, first = np.empty_like(state), 0, -BATCH
    unit = decay = np.empty((0, 0))
    for j in range(len(times)):
        _age(state, rates, times[j] - times[max(j - 1, 0)])
        while i < len(listed) and following[i] == j:
            if i == first + BATCH:
                first, batch = i, sources[listed[i : i + BATCH]]
                decay = _decays(times[following[i : i + BATCH]] - batch[:, 0], rates, batch[:, 3])
                unit = _at_nodes(batch, nodes, q)[0]
            end = min(int(np.searchsorted(following, j, "right")), first + BATCH)
            np.dot(unit[i - first : end - first].T, decay[i - first : end - first], added)
            _add(state.ravel(), added.ravel())
            i = end
        np.dot(bases[j], state, levels[j])
    return levels @ weights.T


@kernel
def _backward(
    times: FloatArray,
    bases: FloatArray,
    nodes: FloatArray,
    listed: IntArray,
    following: IntArray,
    sources: FloatArray,
    q: float,
    rates: FloatArray,
    weights: FloatArray,
    probes: FloatArray,
    by_source: FloatArray,
) -> None:
    """Add the derivatives of `probes @ sums` by each height, and per height by log s and by q."""
    state, j = np.zeros((ORDER**2, len(rates))), len(times)
    for stop in range(len(listed), 0, -BATCH):
        first = max(stop - BATCH, 0)
        batch, end = sources[listed[first:stop]], stop
        decay = _decays(times[following[first:stop]] - batch[:, 0], rates, np.ones(len(batch)))
        felt = np.empty((len(batch), ORDER**2))
        while end > first:
            while j > following[end - 1]:
                j -= 1
                _age(state, rates, times[min(j + 1, len(times) - 1)] - times[j])
                for node in range(ORDER**2):
                    probe = probes[j] * bases[j, node]
                    for k in range(len(rates)):
                        state[node, k] += probe * weights[k]
            i = max(int(np.searchsorted(following, j)), first)
            np.dot(decay[i - first : end - first], state.T, felt[i - first : end - first])
            end = i
        unit, inner, log_inner = _at_nodes(batch, nodes, q)
        for i in range(len(batch)):
            by_height = by_log_spread = by_q = 0.0
            for node in range(ORDER**2):
                share = felt[i, node] * unit[i, node]
                by_height += share
                by_log_spread += share * (q - q / inner[i, node])
                by_q -= share * log_inner[i, node]
            for column, each in enumerate((by_height, by_log_spread, by_q)):
                by_source[listed[first + i], column] += each


@kernel
def _at_nodes(
    batch: FloatArray, nodes: FloatArray, q: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return (1 + area / s)^-q for each source and node, with its base and the base's logarithm."""
    n = len(batch) * ORDER**2
    unit, inner, log_inner = np.empty(n), np.empty(n), np.empty(n)
    for i in range(len(batch)):
        for a in range(ORDER):
            x = nodes[0, a] - batch[i, 1]
            level, slope = 1 + batch[i, 4] * x * x, batch[i, 5] * x
            for b in range(ORDER):
                y = nodes[1, b] - batch[i, 2]
                inner[np.uint64((i * ORDER + a) * ORDER + b)] = level + y * (
                    slope + batch[i, 6] * y
                )
    for k in range(n):
        log_inner[k] = log(inner[k])
    for k in range(n):
        unit[k] = exp(-min(q * log_inner[k], DEEPEST_DECAY))
    shape = len(batch), ORDER**2
    return unit.reshape(shape), inner.reshape(shape), log_inner.reshape(shape)


@kernel
def _decays(lags: FloatArray, rates: FloatArray, heights: FloatArray) -> FloatArray:
    decay = np.empty((len(lags), len(rates)))
    for i in range(len(lags)):
        lag, height = lags[i], heights[i]
        for k in range(len(rates)):
            decay[i, k] = height * exp(-min(lag * rates[k], DEEPEST_DECAY))
    return decay


@kernel
def _age(state: FloatArray, rates: FloatArray, gap: float) -> None:
    decay = np.empty(len(rates))
    for k in range(len(rates)):
        decay[k] = exp(-min(gap * rates[k], DEEPEST_DECAY))
    for node in range(len(state)):
        for k in range(len(rates)):
            state[node, k] = state[node, k] * decay[k] + FAINTEST_SOURCE


@kernel
def _add(total: FloatArray, more: FloatArray) -> None:
    for k in range(len(total)):
        total[k] += more[k]
