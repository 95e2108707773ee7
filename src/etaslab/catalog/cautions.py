"""Warnings about defects of a catalog that bias any fit to it."""

from dataclasses import replace

import numpy as np

from etaslab.arrays import BoolArray
from etaslab.catalog.dates import time_step
from etaslab.catalog.duplicates import duplicate_warnings
from etaslab.catalog.eras import changing_completeness
from etaslab.catalog.gaps import gap_warnings
from etaslab.catalog.magnitude_types import type_change_warnings
from etaslab.catalog.window import Window
from etaslab.findings import Finding, warning

LEAST_EVENTS = 10
TIED_SHARE = 0.1
STEP_NAMES = {1: "whole days", 1 / 24: "whole hours", 1 / 1440: "whole minutes"}


def catalog_cautions(
    window: Window, taken_as_complete: BoolArray | None = None, steady: bool = True
) -> list[Finding]:
    """Warn of copies, a gap, rounded times, and a change of magnitude type or of completeness.

    `taken_as_complete` limits the last check to events where the model assumes completeness. A
    model whose background is not `steady` can explain a gap.
    """
    events = window.events if taken_as_complete is None else window.events.subset(taken_as_complete)
    poor_eras = changing_completeness(replace(window, events=events))
    gaps = gap_warnings(window) if steady and not poor_eras else []  # a poor era is sparse too
    counted = window.events.subset(window.events.time >= window.start)
    copies, types = duplicate_warnings(counted), type_change_warnings(counted)
    return copies + gaps + _rounded_times(window) + poor_eras + types


def _rounded_times(window: Window) -> list[Finding]:
    times = window.events.time[window.n_history :]
    if len(times) < LEAST_EVENTS:
        return []
    step = time_step(times)
    ties = int(np.sum(np.diff(times) == 0))
    tied = f"{ties:,} of {len(times):,} events share a time with the one before"
    if step:
        seen = "times are rounded to " + STEP_NAMES.get(step, f"{step:g} days")
        if ties:
            seen += f", and {tied}"
    elif ties > TIED_SHARE * len(times):
        seen = f"times seem to be rounded: {tied}"
    else:
        return []
    effect = (
        "Events at one time cannot trigger one another and shorter delays are lost, which biases "
        "the decay (c and p), tends to raise the background rate mu, and lowers the branching ratio"
    )
    remedy = "use times to the second if the agency has them"
    return [warning("rounded-times", f"{seen}. {effect}", remedy)]
