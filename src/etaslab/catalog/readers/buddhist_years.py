"""Years of the Buddhist era, as spreadsheets write them in Thailand."""

import re
from datetime import date

import numpy as np
import pandas as pd

from etaslab.arrays import FloatArray
from etaslab.catalog.readers.table import Table

AHEAD = 543  # years
# At the start of a cell, or after its day and month.
YEAR_IN_TEXT = re.compile(r"^(\s*(?:\w{1,9}[-/. ]+\w{1,9}[-/., ]+)??)(2[45]\d\d)(?=\D|$|\d{4})")


def gregorian_years(years: FloatArray, table: Table) -> FloatArray:
    return years - AHEAD if _are_buddhist(years, table) else years


def with_gregorian_years(text: pd.Series, table: Table) -> pd.Series:
    """Convert the years in dates that are yet to be read, since they decide the leap days."""
    if not any(YEAR_IN_TEXT.search(str(cell)) for cell in text.iloc[:3]):
        return text
    years = text.str.extract(YEAR_IN_TEXT)[1].to_numpy(float, na_value=np.nan)
    if np.isnan(years).mean() > 0.1 or not _are_buddhist(years, table):
        return text
    return text.str.replace(YEAR_IN_TEXT, lambda m: f"{m[1]}{int(m[2]) - AHEAD}", regex=True)


def _are_buddhist(years: FloatArray, table: Table) -> bool:
    """Tell whether all are Buddhist years from 1900 to the present, and note it if they are."""
    known = years[np.isfinite(years)] - AHEAD
    if not (len(known) and known.min() >= 1900 and known.max() < date.today().year + 2):
        return False
    table.notes.append(f"years are read as Buddhist ones, which are {AHEAD} ahead")
    return True
