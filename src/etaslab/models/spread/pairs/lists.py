"""The triggered rate from sources that are listed for each target, pair by pair."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.models.decay.decay import DecayLaw
from etaslab.models.decay.power_law import PowerLaw
from etaslab.models.spread.kernel import squared_distance
from etaslab.numerics.autodiff import Value, is_tracked, plain, record
from etaslab.numerics.jit import kernel, scalar
from etaslab.numerics.recursions import DEEPEST_DECAY
from etaslab.numerics.vector_math import exp, log
from etaslab.threads import sum_in_threads

BATCH = 512  # pairs, gathered first so that the costly arithmetic is in loops that vectorise
DEEPEST_FALL = 400.0  # keeps products above the subnormal range, where arithmetic is slow
ROWS = 8  # of a batch, which are:
LAG, INNER, HEIGHT, WEIGHT, LOG_AGE, LOG_INNER, MIXTURE, UNIT = range(ROWS)
NO_PROBES = np.empty(0)


class Kernels(NamedTuple):
    """Source i triggers at the rate heights[i] decay(lag) (1 + a / areas[i])^-q.

    Here a is the area that lies nearer to the source than the target does, in square kilometres.
    """

    heights: Value
    areas: Value
    q: Value
    decay: DecayLaw

    @property
    def inputs(self) -> tuple[Value, ...]:
        """The numbers and arrays that derivatives are taken by."""
        return self.heights, self.areas, self.q, *self.decay

    def with_inputs(self, inputs: Iterable[Value]) -> "Kernels":
        heights, areas, q, *decay = inputs
        return Kernels(heights, areas, q, type(self.decay)(*decay))

    def untracked(self) -> "Kernels":
        return self.with_inputs(map(plain, self.inputs))

    def tables(self) -> tuple[FloatArray, FloatArray]:
        """Pack them for compiled loops, as `terms` with a row per source, and a `law`.

        The law is q, c, p and fade, followed by the weights and then the rates of any mixture.
        """
        terms, decay = np.column_stack([self.heights, 1 / self.areas]), self.decay
        if isinstance(decay, PowerLaw):
            return terms, np.array([self.q, *decay], float)
        return terms, np.r_[self.q, 1.0, 0.0, decay.fade, decay.weights, decay.rates]


class Task(NamedTuple):
    """Target `rows[j]` meets the slice `spans[j]` of the `listed` sources, with any `weights`."""

    rows: IntArray
    spans: IntArray
    listed: IntArray
    weights: np.ndarray = np.empty(0, np.float32)


class PairList(NamedTuple):
    """Pairs of a source and a target, cut into tasks for threads. Each target is in one task.

    Attributes:
        targets: Rows of time, east and north.
        geometry: Rows of a source's time, origin, length, squared radius, heading and stretch.
    """

    tasks: Sequence[Task]
    targets: FloatArray
    geometry: FloatArray
    threads: int

    def sums(self, kernels: Kernels) -> Value:
        """Return the triggered rate at each target."""
        fixed, zeros = kernels.untracked(), np.zeros(len(self.targets))
        sums, _ = self._run(zeros, fixed, with_gradient=False)
        return record(sums, kernels.inputs, lambda g: self._run(zeros, fixed, True, probes=g)[1])

    def sum_of_logs(self, base: Value, kernels: Kernels) -> Value:
        """Sum log(base + triggered rate) over the targets. The gradient comes in the same pass."""
        inputs = base, *kernels.inputs
        rates, slopes = self._run(plain(base), kernels.untracked(), is_tracked(*inputs))
        return record(
            np.log(rates).sum(), inputs, lambda g: [g / rates, *(g * by for by in slopes)]
        )

    def within_reach(self) -> "PairList":
        """Strike off the pairs that are beyond their source's radius."""
        tables = self.targets, self.geometry
        tasks = [Task(task.rows, *_within_reach(*task, *tables)) for task in self.tasks]
        return self._replace(tasks=tasks)

    def _run(
        self,
        base: FloatArray,
        kernels: Kernels,
        with_gradient: bool,
        probes: FloatArray = NO_PROBES,
    ) -> tuple[FloatArray, list[Value]]:
        """Return base + the sums, and derivatives by the kernels' inputs if they are wanted.

        They are the derivatives of `probes @ sums`, or without probes of the sum of logarithms.
        """
        rates, n_sources = base.copy(), len(kernels.heights)
        terms, law = kernels.tables()

        def run(task: Task, found: FloatArray) -> None:
            _add_sums(*task, self.targets, self.geometry, terms, law, probes, rates, found)

        size = 2 * n_sources + len(law) if with_gradient else 0
        found = sum_in_threads(run, self.tasks, (size,), self.threads)
        if not with_gradient:
            return rates, []
        by_height, by_log_area = found[: 2 * n_sources].reshape(-1, 2).T
        by_q, *by_decay = found[2 * n_sources :]
        if not isinstance(kernels.decay, PowerLaw):
            by_decay = [*np.reshape(by_decay[3:], (2, -1)), by_decay[2]]
        return rates, [by_height, by_log_area / kernels.areas, by_q, *by_decay]


