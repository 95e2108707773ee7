"""Which unreadable rows may be left out, so that one odd cell does not block a file."""

import math

import numpy as np
import pandas as pd

from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.dates import days_from_dates, parse_instant
from etaslab.catalog.readers.options import ReadOptions
from etaslab.catalog.readers.table import BadRows, Table
from etaslab.errors import InputError


def excuse(
    fault: BadRows, table: Table, times: tuple[FloatArray, bool] | None, options: ReadOptions
) -> str:
    """A note on why the rows are left out. Raises an error unless they may be.

    `times` are those of all the table's rows, and whether they are dated, if they could be read.
    """
    matter = fault.bad & ~_outside_span(table, times, options)
    if not matter.any():
        return f"left out, being outside the span of time: {fault}"
    message = table.describe(matter, fault.role, fault.complaint)
    if fault.bad.all():
        role = fault.role or ""
        remedy = f"; if the column is something else, give --columns {role}=NAME"
        raise InputError(message + remedy * (role in ("magnitude", "longitude", "latitude")))
    if not options.skip_bad_rows:
        raise InputError(f"{message}; --skip-bad-rows leaves such rows out and counts them")
    return f"left out: {fault}"


def _outside_span(
    table: Table, times: tuple[FloatArray, bool] | None, options: ReadOptions
) -> BoolArray:
    if options.span == (None, None):
        return np.zeros(len(table.cells), dtype=bool)
    if times is None:
        (earliest, latest), dated = _year_limits(table), True
    else:
        earliest, latest, dated = times[0], times[0], times[1]
    try:
        start, end = (
            default if limit is None else parse_instant(limit, dated)
            for limit, default in zip(options.span, (-math.inf, math.inf), strict=True)
        )
    except InputError:  # it is reported where the span is applied
        return np.zeros(len(table.cells), dtype=bool)
    return (latest < start) | (earliest > end)


def _year_limits(table: Table) -> tuple[FloatArray, FloatArray]:
    """The days between which each row's year lies, in any zone; NaN if it shows no year."""
    year = pd.Series(np.nan, table.cells.index)
    if "year" in table:
        year = pd.to_numeric(table.cells["year"], errors="coerce") // 1
        year = year.where((year.abs() < 10_000) & (year.max() >= 100))
    elif role := next((role for role in ("date", "time") if role in table), None):
        pattern = r"(?:^|[-/. ])(\d{4})(?:[-/. ,T年]|$)|^(1\d{3}|20\d\d)\d{4}(?:\.0)?$"
        found = table.cells[role].astype("str").str.strip().str.extract(pattern)
        year = found[0].fillna(found[1]).astype(float)
    since_1970 = (year.fillna(0).to_numpy(dtype=int) - 1970).astype("datetime64[Y]")
    first = np.where(year.isna(), np.nan, days_from_dates(since_1970))
    return first - 1, first + 367
