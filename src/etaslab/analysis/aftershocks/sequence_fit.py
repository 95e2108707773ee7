"""Fitting one sequence, by the `sequence` model or by Reasenberg and Jones's."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from etaslab.analysis.aftershocks.lag import UNSEEN, Lag
from etaslab.analysis.aftershocks.priors import (
    EXTRA_SD,
    NARROWEST_RANGE,
    RECOVERY,
    WIDEST_RANGE,
    SequencePrior,
)
from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.analysis.forecast.ensemble import YEAR
from etaslab.catalog.dates import format_instant
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.inference.fitting import fit
from etaslab.inference.priors.priors import Priors
from etaslab.inference.result import Fit
from etaslab.models.model import make_model
from etaslab.progress import Progress

USGS_PARAMETERS = {"a": -2.42, "sigma": 0.63, "b": 1.0, "p": 0.98, "c": 0.018}
MOST_LARGE_EVENTS, FEWEST_BEFORE = 3, 15
INSTANT = 1e-8  # days
EFFECTIVE_DRAWS = 400  # from chains; twice as many are resampled


def fit_sequence(
    sequence: Sequence,
    prior: SequencePrior,
    generic: bool,
    seed: int,
    progress: Progress = lambda message: None,
    lag: Lag | None = None,
    resample: bool = False,
    from_onset: bool = True,
    **background: Any,
) -> Fit:
    """Draw from the posterior of the `sequence` model, under a prior learned from past sequences.

    The events since the sequence's onset are fitted, or unless `from_onset` since its mainshock.
    With `generic`, the aftershocks so far trigger, but say nothing about the parameters. With a
    `lag`, nothing is concluded from the events that it would have kept off file.

    `background` is the setting for one that changes. Aftershocks would hide it, and past sequences
    say nothing of it, so it has weak priors and the year before the mainshock is fitted too. If it
    proves flat, the usual fit is made instead.
    """
    start = sequence.onset if from_onset and not generic else sequence.time
    if background:
        start = sequence.time - min(YEAR, sequence.days_before)
    window = _window(sequence, start)
    n_before = np.sum((window.events.time >= window.start) & (window.events.time < sequence.time))
    if background and n_before < FEWEST_BEFORE:
        raise InputError(
            f"a changing background is fitted to the year before the mainshock, which needs "
            f"{FEWEST_BEFORE} events from M{window.m0:g} up in the zone, and has {n_before}; give "
            "a catalog that starts earlier, or leave the background constant"
        )
    events = window.events
    large = max(sequence.magnitude - 1, window.m0 + 1.5)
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
        **_unseen_below(sequence, window, generic, lag),
        **background,
    )
    unlearned = {"gain", "relaxation", "roughness"}
    if "roughness" in model.names:  # mu is then the latest rate, and not the usual one
        unlearned.add("mu")
    names = [name for name in model.free_names if name not in unlearned]
    priors = prior.for_parameters(names, sequence.recent_rate(window.m0))
    options: dict[str, Any] = {"priors": priors, "seed": seed, "progress": progress}
    if resample and not background:  # a changing background's posterior is too curved to resample
        return fit(window, model, ess=2 * EFFECTIVE_DRAWS, resample=True, **options)
    found = fit(window, model, ess=EFFECTIVE_DRAWS, **options)
    if background and not found.model.background_varies:
        return fit_sequence(sequence, prior, generic, seed, progress, lag, resample)
    return found


def fit_reasenberg_jones(
    sequence: Sequence, parameters: Mapping[str, float], generic: bool, seed: int
) -> Fit:
    """Fit the USGS's model, in which only `a` is uncertain, with a normal prior of sd `sigma`."""
    if unknown := parameters.keys() - USGS_PARAMETERS.keys():
        listed = ", ".join(USGS_PARAMETERS)
        raise InputError(f"unknown parameter {min(unknown)}; Reasenberg-Jones takes {listed}")
    window = _window(sequence, sequence.time)
    fixed = USGS_PARAMETERS | dict(parameters) | {"mu": 0.0}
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


def _window(sequence: Sequence, after: float) -> Window:
    """Return the window from just `after` a time, with a year of history."""
    lowest = math.ceil(10 * (sequence.largest - WIDEST_RANGE) - 1e-6) / 10
    highest = math.floor(10 * (sequence.magnitude - NARROWEST_RANGE) + 1e-6) / 10
    m0 = min(max(sequence.m0, lowest), max(highest, lowest), sequence.magnitude)
    events = sequence.events
    start = after + INSTANT
    kept = (events.magnitude >= m0 - 1e-9) & (events.time > after - YEAR)
    return Window(events.subset(kept), m0, start, max(sequence.now, sequence.time + 2 * INSTANT))


def _unseen_below(
    sequence: Sequence, window: Window, generic: bool, lag: Lag | None = None
) -> dict[str, Any]:
    """Return the model's setting for steps in completeness, if the catalog stops short of m0."""
    levels, resumes = {}, sequence.time
    if window.start < sequence.time:
        # The mainshock was chosen for its size, so it is kept from saying anything of b.
        levels = {window.start - INSTANT: sequence.m0, sequence.time - INSTANT: UNSEEN}
        resumes += INSTANT
    levels[resumes] = UNSEEN if generic else sequence.m0
    if lag:
        levels[lag.since + INSTANT] = lag.level
    steps = [(format_instant(t, sequence.events.dated), level) for t, level in levels.items()]
    return {"steps": steps} if max(levels.values()) > window.m0 else {}
