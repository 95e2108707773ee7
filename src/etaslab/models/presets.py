"""Which parts each named model has, and which parts its settings choose.

A model is a list of parts' names. A later part takes the place of an earlier one in the same slot.
"""

from collections.abc import Mapping
from typing import Any

from etaslab.errors import InputError

ETAS = ["Background", "Productivity", "Omori", "Magnitudes"]
SPACETIME = [*ETAS, "BackgroundMap", "FormularyProductivity", "Spread", "FittedMagnitudes"]
REGIONAL = [
    "Background",
    "FormularyProductivity",
    "DelayedOmori",
    "SurpriseGain",
    "FaultSpread",
    "Magnitudes",
]
IN_SPACE = ("spacetime", "spacetime-etasi", "regional")
MODELS = {
    "etas": ETAS,
    "helmstetter": [*ETAS, "Threshold"],
    "etasi": [*ETAS, "BlindTime", "FittedMagnitudes"],
    "exponential": [*ETAS, "EqualProductivity", "ExponentialDecay"],
    "spacetime": SPACETIME,
    "spacetime-etasi": [*SPACETIME, "BlindTime"],
    "regional": REGIONAL,
    "reasenberg-jones": [*ETAS, "MainshockProductivity", "FittedMagnitudes"],
    "sequence": [*ETAS, "SequenceProductivity", "FittedMagnitudes"],
}
DETECTIONS = {
    "complete": ["ScoredMagnitudes"],
    "blind-time": ["ConditionalBlindTime", "FittedMagnitudes"],
    "threshold": ["FittedThreshold", "FittedMagnitudes"],
    "auto": ["AutoDetection", "FittedMagnitudes"],
}
BACKGROUNDS = {"forcing": "ForcedBackground", "smooth_background": "SmoothBackground"}
SWITCHES = {"taper", "detection", *BACKGROUNDS}  # settings that choose a part, or may be off


def part_names(model: str, settings: Mapping[str, Any]) -> list[str]:
    """List the parts of a named model, followed by those that its settings choose."""
    if model not in MODELS:
        raise InputError(f"unknown model {model}; choose from {', '.join(MODELS)}")
    names = list(MODELS[model])
    if settings.get("taper") and model != "regional":  # whose decay has one already
        if "ExponentialDecay" in names:
            raise InputError("an exponential decay cannot be tapered: tau would only repeat beta")
        names.append("TaperedOmori")
    backgrounds = [part for key, part in BACKGROUNDS.items() if is_on(settings.get(key))]
    if len(backgrounds) > 1:
        raise InputError("a background is forced or smooth, not both")
    detection = settings.get("detection")
    if detection is not None:
        if detection not in list(DETECTIONS):
            raise InputError(f"unknown detection {detection}; choose from {', '.join(DETECTIONS)}")
        if detection == "threshold" and settings.get("G") is not None:
            raise InputError(
                "the threshold detection estimates G and H, so fix them or leave it out"
            )
        names = [name for name in names if name != "BlindTime"] + DETECTIONS[detection]
    if _sets_known_threshold(settings):
        names.append("Threshold")
    return names + backgrounds


def model_kind(slots: Mapping[str, str]) -> str:
    """Name the class of model that serves these parts, which are given with their slots."""
    if "gain" in slots.values() or slots.keys() & (set(REGIONAL) - set(SPACETIME)):
        return "RegionalModel"
    return "SpatialModel" if "spread" in slots.values() else "Model"


def is_on(setting: Any) -> bool:
    return setting is not None and setting is not False


def _sets_known_threshold(settings: Mapping[str, Any]) -> bool:
    """Tell whether any setting is left for `Threshold`, once a detection has taken its own."""
    keys = {"F", "G", "H", "mainshocks", "steps"}
    if settings.get("detection") is None:
        keys.add("unrecorded_triggers")
    if settings.get("detection") != "threshold":
        keys.add("mainshocks_above")
    return bool(keys & settings.keys())
