"""Fitting one sequence, by the `sequence` model or by Reasenberg and Jones's."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from etaslab.analysis.aftershocks.priors import EXTRA_SD, SequencePrior
from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.analysis.forecast.ensemble import YEAR
from etaslab.catalog.dates import format_instant
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.inference.fitting import fit
from etaslab.inference.priors import Priors
from etaslab.inference.result import Fit
from etaslab.models.presets import make_model

# The model's own m0 stays so far under the largest event, as in the sequences that were learned
# from. Smaller events would cost much and add little, and are counted by the b-value.
NARROWEST_RANGE, WIDEST_RANGE = 2.0, 4.0
RECOVERY = {"H": 0.75, "sigma": 0.3}  # of the threshold, whose height G is fitted
USGS_PARAMETERS = {"a": -2.42, "sigma": 0.63, "b": 1.0, "p": 0.98, "c": 0.018}
MOST_LARGE_EVENTS = 3
INSTANT = 1e-8  # days
UNSEEN = 20.0  # a magnitude of completeness at which nothing counts
EFFECTIVE_DRAWS = 400


def fit_sequence(sequence: Sequence, prior: SequencePrior, generic: bool, seed: int) -> Fit:
    """With `generic`, the aftershocks so far trigger, but say nothing about the parameters."""
    window = _window(sequence)
    events, large = window.events, max(sequence.magnitude - 1, window.m0 + 1.5)
    candidates = events.subset(
        (events.magnitude >= large)
        & (events.time > sequence.time - 30)
        & (events.time != sequence.time)
    )
    largest = np.argsort(-candidates.magnitude, kind="stable")[:MOST_LARGE_EVENTS]
    model = make_model(
        "sequence",
        mainshock=sequence.time,
        large_events=np.unique(candidates.time[largest]).tolist(),
        scatter=EXTRA_SD,
        scatter_above=large - window.m0,
        detection="threshold",
        unrecorded_triggers=False,  # the priors were learned so
        mainshocks_above=min(sequence.magnitude, window.m0 + 1),
        fixed=RECOVERY,
        **_unseen_below(sequence, window, generic),
    )
    priors = prior.for_parameters(model.free_names, sequence.usual_rate(window.m0))
    return fit(window, model, priors=priors, ess=EFFECTIVE_DRAWS, seed=seed)


def fit_reasenberg_jones(
    sequence: Sequence, parameters: Mapping[str, float], generic: bool, seed: int
) -> Fit:
    """As the USGS issues it: only `a` is uncertain, with a normal prior of deviation `sigma`."""
    if unknown := parameters.keys() - USGS_PARAMETERS.keys():
        listed = ", ".join(USGS_PARAMETERS)
        raise InputError(f"unknown parameter {min(unknown)}; Reasenberg-Jones takes {listed}")
    window, fixed = _window(sequence), USGS_PARAMETERS | dict(parameters) | {"mu": 0.0}
    priors = Priors({"a": f"normal({fixed.pop('a')}, {fixed.pop('sigma')})"})
    mainshock = format_instant(sequence.time, sequence.events.dated), sequence.magnitude
    model = make_model(
        "reasenberg-jones",
        fixed=fixed,
        mainshock=sequence.time,
        G=4.5,
        H=0.75,
        mainshocks=[mainshock],
        unrecorded_triggers=False,
        **_unseen_below(sequence, window, generic),
    )
    return fit(window, model, priors=priors, ess=2000, seed=seed)


def _window(sequence: Sequence) -> Window:
    """From just after the mainshock, with the year before it as history."""
    lowest = math.ceil(10 * (sequence.largest - WIDEST_RANGE) - 1e-6) / 10
    highest = math.floor(10 * (sequence.magnitude - NARROWEST_RANGE) + 1e-6) / 10
    m0 = min(max(sequence.m0, lowest), max(highest, lowest), sequence.magnitude)
    events = sequence.events
    kept = (events.magnitude >= m0 - 1e-9) & (events.time > sequence.time - YEAR)
    start = sequence.time + INSTANT
    return Window(events.subset(kept), m0, start, max(sequence.now, start + INSTANT))


def _unseen_below(sequence: Sequence, window: Window, generic: bool) -> dict[str, Any]:
    """A step of completeness, where the catalog does not reach down to the model's m0."""
    since = format_instant(sequence.time, sequence.events.dated)
    level = UNSEEN if generic else sequence.m0
    return {"steps": [(since, level)]} if level > window.m0 else {}
