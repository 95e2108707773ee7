"""Event times from whichever columns hold them."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from etaslab.arrays import FloatArray
from etaslab.catalog.dates import dates_from_days, days_from_dates
from etaslab.catalog.readers import calendar, clocks
from etaslab.catalog.readers.numbers import is_numeric, parse_numbers
from etaslab.catalog.readers.numeric_times import PER_DAY, numeric_times, unit_in_heading
from etaslab.catalog.readers.options import ReadOptions
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.zones import Dates, to_utc
from etaslab.errors import InputError

Times = tuple[FloatArray, bool]
"""Days, and whether they count from 1970-01-01."""

COMPACT_DATE = r"(1\d|20)\d\d[01]\d[0-3]\d"
DATE_ALONE = re.compile(
    rf"{COMPACT_DATE}(\.0)?|\d{{1,4}}([-/.])(\d\d?|[A-Za-z]{{3}})\3\d{{1,4}}([ T]00:00:00)?"
)


def parse_times(table: Table, options: ReadOptions) -> Times:
    if table.cells.empty:
        return np.empty(0), False
    days, dated = _times(table, options)
    if options.time_zone and not dated:
        raise InputError("--time-zone was given, but its times are numbers of days, not dates")
    return days, dated


def _times(table: Table, options: ReadOptions) -> Times:
    has_date = "date" in table or _has_split_date(table)
    if "time" not in table or (has_date and table.cells["time"].isna().all()):
        return _without_time_column(table, options)
    cells = table.cells["time"].dropna()
    if pd.api.types.is_timedelta64_dtype(cells):
        table.cells["time"] = cells = table.cells["time"] / pd.Timedelta(days=1)
    is_number = is_numeric(cells)
    if not is_number and clocks.is_clock_text(cells):
        if not has_date:
            raise InputError(f"its times have no date; {_how_to_name_dates(table)}")
        return _from_date_and_clock_text(table, options), True
    if has_date and is_number and not _is_compact(table, "time"):
        return _from_numbers_beside_dates(table, options)
    if _names_split_date(options) and "time" not in options.columns:
        return _without_time_column(table, options)
    if is_number and not options.time_unit and _unread_dates(table) and _is_small(table):
        raise InputError(
            f"column {table.headings['time']!r} holds numbers, beside dates that would go unused; "
            f"if it is the time of day, {_how_to_name_dates(table)}; if it counts days, give "
            "--time-unit days"
        )
    return _from_one_column(table, "time", options)


def _without_time_column(table: Table, options: ReadOptions) -> Times:
    if "date" in table and not ("hour" in table and _has_split_date(table)):
        if "hour" not in table or _date_has_clock(table):
            days, dated = _from_one_column(table, "date", options)
            if not _date_has_clock(table):
                _check_for_unread_clock(table, options)
            return days, dated
    elif not _has_split_date(table):
        if "year" in table and "month" not in table:
            return _from_one_column(table, "year", options)
        raise InputError(f"its times have no whole date; {_how_to_name_dates(table)}")
    if "hour" not in table:
        _check_for_unread_clock(table, options)
    return _on_dates(table, clocks.seconds_from_parts(table), options), True


def _from_numbers_beside_dates(table: Table, options: ReadOptions) -> Times:
    """The numbers may be the time of day, or times in their own right that the dates repeat."""
    heading, values = table.headings["time"], parse_numbers(table, "time")
    unit = options.time_unit if options.time_unit != "excel" else None
    unit = unit or unit_in_heading(heading)
    if unit in clocks.DIGITS:
        return _on_dates(table, clocks.seconds_from_digits(table, unit), options), True
    if "time" not in options.columns and _names_split_date(options) and "hour" in table:
        return _without_time_column(table, options)
    if unit in ("years", "unix", "unix-ms") or not _is_small(table):
        return _from_one_column(table, "time", options)

    days = values / PER_DAY[unit or "days"]
    dates = np.full(len(days), np.nan)
    with suppress(InputError):  # dates that cannot be read are reported if they are needed
        dates = days_from_dates(_midnights(table.copy(), options))
    lag = days - dates
    agree = np.mean(np.abs(lag - np.median(np.nan_to_num(lag))) < 2) > 0.9
    within_a_day = np.nanmin(days) >= 0 and np.nanmax(days) <= 1 and len(np.unique(dates)) > 1
    form = None if unit or (agree and len(days) > 1) else clocks.digit_form(values)
    if form:
        return _on_dates(table, clocks.seconds_from_digits(table, form), options), True
    if within_a_day:
        table.require(np.isfinite(days), "time", "is not a time of day")
        table.notes.append(f"{heading!r} is read as {unit or 'days'} since midnight of each date")
        return _on_dates(table, 86_400 * days, options), True
    if options.time_unit or (agree and ("date" not in table or "time" in options.columns)):
        table.notes.append(f"times are the numbers in {heading!r}, not the dates")
        return _from_one_column(table, "time", options)
    raise InputError(
        f"column {heading!r} holds numbers beside the dates; say what they are with --time-unit "
        "days, hours, seconds, hhmm or hhmmss, or use the dates alone with --columns time=none"
    )


def _from_date_and_clock_text(table: Table, options: ReadOptions) -> FloatArray:
    clock = _text(table, "time")
    table.require(clock.notna(), "time", "is not a time of day")
    if _uses_split_date(table) or _is_serial(table, options):
        text = pd.Series(np.datetime_as_string(_midnights(table, options), "D"), clock.index)
        return _from_text(table, "time", text + " " + clock, options)
    text = _date_text(table, options)
    text = text.where(text == clock, text + " " + clock)  # some rows have it all in both
    table.cells["date"] = text  # so that a complaint shows both cells
    return _from_text(table, "date", text, options)


def _from_one_column(table: Table, role: str, options: ReadOptions) -> Times:
    column = table.cells[role]
    if pd.api.types.is_datetime64_any_dtype(column):
        table.require(column.notna(), role, "is not a date and time")
        dates = pd.to_datetime(column, utc=True).dt.tz_localize(None).dt.as_unit("us").to_numpy()
        return days_from_dates(
            dates if column.dt.tz else to_utc(dates, table, options.time_zone)
        ), True
    if not is_numeric(column):
        return _from_text(table, role, column.astype("str"), options), True
    if role == "date" and not (options.time_unit or _is_serial(table, options)):
        return _from_text(table, role, _date_text(table, options), options), True
    if not options.time_unit and _is_compact(table, role):
        return _from_text(table, role, _text(table, role), options), True
    days, unit = numeric_times(table, role, options.time_unit)
    if unit == "excel" or (unit == "years" and options.time_zone):
        days = days_from_dates(to_utc(dates_from_days(days), table, options.time_zone))
    return days, unit not in ("days", "hours", "seconds")


def _from_text(table: Table, role: str, text: pd.Series, options: ReadOptions) -> FloatArray:
    return days_from_dates(calendar.utc_from_text(text, table, role, options))


def _on_dates(table: Table, seconds: FloatArray, options: ReadOptions) -> FloatArray:
    dates = _midnights(table, options) + np.rint(seconds * 1e6).astype("timedelta64[us]")
    return days_from_dates(to_utc(dates, table, options.time_zone))


def _midnights(table: Table, options: ReadOptions) -> Dates:
    """The start of each row's date, on the file's own clock."""
    if _uses_split_date(table):
        return _split_dates(table)
    if _is_serial(table, options):
        days, unit = numeric_times(table, "date", options.time_unit)
        if unit != "excel":
            raise InputError(f"column {table.headings['date']!r} holds {unit}, not dates")
        return dates_from_days(days // 1)
    dates = calendar.read_dates(_date_text(table, options), table, "date", options.date_order)[0]
    return dates.astype("datetime64[D]").astype("datetime64[us]")


def _split_dates(table: Table) -> Dates:
    year = parse_numbers(table, "year")
    table.require(np.isfinite(year), "year", "is not a year")
    if not ("month" in table and "day" in table):
        day, one = parse_numbers(table, "day_of_year"), np.ones_like(year)
        table.require((day >= 1) & (day < 367), "day_of_year", "is not a day of the year")
        return calendar.dates_from_parts(year, one, one, 86_400 * (day - 1))
    if not is_numeric(table.cells["month"]):
        months = _text(table, "month").str.lower().map(calendar.day_or_month, na_action="ignore")
        table.require(months.notna(), "month", "is not a month")
        table.cells["month"] = months
    month, day = parse_numbers(table, "month"), parse_numbers(table, "day")
    table.require(np.isin(month, range(1, 13)), "month", "is not a month")
    if (year % 1).any():  # ZMAP's decimal year, which rounding can push into the next year
        year = np.where(year % 1, np.floor(year), year - (month == 12))
    if ((year >= 0) & (year < 100)).all():
        year = calendar.full_years(year, table)
    dates = calendar.dates_from_parts(year, month, day, np.zeros_like(year))
    table.require(~np.isnat(dates), "day", "is not a day of that month and year")
    return dates


def _has_split_date(table: Table) -> bool:
    return "year" in table and ("day_of_year" in table or ("month" in table and "day" in table))


def _uses_split_date(table: Table) -> bool:
    return _has_split_date(table) or "date" not in table


def _names_split_date(options: ReadOptions) -> bool:
    return bool({"year", "month", "day", "day_of_year"} & set(options.columns))


def _date_has_clock(table: Table) -> bool:
    pattern = r"\d:\d\d|^\d{12}|^\d+\.\d*[1-9]$"
    cells = table.cells["date"].dropna().head(200)
    return any(re.search(pattern, str(cell).replace("00:00:00", "")) for cell in cells)


def _is_small(table: Table) -> bool:
    """Whether the numbers in `time` are no Unix times, compact dates or decimal years."""
    sizes = np.abs(np.nan_to_num(parse_numbers(table, "time")))
    return bool(np.median(sizes) < 1e7) and unit_in_heading(table.headings["time"]) != "years"


def _is_serial(table: Table, options: ReadOptions) -> bool:
    """Whether `date` holds numbers that count, not digits that spell a date."""
    spelt = _is_compact(table, "date") or (options.date_order and options.time_unit != "excel")
    return is_numeric(table.cells["date"]) and not spelt


def _is_compact(table: Table, role: str) -> bool:
    """Whether numbers spell dates, as 20160824 or 20160824013632.5 do."""
    pattern = rf"{COMPACT_DATE}([0-2]\d[0-6]\d(\d\d(\.\d*)?)?)?(\.0)?"
    found = [bool(re.fullmatch(pattern, str(c))) for c in table.cells[role].dropna().head(20)]
    return sum(found) > 0.8 * len(found)


def _text(table: Table, role: str) -> pd.Series:
    column = table.cells[role]
    text = column.astype("str")
    return text.str.removesuffix(".0") if pd.api.types.is_float_dtype(column) else text.str.strip()


def _date_text(table: Table, options: ReadOptions) -> pd.Series:
    text = _text(table, "date")
    if is_numeric(table.cells["date"]) and not _is_compact(table, "date"):  # such as ddmmyy
        text = text.str.zfill(6 if text.str.len().median() <= 6 else 8)
        return text.str.replace(r"^(\d\d)(\d\d)", r"\1/\2/", regex=True)
    return text.str.replace(r"[ T]00:00:00(\.0+)?Z?$", "", regex=True)


def _unread_dates(table: Table) -> str | None:
    for name, cells in table.unread.items():
        if cells and np.mean([bool(DATE_ALONE.fullmatch(cell)) for cell in cells]) > 0.9:
            return name
    return None


def _how_to_name_dates(table: Table) -> str:
    if name := _unread_dates(table):
        return f"add date={name} to --columns"
    if table.unread:
        return "name the columns with --columns date=NAME, or year=NAME,month=NAME,day=NAME"
    return "it has no other column that could hold the date"


def _check_for_unread_clock(table: Table, options: ReadOptions) -> None:
    if "time" in options.columns:
        return
    for name, cells in table.unread.items():
        numbers = pd.to_numeric(pd.Series(cells, dtype=object), errors="coerce").to_numpy(float)
        if clocks.is_clock_text(cells) or clocks.resembles_clock(numbers):
            raise InputError(
                f"column {name} seems to hold the time of day; add time={name} to --columns, or "
                "time=none to use the dates alone"
            )
