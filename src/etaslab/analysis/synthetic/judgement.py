"""Setting a fit's estimates beside the truth."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from etaslab.analysis.synthetic.truth import Truth
from etaslab.arrays import FloatArray
from etaslab.inference.problem import STATISTICS, summarise_draws
from etaslab.inference.result import Fit
from etaslab.models.correspondence import above_cutoff, true_values

Row = dict[str, Any]
MOST_DRAWS = 1000


def judge(fit: Fit, truth: Truth, losses: Mapping[str, float], magnitude: float) -> list[Row]:
    """Return a row for each parameter and derived quantity. Its `truth` is NaN if it has none.

    `losses` are the true parameters of the observer, and `magnitude` is that of the large event.
    """
    window, law = fit.window, truth.law
    values = above_cutoff(truth.model, truth.values, law, window.m0)
    is_whole = values.keys() >= set(truth.model.names)
    known = true_values(fit.model, truth.model, values, window)
    known |= {name: losses[name] for name in fit.model.detection_parameters & losses.keys()}
    known |= {"b": law.b, "b_value": law.b, "branching_ratio": math.nan}
    if is_whole:  # within the limits that the fit's own ratio has
        reach = float(window.events.magnitude.max() - window.m0)
        ratio = truth.model.branching_ratio_of(values, law.b, reach, window.duration)
        known["branching_ratio"] = float(ratio)

    rows, draws = [], fit.named_draws
    for table in (fit.summary, fit.derived):
        for name, statistics in zip(table.index, table.to_numpy(), strict=True):
            is_fixed = isinstance(fit.model.fixed.get(name), int | float)
            if name != "branching_ratio_unbounded":
                rows.append(
                    row(name, known.get(name, math.nan), statistics, draws.get(name), is_fixed)
                )
    if fit.model.is_branching and truth.model.is_branching:
        rows.append(aftershocks_row("mainshock_aftershocks", fit, truth, magnitude))
    return rows


def aftershocks_row(name: str, fit: Fit, truth: Truth, magnitude: float) -> Row:
    """Judge the direct aftershocks above the fit's m0 of an event of this magnitude.

    They are counted for as long as follows the largest mainshock, or else for half the span.
    """
    shocks, time = truth.mainshocks, (truth.start + truth.end) / 2
    if len(shocks):
        time = float(shocks.time[shocks.magnitude.argmax()])
    days, m0 = truth.end - time, fit.window.m0
    true = truth.model.direct_aftershocks(truth.values, time, magnitude - truth.law.m0, days)
    thetas = np.vstack([fit.estimate, fit.draws[:: len(fit.draws) // MOST_DRAWS + 1]])
    as_recorded = [*fit.model.own_event_times, time][0]
    counts = fit.model.direct_aftershocks(
        fit.model.named(thetas), as_recorded, magnitude - m0, days
    )
    statistics = summarise_draws(counts[:1], counts[1:, None])[0]
    return row(name, float(true[0]) * truth.law.share_above(m0), statistics, counts[1:])


def row(
    name: str,
    truth: float,
    statistics: FloatArray,
    draws: FloatArray | None = None,
    is_fixed: bool = False,
) -> Row:
    """Make the row of one quantity. An interval that the fit could not give counts as a miss."""
    found = dict(zip(STATISTICS, statistics.tolist(), strict=True))
    covered = rank = math.nan
    if not (is_fixed or math.isnan(truth)):
        covered = float(found["q2.5"] <= truth <= found["q97.5"])
        rank = math.nan if draws is None else float(np.mean(draws < truth))
    return {"parameter": name, "truth": truth, **found, "covered": covered, "rank": rank}
