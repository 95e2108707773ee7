"""The date, where it has a column or several of its own."""

import re

import numpy as np
import pandas as pd

from etaslab.arrays import Dates
from etaslab.catalog.dates import dates_from_days
from etaslab.catalog.readers import calendar
from etaslab.catalog.readers.appearance import COMPACT_DATE
from etaslab.catalog.readers.buddhist_years import gregorian_years
from etaslab.catalog.readers.numbers import is_numeric, parse_numbers
from etaslab.catalog.readers.numeric_times import numeric_times
from etaslab.catalog.readers.options import ReadOptions
from etaslab.catalog.readers.table import Table
from etaslab.errors import InputError


def midnights(table: Table, options: ReadOptions) -> Dates:
    """Return the start of each row's date, in the file's own time zone."""
    if uses_split_date(table):
        return _split_dates(table)
    table.used.add("date")
    if is_serial(table, options):
        days, unit = numeric_times(table, "date", options.time_unit)
        if unit != "excel":
            raise InputError(f"column {table.headings['date']!r} holds {unit}, not dates")
        return dates_from_days(days // 1)
    dates = calendar.read_dates(date_text(table, options), table, "date", options.date_order)[0]
    return dates.astype("datetime64[D]").astype("datetime64[us]")


def _split_dates(table: Table) -> Dates:
    year = parse_numbers(table, "year")
    table.require(np.isfinite(year), "year", "is not a year")
    year = gregorian_years(year, table)
    if not ("month" in table and "day" in table):
        table.used |= {"year", "day_of_year"}
        day = parse_numbers(table, "day_of_year")
        table.require((day >= 1) & (day < 367), "day_of_year", "is not a day of the year")
        one = np.ones_like(year)
        return calendar.dates_from_parts(year, one, one, 86_400 * (day - 1))
    table.used |= {"year", "month", "day"}
    if not is_numeric(table.cells["month"]):
        names = cells_as_text(table, "month").str.lower()
        months = names.map(calendar.day_or_month, na_action="ignore")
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


def has_split_date(table: Table) -> bool:
    return "year" in table and ("day_of_year" in table or ("month" in table and "day" in table))


def uses_split_date(table: Table) -> bool:
    return has_split_date(table) or "date" not in table


def date_has_clock(table: Table) -> bool:
    pattern = r"\d:\d\d|^\d{12}|^\d+\.\d*[1-9]$"
    cells = table.cells["date"].dropna().head(200)
    return any(re.search(pattern, str(cell).replace("00:00:00", "")) for cell in cells)


def is_serial(table: Table, options: ReadOptions) -> bool:
    """Tell whether the dates are serial numbers, and not digits that spell a date."""
    spelt = is_compact(table, "date") or (options.date_order and options.time_unit != "excel")
    return is_numeric(table.cells["date"]) and not spelt


def is_compact(table: Table, role: str) -> bool:
    """Tell whether a column's numbers spell dates, as 20160824 or 20160824013632.5 do."""
    pattern = rf"{COMPACT_DATE}([0-2]\d[0-6]\d(\d\d(\.\d*)?)?)?(\.0)?"
    found = [bool(re.fullmatch(pattern, str(c))) for c in table.cells[role].dropna().head(20)]
    return sum(found) > 0.8 * len(found)


def cells_as_text(table: Table, role: str) -> pd.Series:
    column = table.cells[role]
    text = column.astype("str")
    return text.str.removesuffix(".0") if pd.api.types.is_float_dtype(column) else text.str.strip()


def date_text(table: Table, options: ReadOptions) -> pd.Series:
    text = cells_as_text(table, "date")
    if is_numeric(table.cells["date"]) and not is_compact(table, "date"):  # such as ddmmyy
        text = text.str.zfill(6 if text.str.len().median() <= 6 else 8)
        return text.str.replace(r"^(\d\d)(\d\d)", r"\1/\2/", regex=True)
    return text.str.replace(r"[ T]00:00:00(\.0+)?Z?$", "", regex=True)
