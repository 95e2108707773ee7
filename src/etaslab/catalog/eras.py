"""Completeness through time."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.aftermath import in_aftermath
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.cutoffs import MIN_EVENTS, by_known_b, by_stability, lower_limit
from etaslab.catalog.dates import format_instant
from etaslab.catalog.magnitudes import LOWEST_USUAL_B, estimate_b_value
from etaslab.catalog.window import Window, day_to_type
from etaslab.findings import Finding, serious

MOST_ERAS = 12
LEAST_EVENTS = 30
ENOUGH_EVENTS = 100_000
RISE = 0.2  # the least difference in completeness that is warned of
MISSING_SHARE = 0.3


@dataclass(frozen=True)
class Era:
    """An era is a span of days, with its events' completeness and their b-value above that."""

    start: float
    end: float
    n_events: int
    completeness: float | None
    b_value: float | None

    def to_dict(self, dated: bool) -> dict[str, Any]:
        ends = {"start": format_instant(self.start, dated), "end": format_instant(self.end, dated)}
        return vars(self) | ends | {"b_value": self.b_value and round(self.b_value, 2)}


def completeness_through_time(catalog: Catalog) -> list[Era]:
    """Estimate completeness in equal spans of time, joined where they hold too few events."""
    return _eras(*_split(catalog.subset(~np.isnan(catalog.magnitude))))


def changing_completeness(window: Window) -> list[Finding]:
    """Return a warning, with a remedy, if one era lacks many events above m0 that another records.

    The days after large events do not count, since no start or m0 is the remedy for them.
    """
    m0, events = window.m0, window.events
    if not math.isfinite(m0) or window.n_events < 2 * LEAST_EVENTS:
        return []
    quiet = (events.time >= window.start) & ~in_aftermath(events, m0)
    stride = 1 + quiet.sum() // ENOUGH_EVENTS
    events = events.subset(quiet & (np.arange(len(events)) % stride == 0))
    edges, samples = _split(events)
    if len(samples) < 2 or not _has_high_mean(samples):  # which spares most fits the estimates
        return []
    eras = _eras(edges, samples)
    levels = np.array([era.completeness for era in eras], dtype=float)
    lacking = [i for i, era in enumerate(eras) if _lacks_events(era, samples[i], m0)]
    if not lacking:
        return []
    worst = lacking[levels[lacking].argmax()]
    if levels[worst] - np.nanmin(levels) < RISE - 1e-6:
        return []
    first, last = lacking[0], lacking[-1]
    n_before = sum(era.n_events for era in eras[:first])
    n_after = sum(era.n_events for era in eras[last + 1 :])
    remedy = f"--m0 {levels[worst]:g}"
    if n_after > n_before:
        day = _change_point(events, edges[last], edges[last + 2], levels[last], rising=True)
        remedy += f", or --start {day_to_type(day, window, math.ceil)}"
    elif n_before:
        day = _change_point(events, edges[first - 1], edges[first + 1], levels[first], rising=False)
        remedy += f", or --end {day_to_type(day, window, math.floor)}"
    span = " to ".join(day_to_type(day, window, round) for day in edges[worst : worst + 2])
    sentence = (
        f"completeness changes within the window: from {span} the catalog seems complete only from "
        f"magnitude {levels[worst]:g}, but at its best from {np.nanmin(levels):g}. A fit takes the "
        "missing events for a change in the rate of earthquakes"
    )
    return [serious("changing-completeness", sentence, f"use {remedy}")]


def _has_high_mean(samples: list[FloatArray]) -> bool:
    """Tell whether any era's mean magnitude is significantly above that of all eras together."""
    every = np.concatenate(samples)
    errors = [every.std() * math.sqrt(1 / len(own) - 1 / len(every)) for own in samples]
    return any(own.mean() > every.mean() + 2.5 * e for own, e in zip(samples, errors, strict=True))


def _change_point(
    events: Catalog, start: float, end: float, level: float, *, rising: bool
) -> float:
    """Return the day when the share of events below `level` steps up or down, by a CUSUM."""
    near = (events.time >= start) & (events.time <= end)
    small = events.magnitude[near] < level
    drift = np.cumsum(small - small.mean())
    return float(events.time[near][drift.argmin() if rising else drift.argmax()])


def _split(catalog: Catalog) -> tuple[list[float], list[FloatArray]]:
    """Divide a catalog into eras, and return the days that bound them and their magnitudes."""
    if not len(catalog):
        return [], []
    grid = np.linspace(catalog.time[0], catalog.time[-1], MOST_ERAS + 1).tolist()
    edges, first_rows = [grid[0]], [0]
    for edge in grid[1:-1]:
        row = int(np.searchsorted(catalog.time, edge))
        if min(row - first_rows[-1], len(catalog) - row) >= LEAST_EVENTS:
            edges.append(edge)
            first_rows.append(row)
    return [*edges, grid[-1]], np.split(catalog.magnitude, first_rows[1:])


def _eras(edges: list[float], samples: list[FloatArray]) -> list[Era]:
    levels = [by_stability(m) if len(m) >= MIN_EVENTS else lower_limit(m) for m in samples]
    # Stability needs many events, so each era is also tested against the better eras' b-value.
    b_values = [b for b in map(_b_above, samples, levels) if b]
    if len(b_values) > 1:
        usual = min(float(np.quantile(b_values, 0.75)), 1.0)
        if usual >= LOWEST_USUAL_B:
            levels = [by_known_b(m, usual, level) for m, level in zip(samples, levels, strict=True)]
    return [
        Era(start, end, len(magnitudes), level, _b_above(magnitudes, level))
        for (start, end), magnitudes, level in zip(pairwise(edges), samples, levels, strict=True)
    ]


def _b_above(magnitudes: FloatArray, level: float | None) -> float | None:
    b = None if level is None else estimate_b_value(magnitudes[magnitudes >= level], level)
    return b.estimate if b else None


def _lacks_events(era: Era, magnitudes: FloatArray, m0: float) -> bool:
    """Tell whether an era has far fewer events above m0 than its complete magnitudes predict."""
    level = era.completeness
    if level is None or level < m0 + RISE - 1e-6 or era.n_events < LEAST_EVENTS:
        return False
    b = min(era.b_value or 1, 1)
    expected = np.sum(magnitudes >= level) * 10 ** (b * (level - m0))
    return bool(era.n_events < (1 - MISSING_SHARE) * expected)
