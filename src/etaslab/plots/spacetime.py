"""Figures of the experiment with an elongated, incompletely recorded sequence."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from etaslab.analysis.spatial import mainshock_probability
from etaslab.inference.result import Fit
from etaslab.plots import style
from etaslab.plots.maps import draw_events

PANELS = {
    "alpha": r"$\alpha$",
    "small_offspring": "Aftershocks of an\nevent at $m_0$ / truth",
    "mainshock_offspring": "Aftershocks of the\nmainshock / truth",
}


def bias_figure(estimates: pd.DataFrame) -> Figure:
    """Plot a row per kind of catalog and model, with a dot per replicate and a median bar."""
    cases = list(dict.fromkeys(zip(estimates["catalog"], estimates["model"], strict=True)))
    colours = dict(zip(estimates["catalog"].unique(), style.COLOURS, strict=False))
    figure, grid = style.new_figure(1, len(PANELS), height=3.8, sharey=True)
    for i, (axes, (quantity, label)) in enumerate(zip(grid[0], PANELS.items(), strict=True)):
        rows = estimates[estimates["quantity"] == quantity]
        truth, is_ratio = rows["truth"].iloc[0], quantity != "alpha"
        for level, (catalog, model) in enumerate(cases):
            own = rows[(rows["catalog"] == catalog) & (rows["model"] == model)]
            values = own["estimate"] / (truth if is_ratio else 1)
            heights = level + np.linspace(-0.2, 0.2, len(values))
            axes.plot(values, heights, ".", color=colours[catalog], markersize=4, label=catalog)
            axes.plot([values.median()] * 2, [level - 0.35, level + 0.35], color="black")
        axes.axvline(1 if is_ratio else truth, label="Truth", **style.TRUTH)
        if is_ratio:
            axes.set_xscale("log", base=2)
            axes.xaxis.set(**style.DECIMAL_TICKS)
            axes.set_xlim(min(axes.get_xlim()[0], 0.48), max(axes.get_xlim()[1], 2.1))
        axes.set_xlabel(label)
        style.title_panel(axes, i)
    grid[0, 0].set_yticks(range(len(cases)), [model for _, model in cases])
    grid[0, 0].invert_yaxis()
    style.shared_legend(figure)
    return figure


def sequence_figure(fits: Mapping[str, Fit]) -> Figure:
    """Map one catalog under each fit, coloured by the chance that the mainshock is the parent."""
    figure, grid = style.new_figure(1, len(fits), height=3.2, sharex=True, sharey=True)
    for i, (axes, (label, fit)) in enumerate(zip(grid[0], fits.items(), strict=True)):
        dots = draw_events(axes, fit, mainshock_probability(fit))
        style.title_panel(axes, i, f"{label}\n{fit.window.period}")
    figure.colorbar(dots, ax=grid[0], label="Chance that the mainshock is the parent", shrink=0.8)
    return figure
