"""What an event triggers through time: a sum of terms, each a productivity times a decay."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import ClassVar, NamedTuple

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.magnitudes import LN10
from etaslab.catalog.window import Window
from etaslab.models.decay.decay import Decay, DecayLaw
from etaslab.models.observations import Observations
from etaslab.models.productivity.productivity import Productivity
from etaslab.models.protocol import Axis, Formula, Parameter, Part, Values, select
from etaslab.numerics.autodiff import Value, add_up
from etaslab.numerics.exponential_sums import DIGITS

WIDEST_RANGE = 12.0  # magnitude units, which stand for no limit in a numerical mean


class Term(Part):
    """A further productivity times a decay, which is added to the model's own.

    Terms whose productivities grow differently with magnitude make the decay depend on magnitude.
    A subclass sets the three attributes.

    Attributes:
        suffix: What is appended to the names of its parameters, to tell them from the model's.
    """

    productivity: ClassVar[Productivity]
    decay: ClassVar[Decay]
    suffix: ClassVar[str]
    slot = "extra_terms"
    multimodal = True

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        own = *self.productivity.parameters, *self.decay.parameters
        return tuple(replace(each, name=each.name + self.suffix) for each in own)

    def own_values(self, values: Values) -> Values:
        """Return the values with this term's under the names that its two parts know them by."""
        own = {each.name.removesuffix(self.suffix): values[each.name] for each in self.parameters}
        return {**values, **own}

    def weak_priors(self, window: Window) -> dict[str, str]:
        return self._renamed(self.productivity.weak_priors(window) | self.decay.weak_priors(window))

    def axes(self, data: Observations) -> dict[str, Axis]:
        axes = self._renamed(self.productivity.axes(data) | self.decay.axes(data))
        return {
            key: replace(each, per=each.per and each.per + self.suffix)
            for key, each in axes.items()
        }

    def starts(self, data: Observations) -> list[dict[str, float]]:
        """The guesses run backwards, so that a term does not start as a twin of the model's own."""
        guesses = combine_guesses([self.productivity.starts(data), self.decay.starts(data)])
        return [self._renamed(guess) for guess in reversed(guesses)]

    def _renamed(self, by_name: dict) -> dict:
        suffix = self.suffix
        return {key.replace("/", f"{suffix}/") + suffix: each for key, each in by_name.items()}


def combine_guesses(by_part: Sequence[list[dict[str, float]]]) -> list[dict[str, float]]:
    """Join the parts' first guesses, then their second, and so on. A short list starts over."""
    return [
        {name: value for guesses in by_part for name, value in guesses[i % len(guesses)].items()}
        for i in range(max(map(len, by_part)))
    ]


def _unchanged(values: Values) -> Values:  # unlike a lambda, it lets a fit pass to another process
    return values


class Factors(NamedTuple):
    """The two parts of one term. `own` picks their parameter values out of the model's."""

    productivity: Productivity
    decay: Decay
    suffix: str = ""
    own: Callable[[Values], Values] = _unchanged


