"""`write_productivity`: a productivity curve as tables and figures."""

import pandas as pd

from etaslab.analysis.productivity.result import ProductivityCurve
from etaslab.files import PathLike
from etaslab.folders import whole_folder
from etaslab.plots.productivity.estimates import estimate_figure, uniformity_figure
from etaslab.plots.report.figures import figure_files, write_figure
from etaslab.plots.style import in_own_style
from etaslab.tables import write_table


@in_own_style
def write_productivity(result: ProductivityCurve, folder: PathLike) -> None:
    """Write the files of a productivity curve, all together or not at all.

    Args:
        result: What `productivity` returned.
        folder: Where to write `curve.csv`, `events.csv`, `productivity.png` and `.pdf`, and after
            super-thinning `super_thinning.csv`, `.png` and `.pdf`.
    """
    with whole_folder(folder, figure_files(["super_thinning"])) as staging:
        write_table(result.curve, staging / "curve.csv")
        write_table(result.events, staging / "events.csv")
        write_figure(staging / "productivity", estimate_figure(result.estimate, result.band))
        if points := result.residuals:
            columns = {"time": points.times, "uniform": points.uniforms}
            table = pd.DataFrame(columns).assign(deviation=points.deviation, bound=points.bound)
            figure = uniformity_figure(points)
            write_figure(staging / "super_thinning", figure, table, points.window.events.dated)
