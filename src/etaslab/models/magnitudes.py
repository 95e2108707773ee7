"""The part that holds the Gutenberg-Richter b-value.

Part                   b is a parameter   Magnitudes are in log L   Allows for rounding
Magnitudes             no                 no                        yes
FittedMagnitudes       yes                if the detection asks     yes
ScoredMagnitudes       yes                yes                       yes
ContinuousMagnitudes   yes                if the detection asks     no
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import exprel

from etaslab.catalog.magnitudes import LN10
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.models.observations import Observations, Sample
from etaslab.models.protocol import Axis, Parameter, Part, Values
from etaslab.numerics.autodiff import Value

B_AXIS = Axis(0.1, 10.0)


@dataclass(frozen=True)
class Magnitudes(Part):
    """The b-value is not fitted. A formula that needs it takes `b`, or else the counted events'.

    Attributes:
        scored: Whether the log-likelihood includes the density of the magnitudes.
    """

    b: float | None = None
    slot = "magnitudes"
    scored: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if self.b is not None and not 0 < self.b < math.inf:
            raise InputError(f"the b-value must be positive, not {self.b}")

    def b_value(self, values: Values, sample: Sample) -> Value:
        b = self.b or (sample.estimate and sample.estimate.estimate)
        if b is None:
            raise InputError("too few distinct magnitudes are counted to estimate a b-value")
        return b

    def beta(self, values: Values, sample: Sample) -> Value:
        return LN10 * self.b_value(values, sample)

    def log_density(self, values: Values, sample: Sample) -> Value:
        """Sum the counted magnitudes' log-densities, given that each is above its completeness."""
        return 0.0

    def highest_log_density(self, sample: Sample) -> float:
        return 0.0

    def share_above(self, values: Values, sample: Sample) -> Value:
        """Return, for each counted event, the chance that another event is larger."""
        return np.exp(-self.beta(values, sample) * sample.above_lowest_edge)


class FittedMagnitudes(Magnitudes):
    """b is a parameter. Magnitudes rounded to a width w are geometric (Tinti and Mulargia 1987).

    With beta = b ln 10, a magnitude x above the lowest bin has the density
    exp(-beta x) (1 - exp(-beta w)) / w.
    """

    parameters: tuple[Parameter, ...] = (Parameter("b"),)

    def settings(self) -> dict[str, Any]:
        return {}

    def b_value(self, values: Values, sample: Sample) -> Value:
        return values["b"]

    def log_density(self, values: Values, sample: Sample) -> Value:
        beta = LN10 * values["b"]
        total, width = self._excess_and_width(sample)
        return len(sample.magnitudes) * np.log(beta * exprel(-beta * width)) - beta * total

    def highest_log_density(self, sample: Sample) -> float:
        return self.log_density({"b": self._best_b(sample)}, sample)

    def weak_priors(self, window: Window) -> dict[str, str]:
        return {"b": "lognormal(0, 0.4)"}

    def axes(self, data: Observations) -> dict[str, Axis]:
        return {"b": B_AXIS}

    def starts(self, data: Observations) -> list[dict[str, float]]:
        return [{"b": self._best_b(data.sample)}]

    def _excess_and_width(self, sample: Sample) -> tuple[float, float]:
        return sample.total_excess, sample.width

    def _best_b(self, sample: Sample) -> float:
        total, width = self._excess_and_width(sample)
        mean = max(total / max(len(sample.magnitudes), 1), 1e-6)
        beta = math.log1p(width / mean) / width if width else 1 / mean
        return min(max(beta / LN10, B_AXIS.lower), B_AXIS.upper)


class ScoredMagnitudes(FittedMagnitudes):
    """The log-likelihood includes the magnitudes, so can be compared with an incomplete model's."""

    scored = True

    def settings(self) -> dict[str, Any]:
        return {"detection": "complete"}


class ContinuousMagnitudes(FittedMagnitudes):
    """The density is beta exp(-beta (m - m0)) even for rounded magnitudes, as in Grimm (2022).

    That makes b too high. It serves the `etasi` and `spacetime` fits of formats 1 to 4.
    """

    def b_value(self, values: Values, sample: Sample) -> Value:
        """Correct the parameter b for the rounding of the magnitudes."""
        if not sample.width:
            return values["b"]
        mean_excess = 1 / (LN10 * values["b"]) - sample.offset
        return np.log1p(sample.width / mean_excess) / (LN10 * sample.width)

    def share_above(self, values: Values, sample: Sample) -> Value:
        return np.exp(-LN10 * values["b"] * (sample.magnitudes - sample.m0))

    def _excess_and_width(self, sample: Sample) -> tuple[float, float]:
        return sample.total_excess + len(sample.magnitudes) * sample.offset, 0.0
