"""Event times from whichever columns hold them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from etaslab.arrays import FloatArray
from etaslab.catalog.dates import dates_from_days, days_from_dates, parse_instant
from etaslab.catalog.readers import clocks
from etaslab.catalog.readers.calendar import days_from_text
from etaslab.catalog.readers.columns import PARTS
from etaslab.catalog.readers.date_columns import (
    cells_as_text,
    date_has_clock,
    date_text,
    has_split_date,
    is_compact,
    is_serial,
    midnights,
    uses_split_date,
)
from etaslab.catalog.readers.numbers import is_numeric, parse_numbers
from etaslab.catalog.readers.numeric_times import PER_DAY, numeric_times, unit_in_heading
from etaslab.catalog.readers.options import DIGITS, ELAPSED, ReadOptions
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.unused import (
    check_clock,
    check_date_goes_with_clock,
    how_to_name_dates,
    unused_dates,
)
from etaslab.catalog.readers.zones import to_utc
from etaslab.errors import InputError

Times = tuple[FloatArray, bool]  # days, and whether they count from 1970-01-01


def parse_times(table: Table, options: ReadOptions) -> Times:
    if table.cells.empty:
        return np.empty(0), False
    days, dated = _times(table, options)
    if dated and _has_seconds_apart(table, days):
        table.used.add("second")
        days = days + np.nan_to_num(parse_numbers(table, "second")) / 86_400
    if options.epoch is not None:
        if dated or options.time_zone:
            raise InputError(
                "--epoch needs times that are plain counts, and takes its own offset from UTC"
            )
        table.warnings = [each for each in table.warnings if each.code != "spreadsheet-dates"]
        days, dated = days + parse_instant(options.epoch, True, "--epoch"), True
    if options.time_zone and not dated:
        raise InputError("--time-zone was given, but its times are numbers of days, not dates")
    return days, dated


def _has_seconds_apart(table: Table, days: FloatArray) -> bool:
    """Tell whether a clock that ends at the minute is followed by a column of seconds."""
    if "time" not in table.used or "second" not in table or "second" in table.used:
        return False
    minutes = 1440 * days
    is_next = table.positions["second"] == table.positions["time"] + 1
    return is_next and bool(np.all(np.abs(minutes - minutes.round()) < 1e-5))


def _times(table: Table, options: ReadOptions) -> Times:
    has_date = "date" in table or has_split_date(table)
    if "time" not in table or (has_date and table.cells["time"].isna().all()):
        return _without_time_column(table, options)
    cells = table.cells["time"].dropna()
    if pd.api.types.is_timedelta64_dtype(cells):
        table.cells["time"] = cells = table.cells["time"] / pd.Timedelta(days=1)
    is_number = is_numeric(cells)
    if not is_number and clocks.is_clock_text(cells):
        if not has_date:
            raise InputError(f"its times have no date; {how_to_name_dates(table)}")
        return _from_date_and_clock_text(table, options), True
    if has_date and is_number and not is_compact(table, "time"):
        return _from_numbers_beside_dates(table, options)
    if _names_split_date(options) and "time" not in options.columns:
        return _without_time_column(table, options)
    if is_number and not options.time_unit and unused_dates(table) and _is_small(table):
        raise InputError(
            f"column {table.headings['time']!r} holds numbers, beside dates that would go unused; "
            f"if it is the time of day, {how_to_name_dates(table)}; if it counts days, give "
            "--time-unit days"
        )
    return _from_one_column(table, "time", options)


def _without_time_column(table: Table, options: ReadOptions) -> Times:
    if "date" in table and not ("hour" in table and has_split_date(table)):
        if "hour" not in table or date_has_clock(table):
            days, dated = _from_one_column(table, "date", options)
            if not date_has_clock(table):
                check_clock(table)
            return days, dated
    elif not has_split_date(table):
        if "year" in table and "month" not in table:
            return _from_one_column(table, "year", options)
        raise InputError(f"its times have no whole date; {how_to_name_dates(table)}")
    check_clock(table)
    return _on_dates(table, clocks.seconds_from_parts(table), options), True


def _from_numbers_beside_dates(table: Table, options: ReadOptions) -> Times:
    """Read numbers beside dates as times of day, or as whole times that the dates only repeat."""
    heading = table.headings["time"]
    values = parse_numbers(table, "time")
    unit = options.time_unit if options.time_unit != "excel" else None
    unit = unit or unit_in_heading(heading)
    if unit in DIGITS:
        return _on_dates(table, clocks.seconds_from_digits(table, unit), options), True
    if "time" not in options.columns and _names_split_date(options) and "hour" in table:
        return _without_time_column(table, options)
    if unit in ("years", "unix", "unix-ms") or not _is_small(table):
        return _from_one_column(table, "time", options)

    days = values / PER_DAY[unit or "days"]
    dates = np.full(len(days), np.nan)
    with suppress(InputError):  # dates that cannot be read are reported if they are needed
        dates = days_from_dates(midnights(table.copy(), options))
    if not unit and np.mean(np.abs(1970 + dates / 365.2425 - values) < 0.02) > 0.9:
        if "hour" in table:  # which is finer than a decimal year
            return _without_time_column(table, options)
        return _from_one_column(table, "time", replace(options, time_unit="years"))
    lag = days - dates
    agree = np.mean(np.abs(lag - np.median(np.nan_to_num(lag))) < 2) > 0.9
    runs_on = agree and (np.diff(dates[np.argsort(days)]) >= 0).all()  # past midnight, if at all
    within_a_day = np.nanmin(days) >= 0 and np.nanmax(days) <= 1 and not runs_on
    form = None if unit or (agree and len(days) > 1) else clocks.digit_form(values)
    if form:
        return _on_dates(table, clocks.seconds_from_digits(table, form), options), True
    if within_a_day:
        table.require(np.isfinite(days), "time", "is not a time of day")
        table.used.add("time")
        table.notes.append(f"{heading!r} is read as {unit or 'days'} since midnight of each date")
        return _on_dates(table, 86_400 * days, options), True
    is_meant = agree or unit == "days" or "time" in options.columns or np.isnan(dates).all()
    if (options.time_unit and is_meant) or (
        agree and ("date" not in table or "time" in options.columns)
    ):
        table.notes.append(f"times are the numbers in {heading!r}, not the dates")
        return _from_one_column(table, "time", options)
    clock = next((each for each in table.unused if each.holds_clocks), None)
    remedy = "if they are times of day, say how with --time-unit hours, seconds, hhmm or hhmmss"
    if clock or options.time_unit:
        option = table.remedy(time=clock) if clock else "--columns time=NAME"
        remedy = f"name the time with {option}"
    raise InputError(
        f"column {heading!r} holds numbers beside the dates; {remedy}, or use the dates alone "
        "with --columns time=none"
    )


def _from_date_and_clock_text(table: Table, options: ReadOptions) -> FloatArray:
    check_date_goes_with_clock(table)
    table.used.add("time")
    clock = cells_as_text(table, "time")
    table.require(clock.notna(), "time", "is not a time of day")
    if uses_split_date(table) or is_serial(table, options):
        text = pd.Series(np.datetime_as_string(midnights(table, options), "D"), clock.index)
        return days_from_text(table, "time", text + " " + clock, options)
    table.used.add("date")
    text = date_text(table, options)
    text = text.where(text == clock, text + " " + clock)  # some rows have it all in both
    table.cells["date"] = text  # so that a complaint shows both cells
    return days_from_text(table, "date", text, options)


def _from_one_column(table: Table, role: str, options: ReadOptions) -> Times:
    table.used.add(role)
    column = table.cells[role]
    if pd.api.types.is_datetime64_any_dtype(column):
        table.require(column.notna(), role, "is not a date and time")
        dates = pd.to_datetime(column, utc=True).dt.tz_localize(None).dt.as_unit("us").to_numpy()
        if not column.dt.tz:
            dates = to_utc(dates, table, options.time_zone)
        return days_from_dates(dates), True
    if not is_numeric(column):
        return days_from_text(table, role, column.astype("str"), options), True
    if role == "date" and not (options.time_unit or is_serial(table, options)):
        return days_from_text(table, role, date_text(table, options), options), True
    if not options.time_unit and is_compact(table, role):
        return days_from_text(table, role, cells_as_text(table, role), options), True
    days, unit = numeric_times(table, role, options.time_unit)
    if options.epoch is not None and unit.startswith("unix"):
        table.notes = [each.replace("1970", str(options.epoch)) for each in table.notes]
        return days, False
    if unit == "excel" or (unit == "years" and options.time_zone):
        days = days_from_dates(to_utc(dates_from_days(days), table, options.time_zone))
    return days, unit not in ELAPSED


def _on_dates(table: Table, seconds: FloatArray, options: ReadOptions) -> FloatArray:
    dates = midnights(table, options) + np.rint(seconds * 1e6).astype("timedelta64[us]")
    return days_from_dates(to_utc(dates, table, options.time_zone))


def _names_split_date(options: ReadOptions) -> bool:
    return bool(PARTS["date"] & set(options.columns))


def _is_small(table: Table) -> bool:
    """Tell whether the numeric times are none of Unix times, compact dates or decimal years."""
    values = np.abs(np.nan_to_num(parse_numbers(table, "time")))
    return bool(np.median(values) < 1e7) and unit_in_heading(table.headings["time"]) != "years"
