"""Finding the separator, the header and the first row of a text table."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from etaslab.catalog.readers.columns import find_column, has_time, recognise
from etaslab.catalog.readers.options import ReadOptions
from etaslab.catalog.readers.vocabulary import ZONE_HOURS, simplify
from etaslab.errors import InputError

SPACES = " "
SEPARATORS = ("\t", ";", "|", ",", SPACES)
REMARK = r"[ \t]*(?:\"?#(?![A-Z/0]+[!?]|N/A)|[%!<\x1a]|//|[-=_*]{3}[-=_*+| \t]*$)"
"""How a comment, an HTML tag or a ruled line starts. A spreadsheet's #VALUE! is no comment."""

VALUE = re.compile(r"[-+]?[.,]?\d[\d\s.,:/+\-eETZ]*")
CLOCK = re.compile(r"\d{1,2}:\d\d(:\d\d?([.,]\d*)?)?Z?")
_DAY, _MONTH, _YEAR = r"[0-3]?\d,?", r"[^\W\d]{3,9}\.?", r"[12]\d{3},?"
# The space-separated cells that a single heading of a date or a time may stand over.
SPLIT = {
    "date": {
        rf"{_YEAR} ({_MONTH}|[01]?\d) {_DAY} ": "year month day",
        rf"{_DAY} {_MONTH} {_YEAR} ": "day month year",
        rf"{_MONTH} {_DAY} {_YEAR} ": "month day year",
        r"\d+[-/.]\w+[-/.]\d+ |\d{8} ": "date",
    },
    "time": {
        r"[0-2]?\d [0-6]?\d [0-6]?\d([.,]\d*)? ": "hour minute second",
        rf"{CLOCK.pattern} [AaPp]\.?[Mm]\.? ": "time am_pm",
        rf"{CLOCK.pattern} (?i:{'|'.join(z for z in ZONE_HOURS if len(z) > 2)}) ": "time time_zone",
        rf"{CLOCK.pattern} ": "time",
    },
}
WIDEST_GAP = 8  # spaces between columns; more may hide a blank one
OPTIONAL = ("event_id", "updated", "magnitude_type")
ZMAP = "longitude latitude year month day magnitude depth hour minute second"
CSEP = "longitude latitude magnitude time depth catalog_id event_id"


@dataclass(frozen=True)
class Layout:
    """A layout describes a text table, which has `start` lines before its first row.

    Where blank cells between spaces make the last columns unreadable, each line is cut after the
    cell at character `width`, and the headings `beyond` that are set apart.
    """

    separator: str
    names: list[str]
    start: int
    sample: list[list[str]]  # the first rows, split into cells
    header: str | None = None
    width: int | None = None
    beyond: Sequence[str] = ()

    def sampled(self, position: int) -> list[str]:
        return [row[position] for row in self.sample if position < len(row) and row[position]]


def find_layout(lines: Sequence[str], options: ReadOptions) -> Layout:
    """Work out the layout of a text table from the file's first lines."""
    if not any(line.strip() for line in lines):
        raise InputError("it is empty")
    # A number would find a cell in any line, so it marks a header only where no name does.
    names = {role: name for role, name in options.columns.items() if not str(name).isdecimal()}
    header = _recognised_header(lines, replace(options, columns=names))
    if header is None and names != options.columns:
        header = _recognised_header(lines, options)
    if header:
        return _below_header(lines, *header)
    for number, line in enumerate(lines):
        if _holds_cells(line) and (separator := _separator_of_values(line)):
            return _unrecognised(lines, number, separator)
    raise _no_table(lines)


def _no_table(lines: Sequence[str]) -> InputError:
    return InputError(
        "no table of events is found in it, nor QuakeML, GeoJSON, ISF, NDK or Nordic; convert it "
        f"to one of those. It starts {lines[0].strip()[:60]!r}"
    )


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _holds_cells(line: str) -> bool:
    return bool(line.strip(' \t,;|"')) and not re.match(REMARK, line)


def _headings(line: str, separator: str) -> list[str]:
    line = re.sub(r"^ *(#+|%+|!|//) *", "", line)
    if separator == SPACES:  # these spaces lie within a heading
        line = re.sub(
            r"(?i)\b(event|origin) (id|time)\b", r"\1\2", re.sub(r" +(?=[(\[])", "", line)
        )
    return split(line, separator)


