"""A workbook's sheet, written out as CSV so that it is read as any other table is."""

import csv
import warnings
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

from etaslab.catalog.readers import limits
from etaslab.catalog.readers.columns import has_time, recognise
from etaslab.catalog.readers.sheets import Sheet, xlsx_sheets, xml_sheets
from etaslab.catalog.readers.table import SAMPLED_ROWS
from etaslab.catalog.readers.unpack import Kind
from etaslab.errors import InputError


def export_sheet(path: Path, kind: Kind, table: str | int | None, target: Path) -> list[str]:
    """Write the sheet with the events, or the one that `table` gives, as CSV; return any notes."""
    with ExitStack() as cleanup, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions
        try:
            sheets = xlsx_sheets(path, cleanup) if kind == "xlsx" else xml_sheets(path)
            sheet = _choose(sheets, table)
            _write(sheet, target)
        except (InputError, OSError):
            raise
        except Exception as error:  # openpyxl passes on those of zipfile and its XML parser
            cause = str(error).partition("\n")[0]
            raise InputError(
                f"it is a workbook that cannot be read ({cause}); if a spreadsheet opens it, save "
                "it from there as CSV"
            ) from error
    note = f"the sheet {sheet.title!r} is read; --table chooses another"
    return [note] if len(sheets) > 1 else []


def _write(sheet: Sheet, target: Path) -> None:
    with target.open("w", encoding="utf-8", newline="") as text:
        writer = csv.writer(text)
        for count, row in enumerate(sheet.rows(), 1):
            limits.check_events(count, "rows")
            writer.writerow(row)


def _choose(sheets: list[Sheet], table: str | int | None) -> Sheet:
    if not sheets:
        raise InputError("it is empty")
    if table is None:
        heads = {sheet: list(islice(sheet.rows(), SAMPLED_ROWS)) for sheet in sheets}
        filled = [sheet for sheet in sheets if any(map(any, heads[sheet]))] or sheets[:1]
        found = [sheet for sheet in filled if any(map(_is_header, heads[sheet]))] or filled
    else:
        found = [sheet for sheet in sheets if sheet.title == str(table)]
        found = found or [s for number, s in enumerate(sheets, 1) if str(number) == str(table)]
    if len(found) == 1:
        return found[0]
    listed = ", ".join(repr(sheet.title) for sheet in sheets[:30])
    problem = f"has {len(sheets)} sheets" if table is None else f"has no sheet {table!r}"
    raise InputError(f"it {problem}; choose with --table, by name or number, from {listed}")


def _is_header(cells: list[str]) -> bool:
    roles = recognise(cells)
    return len(roles) > 1 and has_time(roles)
