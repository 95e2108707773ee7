"""The regional model's part for places."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.models.decay.power_law import PowerLaw
from etaslab.models.decay.tapered import TaperedOmori
from etaslab.models.observations import Observations
from etaslab.models.protocol import Axis, Parameter, Values
from etaslab.models.spread.spread import Spread
from etaslab.numerics.autodiff import Value

EVEN_SHARE = 1e-3  # of the map, besides one event's weight, which keeps every place possible
SMALLEST_AREA = 1e-4  # km^2, for a map whose events coincide
ANY = -math.inf


class Patches(NamedTuple):
    """Each event's kernel has an area s in square kilometres, and a weight. They share one q."""

    weights: Value
    areas: Value
    q: Value


@dataclass(frozen=True, eq=False)
class FaultSpread(Spread):
    """Given its time, an event's place has the density (map + near) / their mass in the region.

    near = sum over earlier events of A_x exp(alpha_x m) G^nu (t + c_x)^-p_x exp(-t/tau_x) f(s, q),
    with s = D exp(gamma m) G^eta and G = 1 + d^2 / D. Here m is the magnitude less m0, d is the
    distance to the event's fourth nearest predecessor, and f is `Spread`'s kernel, stretched along
    the line of the predecessors.

    map = the mean of f(D_map + k_map d^2, q_map) over earlier events, each weighted by its chance
    of being a background event to the power w_map.

    Attributes:
        declustering: From a fit, its events' `time` and `chance`, and the `values` that gave those.
    """

    declustering: dict[str, Any] | None = None

    parameters = (
        Parameter("A_x", "day^p_x"),
        Parameter("alpha_x", "1/magnitude", ANY),
        Parameter("c_x", "day"),
        Parameter("p_x"),
        Parameter("tau_x", "day"),
        *Spread.parameters,
        Parameter("eta", minimum=ANY),
        Parameter("nu", minimum=ANY),
        Parameter("D_map", "km^2", may_equal_minimum=True),
        Parameter("k_map"),
        Parameter("q_map", minimum=1.0),
        Parameter("w_map", may_equal_minimum=True),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.ruptures or self.anisotropic_above or self.radius or self.radius_lengths:
            raise InputError(
                "the regional model finds faults from the events, so takes no ruptures or radius"
            )

    @property
    def needs_declustering(self) -> bool:
        return self.declustering is None

    def near(self, values: Values, excess: FloatArray, squared_gap: FloatArray) -> Patches:
        """Return the kernels of triggering, whose weights are yet to be multiplied by `fading`."""
        sparseness = np.log1p(squared_gap / values["D"])
        weights = np.exp(values["alpha_x"] * excess + values["nu"] * sparseness)
        areas = values["D"] * np.exp(values["gamma"] * excess + values["eta"] * sparseness)
        return Patches(
            values["A_x"] * values["c_x"] ** -values["p_x"] * weights, areas, values["q"]
        )

    def map(self, values: Values, chance: FloatArray, squared_gap: FloatArray) -> Patches:
        areas = SMALLEST_AREA + values["D_map"] + values["k_map"] * squared_gap
        return Patches(np.exp(values["w_map"] * np.log(chance)), areas, values["q_map"])

    def fading(self, values: Values) -> PowerLaw:
        return TaperedOmori().law(fading_values(values))

    def weak_priors(self, window: Window) -> dict[str, str]:
        return {
            "A_x": "lognormal(-3.5, 2)",
            "alpha_x": "normal(0.7, 0.5)",
            "c_x": "lognormal(-6.5, 2)",
            "p_x": "lognormal(-0.1, 0.2)",
            "tau_x": "lognormal(6, 2)",
            "D": "lognormal(-1, 3)",
            "gamma": "normal(0.7, 0.5)",
            "q": "uniform(1, 4)",
            "eta": "normal(0.4, 0.3)",
            "nu": "normal(-0.1, 0.2)",
            "D_map": "lognormal(-1, 3)",
            "k_map": "lognormal(0.5, 1.5)",
            "q_map": "uniform(1, 8)",
            "w_map": "lognormal(-0.3, 0.4)",
        }

    def axes(self, data: Observations) -> dict[str, Axis]:
        slope = Axis(-2.0, 3.0, "linear")
        return {
            "A_x": Axis(1e-8, 1e4),
            "c_x": Axis(1e-7, 10.0),
            "p_x": Axis(0.2, 3.0),
            "tau_x": Axis(0.01, 1e5),
            "k_map": Axis(1e-3, 200.0),
            "w_map": Axis(0.0, 3.0, "linear"),
            "D": Axis(1e-6, self.plane.polygon.area),
            "D_map": Axis(0.0, 400.0, "sqrt"),
            **dict.fromkeys(("q", "q_map"), Axis(1.05, 20.0)),
            **dict.fromkeys(("alpha_x", "gamma", "eta", "nu"), slope),
        }

    def starts(self, data: Observations) -> list[dict[str, float]]:
        area = max(super().starts(data)[0]["D"] / 3, 1e-4)
        in_time = {"A_x": 0.15 / data.mean_rate, "alpha_x": 0.7, "c_x": 1e-3, "p_x": 0.87}
        near = {"tau_x": 300.0, "D": area, "gamma": 0.7, "q": 1.55, "eta": 0.45, "nu": -0.1}
        return [
            in_time | near | {"D_map": min(area, 10.0), "k_map": 1.5, "q_map": 2.4, "w_map": 0.75}
        ]


def fading_values(values: Values) -> Values:
    """Return the places' own decay under the names that `TaperedOmori` knows."""
    return {name: values[f"{name}_x"] for name in ("c", "p", "tau")}


def even_weight(of_events: Value) -> Value:
    """Return the weight that the map spreads evenly, given the total weight of its events."""
    return 1 + EVEN_SHARE * of_events
