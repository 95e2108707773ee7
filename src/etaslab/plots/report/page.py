"""`write_report`: a fit and its checks as one HTML file that needs no other."""

import base64
import io
import tempfile
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

import etaslab
from etaslab.analysis.lessons import Lesson, lessons
from etaslab.catalog.catalog import Catalog
from etaslab.files import PathLike, write_text
from etaslab.inference.result import Fit
from etaslab.plots.report.sections import SECTIONS
from etaslab.tables import write_table

MAX_DOWNLOAD_ROWS = 100_000


def write_report(
    fit: Fit, path: PathLike, *, title: str = "Check of a fit", catalog: Catalog | None = None
) -> list[Lesson]:
    """Write the report, and return its lessons.

    `catalog` is the one that was fitted. It shows what a fit without history left out.
    """
    findings = lessons(fit, catalog)
    sections = [section for build in SECTIONS if (section := build(fit))]
    if fit.model.spread:
        from etaslab.plots.report.spatial_sections import spatial_sections

        sections += spatial_sections(fit)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {"png": _png, "csv": _csv, "cell": _cell}
    source = resources.files("etaslab.plots.report").joinpath("page.html.j2").read_text("utf-8")
    page = environment.from_string(source).render(
        title=title,
        facts=fit.to_dict(),
        lessons=sorted(findings, key=lambda lesson: lesson.status != "warning"),
        sections=sections,
        max_rows=MAX_DOWNLOAD_ROWS,
        version=etaslab.__version__,
    )
    write_text(path, page)
    return findings


def _png(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=170)
    return f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"


def _csv(table: pd.DataFrame) -> str:
    with tempfile.TemporaryDirectory(prefix="etaslab-") as folder:
        write_table(table, file := Path(folder, "table.csv"))
        return f"data:text/csv;base64,{base64.b64encode(file.read_bytes()).decode()}"


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    return f"{value:.4g}" if isinstance(value, float) else str(value)
