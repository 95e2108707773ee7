"""A report's figures as files for a paper: each as PDF and PNG, with the table behind it."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from etaslab.catalog.dates import iso_dates
from etaslab.plots.report.layout import Section
from etaslab.plots.style import STYLE, save_figure
from etaslab.tables import write_table

TIME_COLUMNS = ("time", "start", "middle", "end")


def figure_files(names: Iterable[str]) -> list[str]:
    return [f"{name}.{suffix}" for name in names for suffix in ("csv", "pdf", "png")]


def write_figure(
    stem: Path, figure: Figure, table: pd.DataFrame | None = None, dated: bool = False
) -> None:
    """The table's times are in days, and are written as dates if they are `dated`."""
    save_figure(figure, stem, STYLE["savefig.dpi"])
    if table is not None:
        days = table.filter(TIME_COLUMNS if dated else ()).select_dtypes("number")
        dates = {str(name): iso_dates(days[name]) for name in days}
        write_table(table.assign(**dates), f"{stem}.csv")


def write_figures(sections: Iterable[Section], folder: Path, dated: bool) -> None:
    for section in sections:
        if section.figure:
            table = section.data() if section.data else None
            write_figure(folder / section.name, section.figure, table, dated)
