"""Saying when a fit makes no sense, and what the likely cause is."""

from collections.abc import Collection

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window
from etaslab.models.likelihood.complete import Likelihood

HIGHEST_BRANCHING = 1.35  # long catalogs reach 1.1, and a sequence's first week 1.3
CLEAR_TRIGGERING = 8.0  # nats; chance gives independent events up to about that
FEW_EVENTS = 100
LARGE_ABOVE_M0 = 3.0


def with_verdict(
    cautions: list[str],
    likelihood: Likelihood,
    medians: FloatArray,
    branching: FloatArray,
    at_bounds: Collection[str],
) -> list[str]:
    """Return the `cautions`, with the first made the cause in a verdict if the fit is absurd.

    `branching` is the branching ratio's row of the summary.
    """
    symptoms = _parameter_symptoms(likelihood, medians, at_bounds)
    ratio, _, lowest, *_ = branching
    if ratio > HIGHEST_BRANCHING and lowest > 1:
        symptoms.append(f"the branching ratio is {ratio:.3g}")
    if not symptoms:
        return cautions
    cause, *others = cautions or [_usual_cause(likelihood)]
    verdict = f"do not use this fit, as it is far from any real sequence's: {', '.join(symptoms)}"
    return [*others, f"{verdict}. The likely cause: {cause}"]


def _parameter_symptoms(
    likelihood: Likelihood, medians: FloatArray, at_bounds: Collection[str]
) -> list[str]:
    """List the implausible parameters of triggering.

    Where there is none to measure, or a changing background carries the events, they may wander
    while the background's estimate stands.
    """
    model, symptoms = likelihood.model, []
    for parameter, value in zip(model.parameters, medians, strict=True):
        lowest, highest = parameter.plausible
        if parameter.name in model.free_names and not lowest <= value <= highest:
            verb = "ran to its bound of" if parameter.name in at_bounds else "is"
            symptoms.append(f"{parameter.name} {verb} {value:.3g}")
    if not symptoms or model.background_varies:
        return []
    return symptoms if _gain_from_triggering(likelihood, medians) > CLEAR_TRIGGERING else []


def _gain_from_triggering(likelihood: Likelihood, theta: FloatArray) -> float:
    """Return how much likelier the times are than at a constant rate, in nats."""
    times = likelihood.window.events.time[likelihood.counted]
    mean_rate = len(times) / likelihood.window.duration
    with np.errstate(divide="ignore"):
        return float(np.sum(np.log(likelihood.intensity(theta, times) / mean_rate)))


def _usual_cause(likelihood: Likelihood) -> str:
    model, window = likelihood.model, likelihood.window
    if window.n_events < FEW_EVENTS:
        return (
            f"{window.n_events:,} events are too few; widen the window, or hold a parameter at its "
            "usual value, as with --fix p=1.1"
        )
    if _has_mainshock(window) and not model.misses_events:
        return (
            "small events go unrecorded after a large one; try --detection auto, or for a "
            "forecast `etaslab aftershocks`"
        )
    if not model.background_varies:
        return (
            "a swarm, an injection or a change in the network passes for aftershocks; try "
            "--smooth-background, or --forcing FILE if the driver is known"
        )
    return "the events cluster in a way that the model lacks; `etaslab check` shows where it fails"


def _has_mainshock(window: Window) -> bool:
    """Tell whether the largest event is large, and the rate rises sharply after it."""
    events = window.events
    largest = int(events.magnitude.argmax())
    before, after = np.histogram(events.time - events.time[largest], [-1, 0, 1])[0]
    return bool(events.magnitude[largest] >= window.m0 + LARGE_ABOVE_M0 and after > 2 * before)