def _roles_in(names: list[str], options: ReadOptions) -> dict[str, int]:
    """Return the roles that `names` would have as a header, or none if they cannot be one."""
    if any(VALUE.fullmatch(name) for name in names):
        return {}
    named = {role: find_column(names, name) for role, name in options.columns.items()}
    if any(re.search(r"\d\d", name) for name in names):  # more likely an event than a header
        named = {role: i for role, i in named.items() if not str(options.columns[role]).isdecimal()}
    roles = recognise(names) | {role: i for role, i in named.items() if i is not None}
    return roles if has_time(roles) else {}


def _recognised_header(lines: Sequence[str], options: ReadOptions) -> tuple[int, str] | None:
    """Return the header's line number and separator. Titles above it may name a time too."""
    header: tuple[int, str] | None = None
    roles: dict[str, int] = {}
    for number, line in enumerate(lines):
        if header and _holds_cells(line) and _is_event(split(line, header[1]), roles):
            return header
        if not header and _holds_cells(line) and number > 200:
            break
        readings = {sep: _roles_in(_headings(line, sep), options) for sep in SEPARATORS}
        if not any(mark in line for mark in SEPARATORS):
            readings = {",": readings[","]}  # one column, whose cells may hold spaces
        separator = max(readings, key=lambda sep: (len(readings[sep]), sep in line))
        above_is_title = header and (header[1] == SPACES or not _holds_cells(lines[header[0]]))
        is_better = len(readings[separator]) >= len(roles) or (
            above_is_title and _holds_cells(line)
        )
        if readings[separator] and is_better:
            header, roles = (number, separator), readings[separator]
    # A header with no good event below it is believed only if it is clearly not a title.
    return header if header and (header[1] != SPACES or len(roles) > 2) else None


def _is_event(cells: list[str], roles: dict[str, int]) -> bool:
    time = next(roles[role] for role in ("date", "time", "year") if role in roles)
    magnitude = roles.get("magnitude", time)
    if max(time, magnitude) >= len(cells):
        return False
    return all(re.search(r"\d", cells[i]) for i in (time, magnitude)) or _count_values(cells) > 4


def _count_values(cells: list[str]) -> int:
    return sum(bool(VALUE.fullmatch(cell)) for cell in cells)


def _sample(lines: Sequence[str], separator: str) -> list[list[str]]:
    return [split(line, separator) for line in lines[:200] if _holds_cells(line)]


def _below_header(lines: Sequence[str], number: int, separator: str) -> Layout:
    names = _headings(lines[number], separator)
    sample = _sample(lines[number + 1 :], separator)
    if len(names) == 1 and sample and all(len(row) == 2 and row[1].isdecimal() for row in sample):
        separator = ";"  # the comma in a lone column is a decimal one
        sample = _sample(lines[number + 1 :], separator)
    first = next((row for row in sample if any(map(VALUE.fullmatch, row))), [])
    if separator == SPACES:
        names = _with_split_times(names, first)
    if len(first) > len(names) and re.match(r'"\d+"', lines[number + 1]):
        names.insert(0, "")  # R writes no heading over its row names
    layout = Layout(separator, names, number + 1, sample, lines[number])
    return _without_ragged_end(layout, lines) if separator == SPACES else layout


def _without_ragged_end(layout: Layout, lines: Sequence[str]) -> Layout:
    """Keep only the columns that line up, if later ones have blanks and none of those is needed."""
    rows = [line for line in lines[layout.start :] if _holds_cells(line)]
    rows = [line for line in rows if _count_values(line.split()) > 2]
    n_short = sum(len(line.split()) < len(layout.names) for line in rows)
    if not n_short or any(mark in line for line in rows for mark in '\t"'):
        return layout
    ends = _ends_of_aligned_columns(rows)
    roles = recognise(layout.names)
    needed = [roles[role] for role in roles if role not in OPTIONAL]
    # A blank in the last column shifts nothing.
    if "magnitude" not in roles or not max(needed) < len(ends) < len(layout.names) - 1:
        return layout
    kept = len(ends)
    sample = [row[:kept] for row in layout.sample]
    names, beyond = layout.names[:kept], layout.names[kept:]
    return replace(layout, names=names, sample=sample, width=ends[-1], beyond=beyond)


