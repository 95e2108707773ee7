"""The study as one web page, made from its executed notebooks.

The output of a cell tagged `finding` is repeated at the top. A cell tagged `notebook-only` is left
out.
"""

import csv
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from markupsafe import Markup

from etaslab.files import write_text
from etaslab.plots.report.html import render
from etaslab.plots.report.notebook_page import (
    MARKDOWN,
    Cell,
    cells_html,
    has_tag,
    heading_of,
    outputs_html,
    read_cells,
    write_notebook_page,
)

TITLE = "When can an ETAS fit be trusted? A reproduction of Naylor et al. (2023)"
PAGE = "index.html"
LINKS = re.compile(r'<nav id="links">.*?</nav>', re.DOTALL)

# By notebook, the places in the paper whose claims it tests.
CLAIMS_AT = {
    "2_starting_values": ("Figure 4", "Figure 5"),
    "3_variability": ("Figure 8", "Section 3.2"),
    "4_history": ("Figure 9",),
    "5_incompleteness": ("Figure 11", "Figure 12"),
    "6_binning": ("Section 2.3",),
}
LIMITED = {
    "starts_unseeded": "The quiet catalog of Figure 3",
    "starts_seeded": "The seeded catalog of Figure 3",
    "baseline": "The catalog of Figure 9",
    "complete": "The catalog of Figure 10",
}


class Chapter(NamedTuple):
    anchor: str
    title: str
    opening: Markup
    claims: list[dict[str, str]]
    body: Markup


def write_document(
    page: str,
    notebooks: Sequence[str],
    claims: str,
    captions: Sequence[str],
    simulation: Mapping[str, Any],
    members: Mapping[str, Any],
) -> None:
    """Write the page, with a chapter for each notebook, and each claim in its chapter.

    `captions` are text files named after their figures. `members` has the process or the file of
    each catalog in `LIMITED`.
    """
    cells = {Path(notebook).stem: read_cells(notebook) for notebook in notebooks}
    with Path(claims).open(encoding="utf-8", newline="") as file:
        verdicts = list(csv.DictReader(file))
    overall_first = sorted(cells, key=lambda name: name not in ("published", "8_claims"))
    findings = [cell for name in overall_first for cell in cells[name] if has_tag(cell, "finding")]
    captioned = {Path(file).stem: _caption(Path(file)) for file in captions}
    html = render(
        "study.html.j2",
        title=TITLE,
        findings=filter(None, map(outputs_html, findings)),
        is_published="published" in cells,
        design=Markup(MARKDOWN.render(_design(simulation, members))),
        chapters=[_chapter(name, own, verdicts, captioned) for name, own in cells.items()],
        links=_links(Path(page).parent),
    )
    write_text(page, html)


def refresh_links(results: str) -> Path | None:
    """Make the page link to all that its folder now holds, and return its path if it exists."""
    page = Path(results, PAGE)
    if not page.exists():
        return None
    written, old = page.stat(), page.read_text(encoding="utf-8")
    new = LINKS.sub(lambda _: str(_links(page.parent)), old)
    if new != old:
        write_text(page, new)
        # Or Snakemake would take the page for newer than a notebook that has just been rerun.
        os.utime(page, ns=(written.st_atime_ns, written.st_mtime_ns))
    return page


def _chapter(
    name: str, cells: list[Cell], verdicts: list[dict[str, str]], captions: Mapping[str, Markup]
) -> Chapter:
    opening, *rest = [_demoted(cell) for cell in cells if not has_tag(cell, "notebook-only")]
    return Chapter(
        anchor=f"notebook-{name}",
        title=heading_of(cells) or name,
        opening=cells_html([opening]),
        claims=[row for row in verdicts if row["where"].startswith(CLAIMS_AT.get(name, ()))],
        body=cells_html(rest, captions),
    )


def _demoted(cell: Cell) -> Cell:
    """Lower a cell's headings by a level, so that they stand under the page's own."""
    if cell["cell_type"] != "markdown":
        return cell
    return cell | {"source": re.sub(r"(?m)^(?=#+ )", "#", "".join(cell["source"]))}


def _caption(file: Path) -> Markup:
    number = re.match(r"fig0?(\d+)", file.stem)
    label = f"Figure {number[1]}" if number else "Figure"
    label += ", exact" if file.stem.endswith("_exact") else ""
    return Markup('<b>{}.</b> {} <a href="figures/{}.pdf">PDF</a>').format(
        label, file.read_text(encoding="utf-8").strip(), file.stem
    )


def _design(simulation: Mapping[str, Any], members: Mapping[str, Any]) -> str:
    truth = ", ".join(f"{name} = {value:.3g}" for name, value in simulation["truth"].items())
    mainshock = simulation["mainshock"]
    return (
        f"The catalogs run from day {simulation['start']:g} to day {simulation['end']:g}, with "
        f"magnitudes from {simulation['m0']:g} up. The true parameters are {truth}. "
        "mu is the rate of background events, K and alpha set how many aftershocks an event has, "
        "and c and p set how they die away. A *seeded* catalog has an "
        f"M{mainshock['magnitude']:.3g} put in on day {mainshock['time']:g}, and a *quiet* or "
        "*unseeded* one has not.\n\n"
        "A chance large event would spoil an experiment on a single catalog, so the config's "
        "`magnitude_limits` can bound the other magnitudes:\n\n"
    ) + "\n".join(f"- {title} {_limits(members[name])}." for name, title in LIMITED.items())


def _limits(member: Mapping[str, Any]) -> str:
    if "file" in member:
        return "is read from a file, as it is"
    overall, before = (member["process"].get(key) for key in ("m_max", "m_max_before"))
    limits = [f"under M{before:.3g} before the mainshock"] if before is not None else []
    if overall is not None:
        limits.append(f"under M{overall:.3g}{' after it' if limits else ''}")
    return f"stays {', and '.join(limits)}" if limits else "has no limit"


def _links(results: Path) -> Markup:
    def by_name(pattern: str) -> dict[Path, str]:
        return {file: file.name for file in sorted(results.glob(pattern))}

    runs = [record.with_name(PAGE) for record in results.glob("*/provenance.json")]
    reports = [*filter(Path.exists, runs), *results.glob("experiments/*/report.html")]
    others = {report: report.parent.name for report in sorted(reports)}
    for notebook in sorted(results.glob("notebooks/[!0-9]*.ipynb")):
        if notebook.stem != "published":
            others[_as_page(notebook)] = notebook.stem
    groups = {
        "Other targets and runs": others,
        "Tables": by_name("tables/*.csv"),
        "Figures": by_name("figures/*.pdf"),
        "Notebooks": by_name("notebooks/*.ipynb"),
    }
    relative = {
        heading: {file.relative_to(results).as_posix(): text for file, text in links.items()}
        for heading, links in groups.items()
    }
    return Markup('<nav id="links">{}</nav>').format(
        Markup(render("links.html.j2", groups=relative))
    )


def _as_page(notebook: Path) -> Path:
    """Return a web page of another target's notebook, written if it is missing or stale."""
    page = notebook.with_suffix(".html")
    if not page.exists() or page.stat().st_mtime < notebook.stat().st_mtime:
        write_notebook_page(notebook, page, notebook.stem)
    return page
