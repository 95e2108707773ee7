"""Saying when a fit makes no sense, and what the likely cause is."""

from collections.abc import Collection, Sequence

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window
from etaslab.findings import Finding, serious, warning
from etaslab.inference.result import Fit
from etaslab.models.likelihood.complete import Likelihood

HIGHEST_BRANCHING = 1.35  # long catalogs reach 1.1, and a sequence's first week 1.3
CLEAR_TRIGGERING = 8.0  # nats; chance gives independent events up to about that
FEW_EVENTS = 100
FEWEST_TO_DENY = 30  # events; fewer could hide the usual triggering
LARGE_ABOVE_M0 = 3.0
# The findings that can explain an absurd fit, by their codes.
CAUSES = {
    "duplicates": "earthquakes are listed twice",
    "gap": "the record seems to have a gap",
    "rounded-times": "times are rounded",
    "changing-completeness": "completeness changes within the window",
    "forcing-ends-early": "the forcing ends early",
}


def verdict(fit: Fit, likelihood: Likelihood, found: Sequence[Finding]) -> list[Finding]:
    """Disown a fit that is absurd, and name the cause, which may be among what was `found`."""
    medians = fit.summary["q50"].to_numpy(copy=True)
    symptoms = _parameter_symptoms(likelihood, medians, fit.diagnostics.get("on_boundary", ()))
    ratio, lowest = (fit.derived.at["branching_ratio", key] for key in ("estimate", "q2.5"))
    if ratio > HIGHEST_BRANCHING and lowest > 1:
        symptoms.append(f"the branching ratio is {ratio:.3g}")
    if not symptoms:
        return []
    known = [(CAUSES[each.code], each.remedy) for each in found if each.code in CAUSES]
    cause, remedy = known[0] if known else _usual_cause(likelihood)
    sentence = f"do not use this fit, as it is far from any real sequence's: {', '.join(symptoms)}"
    return [serious("absurd-fit", f"{sentence}. The likely cause: {cause}", remedy)]


def no_triggering(fit: Fit, likelihood: Likelihood) -> list[Finding]:
    """Say so if the times are no more clustered than chance would have them."""
    model = fit.model
    is_in_time_alone = not (model.has_places or model.background_varies or model.own_event_times)
    if not is_in_time_alone or fit.n_events < FEWEST_TO_DENY:
        return []
    if _gain_from_triggering(likelihood, fit.estimate) > CLEAR_TRIGGERING:
        return []
    sentence = (
        f"no clear triggering is found: a steady {fit.n_events / fit.window.duration:.3g} events "
        "a day explain the times about as well. So the parameters of triggering are not measured, "
        "whatever their values"
    )
    remedy = "do not quote them. If the catalog was declustered, fit the whole one"
    return [warning("no-triggering", sentence, remedy)]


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


def _usual_cause(likelihood: Likelihood) -> tuple[str, str]:
    """Return the likeliest cause of an absurd fit to a sound catalog, and its remedy."""
    model, n_events = likelihood.model, int(likelihood.counted.sum())
    if n_events < FEW_EVENTS:
        remedy = "widen the window, or hold a parameter at its usual value, as with --fix p=1.1"
        return f"{n_events:,} events are too few", remedy
    if _has_mainshock(likelihood.window) and not model.misses_events:
        remedy = "try --detection auto, or for a forecast `etaslab aftershocks`"
        return "small events go unrecorded after a large one", remedy
    if not model.background_varies:
        remedy = "try --smooth-background, or --forcing FILE if the driver is known"
        return "a swarm, an injection or a change in the network passes for aftershocks", remedy
    return (
        "the events cluster in a way that the model lacks",
        "`etaslab check` shows where it fails",
    )


def _has_mainshock(window: Window) -> bool:
    """Tell whether the largest event is large, and the rate rises sharply after it."""
    events = window.events
    largest = int(events.magnitude.argmax())
    before, after = np.histogram(events.time - events.time[largest], [-1, 0, 1])[0]
    return bool(events.magnitude[largest] >= window.m0 + LARGE_ABOVE_M0 and after > 2 * before)
