"""The part of a catalog that a model is fitted to."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant, dates_from_days, format_instant, parse_instant
from etaslab.errors import InputError

SHORT_DAYS = 24


@dataclass(frozen=True, eq=False)
class Window:
    """A window holds the events that a model is fitted to. Build one with `select_window`.

    Attributes:
        events: The events up to `end`. Those before `start` trigger others but are not counted.
        m0: The smallest magnitude that is included, or minus infinity if there is no cut-off.
        start: The start of the fitted period, in days on the catalog's time axis.
        end: The end of the fitted period, in days on the same axis.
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
    """Return the `Window` of a catalog's events with `m >= m0` and `t <= end`, ready to be fitted.

    Args:
        catalog: The events to select from.
        m0: The smallest magnitude to include; by default, the catalog's smallest.
        start: The start of the fitted period, as a date if the catalog is dated and otherwise in
            days; by default, the time of the first event.
        end: The end of the fitted period, given like `start`; by default, the last event's time.
        history: Whether to keep the events before `start`, which trigger but are not counted.
    """
    if not len(catalog) and (start is None or end is None):
        raise InputError("the catalog has no events")
    first = catalog.time[0] if start is None else parse_instant(start, catalog.dated, "start")
    last = catalog.time[-1] if end is None else parse_instant(end, catalog.dated, "end")
    if first >= last:
        shown = [format_instant(day, catalog.dated) for day in (first, last)]
        raise InputError(f"the window is empty: it starts at {shown[0]} and ends at {shown[1]}")

    keep = catalog.time <= last
    if not history:
        keep &= catalog.time >= first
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
    """Return the part of a window up to day `end`, or None if that part has no duration."""
    if end <= window.start:
        return None
    return replace(window, events=window.events.subset(window.events.time <= end), end=end)


def day_to_type(day: float, window: Window, rounding: Callable[[float], int]) -> str:
    """Format a day for the user to type: in whole days, unless the window is short."""
    is_long = window.duration > SHORT_DAYS
    if not window.events.dated:
        per_day = 1 if is_long else 1000
        return f"{rounding(day * per_day) / per_day:.10g}"
    per_day = 1 if is_long else 1440
    date = dates_from_days(rounding(day * per_day) / per_day + 1e-6)
    return str(np.datetime_as_string(date, "D" if is_long else "m"))
