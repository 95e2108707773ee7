"""The figure of a comparison: a panel for each score and parameter, with a row for each fit."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from etaslab.analysis.comparison.result import Comparison
from etaslab.plots import style

COLUMNS = 4
LABELS = {"b_value": "$b$", "branching_ratio": "Branching ratio"}
GAINS = {"gain": "Gain (nats an event)", "place_gain": "Gain in places (nats)"}


def comparison_figure(result: Comparison) -> Figure:
    table, limits = result.table, ["estimate", "q2.5", "q97.5"]
    panels: dict[str, pd.DataFrame] = {}
    for name in ("aic", "bic"):
        if table[name].notna().any():
            above = table[name] - table[name].min()
            panels[f"{name.upper()} above the best"] = pd.DataFrame(dict.fromkeys(limits, above))
    for name, label in GAINS.items():
        if name in table:
            panels[label] = table[[name, f"{name}_low", f"{name}_high"]].set_axis(limits, axis=1)
    n_scores = len(panels)
    for key, rows in result.parameters.groupby("parameter", sort=False):
        label = LABELS.get(str(key)) or style.parameter_label(str(key))
        panels[label] = rows.set_index("fit")[limits].reindex(table.index)
    n_rows = math.ceil(len(panels) / COLUMNS)
    figure, grid = style.new_figure(
        n_rows, COLUMNS, n_rows * (0.65 + 0.2 * len(table)), sharey=True
    )
    heights = np.arange(len(table))
    for i, (axes, (label, panel)) in enumerate(zip(grid.flat, panels.items(), strict=False)):
        colour = style.VERMILLION if i < n_scores else style.BLUE
        axes.hlines(heights, panel["q2.5"], panel["q97.5"], colour)
        axes.plot(panel["estimate"], heights, "o", markersize=3.5, color=colour)
        axes.set_xlabel(label)
        axes.locator_params(axis="x", nbins=3)
        if i < n_scores:
            axes.axvline(0, **style.TRUTH)
    style.label_rows(grid, [style.plain(name) for name in table.index])
    for axes in grid.flat[len(panels) :]:
        axes.set_visible(False)
    return figure
