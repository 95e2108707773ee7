"""What a column looks like, judged by its first cells and not by its heading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from unicodedata import normalize

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.readers.vocabulary import (
    AMBIGUOUS_ZONES,
    HALF_DAY_WORD,
    ZONE_HOURS,
    simplify,
)

COMPACT_DATE = r"(1\d|2[05])\d\d[01]\d[0-3]\d"
DATE_ALONE = re.compile(
    rf"{COMPACT_DATE}(\.0)?|\d{{1,4}}([-/.])(\d\d?|[A-Za-z]{{3}})\3\d{{1,4}}([ T]00:00:00)?"
)
DATE_WITH_CLOCK = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}[ T].*\d:\d\d.*")
CLOCK_TEXT = re.compile(
    rf"({HALF_DAY_WORD}\s*)?"
    r"(\d\d?[:h時时시]\s?\d\d?([:m分분]\s?\d\d?([.,]\d*)?)?[ms分秒분초]?"
    r"|(\d\d?\.\d\d\.\d\d|\d\d? +\d\d? +\d\d?)([.,]\d+)?|\d{6}(\.\d+)?(?=\s*[a-z]))"
    rf"\s*({HALF_DAY_WORD}|[a-z. ]*)([-+][\d:]+)?",
    re.IGNORECASE,
)
ZONE_CELL = re.compile(
    r"\(?(?i:utc|gmt) ?[-+\u2212]\d.*|[-+]\d\d?:[034][05]"
    r"|(Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Etc)/[A-Z][\w/+-]+"
)
CLOCK_ENDS = {"hour": 24, "minute": 60, "second": 60}
FEWEST_TO_JUDGE = 5


@dataclass(frozen=True)
class Column:
    """A source's column has a position from 0, a heading, and `cells`: its first filled ones."""

    position: int
    heading: str
    cells: list[str]

    @property
    def shown(self) -> str:
        return repr(self.heading.strip()[:40])

    @cached_property
    def numbers(self) -> FloatArray:
        """The cells as numbers, or no numbers at all if any cell is text."""
        try:
            values = np.array([cell.replace(",", ".") for cell in self.cells], dtype=float)
        except ValueError:
            return np.empty(0)
        return values[np.isfinite(values)]

    @property
    def is_whole(self) -> bool:
        return len(self.numbers) > 0 and not (self.numbers % 1).any()

    @property
    def n_nonzero(self) -> int:
        return sum(bool(re.search("[1-9]", cell)) for cell in self.cells)

    def lies_within(self, lowest: float, highest: float) -> bool:
        values = self.numbers
        return len(values) > 0 and bool(lowest <= values.min() and values.max() <= highest)

    def could_be(self, part: str) -> bool:
        """Tell whether every cell is a valid `hour`, `minute` or `second`."""
        return self.lies_within(0, CLOCK_ENDS[part]) and (self.is_whole or part == "second")

    def resembles(self, part: str) -> bool:
        """Tell whether the cells also spread evenly over that part's range, as depths seldom do."""
        if len(self.numbers) < FEWEST_TO_JUDGE or not self.could_be(part):
            return False
        shares = self.numbers / CLOCK_ENDS[part]
        is_even = abs(shares.mean() - 0.5) < 0.05 + 1 / np.sqrt(len(shares))
        return bool(is_even and np.ptp(shares) > 0.5)

    @property
    def resembles_degrees(self) -> bool:
        """Whether the cells are numbers as large and as fine as coordinates are."""
        values = self.numbers
        if len(values) < FEWEST_TO_JUDGE or not self.lies_within(-180, 360):
            return False
        return bool(np.median(np.abs(values)) > 2 and np.mean(values.round(1) != values) > 0.6)

    @property
    def holds_figures(self) -> bool:
        """Whether the cells are numbers, perhaps with marks or letters such as a hemisphere's."""
        return self.holds(r"[NSEW]?\W?\d.*")

    @property
    def holds_dates(self) -> bool:
        """Whether the cells are dates with no time of day."""
        return self.holds(DATE_ALONE)

    @property
    def holds_instants(self) -> bool:
        return self.holds(DATE_WITH_CLOCK)

    @property
    def holds_clocks(self) -> bool:
        return self.holds(CLOCK_TEXT) and not self.holds_dates

    @property
    def holds_half_days(self) -> bool:
        return self.holds(f"(?i){HALF_DAY_WORD}")

    @property
    def holds_zones(self) -> bool:
        """Whether the cells are offsets such as UTC+9, or names such as Asia/Tokyo."""
        return self.holds(ZONE_CELL)

    @property
    def holds_zone_codes(self) -> bool:
        """Whether the cells are codes such as JST, which an agency's code may resemble."""
        codes = map(simplify, self.cells)
        known = (len(code) > 2 and code in ZONE_HOURS | AMBIGUOUS_ZONES for code in codes)
        return bool(self.cells) and all(known)

    def holds(self, pattern: str | re.Pattern[str]) -> bool:
        """Tell whether nearly all cells match, so that the others will count as faults."""
        first = self.cells[:30]
        return sum(bool(re.fullmatch(pattern, cell)) for cell in first) > 0.8 * len(first)


def sample_columns(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Column]:
    """Return the columns of a table's first rows. Rows with no digit, as of units, are left out."""
    tidy = ([normalize("NFKC", cell).strip() for cell in row] for row in rows)
    events = [row for row in tidy if any(re.search(r"\d", cell) for cell in row)]
    return [
        Column(i, heading, [row[i] for row in events if i < len(row) and row[i]])
        for i, heading in enumerate(headings)
    ]
