"""Dates from their parts, and from text."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from etaslab.arrays import BoolArray, Dates, FloatArray
from etaslab.catalog.dates import days_from_dates
from etaslab.catalog.readers.buddhist_years import with_gregorian_years
from etaslab.catalog.readers.half_days import with_am_or_pm
from etaslab.catalog.readers.options import ReadOptions
from etaslab.catalog.readers.swapped_dates import undo_spreadsheet_swap
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.vocabulary import (
    AMBIGUOUS_ZONES,
    ZONE_HOURS,
    month_number,
)
from etaslab.catalog.readers.zones import to_utc, unclear_zone

PLAIN_MARKS = str.maketrans("年月日时時分秒", "-- :::s") | dict.fromkeys(range(0x300, 0x370))
KOREAN_MARKS = str.maketrans("년월일시분초", "-- ::s")
FIRST_TWO_DIGIT_YEAR = 1960
CLOCK_LIMITS = {"hour": 24, "minute": 99, "second": 86_400}
DATE_AND_CLOCK = re.compile(
    r"""^'?(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\ )?
    (?P<first>\d{4}|\d\d?(?=\D)|[a-z]{3,9}) (?P<mark>[-.]?\ |[-/.]|)
    (?P<middle>\d\d|\d(?=\D)|[a-z]{3,9}) (?:st|nd|rd|th)? (?:[-.,]?\ |[-/.]|)
    (?P<last>(?<!\d)\d{4}|\d\d?)
    (?:\.(?!\d))?
    (?:(?:[-t_,:\ ]+|(?=\d{4})) (?P<hour>\d\d|\d(?=\D))
       (?:[:.h]?\ ?(?P<minute>\d\d?) [:.m]? (?:\ ?(?P<second>\d\d?(?:[.,]\d*)?)s?)?)?
       \ ?(?P<half>[ap]m)?)?
    \ ?\(?(?P<zone>[a-z]{1,5})?
    \ ?(?:(?P<sign>[-+])(?P<east>\d\d?):?(?P<east_minutes>\d\d)?)? \)?$""",
    re.VERBOSE,
)


def dates_from_parts(
    year: FloatArray, month: FloatArray, day: FloatArray, seconds: FloatArray
) -> Dates:
    """Return dates, with NaT where there is no such day. `seconds` may run past the day's end."""
    good = (np.abs(year) < 10_000) & (year % 1 == 0) & np.isin(month, range(1, 13))
    good &= (day >= 1) & (day < 32) & np.isfinite(seconds)
    months = np.where(good, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(good, day - 1, 0).astype(int)
    good &= days.astype("datetime64[M]") == months
    microseconds = np.rint(np.where(good, seconds + day % 1 * 86_400, 0) * 1e6).astype(np.int64)
    dates = days + microseconds.astype("timedelta64[us]")
    return np.where(good, dates, np.datetime64("NaT", "us"))


def clock_seconds(hour: FloatArray, minute: FloatArray, second: FloatArray) -> FloatArray:
    """Return seconds since midnight, or NaN. Hour 24 and minutes or seconds past 60 are valid."""
    good = (hour <= CLOCK_LIMITS["hour"]) & (minute <= CLOCK_LIMITS["minute"])
    return np.where(good, 3600 * hour + 60 * minute + second, np.nan)


def full_years(year: FloatArray, table: Table) -> FloatArray:
    """Place two-digit years in their century, and note the choice on the table."""
    first = FIRST_TWO_DIGIT_YEAR
    table.notes.append(f"two-digit years are read as {first} to {first + 99}")
    return first + (year - first) % 100


def days_from_text(table: Table, role: str, text: pd.Series, options: ReadOptions) -> FloatArray:
    """Convert `text`, which stands for a table's column `role`, to days since 1970 in UTC."""
    dates, zoned, labels = read_dates(text, table, role, options.date_order)
    if labels is not None and not options.time_zone:
        first = labels.dropna().iloc[0]
        table.refuse_ambiguous(labels.notna(), role, unclear_zone(AMBIGUOUS_ZONES.get(first)))
    if zoned.all() and options.time_zone:
        table.notes.append("the times carry their own zone, so --time-zone is not used")
    return days_from_dates(to_utc(dates, table, options.time_zone, labels, zoned))


def read_dates(
    text: pd.Series, table: Table, role: str, order: str | None
) -> tuple[Dates, BoolArray, pd.Series | None]:
    """Return the dates, which of them had a zone and are now UTC, and unclear zones' names."""
    text = with_gregorian_years(text, table)
    dates, zoned = _iso_dates(text)
    labels = None
    other = np.isnat(dates)
    if other.any():
        dates[other], zoned[other], labels = _other_dates(text[other], table, role, order)
        labels = labels.reindex(text.index) if labels.notna().any() else None
    table.require(~np.isnat(dates), role, "is not a date and time")
    if other.any() and not other.all():
        dates = undo_spreadsheet_swap(dates, ~other, table)
    return dates, zoned, labels


def _iso_dates(text: pd.Series) -> tuple[Dates, BoolArray]:
    cells = text.to_numpy(dtype=object, na_value="").tolist()
    # Without their Z, times parse several times as fast. Shorter cells are not whole dates.
    plain = [cell.removesuffix("Z") if len(cell) > 9 else "" for cell in cells]
    parsed = pd.to_datetime(
        np.array(plain, dtype=object), format="ISO8601", utc=True, errors="coerce", cache=False
    )
    joined = "\n".join(cells) + "\n"  # searching one string is far quicker than each cell
    if joined.count("Z\n") >= len(cells):
        zoned = np.ones(len(cells), dtype=bool)
    elif "Z" in joined or "+" in joined or joined.count("-") not in (0, 2 * len(cells)):
        zoned = text.str.contains(r"[ T].*[-+Z]", na=False).to_numpy(copy=True)
    else:
        zoned = np.zeros(len(cells), dtype=bool)
    return parsed.tz_localize(None).as_unit("us").to_numpy(copy=True), zoned


def _other_dates(
    text: pd.Series, table: Table, role: str, order: str | None
) -> tuple[Dates, BoolArray, pd.Series]:
    tidy = text.str.lower().str.replace(r"\s+", " ", regex=True)
    if re.search(
        r"(?![ap]m|(?<=[ap])m)[^\W\d]", " ".join(tidy.dropna())
    ):  # which spares most files
        tidy = with_am_or_pm(tidy.str.translate(KOREAN_MARKS))
    tidy = tidy.str.normalize("NFKD").str.translate(PLAIN_MARKS)
    parts = tidy.str.strip().str.extract(DATE_AND_CLOCK)

    def number(name: str) -> FloatArray:
        return _by_value(parts[name], lambda cell: float(cell.replace(",", ".")), 0.0)

    half, zone = parts["half"], parts["zone"]
    hour = number("hour")
    hour = np.where(half.isna() | (hour > 12), hour, hour % 12 + 12 * (half == "pm"))
    east = (number("east") + number("east_minutes") / 60) * np.where(parts["sign"] == "-", -1, 1)
    has_offset = parts["sign"].notna()
    east = np.where(has_offset, east, _by_value(zone, lambda name: ZONE_HOURS.get(name, 0), 0.0))
    seconds = clock_seconds(hour, number("minute"), number("second")) - 3600 * east
    dates = dates_from_parts(*_year_month_day(parts, table, role, order), seconds)
    zoned = has_offset | zone.isin(ZONE_HOURS)
    # A rare unknown word is more likely a typo than a zone.
    typos = ~zoned & zone.notna() & ~zone.isin(AMBIGUOUS_ZONES)
    if typos.sum() < len(table.cells) / 10:
        dates[typos] = np.datetime64("NaT", "us")
    return dates, zoned.to_numpy(), zone.where(~zoned)


def _year_month_day(
    parts: pd.DataFrame, table: Table, role: str, order: str | None
) -> tuple[FloatArray, FloatArray, FloatArray]:
    fields = [parts[name] for name in ("first", "middle", "last")]
    first, middle, last = (_by_value(field, day_or_month, np.nan) for field in fields)
    first_named, middle_named = (_by_value(field, str.isalpha, 0) > 0 for field in fields[:2])
    first_long, last_long = (_by_value(field, len, 0) == 4 for field in fields[::2])
    year_first = ~first_named & (first_long | (~last_long & (order == "ymd")))
    numeric = np.isfinite(first + middle + last) & ~(year_first | first_named | middle_named)

    def refuse(rows: BoolArray, complaint: str) -> None:
        table.refuse_ambiguous(table.cells.index.isin(parts.index[rows]), role, complaint)

    if order is None:
        refuse(numeric & ~last_long, "has a two-digit year; give --date-order dmy, mdy or ymd")
    if order in (None, "ymd") and numeric.any():
        day_first, month_first = (numeric & (part > 12) for part in (first, middle))
        if not (day_first.any() or month_first.any()):
            unclear = numeric & (first != middle)
            refuse(unclear, "may be day or month first; give --date-order dmy or mdy")
        order = "mdy" if month_first.sum() > day_first.sum() else "dmy"
        table.notes.append(f"dates are read with the {'day' if order == 'dmy' else 'month'} first")
    swapped = first_named | (numeric & (order == "mdy"))
    year = np.where(year_first, first, last)
    short = np.isfinite(year) & ~np.where(year_first, first_long, last_long)
    if short.any():
        year = np.where(short, full_years(year, table), year)
    month = np.where(swapped, first, middle)
    day = np.select([year_first, swapped], [last, middle], first)
    return year, month, day


def day_or_month(cell: str) -> float:
    """Return the number in a lower-case cell of digits or of a month's name, or else NaN."""
    return int(cell) if cell.isdecimal() else month_number(cell) or np.nan


def _by_value(column: pd.Series, convert: Callable[[str], float], empty: float) -> FloatArray:
    codes, cells = pd.factorize(column)
    return np.array([*map(convert, cells), empty], dtype=float)[codes]
