"""The figure of a comparison: a panel for each score and parameter, with a row for each fit."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from etaslab.analysis.comparison.result import Comparison
from etaslab.plots import style

COLUMNS = 4
SCORES = {
    "aic": "AIC above the best",
    "bic": "BIC above the best",
    "gain": "Gain (nats an event)",
    "place_gain": "Gain in places (nats)",
}
LABELS = {"b_value": "$b$", "branching_ratio": "Branching ratio", **SCORES}


def intervals_by_name(result: Comparison) -> dict[str, pd.DataFrame]:
    """Return for each score and parameter a row per fit, with its estimate and 95% interval."""
    table, limits = result.table, ["estimate", "q2.5", "q97.5"]
    panels: dict[str, pd.DataFrame] = {}
    for name in ("aic", "bic"):
        if table[name].notna().any():
            panels[name] = pd.DataFrame(dict.fromkeys(limits, table[name] - table[name].min()))
    for name in table.filter(["gain", "place_gain"]).columns:
        panels[name] = table[[name, f"{name}_low", f"{name}_high"]].set_axis(limits, axis=1)
    for key, rows in result.parameters.groupby("parameter", sort=False):
        panels[str(key)] = rows.set_index("fit")[limits].reindex(table.index)
    return panels


def draw_intervals(axes: Axes, name: str, rows: pd.DataFrame) -> None:
    colour, heights = style.VERMILLION if name in SCORES else style.BLUE, np.arange(len(rows))
    axes.hlines(heights, rows["q2.5"], rows["q97.5"], colour)
    axes.plot(rows["estimate"], heights, "o", markersize=3.5, color=colour)
    axes.set_xlabel(LABELS.get(name) or style.parameter_label(name))
    axes.locator_params(axis="x", nbins=3)
    if name in SCORES:
        axes.axvline(0, **style.TRUTH)
    style.label_rows(np.array([axes]), [style.plain(fit) for fit in rows.index])


def comparison_figure(result: Comparison) -> Figure:
    panels = intervals_by_name(result)
    n_rows = math.ceil(len(panels) / COLUMNS)
    height = n_rows * (0.65 + 0.2 * len(result.table))
    figure, grid = style.new_figure(n_rows, COLUMNS, height, sharey=True)
    for axes, (name, rows) in zip(grid.flat, panels.items(), strict=False):
        draw_intervals(axes, name, rows)
    for axes in grid.flat[len(panels) :]:
        axes.set_visible(False)
    return figure
