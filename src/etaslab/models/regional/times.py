"""The regional model's rate through time, in one sweep over the events."""

from typing import Any, NamedTuple

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.models.decay.delayed import DelayedOmori, step_of
from etaslab.models.protocol import Values
from etaslab.models.regional.gain import SurpriseGain
from etaslab.numerics.autodiff import Value, plain, record
from etaslab.numerics.jit import kernel, scalar
from etaslab.numerics.recursions import DEEPEST_DECAY, FAINTEST_SOURCE
from etaslab.numerics.vector_math import exp


class Course(NamedTuple):
    """What the model says at each time of a `Timeline`, and its state after the last.

    Attributes:
        base, gain: The rate per day without its gain, and that gain, just before each time.
        expected: The events expected since the time before.
        rates, weights: The decay's exponentials, with a row of weights for each step of magnitude.
        triggered, memories: Each exponential's part in the base at the end, and the gain's y.
    """

    base: Value
    gain: Value
    expected: Value
    rates: FloatArray
    weights: FloatArray
    triggered: FloatArray
    memories: FloatArray


class Timeline:
    """Events, and further times at which the rate is wanted, in one order."""

    def __init__(self, times: FloatArray, excess: FloatArray, more: FloatArray) -> None:
        order = np.argsort(np.append(more, times), kind="stable")
        self.times = np.append(more, times)[order]
        self._is_event = (order >= len(more)).astype(float)
        self._excess = np.append(np.zeros(len(more)), excess)[order]
        self._steps, self._gaps = step_of(self._excess), np.diff(self.times, prepend=self.times[0])

    def slots(self, times: FloatArray | float) -> Any:
        """Return the first row at each time, so that events at one instant trigger no other."""
        return np.searchsorted(self.times, times)

    def course(self, values: Values, days_ahead: float = 0.0, n_steps: int = 0) -> Course:
        """Follow the rate. The decay also serves `days_ahead`, and `n_steps` of magnitude."""
        n_steps, span = max(n_steps, self._steps.max() + 1), np.ptp(self.times) + days_ahead
        rates, weights = DelayedOmori().mixtures(values, n_steps, span or 1.0)
        heights = self._is_event * values["A"] * np.exp(values["alpha"] * self._excess)
        sums, state = self._sums(heights, rates, weights, 1 / values["tau"])
        n = len(self.times)
        base, expected = values["mu"] + sums[:n], values["mu"] * self._gaps + sums[n:]
        gain, count, memories = SurpriseGain().over_gaps(values, expected, self._is_event)
        return Course(base, gain, count, rates + 1 / plain(values["tau"]), weights, state, memories)

    def _sums(
        self, heights: Value, rates: FloatArray, weights: Value, fade: Value
    ) -> tuple[Value, FloatArray]:
        """Return the triggered rates followed by their integrals, and the state at the end."""
        fixed = self._gaps, self._steps, plain(heights), rates + plain(fade), plain(weights)
        (rate, integral, moment), state = _sweep(*fixed)

        def pull_back(g: FloatArray) -> list[Value]:
            by_rate, by_integral = g.reshape(2, -1)
            by_height, by_weight = _sweep_back(*fixed, by_rate, by_integral)
            # The derivative by the fade has a factor t_i - t, which splits into two sums.
            times = self.times - self.times[0]
            of_targets = (by_rate * rate) @ times
            of_targets += by_integral @ ((times - self._gaps) * integral + moment)
            return [by_height, by_weight, (by_height * plain(heights)) @ times - of_targets]

        return record(np.append(rate, integral), [heights, weights, fade], pull_back), state


@scalar
def over_gap(rate: float, gap: float) -> tuple[float, float, float]:
    """Return exp(-rate t) at the gap's end, its integral over the gap, and that of t times it."""
    x = rate * gap
    kept = exp(-min(x, DEEPEST_DECAY))
    is_short = x < 1e-3  # where the closed forms would lose their digits
    integral = gap * (1 - x * (1 / 2 - x / 6)) if is_short else (1 - kept) * (1 / rate)
    moment = gap * gap * (1 / 2 - x / 3) if is_short else (integral - gap * kept) * (1 / rate)
    return kept, integral, moment


@kernel
def _sweep(
    gaps: FloatArray, steps: IntArray, heights: FloatArray, rates: FloatArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    out, state = np.empty((3, len(gaps))), np.zeros(len(rates))
    for j in range(len(gaps)):
        gap, height, own = gaps[j], heights[j], weights[steps[j]]
        level = total = first_moment = 0.0
        for k in range(len(rates)):
            kept, integral, moment = over_gap(rates[k], gap)
            level += state[k] * kept
            total += state[k] * integral
            first_moment += state[k] * moment
            state[k] = state[k] * kept + height * own[k] + FAINTEST_SOURCE
        out[0, j], out[1, j], out[2, j] = level, total, first_moment
    return out, state


@kernel
def _sweep_back(
    gaps: FloatArray,
    steps: IntArray,
    heights: FloatArray,
    rates: FloatArray,
    weights: FloatArray,
    by_rate: FloatArray,
    by_integral: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    by_height, by_weight, felt = np.empty(len(gaps)), np.zeros_like(weights), np.zeros(len(rates))
    for j in range(len(gaps) - 1, -1, -1):
        gap, height, own, by_own = gaps[j], heights[j], weights[steps[j]], by_weight[steps[j]]
        of_rate, of_integral, total = by_rate[j], by_integral[j], 0.0
        for k in range(len(rates)):
            kept, integral, _ = over_gap(rates[k], gap)
            total += felt[k] * own[k]
            by_own[k] += felt[k] * height
            felt[k] = (felt[k] + of_rate) * kept + of_integral * integral + FAINTEST_SOURCE
        by_height[j] = total
    return by_height, by_weight
