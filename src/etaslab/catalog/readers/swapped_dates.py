"""Dates whose day and month a spreadsheet has swapped."""

import numpy as np

from etaslab.arrays import BoolArray, Dates, IntArray
from etaslab.catalog.dates import days_from_dates
from etaslab.catalog.readers.table import Table
from etaslab.findings import serious, warning


def day_of_month(dates: Dates) -> IntArray:
    return (dates.astype("datetime64[D]") - dates.astype("datetime64[M]")).astype(int) + 1


def with_day_and_month_swapped(dates: Dates) -> Dates:
    """Swap the day and the month of the dates up to the 12th."""
    months, day = dates.astype("datetime64[M]"), day_of_month(dates)
    month = months.astype(int) % 12 + 1
    other_months = (months + (day - month)).astype("datetime64[D]")
    swapped = other_months + (month - 1) + (dates - dates.astype("datetime64[D]"))
    return np.where(day <= 12, swapped, dates)


def undo_spreadsheet_swap(dates: Dates, is_iso: BoolArray, table: Table) -> Dates:
    """Mend dates that a spreadsheet read in the wrong order, which it can only up to the 12th.

    Those became its own dates, which are written as ISO, and the rest stayed text.
    """
    if (is_iso != (day_of_month(dates) <= 12)).any():
        return dates
    swapped = with_day_and_month_swapped(dates)
    before, after = (np.abs(np.diff(days_from_dates(each))).sum() for each in (dates, swapped))
    seen = "all dates up to the 12th are a spreadsheet's own, and all later ones are text"
    remedy = "check them against the agency's own file"
    if after < before:
        sentence = f"{seen}. It must have swapped their day and month, so they are swapped back"
        table.warnings.append(warning("dates-swapped-back", sentence, remedy))
        return swapped
    if len(np.unique(dates[is_iso].astype("datetime64[D]"))) > 12:
        sentence = f"{seen}. It may have swapped their day and month"
        table.warnings.append(serious("swapped-dates", sentence, remedy))
    return dates
