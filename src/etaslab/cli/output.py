"""Results go to standard output, as tables or one JSON object; all else goes to standard error."""

import math
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.table import Table
from rich.text import Text

from etaslab.findings import Finding, findings_json, worst_first
from etaslab.progress import Progress, logged

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Seed = Annotated[
    int,
    typer.Option(
        min=0,
        max=2**63 - 1,
        metavar="N",
        help="Seed the random numbers. The same seed gives the same result.",
    ),
]
Threads = Annotated[
    int | None,
    typer.Option(
        min=1, help="Use this many cores, and by default all. It does not change the result."
    ),
]
_reported: list[Finding] = []


def note(message: str) -> None:
    print(message, file=sys.stderr)


def report(*groups: Iterable[Finding]) -> None:
    """Add to the findings that the command's JSON holds, and that it shows when it ends."""
    _reported[:] = worst_first(_reported, *groups)


@contextmanager
def showing_findings() -> Iterator[None]:
    """Show what a command reports, the worst first and each only once, even if it then fails."""
    try:
        yield
    finally:
        for each in _reported:
            if each.severity == "note":
                note(f"note: {each}")
            else:
                note(f"warning: {each} [{'serious: ' * (each.severity == 'serious')}{each.code}]")
        _reported.clear()


def flush_output() -> None:
    """Fail now if the results cannot be written, and not once more as Python exits."""
    try:
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise


def print_json(content: Mapping[str, Any], more: Iterable[Finding] = ()) -> None:
    """Print a result with the findings reported so far, and `more` that only the JSON lists."""
    from etaslab.tables import to_json

    print(to_json({**content, **findings_json(worst_first(_reported, more))}))


def print_facts(facts: Mapping[str, Any], as_json: bool = False) -> None:
    """Print each name and its value on a line, or all of them as one JSON object."""
    if as_json:
        print_json(facts)
        return
    width = max(map(len, facts), default=0)
    for name, value in facts.items():
        print(f"{name:<{width}}  {_format(value, digits=10)}")


def print_table(rows: Mapping[str, Mapping[str, Any]], corner: str = "") -> None:
    """Print named rows that all have the same columns, with `corner` above their names."""
    table = Table(box=None, pad_edge=False)
    table.add_column(Text(corner))
    for column in next(iter(rows.values()), {}):
        table.add_column(Text(column), justify="right")
    for name, row in rows.items():
        table.add_row(Text(name), *(Text(_format(value, digits=4)) for value in row.values()))
    Console(width=200).print(table)


def _format(value: Any, digits: int) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "-" if math.isnan(value) else f"{value:.{digits}g}"
    return "-" if value is None else str(value)


@contextmanager
def progress() -> Iterator[Progress]:
    """Yield a function that shows progress: live on a terminal, or every few seconds in a log."""
    console = Console(stderr=True)
    if console.is_terminal:
        with console.status("starting") as status:
            yield lambda message: status.update(Text(message))
    else:
        with logged(note) as log:
            yield log