@scalar
def nearer_area(east: float, north: float, geometry: FloatArray, i: Any) -> tuple[float, float]:
    """Return the area that is nearer to source `i` than a point is, and their squared distance."""
    x, y, length = east - geometry[i, 1], north - geometry[i, 2], geometry[i, 3]
    gap = x * x + y * y
    area = math.pi * gap
    if length > 0:
        gap = squared_distance(x, y, geometry[i, 5], geometry[i, 6], length)
        area = math.pi * gap + 2 * length * math.sqrt(gap)
    elif geometry[i, 7] != 1:
        along = (x * geometry[i, 5] + y * geometry[i, 6]) ** 2
        area = math.pi * (along / geometry[i, 7] + (gap - along) * geometry[i, 7])
    return area, gap


@scalar
def gather(
    target: FloatArray,
    listed: IntArray,
    weights: np.ndarray,
    geometry: FloatArray,
    terms: FloatArray,
    batch: FloatArray,
    whose: IntArray,
    filled: int,
) -> int:
    """Add the target's pairs that are within their radius to a batch. Return its new size."""
    time, east, north, n = target[0], target[1], target[2], np.uint64(filled)
    for k in range(len(listed)):
        i = np.uint32(listed[k])
        area, gap = nearer_area(east, north, geometry, i)
        batch[LAG, n], batch[INNER, n] = time - geometry[i, 0], 1 + area * terms[i, 1]
        batch[HEIGHT, n], batch[WEIGHT, n] = terms[i, 0], weights[k] if len(weights) else 1.0
        whose[n] = i
        n += np.uint64(gap <= geometry[i, 4])
    return np.int64(n)  # type: ignore[return-value]


@kernel
def _within_reach(
    rows: IntArray,
    spans: IntArray,
    listed: IntArray,
    weights: np.ndarray,
    targets: FloatArray,
    geometry: FloatArray,
) -> tuple[IntArray, IntArray]:
    kept = np.empty((spans[:, 1] - spans[:, 0]).sum() + 1, np.int32)
    slices, batch, n = np.empty_like(spans), np.empty((ROWS, len(listed) + 1)), 0
    for j, row in enumerate(rows):
        own = listed[spans[j, 0] : spans[j, 1]]
        size = gather(targets[row], own, weights, geometry, geometry, batch, kept[n:], 0)
        slices[j, 0], slices[j, 1], n = n, n + size, n + size
    return slices, kept[:n].copy()


