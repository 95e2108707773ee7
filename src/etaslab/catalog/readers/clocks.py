"""The time of day, where it has columns of its own."""

import numpy as np
import pandas as pd

from etaslab.arrays import BoolArray, FloatArray
from etaslab.catalog.readers import calendar
from etaslab.catalog.readers.appearance import CLOCK_TEXT
from etaslab.catalog.readers.numbers import parse_numbers
from etaslab.catalog.readers.options import DIGITS
from etaslab.catalog.readers.table import Table

LEAST_VALID_SHARE = 0.95


def is_clock_text(cells: pd.Series) -> bool:
    return any(CLOCK_TEXT.fullmatch(str(cell).strip()) for cell in cells[:20])


def digit_form(values: FloatArray) -> str | None:
    """Return `hhmmss` or `hhmm` if nearly all the numbers are valid times of day in that form."""
    values = values[np.isfinite(values)]
    if not len(values) or values.max() <= 100:
        return None
    form = "hhmmss" if np.quantile(values, 0.9) > 2400 else "hhmm"
    if form == "hhmm" and (len(values) < 5 or (values % 1).any()):
        return None
    return form if np.mean(_is_valid(values * DIGITS[form])) >= LEAST_VALID_SHARE else None


def resembles_clock(values: FloatArray) -> bool:
    """Tell whether numbers with no date beside them are surely hhmmss, spread over the day."""
    return len(values) >= 8 and digit_form(values) == "hhmmss" and bool(np.ptp(values) > 60_000)


def seconds_from_digits(table: Table, form: str) -> FloatArray:
    table.used.add("time")
    digits = parse_numbers(table, "time") * DIGITS[form]
    table.require(_is_valid(digits), "time", f"is not a time of day as {form}")
    return calendar.clock_seconds(digits // 10_000, digits // 100 % 100, digits % 100)


def seconds_from_parts(table: Table) -> FloatArray:
    table.used.update(calendar.CLOCK_LIMITS)
    parts = []
    for part, most in calendar.CLOCK_LIMITS.items():
        values = parse_numbers(table, part) if part in table else np.zeros(len(table.cells))
        if empty := np.isnan(values).sum():
            table.notes.append(f"{empty:,} rows have no {part}, which is taken as 0")
        table.require(~((values < 0) | (values > most)), part, f"is not a valid {part}")
        parts.append(np.nan_to_num(values))
    return calendar.clock_seconds(*parts)


def _is_valid(digits: FloatArray) -> BoolArray:
    """Mark the valid hhmmss numbers, allowing the second or minute of 60 that rounding gives."""
    return (digits >= 0) & (digits <= 240_000) & (digits % 10_000 < 6100) & (digits % 100 < 61)
