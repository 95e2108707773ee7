"""Text tables: CSV of any dialect, FDSN event text, ZMAP, CSEP, SCEDC, HORUS and ISC-GEM."""

import csv
import io
import re
import warnings
from collections.abc import Collection, Hashable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, Any

import pandas as pd

from etaslab.catalog.readers.appearance import sample_columns
from etaslab.catalog.readers.columns import assign_roles, named_roles, repeats_magnitudes
from etaslab.catalog.readers.layout import REMARK, SPACES, Layout, find_layout
from etaslab.catalog.readers.numbers import decimal_marks
from etaslab.catalog.readers.options import ReadOptions
from etaslab.catalog.readers.shapes import alignment_columns, misaligned_rows
from etaslab.catalog.readers.table import Table
from etaslab.catalog.readers.unpack import open_text, temporary_path
from etaslab.errors import InputError

HEAD_LINES = 1000
CHUNK_CHARACTERS = 1 << 18
MAX_TEXT_LINES = 20
CATEGORIES = ("event_type", "status", "magnitude_type")
# From pandas 3.1 the default parser is exact, and the option is deprecated.
EXACT_FLOATS = {"float_precision": "round_trip"} if pd.__version__.startswith("3.0.") else {}


def read_delimited(path: Path, options: ReadOptions) -> Table:
    layout = find_layout(first_lines(path), options)
    if (aligned := _under_their_headings(path, layout)) is not None:
        return Table.from_frame(aligned, options, "row")
    columns = sample_columns([*layout.names, *layout.beyond], layout.sample)
    roles = assign_roles(columns[: len(layout.names)], options)
    frame = _parse(path, layout, roles, options.as_text).dropna(how="all")
    headings = {role: layout.names[position] for role, position in roles.items()}
    events, notes = _without_units_and_footer(frame, roles)
    if layout.separator != SPACES and len(events) and events.index[0] != frame.index[0]:
        for role, position in roles.items():  # a line of units may name a zone, or metres
            unit = frame[position].iloc[0]
            if isinstance(unit, str) and re.search(r"\w", unit):
                headings[role] += f" ({unit.strip('()[] ')})"
    cells = events[list(roles.values())].set_axis(list(roles), axis="columns")
    if repeats_magnitudes(layout.names) and "magnitude" not in options.columns:
        notes.append("of the magnitudes listed for each event, the first is used")
    faults = misaligned_rows(events, layout, _last_needed(roles))
    if layout.beyond:
        notes.append(f"columns from {layout.beyond[0]!r} on have blank cells, and are not used")
    whole = partial(_whole_lines, path)
    named = named_roles(options)
    return Table(
        cells, headings, "line", whole, columns, roles, named, faults, notes, sample=layout.sample
    )


def _under_their_headings(path: Path, layout: Layout) -> pd.DataFrame | None:
    """Read by position a table whose blank cells would shift others, if its columns line up."""
    names, n_short = layout.names, sum(len(row) < len(layout.names) for row in layout.sample)
    if names != (layout.header or "").split() or 2 * n_short <= len(layout.sample):
        return None
    with open_text(path) as text:
        frame = pd.read_fwf(text, skiprows=layout.start - 1, infer_nrows=HEAD_LINES, dtype=str)
    return frame if list(frame) == names and frame.iloc[:, :-1].isna().any(axis=None) else None


def _last_needed(roles: dict[str, int]) -> int:
    return max(position for role, position in roles.items() if role != "magnitude_type")


def first_lines(path: Path, n: int = HEAD_LINES) -> list[str]:
    with open_text(path) as text:
        return [_tidy(line).rstrip("\n") for line in islice(text, n)]


def unquoted(path: Path, cleanup: ExitStack) -> Path:
    """Undo the quotation marks that a spreadsheet puts round whole lines kept in one column."""
    head = [line for line in first_lines(path, 10) if line]
    if not (head and all(re.fullmatch(r'"(?=.*[,;].*[,;])([^"]|"")*"', line) for line in head)):
        return path
    copy = temporary_path(cleanup)
    with open_text(path) as text, copy.open("w", encoding="utf-8") as target:
        for line in text:
            target.write(re.sub(r'^"(.*)"$', lambda found: found[1].replace('""', '"'), line))
    return copy


def _tidy(text: str) -> str:
    return text.replace("\xa0", " ").replace("\0", "")


