"""An executed notebook as a part of a web page, with its code folded away."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from markupsafe import Markup

from etaslab.files import PathLike, write_text
from etaslab.plots.report.html import render

MARKDOWN = MarkdownIt("js-default")  # which has tables, and takes no HTML

FIGURE = Markup(
    '<figure><img src="data:image/png;base64,{png}" alt="{alt}" width="{width}">'
    "<figcaption>{caption}</figcaption></figure>"
)
NO_CAPTIONS: Mapping[str, Markup] = {}

Cell = dict[str, Any]


def write_notebook_page(notebook: PathLike, page: PathLike, title: str) -> None:
    body = cells_html(read_cells(notebook))
    write_text(page, render("notebook.html.j2", title=title, body=body))


def read_cells(notebook: PathLike) -> list[Cell]:
    return json.loads(Path(notebook).read_bytes())["cells"]


def heading_of(cells: list[Cell]) -> str:
    """Return the text of a notebook's first heading, or nothing if it has none."""
    prose = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    found = re.search(r"^# (.+)", prose, re.MULTILINE)
    return found[1] if found else ""


def has_tag(cell: Cell, tag: str) -> bool:
    return tag in cell["metadata"].get("tags", [])


def cells_html(cells: list[Cell], captions: Mapping[str, Markup] = NO_CAPTIONS) -> Markup:
    """Render cells, with a caption under each figure whose name is in `captions`."""
    return Markup("\n").join(part for cell in cells for part in _cell_parts(cell, captions))


def outputs_html(cell: Cell, captions: Mapping[str, Markup] = NO_CAPTIONS) -> Markup:
    return Markup("\n").join(_output_html(output, captions) for output in cell["outputs"])


def _cell_parts(cell: Cell, captions: Mapping[str, Markup]) -> Iterator[Markup]:
    source = "".join(cell["source"])
    if cell["cell_type"] == "markdown":
        yield Markup(MARKDOWN.render(source))
    elif cell["cell_type"] == "code" and cell["outputs"]:
        yield outputs_html(cell, captions)
        yield Markup("<details><summary>Code</summary><pre>{}</pre></details>").format(source)


def _output_html(output: dict[str, Any], captions: Mapping[str, Markup]) -> Markup:
    shown = {kind: "".join(lines) for kind, lines in output.get("data", {}).items()}
    if "image/png" in shown:
        about = output["metadata"].get("image/png", {})
        caption = captions.get(about.get("name", ""), Markup())
        return FIGURE.format(
            png=shown["image/png"].strip(),
            alt=caption.striptags() or about.get("alt", "Figure"),
            width=about.get("width", 850),
            caption=caption,
        )
    if "text/markdown" in shown:
        return Markup(MARKDOWN.render(shown["text/markdown"]))
    if "text/html" in shown:
        return Markup('<div class="scroll">{}</div>').format(Markup(shown["text/html"]))
    return Markup("<pre>{}</pre>").format(
        shown.get("text/plain") or "".join(output.get("text", ""))
    )
