"""The tables in R, MATLAB and Parquet files."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from etaslab.catalog.readers.layout import headings, standard_names
from etaslab.catalog.readers.options import choose_table
from etaslab.errors import InputError


def read_stored(path: Path, kind: str, table: str | int | None) -> pd.DataFrame:
    """Return the file's one table, or the one that `table` gives by name or number from 1."""
    load = {"R": _load_r, "MATLAB": _load_matlab, "Parquet": pd.read_parquet}[kind]
    try:
        with warnings.catch_warnings(action="ignore"):  # about extensions, and R's classes
            frames = dict(_frames(load(path), ""))
    except ImportError as error:
        raise InputError(
            "it is a Parquet file, which needs etaslab's extra `parquet`; use `./run --with "
            "parquet ...` in a clone, or else `pip install pyarrow`"
        ) from error
    except Exception as error:  # the libraries have no common type of error
        raise InputError(f"this {kind} file cannot be read ({error!r})") from error
    if not frames:
        raise InputError(f"this {kind} file holds no data frame or matrix")
    catalogs = [name for name in frames if kind != "MATLAB" or "magnitude" in frames[name]]
    is_zmap = kind == "MATLAB" and "a" in catalogs  # which is saved beside coasts and mainshocks
    return frames[choose_table([*frames], table, ["a"] if is_zmap else catalogs or [*frames])]


def _load_r(path: Path) -> Any:
    import rdata

    classes = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "POSIXct": lambda seconds, _: _dates(seconds, 1e6),
        "Date": lambda days, _: _dates(days, 86_400e6),
    }
    parsed = rdata.parser.parse_data(path.read_bytes())
    return rdata.conversion.convert(parsed, constructor_dict=classes)


def _load_matlab(path: Path) -> dict[str, pd.DataFrame]:
    from scipy.io import loadmat

    frames = {}
    for name, matrix in loadmat(path, appendmat=False).items():
        if np.ndim(matrix) == 2 and matrix.size and matrix.dtype.kind in "fiu":
            known = standard_names([str(cell) for cell in matrix[0]])
            frames[name] = pd.DataFrame(
                matrix.astype(float), columns=headings(known, matrix.shape[1])
            )
    return frames


def _dates(values: Any, microseconds_per_unit: float) -> pd.DatetimeIndex:
    return pd.to_datetime(np.rint(np.asarray(values, float) * microseconds_per_unit), unit="us")


def _frames(content: Any, name: str) -> Iterator[tuple[str, pd.DataFrame]]:
    if isinstance(content, pd.DataFrame):
        yield name or "1", content
    elif isinstance(content, Mapping):
        for key, item in content.items():
            yield from _frames(item, f"{name}/{key}".lstrip("/"))
    elif isinstance(content, list):
        yield from _frames(dict(enumerate(content, 1)), name)
