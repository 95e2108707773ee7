"""The figures of the `skill` target."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from etaslab.plots import style

METHODS = {
    "aftershocks": ("aftershocks", style.BLUE),
    "forecast": ("fit, then forecast", style.ORANGE),
    "baseline": ("Reasenberg-Jones", style.GREY),
    "widened": ("The same, widened", style.VERMILLION),
}
RIVALS = {"baseline": "the baseline", "widened": "the widened"}
PANELS = {
    "gain": ("Log score over {} (nats)", 0.0),
    "crps_ratio": ("CRPS / that of {}", 1.0),
    "coverage": ("Share in the 95% range", 0.95),
}


def scores_figure(summaries: Mapping[str, pd.DataFrame], rival: str = "baseline") -> Figure:
    """A row for each table, whose first column is what it is split by. Bars are standard errors."""
    ratios = [1 + each.iloc[:, 0].nunique() for each in summaries.values()]
    figure, grid = style.new_figure(
        len(ratios), 3, 1.2 + 0.3 * sum(ratios), sharex="col", sharey="row", height_ratios=ratios
    )
    for row, (title, table) in zip(grid, summaries.items(), strict=True):
        places, labels = pd.factorize(table.iloc[:, 0])
        for axes, (column, (_, reference)) in zip(row, PANELS.items(), strict=True):
            axes.axvline(reference, **style.TRUTH)
            for i, (method, (label, colour)) in enumerate(METHODS.items()):
                own = (table["method"] == method).to_numpy() & (
                    method != rival or column == "coverage"
                )
                if not own.any():
                    continue
                values, errors = table[column][own], table[f"{column}_error"][own]
                axes.errorbar(
                    values,
                    places[own] + 0.16 * (i - 1.5),
                    xerr=errors,
                    fmt="o",
                    ms=3,
                    color=colour,
                    label=label,
                )
        names = [f"{each:g}" if isinstance(each, float) else style.plain(each) for each in labels]
        row[0].set(
            yticks=range(len(names)), yticklabels=names, ylabel=title, ylim=(len(names) - 0.5, -0.5)
        )
    for axes, (label, _) in zip(grid[-1], PANELS.values(), strict=True):
        axes.set_xlabel(label.format(RIVALS[rival]))
    style.shared_legend(figure)
    return figure


def ranks_figure(scores: pd.DataFrame) -> Figure:
    """Flat if calibrated; U-shaped if too sure; falling if too high."""
    figure, grid = style.new_figure(1, len(METHODS), 2.2, sharey=True)
    for i, (axes, (method, (label, colour))) in enumerate(
        zip(grid[0], METHODS.items(), strict=True)
    ):
        ranks = scores.loc[scores["method"] == method, "rank"]
        axes.hist(ranks, 20, range=(0, 1), density=True, color=colour)
        axes.axhline(1, **style.TRUTH)
        style.title_panel(axes, i, label)
    grid[0, 0].set_ylabel("Density")
    figure.supxlabel("Rank of the week's count among the forecast's")
    return figure


def reliability_figure(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """With Jeffreys' 95% intervals, which take the forecasts as independent."""
    figure, grid = style.new_figure(1, len(tables), 3.4, sharey=True)
    for i, (axes, (title, table)) in enumerate(zip(grid[0], tables.items(), strict=True)):
        axes.plot([0, 100], [0, 100], **style.TRUTH)
        for method, (label, colour) in METHODS.items():
            rows = table[table["method"] == method]
            if rows.empty:
                continue
            ends = 100 * stats.beta(rows["came"] + 0.5, rows["n"] - rows["came"] + 0.5).ppf(
                [[0.025], [0.975]]
            )
            axes.vlines(100 * rows["chance"], *ends, colour, linewidth=0.7)
            axes.plot(
                100 * rows["chance"],
                100 * rows["came"] / rows["n"],
                "o",
                ms=3.5,
                color=colour,
                label=label,
                clip_on=False,
            )
        ticks = [0, 1, 5, 10, 25, 50, 100]
        root = ("function", {"functions": (lambda x: np.sqrt(np.abs(x)), np.square)})
        axes.set_xscale(root[0], **root[1])
        axes.set_yscale(root[0], **root[1])
        axes.set(
            xlim=(0, 100), ylim=(0, 100), xticks=ticks, yticks=ticks, xlabel="Chance given (%)"
        )
        style.title_panel(axes, i, title)
    grid[0, 0].set_ylabel("Share of weeks in which one came (%)")
    style.shared_legend(figure)
    return figure


def issued_figure(table: pd.DataFrame, sequence: str) -> Figure:
    figure, grid = style.new_figure(1, 1, 3.0)
    axes, age = grid[0, 0], table["age"]
    axes.vlines(
        age / 1.02, table["issued_low"], table["issued_high"], style.GREY, lw=3, label="Issued, 95%"
    )
    axes.vlines(
        age * 1.02, table["q2.5"], table["q97.5"], style.SKY, lw=3, label="aftershocks, 95%"
    )
    axes.plot(age, table["observed"], "ko", ms=3.5, label="Observed")
    axes.set(xscale="log", yscale="log", title=style.plain(sequence))
    axes.set(xlabel="Days from the mainshock to the forecast", ylabel="M3+ in the next week")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    style.shared_legend(figure)
    return figure
