"""`make_model`: the named models, and the settings that add to them or change their parts."""

from dataclasses import fields
from importlib import import_module
from typing import TYPE_CHECKING, Any

from etaslab.errors import InputError

if TYPE_CHECKING:
    from etaslab.models.model import Model

THRESHOLD, BLIND_TIME = "detection.threshold:Threshold", "detection.blind_time:BlindTime"
SHARED = "unrecorded_triggers"  # a setting of a known threshold and of a network alike
CONTINUOUS = "magnitudes:ContinuousMagnitudes"
OMORI, TAPERED = "decay.omori:Omori", "decay.tapered:TaperedOmori"

ETAS = {"decay": OMORI, "magnitudes": "magnitudes:Magnitudes"}
SPACETIME = ETAS | {
    "map": "background.maps:BackgroundMap",
    "productivity": "productivity:FormularyProductivity",
    "spread": "spread.spread:Spread",
    "magnitudes": CONTINUOUS,
}
HAWKES = {
    "productivity": "productivity:EqualProductivity",
    "decay": "decay.exponential:ExponentialDecay",
}
SEQUENCE = ETAS | {"magnitudes": "magnitudes:FittedMagnitudes"}
# Parts are named, not imported, so that unused ones cost no start-up time.
MODELS: dict[str, dict[str, str]] = {
    "etas": ETAS,
    "helmstetter": ETAS | {"threshold": THRESHOLD},
    "etasi": ETAS | {"network": BLIND_TIME, "magnitudes": CONTINUOUS},
    "exponential": ETAS | HAWKES,
    "spacetime": SPACETIME,
    "spacetime-etasi": SPACETIME | {"network": BLIND_TIME},
    "reasenberg-jones": SEQUENCE | {"productivity": "large_events:MainshockProductivity"},
    "sequence": SEQUENCE | {"productivity": "large_events:SequenceProductivity"},
}
FITTED = {"magnitudes": "magnitudes:FittedMagnitudes"}
DETECTIONS: dict[str, dict[str, str]] = {
    "complete": {"magnitudes": "magnitudes:ScoredMagnitudes"},
    "blind-time": FITTED | {"network": "detection.conditional_blind_time:ConditionalBlindTime"},
    "threshold": FITTED | {"network": "detection.fitted_threshold:FittedThreshold"},
    "auto": FITTED | {"network": "detection.detection:Undecided"},
}
BACKGROUNDS = {  # by the setting that chooses each
    "forcing": "background.forced:ForcedBackground",
    "smooth_background": "background.smooth:SmoothBackground",
}


def make_model(name: str, **settings: Any) -> "Model":
    """The model called `name`, with its settings.

    Every model takes `fixed` (values by name, where alpha's may be `"b"` for b ln 10), `taper`,
    `longest_lag`, `forcing` or `smooth_background`, `detection`, and the fields of `Threshold`.
    Those in space take the fields of `Spread` and `BackgroundMap` too. docs/models.md lists them.
    """
    from etaslab.models.model import Model

    if name not in MODELS:
        raise InputError(f"unknown model {name}; choose from {', '.join(MODELS)}")
    fixed = settings.pop("fixed", None) or {}
    parts, paths = {}, _choose_parts(name, settings)
    shared = {SHARED: settings.pop(SHARED)} if SHARED in settings else {}
    for role, path in paths.items():
        kind = _load(path)
        own = {each.name: settings.pop(each.name) for each in fields(kind) if each.name in settings}
        parts[role] = kind(**own, **(shared if hasattr(kind, SHARED) else {}))
    for key in settings:
        if any(key in _load(SPACETIME[role]).__dataclass_fields__ for role in ("map", "spread")):
            raise InputError(f"{key} belongs to the space-time models, not to {name}")
        raise InputError(f"the {name} model has no setting {key}")
    detection = tuple(parts.pop(role) for role in ("threshold", "network") if role in parts)
    return Model(name, detection=detection, **parts).fixing(fixed)


def rivals(model: "Model") -> dict[str, "Model"]:
    """By name, the models that a fit is to choose among; none if there is no choice.

    They are the detections for `auto`, each both flat and smooth if the background may be.
    """
    settings = model.settings()
    names = [name for name in DETECTIONS if name != settings.get("detection") == "auto"]
    found = {name: make_model(model.name, **settings | {"detection": name}) for name in names}
    if "roughness" not in model.free_names:
        return found
    return {
        f"{name}, {course}".removeprefix(", "): rival.fixing(fixed)
        for name, rival in (found or {"": model}).items()
        for course, fixed in {"flat": {"roughness": 0.0}, "smooth": {}}.items()
    }


def _choose_parts(name: str, settings: dict[str, Any]) -> dict[str, str]:
    paths = dict(MODELS[name])
    if settings.pop("taper", False):
        if paths["decay"] != OMORI:
            raise InputError("an exponential decay cannot be tapered: tau would only repeat beta")
        paths["decay"] = TAPERED
    for setting, path in BACKGROUNDS.items():
        if settings.get(setting) is None or settings[setting] is False:
            settings.pop(setting, None)
        elif paths.setdefault("background", path) != path:
            raise InputError("a background is forced or smooth, not both")
    known = settings.keys() & _load(THRESHOLD).__dataclass_fields__.keys()
    if (detection := settings.pop("detection", None)) is not None:
        if detection not in list(DETECTIONS):
            raise InputError(f"unknown detection {detection}; choose from {', '.join(DETECTIONS)}")
        known -= {SHARED}
        paths.pop("network", None)
        paths = DETECTIONS[detection] | paths | DETECTIONS[detection]  # it takes its settings first
    if detection == "threshold":
        if settings.get("G") is not None:
            raise InputError(
                "the threshold detection estimates G and H, so fix them or leave it out"
            )
        known -= {"mainshocks_above"}
    if known:
        paths["threshold"] = THRESHOLD
    if paths["magnitudes"] != ETAS["magnitudes"] and settings.get("b") is not None:
        raise InputError(f"b is a parameter of the {name} model, so fix it and do not set it")
    return paths


def _load(path: str) -> Any:
    module, name = path.split(":")
    return getattr(import_module(f"etaslab.models.{module}"), name)
