"""Reading a catalog as it comes."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import Instant
from etaslab.catalog.readers.delimited import read_delimited
from etaslab.catalog.readers.events import build_catalog
from etaslab.catalog.readers.geojson import read_json
from etaslab.catalog.readers.isf import read_isf
from etaslab.catalog.readers.obspy_events import read_obspy, read_through_obspy
from etaslab.catalog.readers.options import IDENTICAL_ROW, REPEATED_ID, ReadOptions
from etaslab.catalog.readers.quakeml import read_quakeml
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.unpack import unpacked
from etaslab.catalog.readers.workbook import export_sheet
from etaslab.catalog.readers.zones import parse_zone
from etaslab.errors import InputError
from etaslab.files import PathLike


def read_catalog(
    source: PathLike | pd.DataFrame | Any,
    *,
    columns: Mapping[str, str | int] | None = None,
    extra: Sequence[str] = (),
    keep: Collection[str] = (),
    date_order: str | None = None,
    time_unit: str | None = None,
    table: str | int | None = None,
    time_zone: str | None = None,
    skip_bad_rows: bool = False,
    span: tuple[Instant | None, Instant | None] = (None, None),
) -> Catalog:
    """Read a file, whose format is told from its content, a DataFrame or an ObsPy catalog.

    The result's `dropped` counts the rows left out, its `notes` say what was chosen, and its
    `warnings` what is likely to be wrong.

    Args:
        columns: Headings, or numbers from 1, for roles that are not recognised, such as
            `{"time": "origin", "magnitude": "ML"}`. `"none"` leaves a role unfilled.
        extra: Further columns to carry in the result's `columns`, under the names given here.
        keep: Rows not to drop: `deleted`, `no-magnitude`, `non-earthquake`, `repeated-id`,
            `identical-row` or `all`.
        date_order: `dmy`, `mdy` or `ymd`, for dates such as 01/02/2024.
        time_unit: What numeric times count: `days`, `hours`, `minutes` or `seconds` from any
            origin, decimal `years`, `unix` seconds, `unix-ms` or `excel` serial dates. Beside a
            column of dates, also `hhmmss` or `hhmm`.
        table: The sheet of a workbook, the data frame of an R file, or the `catalog_id` of a CSEP
            file, that has several.
        time_zone: An IANA name or an offset such as `+05:30`, for times that carry no offset.
        skip_bad_rows: Leave out and count the rows that cannot be read.
        span: The start and end that matter. Bad rows outside them are left out, and good ones kept.

    Raises:
        InputError: For a bad row, which is named, and for anything ambiguous.
    """
    options = ReadOptions(
        columns or {},
        _names(extra),
        _names(keep),
        date_order,
        time_unit,
        table,
        time_zone,
        skip_bad_rows,
        span,
    )
    with open_table(source, options) as cells:
        return build_catalog(cells, options)


@contextmanager
def open_table(source: PathLike | pd.DataFrame | Any, options: ReadOptions) -> Iterator[Table]:
    """The cells of a source of any format. A complaint about them gets the file's name."""
    if options.time_zone is not None:
        parse_zone(options.time_zone)
    if not isinstance(source, str | os.PathLike):
        yield _table_in_memory(source, options)
        return
    try:
        with _table_in_file(Path(source).expanduser(), options) as cells:
            yield cells
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror or error}") from error
    except InputError as error:
        raise InputError(f"cannot read {source}: {error}") from error


def read_written(path: PathLike) -> Catalog:
    """Read what `write_catalog` wrote. Its rows were screened, with cells that it no longer has."""
    return read_catalog(path, keep=(REPEATED_ID, IDENTICAL_ROW), time_unit="days")


def _names(given: Collection[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)


def _table_in_memory(source: Any, options: ReadOptions) -> Table:
    if isinstance(source, pd.DataFrame):
        return Table.from_frame(source, options, "row")
    if hasattr(source, "events") and hasattr(source, "resource_id"):
        return Table.from_frame(read_obspy(source), options, "event")
    raise InputError(
        f"a catalog is read from a path, a DataFrame or an ObsPy catalog, not {type(source)}"
    )


@contextmanager
def _table_in_file(path: Path, options: ReadOptions) -> Iterator[Table]:
    """The table, for as long as an unpacked copy is there to look its rows up in."""
    with unpacked(path, [str(name) for name in options.columns.values()]) as (plain, kind):
        if kind == "text":
            yield read_delimited(plain, options)
        elif kind == "xlsx":
            with TemporaryDirectory(prefix="etaslab-") as folder:
                notes = export_sheet(plain, options.table, sheet := Path(folder, "sheet"))
                table = read_delimited(sheet, options)
                yield replace(table, counted_in="row", notes=notes + table.notes)
        elif kind == "r":
            from etaslab.catalog.readers.r_data import read_r_data

            yield Table.from_frame(read_r_data(plain, options.table), options, "row")
        elif kind in ("NDK", "Nordic"):
            yield Table.from_frame(read_through_obspy(plain, kind), options, "event")
        else:
            read = {"xml": read_quakeml, "json": read_json, "ISF": read_isf}[kind]
            yield Table.from_frame(read(plain), options, "event")
