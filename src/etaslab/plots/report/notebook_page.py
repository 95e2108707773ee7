"""An executed notebook as a part of a web page, with its code folded away."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from markupsafe import Markup

from etaslab.files import PathLike, write_text
from etaslab.plots.report.html import render

MARKDOWN = MarkdownIt("js-default")  # which has tables, and takes no HTML


def write_notebook_page(notebook: PathLike, page: PathLike, title: str) -> None:
    write_text(page, render("notebook.html.j2", title=title, body=notebook_html(notebook)))


def notebook_html(notebook: PathLike) -> Markup:
    cells = json.loads(Path(notebook).read_bytes())["cells"]
    return Markup("\n").join(part for cell in cells for part in _cell_parts(cell))


def _cell_parts(cell: dict[str, Any]) -> Iterator[Markup]:
    source = "".join(cell["source"])
    if cell["cell_type"] == "markdown":
        yield Markup(MARKDOWN.render(source))
    elif cell["cell_type"] == "code" and cell["outputs"]:
        yield from map(_output_html, cell["outputs"])
        yield Markup("<details><summary>Code</summary><pre>{}</pre></details>").format(source)


def _output_html(output: dict[str, Any]) -> Markup:
    shown = {kind: "".join(lines) for kind, lines in output.get("data", {}).items()}
    if "image/png" in shown:
        size = output["metadata"].get("image/png", {})
        image = Markup('<img src="data:image/png;base64,{}" alt="{}" width="{}">')
        return image.format(
            shown["image/png"].strip(), size.get("alt", "Figure"), size.get("width", 850)
        )
    if "text/markdown" in shown:
        return Markup(MARKDOWN.render(shown["text/markdown"]))
    if "text/html" in shown:
        return Markup('<div class="scroll">{}</div>').format(Markup(shown["text/html"]))
    return Markup("<pre>{}</pre>").format(
        shown.get("text/plain") or "".join(output.get("text", ""))
    )
