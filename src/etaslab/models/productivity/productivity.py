"""An event's productivity, which is the rate of its direct aftershocks at a lag of zero."""

import math
from typing import ClassVar, Self

import numpy as np
from scipy.special import exprel

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.magnitudes import mean_productivity
from etaslab.catalog.window import Window
from etaslab.models.observations import Observations
from etaslab.models.protocol import Axis, Parameter, Part, Values
from etaslab.numerics.autodiff import Value

ALPHA = Parameter("alpha", "1/magnitude", minimum=-math.inf, plausible=(0.1, 5.0))


class Productivity(Part):
    """An event of magnitude m has the productivity K exp(alpha (m - m0)) (Ogata 1988).

    Another productivity of this form only has to state its `at_m0` and its `growth`. Its first
    parameter must be a factor on `at_m0`, or else it states `scaled` too.
    """

    parameters: tuple[Parameter, ...] = (Parameter("K", "1/day", may_equal_minimum=True), ALPHA)
    slot = "productivity"
    needs_magnitudes: ClassVar[bool] = True
    borrows: ClassVar[tuple[str, ...]] = ()  # the other parts' parameters that its formula uses

    def at_m0(self, values: Values) -> Value:
        """Return the productivity per day of an event of magnitude m0."""
        return values["K"]

    def growth(self, values: Values) -> Value:
        """Return the rise in log(productivity) for each unit of magnitude."""
        return values["alpha"]

    def of(self, values: Values, times: FloatArray, excess: FloatArray) -> Value:
        """Return the productivity of events at these times, with magnitudes `excess` above m0."""
        return self.at_m0(values) * np.exp(self.growth(values) * excess)

    def random_factors(
        self, values: Values, excess: FloatArray, rng: np.random.Generator
    ) -> FloatArray | float:
        """Draw a factor on the productivity of each simulated event."""
        return 1.0

    def for_events(self, events: Catalog) -> Self:
        """Fill in the settings that come from the events."""
        return self

    @property
    def own_event_times(self) -> list[float]:
        """The times of the events that have a productivity of their own, the mainshock's first."""
        return []

    def scaled(self, factor: float) -> dict[str, float]:
        """Return the parameters that make every productivity `factor` times what it is for 1."""
        return {self.parameters[0].name: factor}

    def mean(self, values: Values, b: FloatArray, magnitude_range: float) -> FloatArray:
        """Average over Gutenberg-Richter magnitudes from m0 up to `magnitude_range` above it."""
        return self.at_m0(values) * mean_productivity(self.growth(values), b, magnitude_range)

    def partial_mean(self, values: Values, beta: Value, low: Value, span: Value) -> Value:
        """Integrate productivity times beta exp(-beta x), for m - m0 = x in (low, low + span)."""
        slope = self.growth(values) - beta
        return self.at_m0(values) * beta * np.exp(slope * low) * span * exprel(slope * span)

    def weak_priors(self, window: Window) -> dict[str, str]:
        """Two standard deviations take K from 0.007 to 150 a day."""
        return {"K": "lognormal(0, 2.5)", "alpha": "uniform(0, 6)"}

    def axes(self, data: Observations) -> dict[str, Axis]:
        rate = data.mean_rate
        return {"K": Axis(1e-16 * rate, 1e12 * rate), "alpha": Axis(0.0, 10.0, "linear")}

    def starts(self, data: Observations) -> list[dict[str, float]]:
        return [{"alpha": alpha} for alpha in (2.0, 1.0, 0.5)]


class FormularyProductivity(Productivity):
    """Here K = A c^-p, since Grimm (2022) writes the Omori law as (t + c)^-p."""

    parameters = (Parameter("A", "day^(p-1)", may_equal_minimum=True), ALPHA)
    borrows = "c", "p"

    def at_m0(self, values: Values) -> Value:
        return values["A"] * values["c"] ** -values["p"]

    def weak_priors(self, window: Window) -> dict[str, str]:
        return super().weak_priors(window) | {"A": "lognormal(-4.5, 2.5)"}

    def axes(self, data: Observations) -> dict[str, Axis]:
        return super().axes(data) | {"A": Axis(1e-14, 1e10)}


class EqualProductivity(Productivity):
    """Every event has the productivity alpha (Hawkes 1971). Below beta, sequences die out."""

    parameters = (Parameter("alpha", "1/day", may_equal_minimum=True),)
    needs_magnitudes = False

    def at_m0(self, values: Values) -> Value:
        return values["alpha"]

    def growth(self, values: Values) -> Value:
        return 0.0

    def of(self, values: Values, times: FloatArray, excess: FloatArray) -> Value:
        return values["alpha"] * np.ones(len(times))

    def mean(self, values: Values, b: FloatArray, magnitude_range: float) -> FloatArray:
        return values["alpha"]

    def weak_priors(self, window: Window) -> dict[str, str]:
        return {"alpha/beta": "uniform(0, 1)"}

    def axes(self, data: Observations) -> dict[str, Axis]:
        return {"alpha": Axis(1e-9, 1 - 1e-6, per="beta")}

    def starts(self, data: Observations) -> list[dict[str, float]]:
        return [{}]
