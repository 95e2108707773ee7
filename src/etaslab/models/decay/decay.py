"""`Decay`: the base of every decay, which is a mixture of exponentials."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.models.decay.power_law import PowerLaw
from etaslab.models.protocol import Formula, Part, Values
from etaslab.numerics.autodiff import Value, add_up, plain, stack
from etaslab.numerics.exponential_sums import DIGITS, Exponentials, ExponentialSums, integrate_sums

Pairs = list[tuple[Value, Value]]

DecayLaw = Exponentials | PowerLaw
"""A decay at given parameters. The Omori law is an endless mixture, so keeps its closed form."""


@dataclass(frozen=True)
class Decay(Part):
    """The aftershock rate at a lag of t days is in proportion to g(t) = sum of w_k exp(-r_k t).

    A new decay only has to state its `exponentials`. The rest follows from them.

    Attributes:
        longest_lag: The lag in days beyond which g is cut off to zero, if there is one.
        depends_on_magnitude: Whether `for_magnitude` changes it, as in the regional model alone.
        takes_draws: Whether `exponentials` also works on arrays of draws, which is quicker.
    """

    longest_lag: float | None = None

    slot = "decay"
    depends_on_magnitude: ClassVar[bool] = False
    takes_draws: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if self.longest_lag is not None and not 0 < self.longest_lag < math.inf:
            raise InputError(f"longest_lag must be positive and finite, not {self.longest_lag:g}")

    def exponentials(self, values: Values) -> Iterable[tuple[Value, Value]]:
        """Return a pair for each exponential: its weight w >= 0, and its rate r > 0 per day.

        Unless the decay `takes_draws`, each of its own parameters is one number here.
        """
        raise InputError(f"the decay {self.part_name} needs a method `exponentials`")

    def for_magnitude(self, values: Values, excess: Value) -> Values:
        """Return the parameter values that hold for an event so far above m0."""
        return values

    def law(self, values: Values) -> DecayLaw:
        """Return g for one set of parameter values."""
        weights, rates = map(stack, zip(*self._pairs(values), strict=True))
        if (plain(weights) < 0).any() or (plain(rates) <= 0).any():
            raise InputError(
                f"{self.part_name} has a negative weight, or a rate that is not above 0"
            )
        return Exponentials(weights, rates)

    def at(self, values: Values, lags: Value) -> Value:
        """Evaluate g at lags in days, as if it had no cut-off."""
        return add_up([w * np.exp(-rate * lags) for w, rate in self._pairs(values)])

    def integral(self, values: Values, begin: Value, end: Value) -> Value:
        """Integrate g between two lags in days, of which the later may be infinite."""
        return add_up(_integrals(self._pairs(values), begin, end))

    def draw_lags(
        self, values: Values, begin: FloatArray, end: FloatArray, rng: np.random.Generator
    ) -> FloatArray:
        """Draw a lag in days between each `begin` and its `end`, with a density like g."""
        pairs = self._pairs(values)
        integrals = _integrals(pairs, begin, end)
        left = rng.random(len(begin)) * add_up(integrals)
        lags = begin.copy()
        # Each exponential in turn takes the draws that fall in its share of the integral.
        for (_, rate), integral in zip(pairs, integrals, strict=True):
            share = np.clip(left / np.maximum(integral, 1e-300), 0.0, 1 - 1e-16)
            inverted = begin - np.log1p(share * np.expm1(-rate * (end - begin))) / rate
            lags = np.where(left >= 0, inverted, lags)
            left = left - integral
        return lags

    @property
    def reach(self) -> float:
        return self.longest_lag or math.inf

    def lags(self, times: FloatArray, start: float, end: float) -> tuple[FloatArray, FloatArray]:
        """Return the first and last lag at which each event triggers between `start` and `end`."""
        return np.clip(start - times, 0.0, self.reach), np.clip(end - times, 0.0, self.reach)

    def sum_at(self, sources: FloatArray, targets: FloatArray, digits: int = DIGITS) -> Formula:
        """Prepare the sum of productivity_i g(t - t_i) over sources t_i < t, at each target t.

        The formula takes the parameter values and the sources' productivities. A cut-off is made by
        subtracting what the sources would have triggered beyond it.
        """
        uncut = ExponentialSums(sources, targets)
        beyond = ExponentialSums(sources + self.reach, targets) if self.longest_lag else None

        def total(values: Values, productivities: Value) -> Value:
            law = self.law(values)
            sums = uncut(productivities, law.as_exponentials(uncut.span, digits))
            if beyond is None:
                return sums
            factor, tail = law.after(self.reach)
            return sums - factor * beyond(productivities, tail.as_exponentials(beyond.span, digits))

        return total

    def cumulative(
        self,
        values: Values,
        sources: FloatArray,
        productivities: FloatArray,
        start: float,
        ends: FloatArray,
    ) -> FloatArray:
        """Integrate the sum of productivity_i g(t - t_i) from `start` to each of `ends`."""
        if len(ends) == 1:  # the closed form is quicker
            lags = self.lags(sources, start, ends[0])
            return np.array([productivities @ self.integral(values, *lags)])

        def integrate(law: DecayLaw, times: FloatArray) -> FloatArray:
            span = np.ptp(np.concatenate([times, [start], ends])) or 1.0
            return integrate_sums(times, productivities, law.as_exponentials(span), start, ends)

        uncut = integrate(self.law(values), sources)
        if self.longest_lag is None:
            return uncut
        factor, tail = self.law(values).after(self.reach)
        return uncut - factor * integrate(tail, sources + self.reach)

    def _pairs(self, values: Values) -> Pairs:
        """Return the `exponentials`. For arrays of draws, call it for each run of equal ones."""
        names = [each.name for each in self.parameters if np.ndim(values[each.name])]
        if not names or self.takes_draws:
            pairs = list(self.exponentials(values))
            if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
                raise InputError(f"{self.part_name}.exponentials must return zip(weights, rates)")
            return pairs
        draws = np.column_stack([values[name] for name in names])
        if not len(draws):
            return [(0.0, 1.0)]
        is_new = np.append(True, (draws[1:] != draws[:-1]).any(axis=1))
        by_run = [
            self._pairs({**values, **dict(zip(names, row, strict=True))}) for row in draws[is_new]
        ]
        by_draw = np.array(by_run)[np.cumsum(is_new) - 1]
        return list(zip(by_draw[..., 0].T, by_draw[..., 1].T, strict=True))


def _integrals(pairs: Pairs, begin: Value, end: Value) -> list[Value]:
    return [
        w / rate * np.exp(-rate * begin) * -np.expm1(-rate * (end - begin)) for w, rate in pairs
    ]