class Triggering:
    """An event of magnitude m triggers at the rate sum over terms of productivity(m) g(lag).

    Most models have one term. `productivities` is always a list with an array for each term.
    """

    def __init__(self, productivity: Productivity, decay: Decay, more: Sequence[Term]) -> None:
        self.terms = [Factors(productivity, decay)]
        for term in more:
            cut_off = replace(term.decay, longest_lag=decay.longest_lag)
            self.terms.append(Factors(term.productivity, cut_off, term.suffix, term.own_values))
        self.reach, self.lags = decay.reach, decay.lags
        self.depends_on_magnitude = any(term.productivity.needs_magnitudes for term in self.terms)

    def productivities(self, values: Values, times: FloatArray, excess: FloatArray) -> list[Value]:
        """Return the productivities of events at these times, with magnitudes so far above m0."""
        return [term.productivity.of(term.own(values), times, excess) for term in self.terms]

    def laws(self, values: Values) -> list[DecayLaw]:
        return [term.decay.law(term.own(values)) for term in self.terms]

    def rate(self, values: Values, productivities: list[Value], lags: Value) -> Value:
        """Return the direct aftershocks per day, so many days after their parent."""
        pairs = zip(self.terms, productivities, strict=True)
        return add_up([each * term.decay.at(term.own(values), lags) for term, each in pairs])

    def offspring(self, values: Values, productivities: list[Value], *lags: Value) -> Value:
        """Return each event's expected number of direct aftershocks between two lags in days."""
        return add_up(self._offspring_by_term(values, productivities, *lags))

    def total_offspring(self, values: Values, productivities: list[Value], *lags: Value) -> Value:
        """Return the sum of `offspring` over the events, by a quicker way."""
        pairs = zip(self.terms, productivities, strict=True)
        return add_up([each @ term.decay.integral(term.own(values), *lags) for term, each in pairs])

    def sum_at(self, sources: FloatArray, targets: FloatArray, digits: int = DIGITS) -> Formula:
        """Prepare the triggered rate at the targets, as a formula of values and productivities."""
        sums = [term.decay.sum_at(sources, targets, digits) for term in self.terms]

        def total(values: Values, productivities: list[Value]) -> Value:
            each_term = zip(self.terms, sums, productivities, strict=True)
            return add_up([own(term.own(values), each) for term, own, each in each_term])

        return total

    def draw_lags(
        self,
        values: Values,
        times: FloatArray,
        excess: FloatArray,
        span: tuple[float, float],
        rng: np.random.Generator,
    ) -> FloatArray:
        """Draw the lag of one aftershock within `span` for each of these parents."""
        begin, end = self.lags(times, *span)
        if len(self.terms) == 1:
            return self.terms[0].decay.draw_lags(values, begin, end, rng)
        productivities = self.productivities(values, times, excess)
        totals = np.cumsum(self._offspring_by_term(values, productivities, begin, end), axis=0)
        chosen = np.sum(totals < totals[-1] * rng.random(len(times)), axis=0)
        lags = np.empty(len(times))
        for k, term in enumerate(self.terms):
            rows = np.flatnonzero(chosen == k)
            own = select(term.own(values), rows)
            lags[rows] = term.decay.draw_lags(own, begin[rows], end[rows], rng)
        return lags

    def branching_ratio(
        self, values: Values, b: Value, magnitude_range: float, horizon: float
    ) -> FloatArray:
        """Sum over the terms the mean productivity times the decay's integral to `horizon` days."""
        if self.terms[0].decay.depends_on_magnitude:
            return self._branching_by_steps(values, b, magnitude_range, horizon)
        ratios = []
        for productivity, decay, _, own_values in self.terms:
            own = own_values(values)
            with np.errstate(invalid="ignore", over="ignore"):
                mean = productivity.mean(own, b, magnitude_range)
                ratio = mean * decay.integral(own, 0.0, min(horizon, self.reach))
            ratios.append(np.where(productivity.at_m0(own) > 0, ratio, 0.0))
        return add_up(ratios)

    def rate_after(self, values: Values, time: float, excess: float, lags: FloatArray) -> Value:
        """Return the direct aftershocks per day of one event, so many days after it."""
        own = self.terms[0].decay.for_magnitude(values, excess)
        return self.rate(own, self.productivities(own, np.array([time]), np.array([excess])), lags)

    def _branching_by_steps(
        self, values: Values, b: Value, magnitude_range: float, horizon: float
    ) -> FloatArray:
        (productivity, decay, _, _), beta = self.terms[0], LN10 * np.asarray(b)
        widest = min(max(magnitude_range, 1e-6), WIDEST_RANGE)
        edges, ratio = np.linspace(0, widest, math.ceil(4 * widest) + 1), 0.0
        for low, high in pairwise(edges):
            own = decay.for_magnitude(values, (low + high) / 2)
            mean = productivity.partial_mean(own, beta, low, high - low)
            ratio = ratio + mean * decay.integral(own, 0.0, horizon)
        return ratio / -np.expm1(-beta * widest)

    def quadrature_scales(self, values: Values) -> tuple[float, float]:
        """Return the c and p of an Omori law that is as hard to integrate as the hardest term."""
        c, p = zip(*(law.quadrature_scales() for law in self.laws(values)), strict=True)
        return min(c), max(p)

    def _offspring_by_term(
        self, values: Values, productivities: list[Value], *lags: Value
    ) -> list[Value]:
        pairs = zip(self.terms, productivities, strict=True)
        return [each * term.decay.integral(term.own(values), *lags) for term, each in pairs]
