"""The sheets of a workbook, as rows of text."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from etaslab.catalog.readers.xml_stream import stream_elements, tag_name

MOST_COLUMNS = 16_384  # in Excel


Sheets = dict[str, Callable[[], Iterator[list[str]]]]  # by title, what gives its rows


def binary_sheets(path: Path, cleanup: ExitStack) -> Sheets:
    from python_calamine import load_workbook

    workbook = load_workbook(cleanup.enter_context(path.open("rb")))

    def rows(title: str) -> Iterator[list[str]]:
        cells = workbook.get_sheet_by_name(title, load_merged_cells=False).to_python(False)
        return ([_as_text(cell) for cell in row] for row in cells)

    return {title: partial(rows, title) for title in workbook.sheet_names}


def xml_sheets(path: Path) -> Sheets:
    titles = dict.fromkeys(title for title, _ in _xml_rows(path))

    def rows(wanted: str) -> Iterator[list[str]]:
        return (_xml_cells(row) for title, row in _xml_rows(path) if title == wanted)

    return {title: partial(rows, title) for title in titles}


def _as_text(cell: Any) -> str:
    if isinstance(cell, timedelta):
        return str(cell) if cell.days == 0 else repr(cell / timedelta(days=1))
    return str(cell).removesuffix(".0") if isinstance(cell, float) else " ".join(str(cell).split())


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
