"""`log_likelihood`: any model at given parameters."""

from collections.abc import Mapping

import numpy as np

from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.models.model import Model, as_model


def log_likelihood(
    window: Window, parameters: Mapping[str, float], model: Model | str = "etas"
) -> float:
    """Evaluate a model's log-likelihood at given parameters.

    It is the sum of log(rate) at the window's events, less the rate's integral over the window
    (Ogata 1988). Rates are per day, and for a model in space also per square kilometre.

    Args:
        window: The events, from `select_window`.
        parameters: The value of each free parameter by name, in the units of docs/models.md.
        model: A model's name, or a model from `make_model`.

    Returns:
        The log-likelihood in nats, which is minus infinity if one of the events is impossible.
    """
    if not isinstance(window, Window):
        raise InputError("a log-likelihood is of a window, as from select_window(catalog, m0)")
    return evaluate(window, parameters, as_model(model))[0]


def evaluate(window: Window, parameters: Mapping[str, float], model: Model) -> tuple[float, int]:
    """Return the log-likelihood, and how many events it counts."""
    with np.errstate(all="ignore"):
        model, _ = model.estimate_settings(window, lambda each: each.model.vector(parameters))
        theta, likelihood = model.vector(parameters), model.likelihood(window)
        value = likelihood.value(theta)
    if np.isnan(value):
        raise InputError("the intensity overflows at these parameters")
    return value, int(likelihood.counted.sum())