@kernel
def evaluate(batch: FloatArray, n: int, law: FloatArray) -> None:
    """Fill in the row `UNIT`, which is each pair's weighted rate for a height of 1."""
    q, c, p, fade = law[:4]
    lag, inner, weight = batch[LAG], batch[INNER], batch[WEIGHT]
    log_age, log_inner, unit = batch[LOG_AGE], batch[LOG_INNER], batch[UNIT]
    log_age[:n] = 0.0
    for k in range(n if p else 0):
        log_age[k] = log(1 + lag[k] / c)
    for k in range(n):
        log_inner[k] = log(inner[k])
    for k in range(n):
        fall = p * log_age[k] + q * log_inner[k] + fade * lag[k]
        unit[k] = weight[k] * exp(-(fall if fall < DEEPEST_FALL else DEEPEST_FALL))
    if len(law) > 4:
        mixture, n_rates = batch[MIXTURE], len(law) // 2 - 2
        mixture[:n] = 0.0
        for j in range(n_rates):
            share, rate = law[4 + j], law[4 + n_rates + j]
            for k in range(n if rate else 0):
                mixture[k] += share * exponential(rate, lag[k])
            for k in range(0 if rate else n):  # a map does not fade
                mixture[k] += share
        for k in range(n):
            unit[k] *= mixture[k]


@scalar
def exponential(rate: float, lag: float) -> float:
    return exp(-min(rate * lag, DEEPEST_DECAY))


@kernel
def _add_sums(
    rows: IntArray,
    spans: IntArray,
    listed: IntArray,
    weights: np.ndarray,
    targets: FloatArray,
    geometry: FloatArray,
    terms: FloatArray,
    law: FloatArray,
    probes: FloatArray,
    rates: FloatArray,
    found: FloatArray,
) -> None:
    """Add the sums to `rates`, and unless `found` is empty add the derivatives to that."""
    room = BATCH + (spans[:, 1] - spans[:, 0]).max()
    batch, whose, ends = np.empty((ROWS, room)), np.empty(room, np.int32), np.empty_like(rows)
    height, unit, last = batch[HEIGHT], batch[UNIT], 0
    while last < len(rows):
        first, n = last, 0
        while last < len(rows) and n < BATCH:
            own = slice(spans[last, 0], spans[last, 1])
            n = gather(
                targets[rows[last]], listed[own], weights[own], geometry, terms, batch, whose, n
            )
            ends[last], last = n, last + 1
        evaluate(batch, n, law)
        for j in range(first, last):
            begin, end, total = np.uint64(ends[j - 1] if j > first else 0), np.uint64(ends[j]), 0.0
            for k in range(begin, end):
                total += height[k] * unit[k]
            rates[rows[j]] += total
            if len(found):
                probe = probes[rows[j]] if len(probes) else 1 / rates[rows[j]]
                for k in range(begin, end):
                    unit[k] *= probe
        if len(found):
            _add_derivatives(batch, whose[:n], law, found)


@kernel
def _add_derivatives(
    batch: FloatArray, whose: IntArray, law: FloatArray, found: FloatArray
) -> None:
    """`found` has those by each source's height and log area, and then those by the `law`."""
    q, c, p = law[:3]
    lag, inner, height = batch[LAG], batch[INNER], batch[HEIGHT]
    log_age, log_inner, unit = batch[LOG_AGE], batch[LOG_INNER], batch[UNIT]
    by_law, mixture, n_rates = found[len(found) - len(law) :], batch[MIXTURE], len(law) // 2 - 2
    for j in range(n_rates):
        by_weight = by_rate = 0.0
        for k in range(len(whose)):
            share = height[k] * unit[k] / (mixture[k] + 1e-300)
            share *= exponential(law[4 + n_rates + j], lag[k])
            by_weight += share
            by_rate -= share * lag[k]
        by_law[4 + j] += by_weight
        by_law[4 + n_rates + j] += law[4 + j] * by_rate
    by_q = by_c = by_p = by_fade = 0.0
    for k in range(len(whose)):
        share = height[k] * unit[k]
        by_q -= share * log_inner[k]
        by_c += share * lag[k] / (c + lag[k])
        by_p -= share * log_age[k]
        by_fade -= share * lag[k]
        height[k] = share * (q - q / inner[k])
    for k in range(len(whose)):
        i = np.uint64(2 * whose[k])
        found[i] += unit[k]
        found[i + np.uint64(1)] += height[k]
    for k, each in enumerate((by_q, by_c * p / c, by_p, by_fade)):
        by_law[k] += each
