"""`write_anomalies`: the answers of `anomalies` as a report."""

import pandas as pd

from etaslab.analysis.anomalies.result import Anomalies
from etaslab.files import PathLike, write_text
from etaslab.folders import whole_folder
from etaslab.plots.anomalies import FIGURES
from etaslab.plots.report.figures import figure_files, write_figures
from etaslab.plots.report.layout import Section, render_page
from etaslab.plots.style import in_own_style
from etaslab.tables import to_json

FILES = (*figure_files(FIGURES), "anomalies.json", "report.html")
EXPLANATIONS = {
    "change": "The table fits each parameter as if it alone had changed. Its support is its share "
    "of the evidence.",
    "drift": "Each window holds a fifth of the catalog, by a clock that runs half by time and half "
    "by events. A steady process stays inside all the bands at once.",
    "activity": "The model's count is given the events that really came.",
    "foreshocks": "",
}


@in_own_style
def write_anomalies(result: Anomalies, folder: PathLike) -> None:
    """Write the answers, all together or not at all.

    Args:
        result: What `anomalies` returned.
        folder: Where to write `anomalies.json` and `report.html`, and for each question its
            figure as PDF and PNG with the table behind it.
    """
    tables = {"change": pd.DataFrame(result.change.effect["parameters"]).T}
    sections = [
        Section(
            answer.question,
            f"{answer.sentence} {EXPLANATIONS[name]}",
            FIGURES[name](result),
            tables.get(name),
            name=name,
            data=answer.table.copy,
        )
        for name, answer in result.answers.items()
    ]
    n = len(result.steady.thetas)
    credit = (
        f"The p-values come from {n:,} simulations of the fit, with the seed {result.steady.seed}."
    )
    with whole_folder(folder, FILES) as staging:
        write_text(staging / "anomalies.json", to_json(result.to_dict(), indent=2))
        page = render_page(result.fit, "Is it real?", sections, result.findings, credit=credit)
        write_text(staging / "report.html", page)
        write_figures(sections, staging, result.fit.window.events.dated)
