"""A background rate that does not change."""

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window
from etaslab.models.autodiff import Value
from etaslab.models.observations import Observations
from etaslab.models.protocol import Axis, Parameter, Part, Values


class Background(Part):
    """B(t) = mu events per day in the whole region. Other backgrounds extend this one."""

    parameters: tuple[Parameter, ...] = (Parameter("mu", "1/day", may_equal_minimum=True),)

    def rate(self, values: Values, times: FloatArray) -> Value:
        return values["mu"]

    def count(self, values: Values, start: float, end: FloatArray | float) -> Value:
        """The integral of the rate."""
        return values["mu"] * (end - start)

    def draw_times(
        self, values: Values, start: float, end: float, n: int, rng: np.random.Generator
    ) -> FloatArray:
        return start + (end - start) * rng.random(n)

    def weak_priors(self, window: Window) -> dict[str, str]:
        """Jeffreys' shape for a rate, with the catalog's whole rate as its mean."""
        return {"mu": f"gamma(0.5, {0.5 * window.duration / max(window.n_events, 1):.6g})"}

    def axes(self, data: Observations) -> dict[str, Axis]:
        return {"mu": Axis(0.0, 100 * data.mean_rate, "sqrt")}

    def starts(self, data: Observations) -> list[dict[str, float]]:
        return [{"mu": share * data.mean_rate} for share in (0.2, 0.5, 0.7)]
