"""Two tests of a correction that need no known truth: a higher m0, and events taken out."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from etaslab.catalog.dates import Instant, format_instant
from etaslab.catalog.window import Window, select_window
from etaslab.inference.fitting import fit
from etaslab.models.detection.thinning import thin
from etaslab.models.model import make_model
from etaslab.study.case_studies.catalog_files import named_window

RAISES = (0.0, 0.25, 0.5, 0.75, 1.0)
FEWEST_EVENTS = 100
PARTS = ("complete", "blind-time", "threshold")
RECORDED = ("detection", "m0", "n_events", "log_likelihood", "converged")


def fit_sequence(catalog: Mapping[str, Any], complete_from: Instant) -> pd.DataFrame:
    """Run both tests by maximum likelihood, and return a row per test, case, fit and parameter."""
    label, window = named_window(**catalog)
    tables = [*raised_cutoffs(window), *removals(window, complete_from)]
    return pd.concat(tables).assign(catalog=label)


def raised_cutoffs(window: Window) -> Iterator[pd.DataFrame]:
    """Fit at ever higher cut-offs. A right correction leaves alpha and c where they are."""
    for m0 in window.m0 + np.array(RAISES):
        raised = replace(window, events=window.events.subset(window.events.magnitude >= m0), m0=m0)
        if raised.n_events < FEWEST_EVENTS:
            break
        for part in PARTS:
            yield _estimates(raised, part).assign(test="cut-off", case=f"{m0:g}")


def removals(window: Window, complete_from: Instant) -> Iterator[pd.DataFrame]:
    """Take events out of the complete part of a catalog, and fit it with its history kept whole.

    A right correction returns to the fit of the untouched events.
    """
    events = window.events
    late = select_window(events, window.m0, complete_from, format_instant(window.end, events.dated))
    losses: dict[str, dict[str, Any]] = {
        "nothing": {},
        "blind time of 20 minutes": {"blind_time": 20 / 1440},
        "G = 2.5, H = 1": {"helmstetter": {"G": 2.5, "H": 1.0, "mainshocks_above": window.m0}},
    }
    for case, loss in losses.items():
        kept = np.isin(events.time, thin(events, **loss).time) | (events.time < late.start)
        for part in ("complete", "auto"):
            thinned = replace(late, events=events.subset(kept))
            yield _estimates(thinned, part).assign(test="removal", case=case)


def _estimates(window: Window, part: str) -> pd.DataFrame:
    result = fit(window, make_model("etas", detection=part), "mle")
    facts = result.to_dict()
    shown = {key: facts[key] for key in RECORDED}
    return result.summary.rename_axis("parameter").reset_index().assign(asked=part, **shown)