class _Rows(io.TextIOBase):
    """This stream gives the lines below the header, with remarks and repeated headers blanked."""

    def __init__(self, text: IO[str], layout: Layout, first_line: str = "") -> None:
        for _ in range(layout.start):
            text.readline()
        repeated = f"|\ufeff?{re.escape(layout.header)}$" if layout.header else ""
        self._skipped = re.compile(rf"\n(?![0-9])(?:{REMARK}{repeated}).*", re.MULTILINE)
        self._ragged_end = layout.width and re.compile(rf"(?m)^(.{{{layout.width}}}\S*).+")
        self._text = text
        self._pending = first_line
        self._stopped = False
        self.count = 0

    def read(self, size: int | None = -1) -> str:
        chunk = "" if self._stopped else self._text.read(CHUNK_CHARACTERS) + self._text.readline()
        if chunk and not chunk.endswith("\n"):
            chunk += "\n"
        chunk, stop, _ = f"\n{_tidy(chunk)}".partition("\nSTOP\n")  # ends the data in ISC replies
        self._stopped |= bool(stop)
        chunk = self._skipped.sub("\n", chunk + stop[:1])[1:]
        if self._ragged_end:
            chunk = self._ragged_end.sub(r"\1", chunk)
        self.count += chunk.count("\n")
        chunk = self._pending + chunk
        self._pending = ""
        return chunk

    def lines(self) -> Iterator[str]:
        while chunk := self.read():
            yield from io.StringIO(chunk)


def _parse(
    path: Path, layout: Layout, roles: dict[str, int], as_text: Collection[str]
) -> pd.DataFrame:
    """Read the columns in use, and those that reveal shifted cells, labelled by position."""
    width = len(layout.names)
    used = {0, *roles.values(), *alignment_columns(layout, _last_needed(roles))}
    header = layout.separator.join(map(str, range(width + 1))) + "\n"
    sampled = [cell for position in roles.values() for cell in layout.sampled(position)]
    with open_text(path) as text, warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # bad cells are named later
        rows = _Rows(text, layout, header)
        try:
            frame = pd.read_csv(
                rows,
                sep=r"\s+" if layout.separator == SPACES else layout.separator,
                usecols=sorted(used),
                index_col=False,
                dtype=_column_types(layout, roles) | {str(roles[role]): object for role in as_text},
                decimal="," if decimal_marks(sampled) == {","} else ".",
                keep_default_na=False,
                na_values=[""],
                skipinitialspace=True,
                skip_blank_lines=False,
                **EXACT_FLOATS,
            )
        except pd.errors.ParserError as error:
            _starting_lines(path, layout)
            raise InputError(f"it cannot be split into cells: {error}") from error
    first = layout.start + 1
    lines = range(first, first + rows.count)
    numbers = lines if len(lines) == len(frame) else _starting_lines(path, layout)
    if len(numbers) != len(frame):
        raise InputError("its quotation marks do not pair up")
    return frame.rename(columns=int).set_axis(pd.Index(numbers))


def _starting_lines(path: Path, layout: Layout) -> list[int]:
    """Return the line on which each row starts, allowing for quoted cells that span lines."""
    starts = [layout.start + 1]
    with open_text(path) as text:
        lines = _Rows(text, layout).lines()
        reader = csv.reader(lines, delimiter=layout.separator, skipinitialspace=True, strict=True)
        try:
            for _ in reader:
                starts.append(layout.start + 1 + reader.line_num)
        except csv.Error as error:
            raise InputError(f"line {starts[-1]}: a quotation mark is not closed") from error
    return starts[:-1]


def _column_types(layout: Layout, roles: dict[str, int]) -> dict[str, Any]:
    """Return types for the columns of labels, which would lose digits if read as numbers."""
    types: dict[str, Any] = {str(roles[role]): "category" for role in CATEGORIES if role in roles}
    ids = layout.sampled(roles["event_id"]) if "event_id" in roles else []
    if not all(re.fullmatch(r"0|[1-9]\d{0,13}", cell) for cell in ids):
        types[str(roles["event_id"])] = object
    return types


def _without_units_and_footer(
    frame: pd.DataFrame, roles: dict[str, int]
) -> tuple[pd.DataFrame, list[str]]:
    """Return the rows less the lines of text at their top and bottom, and a note on each."""
    numeric = [roles[role] for role in ("time", "date", "year", "magnitude") if role in roles]
    if len(numeric) < 2:
        return frame, []

    def count_text_lines(rows: pd.DataFrame) -> int:
        is_text = [_is_text_line(*cells) for cells in rows[[0, *numeric]].to_numpy()]
        return 0 if all(is_text) else is_text.index(False)

    top = count_text_lines(frame.head(MAX_TEXT_LINES))
    end = len(frame) - count_text_lines(frame.tail(MAX_TEXT_LINES)[::-1])
    skipped = [*frame.index[:top], *frame.index[end:]]
    return frame.iloc[top:end], [f"line {n} holds no data and is skipped" for n in skipped]


def _is_text_line(first: object, *numeric: object) -> bool:
    if str(first).strip(" :").lower() in ("total", "sum"):
        return True
    has_words = any(isinstance(cell, str) for cell in (first, *numeric))
    return has_words and not any(re.match(r"\s*[-+.]?\d", str(cell)) for cell in numeric)


def _whole_lines(path: Path, numbers: pd.Index) -> list[Hashable]:
    wanted = set(numbers)
    with open_text(path) as text:
        found = {n: "".join(line.split()) for n, line in enumerate(text, 1) if n in wanted}
    return [found[number] for number in numbers]
