"""Finds the manual's examples, for the tests that run them and for `redraw.py`."""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

DOCS = Path(__file__).parents[1]
EXAMPLE = re.compile(
    r"<!-- tested -->\n```(?P<language>sh|python|yaml)\n(?P<code>.*?)```"
    r"(?:\n\n```text\n(?P<output>.*?)```)?",
    re.DOTALL,
)


class Example(NamedTuple):
    """A block of code, and the output that the page shows after it, if it shows any."""

    language: str
    code: str
    output: str | None

    def save(self) -> None:
        """Write a block of YAML into the file that its first line names."""
        Path(self.code.split()[1]).write_text(self.code)

    @property
    def commands(self) -> list[list[str]]:
        lines = self.code.replace("\\\n", " ").splitlines()
        return [shlex.split(line.removeprefix("./run "), comments=True) for line in lines]


def examples_in(page: Path) -> list[Example]:
    return [Example(**found.groupdict()) for found in EXAMPLE.finditer(page.read_text())]
