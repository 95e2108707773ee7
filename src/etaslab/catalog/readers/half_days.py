"""12-hour clocks."""

import re
from unicodedata import normalize

import numpy as np
import pandas as pd

from etaslab.arrays import Dates
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.vocabulary import AFTERNOON, HALF_DAY_WORD, MORNING

WORD_FIRST = rf"(?<![a-z])({HALF_DAY_WORD}) ?(\d\d?[:.時时] ?\d[\d:.,分秒s ]*)"
WORD_LAST = rf"(?<=[\d\s])({HALF_DAY_WORD})(?![a-z])"


def with_am_or_pm(text: pd.Series) -> pd.Series:
    """Put `am` or `pm` after the clock, for the words of other languages before or after it."""

    def english(found: re.Match[str]) -> str:
        return "pm" if _bare(found[1]) in AFTERNOON else "am"

    text = text.str.replace(WORD_FIRST, r" \2 \1", regex=True)
    return text.str.replace(WORD_LAST, english, regex=True).str.replace(" +", " ", regex=True)


def on_24_hour_clock(dates: Dates, table: Table) -> Dates:
    """Apply a table's column of AM and PM to its dates."""
    table.used.add("am_pm")
    codes, cells = pd.factorize(table.cells["am_pm"])
    is_am, is_pm = (
        np.array([*(_bare(str(cell)) in words for cell in cells), False])[codes]
        for words in (MORNING, AFTERNOON)
    )
    table.require(is_am | is_pm, "am_pm", "is neither AM nor PM")
    hour = (dates - dates.astype("datetime64[D]")) // np.timedelta64(1, "h")
    shift = 12 * (is_pm & (hour < 12)) - 12 * (is_am & (hour == 12))
    return dates + shift.astype("timedelta64[h]")


def _bare(word: str) -> str:
    return re.sub(r"[.\s]", "", normalize("NFKC", word).lower())
