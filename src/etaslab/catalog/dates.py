"""Between calendar dates and the days that a catalog holds."""

import math
from contextlib import suppress
from datetime import UTC, date, datetime
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from etaslab.arrays import FloatArray
from etaslab.errors import InputError

MICROSECONDS_PER_DAY = 86_400_000_000

TIME_STEPS = (1, 0.1, 1 / 24, 0.01, 0.001, 1 / 1440)  # days

Instant = float | str | date | np.datetime64
"""A number of days, or a date, as a catalog's times are."""


def days_from_dates(dates: ArrayLike) -> FloatArray:
    """Convert UTC dates to days since 1970-01-01."""
    return np.asarray(dates, dtype="datetime64[us]").astype(np.int64) / MICROSECONDS_PER_DAY


def dates_from_days(days: ArrayLike) -> NDArray[Any]:
    """Convert days since 1970-01-01 to UTC dates, to the microsecond."""
    fraction, whole = np.modf(np.asarray(days, dtype=float))
    microseconds = np.rint(fraction * MICROSECONDS_PER_DAY).astype(np.int64)
    return (whole.astype(np.int64) * MICROSECONDS_PER_DAY + microseconds).astype("datetime64[us]")


def iso_dates(days: ArrayLike) -> NDArray[Any]:
    return np.char.add(np.datetime_as_string(dates_from_days(days)), "Z")


def time_step(days: FloatArray) -> float:
    """Return the step in days that most of these times are rounded to, or 0 if under a minute."""
    distinct = np.unique(days)
    gaps = np.diff(distinct) if len(distinct) > 1 else distinct
    for step in TIME_STEPS:
        if len(gaps) and np.mean(np.abs(gaps - step * np.rint(gaps / step)) < 2e-8) >= 0.8:
            return step
    return 0.0


def parse_instant(instant: Instant, dated: bool, what: str = "time") -> float:
    """Convert a date or a number to days on a catalog's time axis. Dates with no zone are UTC."""
    if not dated:
        try:
            day = float(instant)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            day = math.nan
        if not math.isfinite(day):
            raise InputError(
                f"{what} {instant} must be a number of days, as the catalog's times are"
            )
        return day
    try:
        moment = datetime.fromisoformat(str(instant).strip())
    except ValueError:
        raise InputError(
            f"{what} {instant} must be an ISO date such as 2016-08-24 or 2016-08-24T01:36:32"
            + ", because the catalog's times are dates" * (what != "--epoch")
        ) from None
    if moment.tzinfo:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    return float(days_from_dates(np.datetime64(moment)))


def format_instant(day: float, dated: bool) -> float | str:
    """Return a day as an ISO date in UTC if the catalog is dated, and otherwise as a number."""
    return f"{dates_from_days(day)}Z" if dated else float(day)


def name_instant(day: float, dated: bool) -> str:
    """Format a day for a message, as a date to the minute or as a number of days."""
    return f"{str(format_instant(day, True))[:16]}Z" if dated else f"day {day:.6g}"


def name_period(start: float, end: float, dated: bool) -> str:
    if not dated:
        return f"days {start:.6g} to {end:.6g}"
    unit: Literal["D", "m"] = "D" if end - start > 10 else "m"
    texts = np.datetime_as_string(dates_from_days(np.array([start, end]) + 1e-8), unit)
    return " to ".join(texts).replace("T", " ")


def days_or_dates(times: ArrayLike) -> tuple[FloatArray, bool]:
    """Return numbers or dates as days, and whether they were dates. Those with no zone are UTC."""
    values = np.asarray(times)
    if values.dtype.kind not in "mM":
        with suppress(TypeError, ValueError):
            return np.asarray(values, float), False
    import pandas as pd

    if values.dtype.kind == "m":
        return values / np.timedelta64(1, "D"), False
    try:
        dates = pd.to_datetime(values, utc=True, format="ISO8601").tz_localize(None)
    except (TypeError, ValueError):
        raise InputError(
            "a catalog's times are one column of days or of dates; a whole table goes to "
            "Catalog.from_dataframe"
        ) from None
    return np.where(dates.isna(), np.nan, days_from_dates(dates)), True
