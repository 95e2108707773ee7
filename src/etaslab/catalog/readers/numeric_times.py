"""Times that are single numbers: days, decimal years, Unix times and serial dates."""

import re

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.dates import days_from_dates
from etaslab.catalog.readers.clocks import resembles_clock
from etaslab.catalog.readers.numbers import parse_numbers
from etaslab.catalog.readers.options import DIGITS, ELAPSED
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.vocabulary import simplify, unit_of
from etaslab.errors import InputError
from etaslab.findings import warning

PER_DAY = ELAPSED | {"unix": 86_400, "unix-ms": 86_400_000}
SHORT_WORDS = {"days": "d day", "hours": "h hr hrs hour", "years": "yr yrs"}
SHORT_WORDS |= {"minutes": "min mins minute", "seconds": "s sec secs second"}
UNIT_WORDS = {word: unit for unit, words in SHORT_WORDS.items() for word in (unit, *words.split())}
UNREAD_UNITS = re.compile(r"weeks?|months?|ms|msec|milliseconds?")
EXCEL_DAY_OF_1970 = 25_569
SERIAL_DATES = (18_264, 54_789)  # the years 1950 to 2050 in a spreadsheet
LONGEST_USUAL_DAYS = 100_000
LONGEST_USUAL_GAP_DAYS = 30


def numeric_times(table: Table, role: str, unit: str | None) -> tuple[FloatArray, str]:
    """Return a column in days, and its unit: `unit`, or what its heading and values suggest."""
    values = parse_numbers(table, role)
    table.require(np.isfinite(values), role, "is not a time")
    unit = unit or _unit(table, role, values)
    if unit in DIGITS:
        raise InputError(f"times of day as {unit} need a column of dates beside them")
    if unit == "years":
        table.require(np.abs(values) < 10_000, role, "is not a decimal year")
        return _from_decimal_years(values), unit
    if unit in ELAPSED:
        return values / PER_DAY[unit], unit
    days = values - EXCEL_DAY_OF_1970 if unit == "excel" else values / PER_DAY[unit]
    table.require(np.abs(days) < 3e6, role, f"is too large for a time in {unit}")
    return days, unit


def unit_in_heading(heading: str) -> str | None:
    key = simplify(heading)
    if re.search("year|decyr", key):
        return "years"
    if digits := re.search("hhmm(ss)?", heading.lower()):
        return digits[0]
    return UNIT_WORDS.get(unit_of(heading)) or UNIT_WORDS.get(key)


def _unit(table: Table, role: str, values: FloatArray) -> str:
    heading = table.headings[role]
    key = simplify(heading)
    size = float(np.median(np.abs(values)))
    like_years = values.min() >= 1000 and values.max() < 2100
    unit = unit_in_heading(heading)
    if role == "year" or unit == "years" or (like_years and "date" in key):
        if not (values % 1).any():
            raise InputError(
                f"column {heading!r} holds whole years; name the rest of the date as in --columns "
                "month=NAME,day=NAME, or use the years alone with --time-unit years"
            )
        return "years"
    if unit:
        return unit
    if size > 1e8 or re.search("epoch|unix", key):
        unit, name = ("unix", "seconds") if size < 1e10 else ("unix-ms", "milliseconds")
        table.notes.append(f"times are read as {name} since 1970; --time-unit changes that")
        return unit
    if UNREAD_UNITS.fullmatch(unit_of(heading)):
        raise InputError(f"column {heading!r} is in a unit that is not read; convert it to days")
    if role == "date" or "date" in key:
        remedy = "--time-unit excel for a spreadsheet's serial dates, or --time-unit days"
        if role == "date" and values.max() > SERIAL_DATES[1] and not (values % 1).any():
            remedy = "--date-order ymd, dmy or mdy if their digits spell dates"
        raise InputError(f"column {heading!r} holds numbers, not dates; give {remedy}")
    if "parent" not in table:  # which marks a simulated catalog
        _check_days(table, heading, values)
    if like_years and values.min() >= 1800:
        table.notes.append("times are read as days; for decimal years give --time-unit years")
    return "days"


def _check_days(table: Table, heading: str, values: FloatArray) -> None:
    span = float(np.ptp(values))
    as_days = f"as days, the numbers in {heading!r} would span {span / 365.25:,.0f} years"
    if resembles_clock(values):
        remedy = "name the column of dates with --columns date=NAME, or " if table.unused else ""
        raise InputError(
            f"{as_days}, and they read as times of day (hhmmss), which need a date; {remedy}"
            "give --time-unit days if they are days"
        )
    if span > LONGEST_USUAL_DAYS:
        question = f"{as_days}; say what they count with --time-unit seconds, hours or days"
        if span > LONGEST_USUAL_GAP_DAYS * len(values):
            raise InputError(question)
        table.notes.append(question)
    elif SERIAL_DATES[0] <= values.min() and values.max() <= SERIAL_DATES[1]:
        sentence = (
            f"the numbers in {heading!r} are read as days, but look like a spreadsheet's dates"
        )
        remedy = "if they are, give --time-unit excel, and otherwise --time-unit days"
        table.warnings.append(warning("spreadsheet-dates", sentence, remedy))


def _from_decimal_years(years: FloatArray) -> FloatArray:
    whole = np.floor(years).astype(int) - 1970
    start, end = (days_from_dates(year.astype("datetime64[Y]")) for year in (whole, whole + 1))
    return start + years % 1 * (end - start)
