"""`write_comparison`: a comparison as tables and a figure."""

from etaslab.analysis.comparison.result import Comparison
from etaslab.files import PathLike, write_text
from etaslab.folders import whole_folder
from etaslab.plots.comparison import comparison_figure
from etaslab.plots.report.figures import write_figure
from etaslab.plots.style import in_own_style
from etaslab.tables import to_json, write_table

FILES = (
    "parameters.csv",
    "differences.csv",
    *(f"comparison.{each}" for each in ("csv", "json", "png", "pdf")),
)


@in_own_style
def write_comparison(result: Comparison, folder: PathLike) -> None:
    """Write the files of a comparison, all together or not at all.

    Args:
        result: What `compare` returned.
        folder: Where to write `comparison.csv`, `.json`, `.png` and `.pdf`, `parameters.csv`, and
            for fits of different events `differences.csv`.
    """
    with whole_folder(folder, FILES) as staging:
        write_table(result.table.reset_index(), staging / "comparison.csv")
        write_table(result.parameters, staging / "parameters.csv")
        if len(result.differences):
            write_table(result.differences, staging / "differences.csv")
        write_text(staging / "comparison.json", to_json(result.to_dict(), indent=2))
        write_figure(staging / "comparison", comparison_figure(result))
