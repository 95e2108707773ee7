"""A tapered Omori law that starts later after a larger event."""

from typing import Any

import numpy as np
from scipy.special import gammaln

from etaslab.arrays import FloatArray, IntArray
from etaslab.catalog.window import Window
from etaslab.models.decay.power_law import rate_ladder
from etaslab.models.decay.tapered import TaperedOmori
from etaslab.models.observations import Observations
from etaslab.models.protocol import Axis, Parameter, Values
from etaslab.numerics.autodiff import Value, plain

STEP = 0.1  # in magnitude; events within one share their c
DIGITS = 7
LONGEST_C = 1e6  # days; the mixture need not be accurate beyond it


class DelayedOmori(TaperedOmori):
    """An event of magnitude m triggers in proportion to (t + c exp(delay (m - m0)))^-p exp(-t/tau).

    The hours in which a large event hides small ones are thus part of its decay.
    """

    parameters = (
        *TaperedOmori.parameters,
        Parameter("delay", "1/magnitude", may_equal_minimum=True),
    )
    depends_on_magnitude = True

    def settings(self) -> dict[str, Any]:
        return {"longest_lag": self.longest_lag}

    def for_magnitude(self, values: Values, excess: Value) -> Values:
        return {**values, "c": values["c"] * np.exp(values["delay"] * STEP * step_of(excess))}

    def mixtures(self, values: Values, n_steps: int, span: float) -> tuple[FloatArray, Value]:
        """Return rates, and for each step of magnitude their weights in (t + c)^-p up to `span`."""
        c, p = self.for_magnitude(values, STEP * np.arange(n_steps)[:, None])["c"], values["p"]
        reach = span + min(plain(c).max(), LONGEST_C)
        ladder = rate_ladder(plain(c).min(), plain(p), reach, DIGITS)
        rates = np.exp(ladder.log_nodes)
        log_weights = p * ladder.log_nodes - c * rates + ladder.log_spacing - gammaln(p)
        return rates, np.exp(np.maximum(log_weights, -200.0))  # or arithmetic would be slow

    def weak_priors(self, window: Window) -> dict[str, str]:
        return super().weak_priors(window) | {"c": "lognormal(-8, 2.5)", "delay": "uniform(0, 3)"}

    def axes(self, data: Observations) -> dict[str, Axis]:
        return super().axes(data) | {"delay": Axis(0.0, 3.0, "linear")}

    def starts(self, data: Observations) -> list[dict[str, float]]:
        return [{"c": 2e-4, "p": 1.0, "tau": min(500.0, data.window.duration), "delay": 1.4}]


def step_of(excess: FloatArray) -> IntArray:
    return np.floor(np.asarray(excess) / STEP + 0.501).astype(int)
