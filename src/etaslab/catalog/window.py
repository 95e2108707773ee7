"""The part of a catalog that a model is fitted to."""

import math
from dataclasses import dataclass, replace

import numpy as np

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant, format_instant, parse_instant
from etaslab.errors import InputError


@dataclass(frozen=True, eq=False)
class Window:
    """Events of at least `m0` up to `end`. Those before `start` trigger but are not counted.

    Build one with `select_window`. `m0` is minus infinity when there is no cut-off.
    """

    events: Catalog
    m0: float
    start: float
    end: float

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def n_history(self) -> int:
        return int(np.searchsorted(self.events.time, self.start))

    @property
    def n_events(self) -> int:
        return len(self.events) - self.n_history


def select_window(
    catalog: Catalog,
    m0: float | None = None,
    start: Instant | None = None,
    end: Instant | None = None,
    *,
    history: bool = True,
) -> Window:
    """Cut a catalog to `m >= m0` and `t <= end`; without `history`, to `t >= start` as well.

    `m0` defaults to the smallest magnitude, `start` and `end` to the catalog's first and last time.
    """
    if not len(catalog) and (start is None or end is None):
        raise InputError("the catalog has no events")
    first = catalog.time[0] if start is None else parse_instant(start, catalog.dated, "start")
    last = catalog.time[-1] if end is None else parse_instant(end, catalog.dated, "end")
    if first >= last:
        shown = [format_instant(day, catalog.dated) for day in (first, last)]
        raise InputError(f"the window is empty: it starts at {shown[0]} and ends at {shown[1]}")

    keep = (catalog.time <= last) & (history | (catalog.time >= first))
    if m0 is not None:
        if not math.isfinite(m0):
            raise InputError(f"m0 must be a finite magnitude, not {m0}")
        if not catalog.has_magnitudes:
            raise InputError("m0 was given, but the catalog has no magnitudes")
        keep &= catalog.magnitude >= m0
    elif len(catalog) and not np.isnan(catalog.magnitude).any():
        m0 = catalog.magnitude.min()
    cutoff = -math.inf if m0 is None else float(m0)
    return Window(catalog.subset(keep), cutoff, float(first), float(last))


def cut_short(window: Window, end: float) -> Window | None:
    """Its part up to `end`; None if that has no length, as when events share its first instant."""
    if end <= window.start:
        return None
    return replace(window, events=window.events.subset(window.events.time <= end), end=end)
