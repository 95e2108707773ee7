"""Sums of decays over earlier events, and their gradients, in linear time."""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache, partial

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.models.autodiff import Value, plain, record
from etaslab.models.decay.exponentials import LANES, Exponentials, exponentials_for
from etaslab.models.decay.recursions import DEEPEST_DECAY, fill_decay, sweep, sweep_with_moments
from etaslab.threads import map_in_threads

LONGEST_TABLE = 50_000  # beyond this many times, decays are recomputed, so memory stays small
BLOCK = 4096  # times per recomputed block, which then stays in the CPU's cache


class DecaySum:
    """At each target t, the sum over t_i < t of size_i (1 + lag/c)^-p exp(-fade lag)."""

    def __init__(self, sources: FloatArray, targets: FloatArray, threads: int = 1) -> None:
        self._forward = _Timeline(sources, targets, threads)

    @cached_property
    def _backward(self) -> "_Timeline":
        # With time mirrored, the gradient is a forward sweep too, and reads memory in order.
        return self._forward.mirrored()

    def __call__(self, sizes: Value, c: Value, p: Value, fade: Value = 0.0) -> Value:
        inputs = sizes, c, p, fade
        sizes, c, p, fade = map(plain, inputs)
        exponentials = exponentials_for(c, p, self._forward.span)
        weights = exponentials.weights(c, p)
        sums, _ = self._forward.sweep(exponentials, weights, fade, sizes)

        def pull_back(by_sum: FloatArray) -> tuple[FloatArray, float, float, float]:
            by_size, by_weight = self._backward.sweep(exponentials, weights, fade, by_sum, sizes)
            by_fade = self._forward.minus_lags(by_size * sizes, by_sum * sums) if fade else 0.0
            return by_size, *exponentials.pull_back(by_weight, c, p), by_fade

        return record(sums, inputs, pull_back)


class _Timeline:
    """Sources and targets in one order. Tied times share a slot, which is read before it is fed."""

    def __init__(self, sources: FloatArray, targets: FloatArray, threads: int) -> None:
        self._sources, self._targets, self._threads = sources, targets, threads
        times, slots = np.unique(np.concatenate([sources, targets]), return_inverse=True)
        self._source_slots = _as_slice(slots[: len(sources)])
        self._target_slots = _as_slice(slots[len(sources) :])
        self.span = float(times[-1] - times[0]) if len(times) > 1 else 1.0
        self._gaps = np.diff(times, prepend=times[:1])
        self._table = lru_cache(maxsize=6)(partial(_decay_table, self._gaps))

    def mirrored(self) -> "_Timeline":
        return _Timeline(-self._targets, -self._sources, self._threads)

    def minus_lags(self, by_source: FloatArray, by_target: FloatArray) -> float:
        """The sum over pairs of a term times t_i - t, from the terms' sums by source and target."""
        origin = self._targets[0] if len(self._targets) else 0.0
        return float(by_source @ (self._sources - origin) - by_target @ (self._targets - origin))

    def sweep(
        self,
        exponentials: Exponentials,
        weights: FloatArray,
        fade: float,
        sizes: FloatArray,
        probes: FloatArray | None = None,
    ) -> tuple[FloatArray, FloatArray]:
        """The sums at the targets, and the derivative of `probes @ sums` by each weight."""
        sources, moments = self._per_slot(self._source_slots, sizes), np.zeros(len(weights))
        probed = None if probes is None else self._per_slot(self._target_slots, probes)
        fading = np.exp(-np.minimum(fade * self._gaps, DEEPEST_DECAY)) if fade else None

        def run(group: slice) -> FloatArray:
            out, state = np.empty(len(sources)), np.zeros(len(weights[group]))
            own = np.zeros(len(state))  # threads that shared a cache line would stall each other
            for rows, decay in self._blocks(exponentials, group):
                fall = None if fading is None else fading[rows]
                block = decay, fall, sources[rows], weights[group], state, out[rows]
                if probed is None:
                    sweep(*block)
                else:
                    sweep_with_moments(*block, probed[rows], own)
            moments[group] = own
            return out

        return self._sum_over_groups(run, len(weights))[self._target_slots], moments

    def _per_slot(self, slots: np.ndarray | slice, values: FloatArray) -> FloatArray:
        if not isinstance(slots, slice):
            return np.bincount(slots, values, len(self._gaps)).astype(float, copy=False)
        spread = np.zeros(len(self._gaps))
        spread[slots] = values
        return spread

    def _sum_over_groups(self, run: Callable[[slice], FloatArray], n_rates: int) -> FloatArray:
        """Long sums are split by rate, always the same way, so threads cannot change the result."""
        if len(self._gaps) <= LONGEST_TABLE:
            return run(slice(None))
        groups = [slice(first, first + LANES) for first in range(0, n_rates, LANES)]
        total, *others = map_in_threads(run, groups, self._threads)
        for part in others:
            total += part
        return total

    def _blocks(
        self, exponentials: Exponentials, group: slice
    ) -> Iterator[tuple[slice, FloatArray]]:
        if len(self._gaps) <= LONGEST_TABLE:
            yield slice(None), self._table(exponentials)
            return
        decay = np.empty((BLOCK, LANES))
        for first in range(0, len(self._gaps), BLOCK):
            rows = slice(first, first + BLOCK)
            fill_decay(self._gaps[rows], exponentials.rates[group], decay)
            yield rows, decay


def _decay_table(gaps: FloatArray, exponentials: Exponentials) -> FloatArray:
    decay = np.empty((len(gaps), len(exponentials.rates)))
    fill_decay(gaps, exponentials.rates, decay)
    return decay


def _as_slice(slots: np.ndarray) -> np.ndarray | slice:
    """Slots that run up or down one by one are read faster as a slice."""
    for step in (1, -1):
        if len(slots) > 1 and slots[1] - slots[0] == step and (np.diff(slots) == step).all():
            return slice(slots[0], slots[-1] + step if slots[-1] else None, step)
    return slots
