"""A model's parameters as other programs write them. docs/publishing.md has their formulas."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from etaslab.arrays import FloatArray
from etaslab.catalog.distances import EARTH_RADIUS
from etaslab.catalog.magnitudes import LN10
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.models.decay.omori import Omori, omori_mass
from etaslab.models.decay.tapered import TaperedOmori
from etaslab.models.model import Model
from etaslab.models.protocol import Values

USGS_MAGNITUDES = 3.0, 9.5  # the range for which its ETAS quotes a
USGS_DAYS = 365.0  # and the lags over which it counts n
OGATAS = ("Productivity", "FormularyProductivity")


@dataclass(frozen=True)
class Fitted:
    """A model with draws of its `values` and of `b_value`.

    `completeness` is the magnitude at which its events begin, before any rounding.
    """

    model: Model
    values: Values
    window: Window
    completeness: float

    def check(self, productivities: tuple[str, ...] = OGATAS, taper: bool = False) -> None:
        model = self.model
        if not model.is_branching:
            raise InputError("it has no gain, and no c that grows with magnitude")
        if model.extra_terms or model.productivity.part_name not in productivities:
            raise InputError("it has another law of productivity")
        if type(model.decay) not in ((Omori, TaperedOmori) if taper else (Omori,)):
            raise InputError(f"its decay is the Omori law, and not {model.decay.part_name}")
        if model.decay.longest_lag:
            raise InputError("its decay has no longest lag")

    def check_circular_spread(self) -> None:
        spread = self.model.spread
        if spread is None:
            raise InputError("it needs a model in space")
        is_limited = spread.radius or spread.radius_lengths
        if spread.part_name != "Spread" or spread.ruptures or is_limited:
            raise InputError("its aftershocks fall in circles, with no ruptures and no limit")

    def named(self, *names: str) -> dict[str, FloatArray]:
        return {name: self.values[name] for name in names}

    @property
    def mu(self) -> dict[str, FloatArray]:
        """No one number stands for a background that changes."""
        return {} if self.model.background_varies else self.named("mu")

    @property
    def at_m0(self) -> FloatArray:
        return np.asarray(self.model.productivity.at_m0(self.values))

    @property
    def amplitude(self) -> FloatArray:
        """The factor on (t + c)^-p for an event at m0."""
        return self.at_m0 * self.values["c"] ** self.values["p"]


def _sapp(fitted: Fitted) -> Values:
    fitted.check()
    reference = {"reference": fitted.window.m0}
    return fitted.mu | {"K": fitted.amplitude} | fitted.named("c", "alpha", "p") | reference


def _inlabru(fitted: Fitted) -> Values:
    fitted.check()
    reference = {"M0": fitted.window.m0}
    return fitted.mu | {"K": fitted.at_m0} | fitted.named("alpha", "c", "p") | reference


def _jalilian(fitted: Fitted) -> Values:
    """Its decay is a density, which needs p > 1. Its mu multiplies a map of its own making."""
    fitted.check()
    c, p = fitted.values["c"], fitted.values["p"]
    if p[0] <= 1:
        raise InputError(
            f"its A is a number of aftershocks in all time, so needs p > 1, not {p[0]:.3g}"
        )
    with np.errstate(divide="ignore"):
        restated = {"A": fitted.at_m0 * c / np.maximum(p - 1, 0.0)} | fitted.named(
            "c", "alpha", "p"
        )
    if fitted.model.has_places:
        fitted.check_circular_spread()
        area = fitted.values["D"] / np.pi
        restated |= {"D": area, "D_in_degrees": area / math.radians(EARTH_RADIUS) ** 2}
        restated |= fitted.named("q", "gamma")
    return restated | {"mag.threshold": fitted.window.m0}


def _lmizrahi(fitted: Fitted) -> Values:
    """Its kernel is not normalised in space, and its magnitudes count from their completeness."""
    fitted.check(taper=True)
    fitted.check_circular_spread()
    values, shift = fitted.values, fitted.completeness - fitted.window.m0
    assert fitted.model.spread
    area, gamma, rho = fitted.model.spread.plane.polygon.area, values["gamma"], values["q"] - 1
    d, a = values["D"] / np.pi, values["alpha"] + gamma * rho
    with np.errstate(divide="ignore"):
        return {
            **{f"log10_{name}": np.log10(mu / area) for name, mu in fitted.mu.items()},
            "log10_k0": np.log10(fitted.amplitude * rho / np.pi)
            + rho * np.log10(d)
            + a * shift / LN10,
            "a": a,
            "log10_c": np.log10(values["c"]),
            "omega": values["p"] - 1,
            "log10_tau": np.log10(values.get("tau", np.inf)),
            "log10_d": np.log10(d) + gamma * shift / LN10,
            "gamma": gamma,
            "rho": rho,
            "m_ref": fitted.completeness,
        }


def _usgs(fitted: Fitted) -> Values:
    """Its ETAS gives the small events that a catalog lacks their share of the triggering."""
    fitted.check((*OGATAS, "MainshockProductivity", "SequenceProductivity"))
    values, part, m0 = fitted.values, fitted.model.productivity, fitted.window.m0
    if part.part_name == "MainshockProductivity":
        return fitted.named("a", "b", "c", "p")
    c, p, (low, high) = values["c"], values["p"], USGS_MAGNITUDES
    alpha, b = np.asarray(part.growth(values)) / LN10, values.get("b", values["b_value"])

    def triggering_between(first: float, last: float) -> FloatArray:
        slope = LN10 * (alpha - b)
        return np.exp(slope * (first - low)) * (last - first) * exprel(slope * (last - first))

    def quoted(amplitude: FloatArray) -> FloatArray:
        return np.log10(amplitude) + (alpha - b) * (low - m0)

    top = max(m0 + 2, np.max(fitted.window.events.magnitude, initial=m0) + 0.2)
    whole_range = triggering_between(low, high)
    a = quoted(fitted.amplitude) - np.log10(whole_range / triggering_between(m0, top))
    ams = quoted(10 ** values["a_main"] if "a_main" in values else fitted.amplitude)
    n = 10**a * LN10 * b * whole_range * c**-p * omori_mass(0.0, USGS_DAYS, c, p)
    restated = {"a": a, "ams": ams, "zams": ams - (alpha - b) * low, "n": n, "alpha": alpha, "b": b}
    return restated | fitted.named("c", "p") | {"mag_min": m0, "mag_max": top}


FORMS: dict[str, Callable[[Fitted], Values]] = {
    "sapp": _sapp,
    "inlabru": _inlabru,
    "jalilian": _jalilian,
    "lmizrahi": _lmizrahi,
    "usgs": _usgs,
}
"""Each takes draws of which the first is the estimate, and refuses a model that it cannot state."""
