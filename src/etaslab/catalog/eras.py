"""Completeness through time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.aftermath import in_aftermath
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.cutoffs import MIN_EVENTS, by_known_b, by_stability, lower_limit
from etaslab.catalog.dates import dates_from_days, format_instant
from etaslab.catalog.magnitudes import LOWEST_USUAL_B, estimate_b_value
from etaslab.catalog.window import Window

MOST_ERAS = 12
LEAST_EVENTS = 30
ENOUGH_EVENTS = 100_000
RISE = 0.2
"""The least difference in completeness that is warned of."""
MISSING_SHARE = 0.3


@dataclass(frozen=True)
class Era:
    """A span of days, its events' completeness, and their b-value above it."""

    start: float
    end: float
    n_events: int
    completeness: float | None
    b_value: float | None

    def to_dict(self, dated: bool) -> dict[str, Any]:
        ends = {"start": format_instant(self.start, dated), "end": format_instant(self.end, dated)}
        return vars(self) | ends | {"b_value": self.b_value and round(self.b_value, 2)}


def completeness_through_time(catalog: Catalog) -> list[Era]:
    """Equal spans of time, joined where they hold too few events."""
    return _eras(_split(catalog.subset(~np.isnan(catalog.magnitude))))


def changing_completeness(window: Window) -> list[str]:
    """A warning if an era lacks many events above m0 that another records, with what to do.

    The days after large events do not count, since no start or m0 is the remedy for them.
    """
    m0, events = window.m0, window.events
    if not math.isfinite(m0) or window.n_events < 2 * LEAST_EVENTS:
        return []
    settled = (events.time >= window.start) & ~in_aftermath(events, m0)
    events = events.subset(
        settled & (np.arange(len(events)) % (1 + settled.sum() // ENOUGH_EVENTS) == 0)
    )
    parts = _split(events)
    if len(parts) < 2 or not _stands_out(parts):
        return []
    eras = _eras(parts)
    levels = np.array([era.completeness for era in eras], dtype=float)
    lacking = [i for i, era in enumerate(eras) if _lacks_events(era, parts[i][2], m0)]
    if not lacking or (worst := levels[lacking].max()) - np.nanmin(levels) < RISE - 1e-6:
        return []
    first, last, remedy = lacking[0], lacking[-1], f"--m0 {worst:g}"
    kept_after, kept_before = (
        sum(era.n_events for era in e) for e in (eras[last + 1 :], eras[:first])
    )
    if kept_after > kept_before:
        change = _change(events, eras[last].start, eras[last + 1].end, levels[last], rising=True)
        remedy += f", or --start {_rounded(change, window, math.ceil)}"
    elif kept_before:
        change = _change(
            events, eras[first - 1].start, eras[first].end, levels[first], rising=False
        )
        remedy += f", or --end {_rounded(change, window, math.floor)}"
    era = eras[lacking[levels[lacking].argmax()]]
    span = f"{_rounded(era.start, window, round)} to {_rounded(era.end, window, round)}"
    return [
        f"completeness changes within the window: from {span} the catalog seems complete only from "
        f"magnitude {worst:g}, but at its best from {np.nanmin(levels):g}. A fit takes the missing "
        f"events for a change in the rate of earthquakes; use {remedy}"
    ]


def _stands_out(parts: list[tuple[float, float, Catalog]]) -> bool:
    """A quick look that spares most fits the estimates: is any era's mean magnitude too high?"""
    sizes = [events.magnitude for *_, events in parts]
    every = np.concatenate(sizes)
    errors = [every.std() * math.sqrt(1 / len(own) - 1 / len(every)) for own in sizes]
    return any(own.mean() > every.mean() + 2.5 * e for own, e in zip(sizes, errors, strict=True))


def _change(events: Catalog, start: float, end: float, level: float, *, rising: bool) -> float:
    """When the share of events below `level` steps up or down, by its cumulative sum."""
    near = (events.time >= start) & (events.time <= end)
    small = events.magnitude[near] < level
    drift = np.cumsum(small - small.mean())
    return float(events.time[near][drift.argmin() if rising else drift.argmax()])


def _split(catalog: Catalog) -> list[tuple[float, float, Catalog]]:
    if not len(catalog):
        return []
    edges = np.linspace(catalog.time[0], catalog.time[-1], MOST_ERAS + 1)
    cuts = [(float(edges[0]), 0)]
    for edge, before in zip(edges[1:-1], np.searchsorted(catalog.time, edges[1:-1]), strict=True):
        if min(before - cuts[-1][1], len(catalog) - before) >= LEAST_EVENTS:
            cuts.append((float(edge), int(before)))
    cuts.append((float(edges[-1]), len(catalog)))
    rows = np.arange(len(catalog))
    return [
        (start, end, catalog.subset((rows >= first) & (rows < last)))
        for (start, first), (end, last) in pairwise(cuts)
    ]


def _eras(parts: list[tuple[float, float, Catalog]]) -> list[Era]:
    """Stability needs many events, so each era is also held against the better eras' b-value."""
    sizes = [events.magnitude for *_, events in parts]
    levels = [by_stability(m) if len(m) >= MIN_EVENTS else lower_limit(m) for m in sizes]
    known = [b for b in map(_b_above, sizes, levels) if b]
    if len(known) > 1 and (usual := min(float(np.quantile(known, 0.75)), 1.0)) >= LOWEST_USUAL_B:
        levels = [by_known_b(m, usual, level) for m, level in zip(sizes, levels, strict=True)]
    return [
        Era(start, end, len(events), level, _b_above(events.magnitude, level))
        for (start, end, events), level in zip(parts, levels, strict=True)
    ]


def _b_above(magnitudes: FloatArray, level: float | None) -> float | None:
    b = None if level is None else estimate_b_value(magnitudes[magnitudes >= level], level)
    return b.estimate if b else None


def _lacks_events(era: Era, events: Catalog, m0: float) -> bool:
    """Against the law above the era's completeness, with a b-value of at most the usual 1."""
    if (
        era.completeness is None
        or era.completeness < m0 + RISE - 1e-6
        or len(events) < LEAST_EVENTS
    ):
        return False
    complete = np.sum(events.magnitude >= era.completeness)
    expected = complete * 10 ** (min(era.b_value or 1, 1) * (era.completeness - m0))
    return bool(len(events) < (1 - MISSING_SHARE) * expected)


def _rounded(day: float, window: Window, rounding: Callable[[float], int]) -> str:
    """A time to type: in whole days, unless the window is short."""
    per_day = 1 if window.duration > 2 * MOST_ERAS else 1440 if window.events.dated else 1000
    day = rounding(day * per_day) / per_day
    if not window.events.dated:
        return f"{day:.10g}"
    return str(np.datetime_as_string(dates_from_days(day + 1e-6), "D" if per_day == 1 else "m"))
