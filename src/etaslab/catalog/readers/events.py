"""From a table's cells to a catalog."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.criteria import Selection
from etaslab.catalog.magnitudes import without_float_noise
from etaslab.catalog.readers import limits
from etaslab.catalog.readers.bad_rows import skip_or_raise
from etaslab.catalog.readers.columns import TIME_ROLES
from etaslab.catalog.readers.numbers import PLACEHOLDERS, is_numeric, parse_numbers
from etaslab.catalog.readers.options import ReadOptions
from etaslab.catalog.readers.places import parse_places
from etaslab.catalog.readers.plausibility import misreading_warnings
from etaslab.catalog.readers.screening import large_losses, screen
from etaslab.catalog.readers.table import BadRows, Table
from etaslab.catalog.readers.times import parse_times
from etaslab.catalog.readers.unused import check_coordinates
from etaslab.errors import InputError

MAGNITUDE_PLACEHOLDERS = (*PLACEHOLDERS, -9.99, -9.9, -9, 99, 99.9)
NO_LABELS = ("na", "NA", "n/a", "N/A", "nan", "NaN", "null", "none", "None", "unknown", "-", "--")
MAGNITUDES, LARGEST_SIMULATED = (-12, 10), 20  # from a crack in a laboratory, to beyond any quake


def build_catalog(table: Table, options: ReadOptions) -> Catalog:
    limits.check_events(len(table.cells))
    if "catalog_id" in table:
        _choose_catalog(table, options)
    timeless = _drop_timeless(table)
    n_rows = len(table.cells)
    table, values, dated = _parse_good_rows(table, options)
    check_coordinates(table)
    table.warnings += misreading_warnings(table, values, dated)
    keep, dropped = screen(table, values, options)
    unread = {"no-time": timeless, "bad-row": n_rows - len(table.cells)}
    dropped |= {reason: count for reason, count in unread.items() if count}

    time, magnitude = values.pop("time"), values.pop("magnitude")
    rows = np.flatnonzero(keep)
    rows = rows[np.argsort(time[rows], kind="stable")]
    if ties := _order_ties(rows, time, values):
        table.notes.append(f"events at the same time as the one before, all kept: {ties:,}")
    return Catalog(
        time[rows],
        magnitude[rows],
        {name: column[rows] for name, column in values.items()},
        dated=dated,
        dropped=dropped,
        roles=_roles_by_column(table),
        findings=(*table.findings, *large_losses(dropped, len(rows))),
        selection=Selection(keep=tuple(options.keep)),
    )


def _roles_by_column(table: Table) -> tuple[tuple[str, str | None], ...]:
    idle = {*TIME_ROLES, "am_pm", "time_zone"} - table.used
    roles = {at: role for role, at in reversed(table.positions.items()) if role not in idle}
    if "elevation" in table.named and "depth" in table:
        roles[table.positions["depth"]] = "elevation"
    return tuple((each.heading.strip(), roles.get(each.position)) for each in table.columns)


def _parse_good_rows(
    source: Table, options: ReadOptions
) -> tuple[Table, dict[str, NDArray[Any]], bool]:
    """Return the readable rows, their values by role, and whether their times are dates.

    Parsing starts afresh after bad rows are left out, so that they sway no choice about the rest.
    """
    while True:
        table = source.copy()
        times = None
        try:
            try:
                times = parse_times(table, options)
            finally:  # shifted cells are the cause of whatever else is wrong with their row
                table.require_aligned()
            values = {"time": times[0], "magnitude": _magnitudes(table)}
            return table, values | _columns(table, options), times[1]
        except BadRows as fault:
            source.notes.append(skip_or_raise(fault, table, times, options))
            source.cells = source.cells[~fault.bad]


def _magnitudes(table: Table) -> FloatArray:
    if "magnitude" in table:
        values = parse_numbers(table, "magnitude")
        values = np.where(np.isin(values, MAGNITUDE_PLACEHOLDERS), np.nan, values)
        largest = LARGEST_SIMULATED if "parent" in table else MAGNITUDES[1]
        is_wild = (values < MAGNITUDES[0]) | (values > largest)
        if is_wild.sum() > max(1, 0.1 * len(values)):  # then the rest are no magnitudes either
            remedy = "if the column is something else, give --columns magnitude=NAME"
            table.refuse_ambiguous(is_wild, "magnitude", f"is not a magnitude; {remedy}")
        table.require(~is_wild, "magnitude", "is not a magnitude")
        other = next(
            (x for x in table.unused if "mag" in x.heading.lower() and x.holds_figures), None
        )
        if other and np.isnan(values).all() and "magnitude" not in table.named:
            problem = f"column {table.column('magnitude').shown} has no magnitudes"
            raise InputError(
                f"{problem}; if {other.shown} has, give {table.remedy(magnitude=other)}"
            )
        return without_float_noise(values)
    if "latitude" in table:
        table.notes.append("there is no magnitude column")
    return np.full(len(table.cells), np.nan)


def _choose_catalog(table: Table, options: ReadOptions) -> None:
    """Keep only the chosen one of the simulated catalogs that a CSEP file may hold."""
    ids = table.cells["catalog_id"].astype("str").str.strip().str.removesuffix(".0")
    choices = list(ids.dropna().unique())
    if len(choices) > 1:
        if str(options.table) not in choices:
            raise InputError(
                f"it holds {len(choices):,} catalogs, with catalog_id {choices[0]} to "
                f"{choices[-1]}; choose one with --table, or merge them with --columns "
                "catalog_id=none"
            )
        table.cells = table.cells[ids == str(options.table)]
    others = table.cells.drop(columns="catalog_id")
    table.cells = table.cells[others.notna().any(axis="columns")]  # an empty catalog's one row


def _drop_timeless(table: Table) -> int:
    """Drop events with no origin and rows with neither time nor magnitude; return how many."""
    needed = TIME_ROLES if table.counted_in == "event" else (*TIME_ROLES, "magnitude")
    empty = table.cells[[role for role in needed if role in table]].isna().all(axis="columns")
    if empty.any():
        table.cells = table.cells[~empty]
    return int(empty.sum())


def _columns(table: Table, options: ReadOptions) -> dict[str, NDArray[Any]]:
    columns: dict[str, NDArray[Any]] = parse_places(table)
    if "event_id" in table and table.cells["event_id"].notna().any():
        columns["event_id"] = _labels(table.cells["event_id"])
    for role in ("parent", "generation"):
        if role in table:
            columns[role] = _labels(table.cells[role])
    for name in options.extra:
        if name not in (*columns, "time", "magnitude"):
            cells = table.cells[name]
            columns[name] = parse_numbers(table, name) if is_numeric(cells) else _labels(cells)
    if "magnitude_type" in table and table.cells["magnitude_type"].notna().any():
        codes, types = pd.factorize(table.cells["magnitude_type"])
        columns["magnitude_type"] = np.strings.strip(np.array([*types, ""], str))[codes]
    return columns


def _labels(cells: pd.Series) -> NDArray[Any]:
    """Return the cells as integers if all are, and otherwise as text that is empty if missing."""
    if pd.api.types.is_numeric_dtype(cells):
        if cells.notna().all() and (cells % 1 == 0).all():
            return cells.to_numpy(dtype=np.int64)
        cells = cells.astype("str").str.removesuffix(".0")
    text = np.strings.strip(cells.to_numpy(dtype=object, na_value="").astype(str))
    text[np.isin(text, NO_LABELS)] = ""
    is_number = np.strings.isdecimal(np.strings.lstrip(text, "-"))
    if is_number.all() and (np.strings.str_len(text) < 19).all():
        numbers = text.astype(np.int64)
        return numbers if (numbers.astype(str) == text).all() else text
    return text


def _order_ties(rows: NDArray[np.intp], time: FloatArray, columns: dict[str, NDArray[Any]]) -> int:
    """Order simultaneous `rows` by their values, not by the file, and count the repeats."""
    repeats = np.flatnonzero(np.diff(time[rows]) == 0)
    places = np.union1d(repeats, repeats + 1)
    tied = rows[places]
    keys = [time, *columns.values()]
    rows[places] = tied[np.lexsort([values[tied] for values in reversed(keys)])]
    return len(repeats)
