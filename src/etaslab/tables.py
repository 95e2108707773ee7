"""Writing result tables that are safe to open in a spreadsheet."""

import json
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from etaslab.files import PathLike, whole_file

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
NEEDS_QUOTES = re.compile(r'[",\r\n]')
NEGATIVE_NUMBER = re.compile(r"-[0-9]+")  # which no spreadsheet runs


def write_table(table: pd.DataFrame, path: PathLike) -> None:
    """Write a CSV whole. Text that a spreadsheet would run as a formula gets a leading quote."""
    text_columns = table.select_dtypes(exclude=["number", "bool", "datetime", "datetimetz"])
    safe = table.copy(deep=False)
    for name in text_columns:
        safe[name] = table[name].map(_as_text)
    with whole_file(path) as partial:
        safe.rename(columns=_as_text).to_csv(partial, index=False, lineterminator="\n")


def csv_cells(values: np.ndarray) -> list[str]:
    """Return each value as `write_table` would write it."""
    cells = (str(_as_text(value)) for value in values.tolist())
    return [
        '"' + each.replace('"', '""') + '"' if NEEDS_QUOTES.search(each) else each for each in cells
    ]


def _as_text(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and cell.startswith(FORMULA_STARTS)
    return f"'{cell}" if is_formula and not NEGATIVE_NUMBER.fullmatch(cell) else cell


def to_json(content: Any, indent: int | None = None) -> str:
    """Return strict JSON, in which arrays are lists and numbers that are not finite are null."""
    return json.dumps(_plain(content), indent=indent, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
