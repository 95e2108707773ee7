"""Describes a model as JSON values and rebuilds it, and refuses one that would come back changed.

A description names a user's own part and holds none of its code. So it also holds one
log-likelihood, by which a later change to that code is noticed.
"""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.models.model import Model, make_model
from etaslab.models.protocol import Part
from etaslab.models.registry import own_part_names


def describe_model(model: Model, window: Window, theta: FloatArray) -> dict[str, Any]:
    """Return what `rebuild_model` needs, for a model that was fitted to a window as `theta`."""
    description: dict[str, Any] = {"model": model.name, "model_settings": model.settings()}
    try:
        if model.own_parts:
            for part in model.parts:
                _check_has_only_fields(part)
            description["log_likelihood_check"] = model.likelihood(window).value(theta)
            description = json.loads(json.dumps(description, default=_as_json))
        rebuilt = make_model(model.name, **description["model_settings"])
        kinds = [[part.part_name for part in each.parts] for each in (model, rebuilt)]
        if kinds[0] != kinds[1]:
            raise InputError(f"its parts {kinds[0]} would come back as {kinds[1]}")
        if model.own_parts:
            rebuild_model(description, window, model.named(theta))
    except (InputError, TypeError, AttributeError) as error:
        raise InputError(f"this fit's model cannot be stored whole: {error}") from error
    return description


def rebuild_model(
    description: Mapping[str, Any], window: Window, estimate: Mapping[str, float]
) -> Model:
    """Make the model that was described. No file or module that a description names is run."""
    settings = description["model_settings"]
    parts = settings.get("parts", [])
    if not (isinstance(parts, list) and all(str(name).isidentifier() for name in parts)):
        raise InputError(f"{parts} is not a list of parts' names")
    model = make_model(description["model"], **settings)
    own = " or ".join(model.own_parts)
    if set(model.names) != set(estimate):
        if own:
            raise InputError(f"{own} has changed: the fit has the parameters {', '.join(estimate)}")
        return _with_unnamed_part(description, window, estimate)
    if "log_likelihood_check" in description:
        then, now = description["log_likelihood_check"], _log_likelihood(model, window, estimate)
        if not math.isclose(now, then, rel_tol=1e-7, abs_tol=1e-4):
            raise InputError(
                f"{own} has changed since the fit: the log-likelihood was {then:.4f}, and with the "
                f"part as it is now defined it is {now:.4f}"
            )
    return model


def _with_unnamed_part(
    description: Mapping[str, Any], window: Window, estimate: Mapping[str, float]
) -> Model:
    """Formats 1 to 3 did not name a user's part, so find one that gives the same likelihood."""
    settings = description["model_settings"]
    for name in own_part_names():
        with suppress(InputError):
            parts = [*settings.get("parts", []), name]
            model = make_model(description["model"], **settings | {"parts": parts})
            if set(model.names) == set(estimate):
                error = _log_likelihood(model, window, estimate) - description["log_likelihood"]
                if abs(error) < 0.05:  # a fit in space reports sums that are only this close
                    return model
    raise InputError(
        f"its parameters ({', '.join(estimate)}) are not its model's, so it has a part of your "
        "own. Name that part with --part FILE.py:NAME, or import it first"
    )


def _log_likelihood(model: Model, window: Window, values: Mapping[str, float]) -> float:
    return model.likelihood(window).value(np.array([values[name] for name in model.names]))


def _check_has_only_fields(part: Part) -> None:
    if type(part).__module__.startswith("etaslab."):
        return
    for name in vars(part).keys() - {each.name for each in fields(part)}:
        if not (
            name.startswith("_") or isinstance(getattr(type(part), name, None), cached_property)
        ):
            raise InputError(
                f"{part.part_name}.{name} would be lost. Make the part a frozen dataclass, with "
                f"{name} as a field"
            )


def _as_json(value: Any) -> Any:
    if not isinstance(value, np.ndarray | np.generic):
        raise InputError(f"a part's settings must be numbers, text or lists, and one is {value!r}")
    return value.tolist()
