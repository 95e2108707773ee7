"""Cells as numbers, however they are spelt."""

import math
import re
from collections.abc import Iterable
from itertools import chain, filterfalse

import numpy as np
import pandas as pd

from etaslab.arrays import FloatArray
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.vocabulary import UNKNOWN_WORDS, simplify

PLACEHOLDERS = (-9999, -999.9, -999, -99.9, -99, 999, 9999)
HALF_WIDTH = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_DECIMAL = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?"
_GROUPED = r"[-+]?\d{1,3}(?:(?:[, ']\d{3})+\.\d+|(?:[. ']\d{3})+,\d+)"
_NUMBER = re.compile(f"{_DECIMAL}|{_GROUPED}", re.IGNORECASE)
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_HEMISPHERE = r"\s*(?P<side>[nsew]|l[us]|b[tb])?"
_MAGNITUDE_SCALE = r"(?:[(\[]?m[a-z]{0,3}[)\]]?)?"
SPELLINGS = {
    "magnitude": rf"{_MAGNITUDE_SCALE}\s*(?P<value>{_DECIMAL})\s*{_MAGNITUDE_SCALE}",
    "depth": rf"[<~]?(?P<value>{_DECIMAL})\s*(?:kms?\.?|公里|千米)?\s*[fg*]?",
    "longitude": rf"(?P<value>{_DECIMAL})\s*(?:[°º\ufffd]\s*(?:(?P<minutes>{_DECIMAL})"
    rf"\s*['\u2032\u2019]\s*(?:(?P<seconds>{_DECIMAL})\s*[\"\u2033])?)?)?{_HEMISPHERE}",
}
SPELLINGS["latitude"] = SPELLINGS["longitude"]


def is_numeric(column: pd.Series) -> bool:
    """Tell whether most of a column's cells are numbers, so that the others count as faults."""
    if pd.api.types.is_numeric_dtype(column):
        return True
    cells = column.iloc[:: max(1, len(column) // 200)].dropna()
    texts = [text for text in map(_clean, cells) if not is_missing(text)]
    return 2 * sum(map(is_number, texts)) > len(texts)


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def parse_numbers(table: Table, role: str) -> FloatArray:
    """Return a column as floats, with NaN for empty cells. Any other text makes a bad row."""
    column = table.cells[role]
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(dtype=float, na_value=np.nan)
    else:
        codes, cells = pd.factorize(column)
        texts = [_clean(cell) for cell in cells]
        if any("." in text for text in texts):
            unclear = [bool(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text)) for text in texts]
            complaint = "may have a decimal comma or a thousands mark; write it without the comma"
            table.require(~np.array([*unclear, False])[codes], role, complaint)
        spelling = re.compile(SPELLINGS.get(role, f"(?P<value>{_DECIMAL})"))
        values = np.array([*(_number(text, spelling) for text in texts), math.nan])[codes]
    table.require(~np.isinf(values), role, "is not a number")
    return values


def decimal_marks(texts: Iterable[str]) -> set[str]:
    return {found[1] for text in texts if (found := re.fullmatch(r"[-+]?\d*([.,])\d+", text))}


def refuse_thousands_marks(table: Table, role: str) -> None:
    """Raise an error for cells such as `2,160` or `1.440` whose mark may part thousands."""
    texts = [_clean(cell) if isinstance(cell, str) else "" for cell in table.cells[role]]
    shown = decimal_marks(filterfalse(_MAY_BE_THOUSANDS.fullmatch, chain(texts, *table.sample)))
    has_hundreds = any(re.fullmatch(r"\d{3}", text) for text in texts)
    unclear = ({",", "."} if "," in shown or has_hundreds else {","}) - shown
    marks = [found and found[1] for found in map(_MAY_BE_THOUSANDS.fullmatch, texts)]
    question = (
        "may have a decimal mark or a thousands mark; write no thousands marks, or more decimals"
    )
    table.refuse_ambiguous([mark in unclear for mark in marks], role, question)


def is_missing(text: str) -> bool:
    """Tell whether a cell is empty, all punctuation, or a word for unknown."""
    if text.startswith("#") and text != "#n/a":  # a spreadsheet's error
        return False
    return not re.search(r"\d", text) and simplify(text) in ("", *UNKNOWN_WORDS)


def _clean(cell: object) -> str:
    text = str(cell).translate(HALF_WIDTH)
    return " ".join(text.split()).lower().replace("\u2212", "-").lstrip("'")


def _number(text: str, spelling: re.Pattern[str]) -> float:
    """Return a cell's value, NaN if it is missing, or infinity if it cannot be read."""
    if is_missing(text):
        return math.nan
    match = spelling.fullmatch(text)
    if not match:
        if not re.fullmatch(_GROUPED, text):
            return math.inf
        *groups, decimals = re.split("[., ']", text)
        return float(f"{''.join(groups)}.{decimals}")
    parts = match.groupdict()
    value, minutes, seconds = (
        float((parts.get(name) or "0").replace(",", "."))
        for name in ("value", "minutes", "seconds")
    )
    value += math.copysign(minutes / 60 + seconds / 3600, value)
    return -abs(value) if parts.get("side") in ("s", "w", "ls", "bb") else value
