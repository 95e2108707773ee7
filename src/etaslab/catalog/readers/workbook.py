"""A workbook's sheet, written out as CSV so that it is read as any other table is."""

import csv
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

from etaslab.catalog.readers.columns import has_time, recognise
from etaslab.catalog.readers.options import choose_table
from etaslab.catalog.readers.sheets import Sheets, binary_sheets, xml_sheets
from etaslab.catalog.readers.table import SAMPLED_ROWS
from etaslab.errors import InputError


def export_sheet(path: Path, kind: str, table: str | int | None, target: Path) -> list[str]:
    """Write the sheet with the events, or the one that `table` gives, as CSV; return any notes."""
    with ExitStack() as cleanup:
        try:
            sheets = binary_sheets(path, cleanup) if kind == "workbook" else xml_sheets(path)
            title = choose_table([*sheets], table, _likely(sheets) if table is None else [])
            with target.open("w", encoding="utf-8", newline="") as text:
                csv.writer(text).writerows(sheets[title]())
        except (InputError, OSError):
            raise
        except Exception as error:  # the library has several kinds
            cause = str(error).partition("\n")[0]
            raise InputError(
                f"it is a workbook that cannot be read ({cause}); if a spreadsheet opens it, save "
                "it from there as CSV"
            ) from error
    return [f"the sheet {title!r} is read; --table chooses another"] if len(sheets) > 1 else []


def _likely(sheets: Sheets) -> list[str]:
    if not sheets:
        raise InputError("it is empty")
    heads = {title: list(islice(rows(), SAMPLED_ROWS)) for title, rows in sheets.items()}
    filled = [title for title in sheets if any(map(any, heads[title]))] or [*sheets][:1]
    return [title for title in filled if any(map(_is_header, heads[title]))] or filled


def _is_header(cells: list[str]) -> bool:
    roles = recognise(cells)
    return len(roles) > 1 and has_time(roles)
