"""A report is a list of sections, which become one page that needs no other file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import etaslab
from etaslab.findings import Findings, doubts_in
from etaslab.inference.result import Fit
from etaslab.plots.report.html import render

MAX_DOWNLOAD_ROWS = 100_000


@dataclass(frozen=True)
class Section:
    """One part of a report.

    Attributes:
        downloads: Tables, by file name, that the page embeds.
        name: That of the figure's files.
        data: Gives the table behind the figure, which only those files need.
    """

    title: str
    text: str
    figure: Figure | None = None
    table: pd.DataFrame | None = None
    downloads: dict[str, pd.DataFrame] = field(default_factory=dict)
    name: str = ""
    data: Callable[[], pd.DataFrame] | None = None


def render_page(
    fit: Fit,
    title: str,
    sections: Sequence[Section],
    findings: Findings,
    *,
    heading: str = "What to bear in mind",
    credit: str = "",
    lessons: Sequence[Any] = (),
) -> str:
    """Return the page. Its warnings and any `lessons` come first, under the `heading`."""
    return render(
        "page.html.j2",
        title=title,
        facts=fit.to_dict(),
        selection=str(fit.window.events.selection),
        heading=heading,
        findings=doubts_in(findings),
        lessons=lessons,
        sections=sections,
        max_rows=MAX_DOWNLOAD_ROWS,
        version=etaslab.__version__,
        credit=credit,
    )
