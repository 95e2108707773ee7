"""Signs that a file was misread, although every cell made sense."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from etaslab.arrays import FloatArray
from etaslab.catalog.dates import dates_from_days, days_from_dates, format_instant, time_step
from etaslab.catalog.readers.swapped_dates import day_of_month, with_day_and_month_swapped
from etaslab.catalog.readers.table import Table
from etaslab.findings import Finding, serious, warning

JUDGED_ROWS = 2000
BY_CHANCE = 1e-6
FIRST_TIMED_DAY = -135_000  # about 1600; no earlier event is timed to the second
CLOCK_ERROR = 1 / 48  # days


def misreading_warnings(
    table: Table, values: Mapping[str, NDArray[Any]], dated: bool
) -> list[Finding]:
    """Return a warning for each sign in `values`, which are by role and in the file's order."""
    stride = 1 + len(values["time"]) // JUDGED_ROWS
    warnings = _above_ground(table, values["depth"][::stride]) if "depth" in values else []
    if dated and len(values["time"]):
        days = values["time"][::stride]
        warnings += _part_of_the_day(days) + _half_swapped(days) + _other_calendar(days)
        if "parent" not in table and "catalog_id" not in table:  # which mark simulations
            warnings += _in_the_future(table, values["time"])
    return warnings


def _above_ground(table: Table, depths: FloatArray) -> list[Finding]:
    n_above = np.sum(depths < 0)
    if n_above < max(2, 0.9 * np.sum(np.abs(depths) > 0)) or "elevation" in table.named:
        return []
    sentence = "the depths are negative, which puts the events above sea level"
    remedy = f"if they count upwards, give {table.remedy(elevation=table.column('depth'))}"
    return [warning("negative-depths", sentence, remedy)]


def _part_of_the_day(days: FloatArray) -> list[Finding]:
    """Warn if events of many days share half a day's hours. By chance k do so k w^(k - 1) times."""
    clock = np.unique((days % 1).round(6))
    if len(clock) <= 2:  # dates alone, perhaps in summer and winter time
        return []
    width = 1 - np.diff(clock, append=clock[0] + 1).max()
    n_days = len(np.unique(days // 1))
    if width > 0.5 or n_days * width ** (n_days - 1) > BY_CHANCE:
        return []
    span, cause = "one hour", "the hour is probably in a column that was not used"
    if width > 1 / 24:
        span, cause = "half", "a 12-hour clock may have lost its AM and PM, or they are blasts"
    sentence = f"all events lie within {span} of the day, though they come on many days; {cause}"
    return [serious("part-of-the-day", sentence, "check the file's clock with `etaslab info`")]


def _half_swapped(days: FloatArray) -> list[Finding]:
    """Warn if rows that are out of order fall into order when day and month change places."""

    def n_turns(times: FloatArray) -> int:
        steps = np.diff(times // 1)
        return int(min(np.sum(steps < 0), np.sum(steps > 0)))

    if not n_turns(days):
        return []
    dates = dates_from_days(days)
    swapped = days_from_dates(with_day_and_month_swapped(dates))
    n_moved = len(np.unique(days[np.abs(swapped - days) > 1] // 1))
    if n_moved < 4 or n_turns(swapped) > n_turns(days) / 10:
        return []
    which = "dates up to the 12th" if (day_of_month(dates) > 12).any() else "dates"
    sentence = (
        f"the rows are out of order, but would be in order if the {which} had their day and month "
        "swapped, as a spreadsheet may have done"
    )
    return [serious("swapped-dates", sentence, "check them against the agency's own file")]


def _other_calendar(days: FloatArray) -> list[Finding]:
    if days.max() > FIRST_TIMED_DAY or len(days) < 3 or time_step(days):
        return []
    year = str(format_instant(days.max(), dated=True))[:4]
    sentence = f"the last event is in the year {year}, yet events are timed to the second"
    remedy = "if the dates are Persian, Islamic or of another calendar, make them Gregorian"
    return [serious("other-calendar", sentence, remedy)]


def _in_the_future(table: Table, days: FloatArray) -> list[Finding]:
    ahead = days - time.time() / 86_400
    if not (n_ahead := np.sum(ahead > CLOCK_ERROR)):
        return []
    remedy = "check their years, and the order of day and month"
    if "time" in table and len(table.column("time").numbers):
        remedy = "if the numbers count from another date, give that as --epoch, such as 1900-01-01"
    if ahead.max() < 1:
        remedy = "if the times are local, name their zone with --time-zone"
    last = str(format_instant(days.max(), dated=True))[:16]
    return [
        serious("future-events", f"events lie in the future ({n_ahead:,}, up to {last}Z)", remedy)
    ]
