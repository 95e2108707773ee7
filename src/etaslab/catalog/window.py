"""The part of a catalog that a model is fitted to."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal

import numpy as np

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import (
    Instant,
    dates_from_days,
    format_instant,
    name_period,
    parse_instant,
)
from etaslab.display import Plotted
from etaslab.errors import InputError

SHORT_DAYS = 24


@dataclass(frozen=True, eq=False, repr=False)
class Window(Plotted):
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

    @property
    def period(self) -> str:
        return name_period(self.start, self.end, self.events.dated)

    def _headline(self) -> str:
        sizes = f" of M{self.m0:g} and above" if math.isfinite(self.m0) else ""
        earlier = f", after {self.n_history:,} that only trigger" if self.n_history else ""
        return f"{self.n_events:,} events{sizes}, {self.period}{earlier}"

    def _shown_table(self) -> Any:
        return self.events._shown_table()


def select_window(
    catalog: Catalog,
    m0: float | Literal["auto"] | None = None,
    start: Instant | None = None,
    end: Instant | None = None,
    *,
    history: bool = True,
) -> Window:
    """Return the `Window` of a catalog's events with `m >= m0` and `t <= end`, ready to be fitted.

    Args:
        catalog: The events to select from, or anything that `Catalog.of` takes.
        m0: The smallest magnitude to include; by default, the catalog's smallest. With `auto` it
            is the magnitude from which the period seems complete, as on the command line.
        start: The start of the fitted period, as a date if the catalog is dated and otherwise in
            days; by default, the time of the first event.
        end: The end of the fitted period, given like `start`; by default, the last event's time.
        history: Whether to keep the events before `start`, which trigger but are not counted.
    """
    catalog = Catalog.of(catalog)
    if m0 == "auto":
        return checked_window(catalog, None, start, end, history)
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
        if not (isinstance(m0, Real) and math.isfinite(m0)):
            raise InputError(f"m0 must be a finite magnitude, not {m0!r}")
        if not catalog.has_magnitudes:
            raise InputError("m0 was given, but the catalog has no magnitudes")
        keep &= catalog.magnitude >= m0
    elif len(catalog) and not np.isnan(catalog.magnitude).any():
        m0 = catalog.magnitude.min()
    cutoff = -math.inf if m0 is None else float(m0)
    return Window(catalog.subset(keep), cutoff, float(first), float(last))


def checked_window(
    catalog: Catalog,
    m0: float | None,
    start: Instant | None,
    end: Instant | None,
    history: bool = True,
    counted: Catalog | None = None,
) -> Window:
    """Choose m0, or check it, by the period's `counted` events. The window has the findings."""
    from etaslab.catalog.completeness import choose_m0

    cutoff = choose_m0((catalog if counted is None else counted).select(start=start, end=end), m0)
    return select_window(catalog.noting(*cutoff.findings), cutoff.m0, start, end, history=history)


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
