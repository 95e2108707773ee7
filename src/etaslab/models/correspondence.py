"""Which parameters of a fitted model have a true value, when another model made the events."""

import math

import numpy as np

from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.catalog.window import Window
from etaslab.models.decay.omori import Omori
from etaslab.models.detection.detection import Detection
from etaslab.models.model import Model
from etaslab.models.productivity.productivity import FormularyProductivity, Productivity
from etaslab.models.protocol import Part, Values
from etaslab.models.registry import BUILT_IN

SAME_ABOVE_ANY_M0 = ("decay", "magnitudes", "network")  # slots


def true_values(fitted: Model, true: Model, values: Values, window: Window) -> dict[str, float]:
    """Return the true `values` that mean the same in both models, under the fitted one's names.

    They must have one name and unit, and belong to parts of which one extends the other.
    """
    if fitted.is_branching != true.is_branching:  # a gain multiplies all the rest
        return {}
    owners = {(each.name, each.unit): part for part in true.parts for each in part.parameters}
    found = {
        each.name: float(values[each.name])
        for part in fitted.parts
        for each in part.parameters
        if each.name in values and _are_related(part, owners.get((each.name, each.unit)))
    }
    found.pop("roughness", None)  # a true curve is given, not drawn
    if "a" in found and ("a_main" in fitted.names) != ("a_main" in true.names):
        del found["a"]  # where there is no a_main, a is the mainshock's
        found["a_main" if "a_main" in fitted.names else "a"] = values.get("a_main", values["a"])
    if fitted.has_places and fitted.target_region != true.target_region:
        found.pop("mu", None)
    elif fitted.background.needs_curve and values.keys() >= set(true.names):
        found["mu"] = float(true.background_rate(values, np.array([window.end]))[0])
    elif true.has_latent_background:
        found.pop("mu", None)
    if not _are_related(fitted.decay, true.decay):
        found.pop(fitted.productivity_parameter, None)
    elif _is_ogatas(fitted) and _is_ogatas(true):
        at_m0 = float(true.productivity.at_m0(values))
        found |= {"K": at_m0, "A": at_m0 * values["c"] ** values["p"]} | found
    return found


def above_cutoff(
    model: Model, values: Values, law: GutenbergRichter, m0: float
) -> dict[str, float]:
    """Restate parameters for the events above a higher m0, leaving out those that cannot be.

    Each event has as many large aftershocks as before, and the background as many large events.
    """
    if m0 == law.m0:
        return dict(values)
    share, rise = law.share_above(m0), m0 - law.m0
    restated: dict[str, float] = {}
    for part in model.parts:
        is_known = part.part_name in BUILT_IN and part.slot != "extra_terms" and model.is_branching
        if is_known or part.slot in SAME_ABOVE_ANY_M0:
            restated |= {each.name: values[each.name] for each in part.parameters}
    factors = {"mu": share, "gain": share, "D": math.exp(values.get("gamma", 0.0) * rise)}
    if model.productivity.scaled(2.0) == {model.productivity_parameter: 2.0}:
        growth = model.productivity_growth(values)
        factors[model.productivity_parameter] = share * math.exp(growth * rise)
    return {name: value * factors.get(name, 1.0) for name, value in restated.items()}


def _are_related(part: Part, other: Part | None) -> bool:
    if isinstance(part, Detection):  # each detection names its losses as the others do
        return isinstance(other, Detection)
    return other is not None and (isinstance(part, type(other)) or isinstance(other, type(part)))


def _is_ogatas(model: Model) -> bool:
    """Tell whether the productivity is K exp(alpha m), or the same written with A = K c^p."""
    is_either = type(model.productivity) in (Productivity, FormularyProductivity)
    return is_either and isinstance(model.decay, Omori)
