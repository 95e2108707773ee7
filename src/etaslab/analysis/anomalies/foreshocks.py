"""Were there too many foreshocks?

In ETAS an event's magnitude does not depend on what came before it. So the past of a simulated
mainshock is that of any simulated event which would be a mainshock if it were as large.
"""

import numpy as np
import pandas as pd

from etaslab.analysis.aftershocks.mainshocks import zone_radius
from etaslab.analysis.anomalies.answer import Answer
from etaslab.analysis.anomalies.steady import Replica, Steady, critical_value, rank_p_value
from etaslab.analysis.synthetic.truth import LARGE_ABOVE_M0
from etaslab.arrays import IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.distances import Place, distances_from, place_of

FORESHOCK_DAYS, CALM_DAYS = 10.0, 100.0  # in which foreshocks count, and nothing as large may come
MOST_MAINSHOCKS, MOST_TRIES = 30, 200


def answer_foreshocks(steady: Steady) -> Answer | None:
    """Return None if the window has no large event with a calm past."""
    events = steady.truth.model.placed(steady.real.events)
    rows = _candidates(steady, events)
    large = rows[events.magnitude[rows] >= steady.real.m0 + LARGE_ABOVE_M0 - 1e-9]
    counts = {
        row: _foreshocks(events, events.time[row], place_of(events, row), events.magnitude[row])
        for row in large[np.argsort(-events.magnitude[large], kind="stable")].tolist()
    }
    shocks = sorted([row for row, count in counts.items() if count >= 0][:MOST_MAINSHOCKS])
    if not shocks:
        return None
    rng, magnitudes = np.random.default_rng(steady.seed), events.magnitude[shocks]
    simulated = np.array(
        [_as_large(steady, each, magnitudes, rng) for each in steady.replicas("foreshocks")]
    )
    observed = np.array([counts[row] for row in shocks])
    # On this scale no one mainshock's swarm decides it.
    levels = np.log1p(np.vstack([observed, simulated])).mean(axis=1)
    low, median, high = np.quantile(simulated, [0.025, 0.5, 0.975], axis=0)
    columns = {"observed": observed, "low": low, "median": median, "high": high}
    table = pd.DataFrame({"time": events.time[shocks], "magnitude": magnitudes, **columns})
    typical, usual, most = np.expm1([levels[0], np.median(levels[1:]), critical_value(levels[1:])])
    subject = f"The {len(shocks)} mainshocks typically" if len(shocks) > 1 else "The one mainshock"
    seen = (
        f"{subject} had {typical:.3g} events in the {FORESHOCK_DAYS:g} days before, where "
        f"simulated ones have {usual:.3g}."
    )
    effect = {"n_mainshocks": len(shocks), "observed": typical, "expected": usual, "high": most}
    p_value, could_show = rank_p_value(levels[0], levels[1:]), f"It would take over {most:.3g}."
    return Answer("Were there too many foreshocks?", p_value, effect, seen, could_show, table)


def _candidates(steady: Steady, events: Catalog) -> IntArray:
    is_late = events.time >= steady.real.start + FORESHOCK_DAYS
    return np.flatnonzero(is_late & steady.truth.model.in_region(events))


def _as_large(
    steady: Steady, replica: Replica, magnitudes: np.ndarray, rng: np.random.Generator
) -> list[int]:
    """Count the foreshocks of one random event for each magnitude. It need not be recorded."""
    occurred, recorded = replica.occurred, steady.truth.model.placed(replica.window.events)
    rows = _candidates(steady, occurred)
    rows = rows[~occurred.columns["imposed"][rows]]
    counts = []
    for magnitude in magnitudes:
        tried = (
            _foreshocks(recorded, occurred.time[row], place_of(occurred, row), magnitude)
            for row in rng.permutation(rows)[:MOST_TRIES]
        )
        counts.append(next((count for count in tried if count >= 0), 0))
    return counts


def _foreshocks(events: Catalog, time: float, place: Place | None, magnitude: float) -> int:
    """Count the events just before one in its zone, or return -1 if it would be no mainshock."""
    rows = np.arange(*np.searchsorted(events.time, [time - CALM_DAYS, time]))
    rows = rows[distances_from(events, place, rows) <= zone_radius(magnitude)]
    if np.any(events.magnitude[rows] >= magnitude):
        return -1
    return int(np.sum(events.time[rows] >= time - FORESHOCK_DAYS))
