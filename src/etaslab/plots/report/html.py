"""Filling in a page that needs no other file. Text is escaped, and figures are carried within."""

import base64
import io
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

if TYPE_CHECKING:  # a page that has neither figures nor tables should not wait for these
    import pandas as pd
    from matplotlib.figure import Figure


def render(template: str, **content: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("etaslab.plots.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"png": _png, "csv": _csv, "cell": _cell}
    return environment.get_template(template).render(**content)


def _png(figure: "Figure") -> str:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    image = io.BytesIO()
    figure.set_dpi(170)
    FigureCanvasAgg(figure).print_png(image)  # `savefig` would draw the figure twice
    return f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"


def _csv(table: "pd.DataFrame") -> str:
    from etaslab.tables import write_table

    with tempfile.TemporaryDirectory(prefix="etaslab-") as folder:
        file = Path(folder, "table.csv")
        write_table(table, file)
        return f"data:text/csv;base64,{base64.b64encode(file.read_bytes()).decode()}"


def _cell(value: Any) -> str:
    import pandas as pd

    if pd.isna(value):
        return ""
    return f"{value:.4g}" if isinstance(value, float) else str(value)
