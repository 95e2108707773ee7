"""The sheets of an .xlsx or an Excel 2003 XML workbook, as rows of text."""

import re
import shutil
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from etaslab.catalog.readers.unpack import temporary_path
from etaslab.catalog.readers.xml_stream import stream_elements, tag_name

STYLES = "xl/styles.xml"
MOST_COLUMNS = 16_384  # in Excel


class Sheet(NamedTuple):
    title: str
    rows: Callable[[], Iterator[list[str]]]


def xlsx_sheets(path: Path, cleanup: ExitStack) -> list[Sheet]:
    import openpyxl

    def load(file: Path) -> Any:
        content = cleanup.enter_context(file.open("rb"))
        return openpyxl.load_workbook(content, read_only=True, data_only=True)

    try:
        workbook = load(path)
    except (ValueError, TypeError, IndexError, SyntaxError):  # openpyxl is stricter than Excel
        workbook = load(_without_decoration(path, cleanup))
    return [Sheet(sheet.title, partial(_xlsx_rows, sheet)) for sheet in workbook.worksheets]


def xml_sheets(path: Path) -> list[Sheet]:
    titles = dict.fromkeys(title for title, _ in _xml_rows(path))

    def rows(wanted: str) -> Iterator[list[str]]:
        return (_xml_cells(row) for title, row in _xml_rows(path) if title == wanted)

    return [Sheet(title, partial(rows, title)) for title in titles]


def _xlsx_rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut the sheet
    for row in sheet.iter_rows(values_only=True):
        yield [_as_text(cell) for cell in row]


def _as_text(cell: Any) -> str:
    if isinstance(cell, timedelta):
        return str(cell) if cell.days == 0 else repr(cell / timedelta(days=1))
    return "" if cell is None else " ".join(str(cell).split())


def _without_decoration(path: Path, cleanup: ExitStack) -> Path:
    """Copy a workbook without its properties, and with no styles but the formats of numbers."""
    copy = temporary_path(cleanup)
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            if name == STYLES:
                target.writestr(name, _number_formats(source.read(name).decode(errors="replace")))
            elif not name.startswith("docProps/"):
                with source.open(name) as member, target.open(name, "w", force_zip64=True) as out:
                    shutil.copyfileobj(member, out)
    return copy


def _number_formats(styles: str) -> str:
    """Return a stylesheet with only what tells a date from a number."""
    styles = re.sub(r"(</?)\w+:", r"\1", styles)
    formats = re.findall(r"<numFmt\b((?:\s+\w+=\"[^\"]*\")+)", styles.partition("<dxfs")[0])
    of_cells = styles.partition("<cellXfs")[2].partition("</cellXfs")[0]
    ids = [re.search(r'numFmtId="(\d+)"', style) for style in re.findall(r"<xf\b[^>]*", of_cells)]
    listed = "".join(f"<numFmt{attributes}/>" for attributes in formats)
    used = "".join(f'<xf numFmtId="{found[1] if found else 0}"/>' for found in ids)
    return f"<styleSheet><numFmts>{listed}</numFmts><cellXfs>{used}</cellXfs></styleSheet>"


def _xml_rows(path: Path) -> Iterator[tuple[str, Element]]:
    for _, sheet, _, row in stream_elements(path, "workbook", depth=3):
        if tag_name(row) == "row":
            yield _attribute(sheet, "Name") or "", row


def _xml_cells(row: Element) -> list[str]:
    cells: list[str] = []
    for cell in (each for each in row if tag_name(each) == "cell"):
        cells += [""] * (_count(cell, "Index") - 1 - len(cells))  # empty cells are not written
        text = "".join(
            part for data in cell if tag_name(data) == "data" for part in data.itertext()
        )
        cells.append(_as_text(text).removeprefix("1899-12-31T"))  # the date of a bare clock
        cells += [""] * _count(cell, "MergeAcross")
    return cells


def _count(cell: Element, name: str) -> int:
    return min(int(_attribute(cell, name) or 0), MOST_COLUMNS)


def _attribute(element: Element, name: str) -> str | None:
    found = (value for key, value in element.items() if key.rpartition("}")[2] == name)
    return next(found, None)
