"""Sums of decaying exponentials over earlier events, with their gradients, in linear time.

An exponential forgets its past, so one running total for each rate carries all earlier events.
"""

from functools import cached_property, lru_cache
from typing import NamedTuple, Self

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.numerics import recursions
from etaslab.numerics.autodiff import Value, is_tracked, plain, record

DIGITS = 9  # to which a mixture of exponentials usually matches the decay that it stands for


class Exponentials(NamedTuple):
    """The function g(t) = sum over k of weights[k] exp(-(rates[k] + fade) t), with t in days.

    The `fade` is kept apart so that tables made for the `rates` still serve when it changes.
    """

    weights: Value
    rates: Value
    fade: Value = 0.0

    def as_exponentials(self, span: float, digits: int = DIGITS) -> Self:
        return self

    def after(self, lag: float) -> tuple[float, "Exponentials"]:
        """Return a factor and a function whose product at t is g(lag + t)."""
        weights = self.weights * np.exp(-(self.rates + self.fade) * lag)
        return 1.0, Exponentials(weights, self.rates, self.fade)

    def quadrature_scales(self) -> tuple[float, float]:
        """Return the c and p of an Omori law that is as hard to integrate numerically.

        The fastest rate sets c, whatever its weight. An exponential falls about as a p of 3 does.
        """
        return 1 / (plain(self.rates).max() + plain(self.fade)), 3.0


class ExponentialSums:
    """At each target time t, the sum of strength_i g(t - t_i) over the source times t_i < t.

    Attributes:
        span: The longest lag between a source and a target, in days.
    """

    def __init__(self, sources: FloatArray, targets: FloatArray) -> None:
        self._sources, self._targets = sources, targets
        self._forward = _Timeline(sources, targets)
        self.span = self._forward.span

    def __call__(self, strengths: Value, function: Exponentials) -> Value:
        inputs = strengths, *function
        strengths, fixed = plain(strengths), Exponentials(*map(plain, function))
        sums = self._forward.sums(fixed, strengths)

        def pull_back(by_sum: FloatArray) -> tuple[Value, ...]:
            backward = self._backward.sums_and_moments
            by_strength, by_weight = backward(fixed, by_sum, strengths)
            by_rate = by_fade = 0.0
            # A rate's derivative has a factor t_i - t, which splits into two weighted sums.
            if is_tracked(function.rates):
                source_times, target_times = self._times_from_first
                _, of_sources = backward(fixed, by_sum, strengths * source_times)
                _, of_targets = backward(fixed, by_sum * target_times, strengths)
                by_rate = fixed.weights * (of_sources - of_targets)
            if is_tracked(function.fade):
                source_times, target_times = self._times_from_first
                by_fade = (by_strength * strengths) @ source_times - (by_sum * sums) @ target_times
            return by_strength, by_weight, by_rate, by_fade

        return record(sums, inputs, pull_back)

    @cached_property
    def _backward(self) -> "_Timeline":
        # With time mirrored, the gradient is a forward sweep too, and reads memory in order.
        return _Timeline(-self._targets, -self._sources)

    @cached_property
    def _times_from_first(self) -> tuple[FloatArray, FloatArray]:
        origin = self._targets[0] if len(self._targets) else 0.0
        return self._sources - origin, self._targets - origin


def integrate_sums(
    sources: FloatArray,
    strengths: FloatArray,
    function: Exponentials,
    start: float,
    ends: FloatArray,
) -> FloatArray:
    """Integrate the sum that `ExponentialSums` evaluates, from `start` to each of `ends`."""
    timeline, slots = np.unique(np.concatenate([sources, [start], ends]), return_inverse=True)
    source_slots, (start_slot,), end_slots = np.split(slots, [len(sources), len(sources) + 1])
    gaps = np.diff(timeline, prepend=timeline[0])
    per_slot = np.bincount(source_slots, strengths, len(timeline)).astype(float)
    rates = function.rates + function.fade
    per_gap = recursions.integrate_gaps(gaps, per_slot, rates, function.weights)
    per_gap[: start_slot + 1] = 0.0
    return np.cumsum(per_gap)[end_slots]


class _Timeline:
    """Sources and targets in one order. Tied times share a slot, which is read before it is fed."""

    def __init__(self, sources: FloatArray, targets: FloatArray) -> None:
        times, slots = np.unique(np.concatenate([sources, targets]), return_inverse=True)
        self._source_slots = _as_slice(slots[: len(sources)])
        self._target_slots = _as_slice(slots[len(sources) :])
        self.span = float(times[-1] - times[0]) if len(times) > 1 else 1.0
        self._gaps = np.diff(times, prepend=times[:1])
        lengths, self._gap_rows, self._remainders = recursions.round_gaps(self._gaps)
        self._table = lru_cache(maxsize=6)(
            lambda rates: recursions.decay_table(lengths, np.frombuffer(rates).copy())
        )

    def sums(self, function: Exponentials, strengths: FloatArray) -> FloatArray:
        return recursions.sweep(*self._arguments(function, strengths))[self._target_slots]

    def sums_and_moments(
        self, function: Exponentials, strengths: FloatArray, probes: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the sums at the targets, and the derivative of `probes @ sums` by each weight."""
        probes = self._per_slot(self._target_slots, probes)
        arguments = *self._arguments(function, strengths), probes
        sums, moments = recursions.sweep_with_moments(*arguments)
        return sums[self._target_slots], moments

    def _arguments(self, function: Exponentials, strengths: FloatArray) -> tuple:
        weights, rates, fade = function
        fading = np.exp(-np.minimum(fade * self._gaps, recursions.DEEPEST_DECAY)) if fade else None
        table = self._table(rates.tobytes())
        sources = self._per_slot(self._source_slots, strengths)
        return table, self._gap_rows, self._remainders, fading, rates, weights, sources

    def _per_slot(self, slots: np.ndarray | slice, values: FloatArray) -> FloatArray:
        if not isinstance(slots, slice):
            return np.bincount(slots, values, len(self._gaps)).astype(float, copy=False)
        filled = np.zeros(len(self._gaps))
        filled[slots] = values
        return filled


def _as_slice(slots: np.ndarray) -> np.ndarray | slice:
    """Slots that run up or down one by one are read faster as a slice."""
    for step in (1, -1):
        if len(slots) > 1 and slots[1] - slots[0] == step and (np.diff(slots) == step).all():
            return slice(slots[0], slots[-1] + step if slots[-1] else None, step)
    return slots
