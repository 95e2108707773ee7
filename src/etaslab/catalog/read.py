"""Reading a catalog as it comes."""

import json
import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from etaslab.catalog.catalog import Catalog, origin_from_json
from etaslab.catalog.criteria import Selection
from etaslab.catalog.dates import Instant
from etaslab.catalog.readers.delimited import first_lines, read_delimited, unquoted
from etaslab.catalog.readers.events import build_catalog
from etaslab.catalog.readers.geojson import read_json
from etaslab.catalog.readers.isf import read_isf
from etaslab.catalog.readers.obspy_events import WHOLE_FILES, read_obspy, read_through_obspy
from etaslab.catalog.readers.options import IDENTICAL_ROW, REPEATED_ID, ReadOptions
from etaslab.catalog.readers.other_formats import other_text
from etaslab.catalog.readers.quakeml import read_quakeml
from etaslab.catalog.readers.scsn import export_listing
from etaslab.catalog.readers.stored_tables import read_stored
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.unpack import temporary_path, unpack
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
    epoch: Instant | None = None,
    encoding: str | None = None,
) -> Catalog:
    """Read earthquakes and return them as a `Catalog`, with times in days and depths in km.

    The result's `dropped` counts the rows left out, its `roles` say what each column was taken
    for, and its `findings` what was chosen and what is likely to be wrong.

    Args:
        source: A file, whose format is told from its content, a DataFrame or an ObsPy catalog.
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
        skip_bad_rows: Whether to leave out and count the rows that cannot be read.
        span: The start and end of the period of interest, as dates or days. A row outside it that
            cannot be read is left out without an error; all readable rows are kept.
        epoch: The date from which numeric times count.
        encoding: That of a text file, such as `cp1251`. By default it is detected.

    Raises:
        InputError: For a bad row, which is named, and for anything ambiguous.
    """
    if not isinstance(columns or {}, Mapping):
        raise InputError(
            f"columns takes names by role, as in {{'magnitude': 'ML'}}, not {columns!r}"
        )
    options = ReadOptions(
        columns=columns or {},
        extra=(extra,) if isinstance(extra, str) else tuple(extra),
        keep=(keep,) if isinstance(keep, str) else tuple(keep),
        date_order=date_order,
        time_unit=time_unit,
        table=table,
        time_zone=time_zone,
        skip_bad_rows=skip_bad_rows,
        span=span,
        epoch=epoch,
        encoding=encoding,
    )
    with open_table(source, options) as cells:
        return build_catalog(cells, options)


@contextmanager
def open_table(source: PathLike | pd.DataFrame | Any, options: ReadOptions) -> Iterator[Table]:
    """Yield the cells of a source of any format, and add the file's name to any error raised."""
    if options.time_zone is not None:
        parse_zone(str(options.time_zone))
    if isinstance(source, str | os.PathLike):
        try:
            # The table looks its rows up in temporary files, which must last as long as it does.
            with ExitStack() as cleanup:
                path, kind = unpack(Path(source).expanduser(), options, cleanup)
                try:
                    yield _read_file(path, kind, options, cleanup)
                except InputError as error:
                    # Remedies for a table's columns do not help with what is no such table.
                    if (
                        kind == "text"
                        and not options.columns
                        and (other := other_text(first_lines(path)))
                    ):
                        raise other from error
                    raise
        except OSError as error:
            raise InputError(f"cannot read {source}: {error.strerror or error}") from error
        except (InputError, UnicodeError) as error:
            raise InputError(f"cannot read {source}: {error}") from error
    elif isinstance(source, pd.DataFrame):
        yield Table.from_frame(source, options, "row")
    elif hasattr(source, "events") and hasattr(source, "resource_id"):
        yield Table.from_frame(read_obspy(source), options, "event")
    else:
        raise InputError(
            f"a catalog is read from a path, a DataFrame or an ObsPy catalog, not {type(source)}"
        )


def read_written(path: PathLike) -> Catalog:
    """Read a file that `write_catalog` wrote, keeping rows that only look like duplicates.

    Its rows were screened when first read, using columns that the written file no longer has. If
    `write_with_origin` wrote it, it gets back what was found and selected then.
    """
    catalog = read_catalog(path, keep=(REPEATED_ID, IDENTICAL_ROW), time_unit="days")
    origin = Path(path).with_suffix(".json")
    if not origin.exists():
        return replace(catalog, selection=Selection())
    return replace(catalog, **origin_from_json(json.loads(origin.read_bytes())))


def _read_file(path: Path, kind: str, options: ReadOptions, cleanup: ExitStack) -> Table:
    if kind == "text":
        return read_delimited(unquoted(path, cleanup), options)
    if kind in ("workbook", "Excel XML"):
        sheet = temporary_path(cleanup)
        notes = export_sheet(path, kind, options.table, sheet)
        table = read_delimited(sheet, options)
        return replace(table, counted_in="row", notes=notes + table.notes)
    if kind == "SCSN":
        listing = temporary_path(cleanup)
        export_listing(path, listing)
        return read_delimited(listing, options)
    if kind in ("R", "MATLAB", "Parquet"):
        return Table.from_frame(read_stored(path, kind, options.table), options, "row")
    if kind in ("NDK", "Nordic", *WHOLE_FILES):
        return Table.from_frame(read_through_obspy(path, kind), options, "event")
    read = {"xml": read_quakeml, "json": read_json, "ISF": read_isf}[kind]
    return Table.from_frame(read(path), options, "event")