def _ends_of_aligned_columns(rows: Sequence[str]) -> list[int]:
    """Return where each column's shortest cell ends, up to one with a blank or a wide gap."""
    ends: list[int] = []
    edge = -1
    for cells in zip(*(re.finditer(r"\S+", row) for row in rows), strict=False):
        starts, stops = [cell.start() for cell in cells], [cell.end() for cell in cells]
        gap = min(starts) - edge if ends else 1
        if max(starts) >= min(stops) or not 0 < gap <= WIDEST_GAP:
            break
        ends.append(min(stops))
        edge = max(stops)
    return ends


def _with_split_times(names: list[str], row: list[str]) -> list[str]:
    """Return headings with one for each cell of a date or time such as `2022 MAR 14 02 07 9`."""
    roles = recognise(names)
    wholes = {roles[role]: [role] for role in SPLIT if role in roles and "year" not in roles}
    if len(wholes) == 1:  # a lone heading may stand over both the date and the time
        wholes = {position: ["date", "time"] for position in wholes}
    expanded: list[str] = []
    for position, name in enumerate(names):
        parts: list[str] = []
        for whole in wholes.get(position, ()):
            rest = " ".join(row[len(expanded) + len(parts) :]) + " "
            matches = (found for form, found in SPLIT[whole].items() if re.match(form, rest))
            parts += next(matches, "").split()
        n_later_names = len(names) - position - 1
        # Blank cells make a row short, but a year and what follows it are unmistakable.
        is_sure = "year" in (*expanded, *parts)
        has_room = len(row) >= len(expanded) + len(parts) + n_later_names
        if len(parts) < 2 or not (has_room or is_sure):
            expanded.append(name)
        else:  # a zone in the heading stays with the clock
            zone = "".join(re.findall(r"[(\[].*|_.*", name)[:1])
            expanded += [part + zone if part in ("time", "hour") else part for part in parts]
    return expanded


def _separator_of_values(line: str) -> str | None:
    for separator in (mark for mark in SEPARATORS if mark in line.strip()):
        values = [bool(VALUE.fullmatch(cell)) for cell in split(line, separator) if cell]
        if sum(values) >= max(2, len(values) / 3) or values[:1] == [True]:
            has_decimal_commas = separator == "," and re.search(r"\d,\d+ +-?\d+,\d", line)
            return SPACES if has_decimal_commas else separator
    return "," if VALUE.fullmatch(line.strip(' \t"')) else None


def _unrecognised(lines: Sequence[str], start: int, separator: str) -> Layout:
    sample = _sample(lines[start:], separator)
    first = sample[0]
    shapes = Counter(tuple(bool(VALUE.fullmatch(cell)) for cell in row[:3]) for row in sample)
    if separator == SPACES and max(shapes.values()) < 0.7 * len(sample) and len(sample) > 2:
        raise _no_table(lines)  # records of several lines, which naming columns cannot help
    if separator == SPACES and len(first) == 2 and CLOCK.fullmatch(first[1]):
        return Layout(separator, ["date", "time"], start, sample)
    while not first[-1] and len(first) > 7:
        first = first[:-1]
    known = standard_names(first)
    above = next((n for n in reversed(range(start)) if lines[n].strip()), None)
    if above is not None and (not known or separator != SPACES) and len(first) > 1:
        names = _headings(lines[above], separator)
        is_text = _count_values(names) < len(names) / 2
        if len(names) >= len(first) and is_text and all(map(simplify, names[1:2])):
            return _below_header(lines, above, separator)
    return Layout(separator, headings(known, len(sample[0])), start, sample)


def headings(known: list[str], width: int) -> list[str]:
    return [*known, *map(str, range(len(known) + 1, width + 1))][:width]


def standard_names(row: list[str]) -> list[str]:
    """Return the column names of a format with no header, if `row` belongs to one."""
    if len(row) == 1:
        return ["time"]
    if 5 <= len(row) <= 7 and re.match(r"\d{4}-\d\d-\d\d", row[3]):
        return CSEP.split()
    try:
        longitude, latitude, year, month, day, *rest = (float(c.replace(",", ".")) for c in row)
    except ValueError:
        return []
    on_earth = abs(longitude) <= 360 and abs(latitude) <= 90
    dated = 100 <= year < 3000 and month in range(1, 13) and day in range(1, 32)
    return ZMAP.split() if on_earth and dated and len(rest) >= 4 else []
