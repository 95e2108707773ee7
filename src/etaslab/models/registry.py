"""Finds a part's class by its name, whether it is built in or a user's own."""

import importlib.util
import sys
import traceback
from functools import cache
from pathlib import Path
from typing import Any

from etaslab.errors import InputError

# Each is imported on first use, so that unused parts cost no start-up time.
BUILT_IN = {
    "Background": "background.constant",
    "ForcedBackground": "background.forced",
    "SmoothBackground": "background.smooth",
    "BackgroundMap": "background.maps",
    "Productivity": "productivity.productivity",
    "FormularyProductivity": "productivity.productivity",
    "EqualProductivity": "productivity.productivity",
    "MainshockProductivity": "productivity.large_events",
    "SequenceProductivity": "productivity.large_events",
    "Decay": "decay.decay",
    "Omori": "decay.omori",
    "TaperedOmori": "decay.tapered",
    "DelayedOmori": "decay.delayed",
    "ExponentialDecay": "decay.exponential",
    "Term": "triggering",
    "Spread": "spread.spread",
    "FaultSpread": "regional.spread",
    "SurpriseGain": "regional.gain",
    "Threshold": "detection.threshold",
    "BlindTime": "detection.blind_time",
    "ConditionalBlindTime": "detection.conditional_blind_time",
    "FittedThreshold": "detection.fitted_threshold",
    "AutoDetection": "detection.detection",
    "Magnitudes": "magnitudes",
    "FittedMagnitudes": "magnitudes",
    "ScoredMagnitudes": "magnitudes",
    "ContinuousMagnitudes": "magnitudes",
}
MODEL_CLASSES = {
    "Model": "model",
    "SpatialModel": "spread.model",
    "RegionalModel": "regional.model",
}
_defined: dict[str, type] = {}


def register(kind: type) -> str:
    """Remember a part's class in place of any earlier one of its name, and return that name."""
    name = kind.__name__
    if name in BUILT_IN and not kind.__module__.startswith("etaslab."):
        name = f"Own{name}"  # or it would take the built-in part's place in every model
    _defined[name] = kind
    return name


def find_part(name: str) -> Any:
    """Return the class of a built-in part, or of one that has been defined. It runs no file."""
    if name in BUILT_IN:
        return getattr(importlib.import_module(f"etaslab.models.{BUILT_IN[name]}"), name)
    if name not in _defined:
        raise InputError(
            f"the part {name} is not known. Name the file that defines it, as in --part "
            f"FILE.py:{name}; or in Python import that file first"
        )
    return _defined[name]


def find_model(name: str) -> Any:
    return getattr(importlib.import_module(f"etaslab.models.{MODEL_CLASSES[name]}"), name)


def own_part_names() -> list[str]:
    return [name for name, kind in _defined.items() if not kind.__module__.startswith("etaslab.")]


def load_part(reference: str) -> Any:
    """Return the class that `Name`, `FILE.py:Name` or `module:Name` refers to, importing it."""
    source, _, name = str(reference).rpartition(":")
    if reference.endswith(".py"):
        raise InputError(f"name the part's class after its file, as in {reference}:MyPart")
    if not source:
        return find_part(name)
    kind: Any = getattr(_imported(source), name, None)
    if not hasattr(kind, "slot"):
        raise InputError(f"{source} defines no part called {name}")
    register(kind)  # in case another class of its name has been defined since
    return kind


def load_named(reference: str) -> Any:
    """Return the function that `FILE.py:name` or `module:name` refers to, importing it."""
    source, _, name = reference.rpartition(":")
    if not (source and callable(function := getattr(_imported(source), name, None))):
        raise InputError(f"{reference} is not a function; name one as FILE.py:name")
    return function


def _imported(source: str) -> Any:
    try:
        is_file = source.endswith(".py")
        return _run_file(Path(source).resolve()) if is_file else importlib.import_module(source)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if Path(frame.filename).name == Path(source).name]
        where = f", line {lines[-1]}" if lines else ""
        raise InputError(f"cannot load {source}{where}: {type(error).__name__}: {error}") from error


@cache
def _run_file(path: Path) -> Any:
    specification = importlib.util.spec_from_file_location(f"parts_in_{path.stem}", path)
    assert specification and specification.loader
    module = sys.modules[specification.name] = importlib.util.module_from_spec(specification)
    sys.path.append(str(path.parent))  # so that it can import the files beside it
    specification.loader.exec_module(module)
    return module
