"""Figures of the regional model against its rivals."""

from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from etaslab.plots import style

YEAR = 365.25
KINDS = ("times", "places")


def gains_figure(gains: pd.DataFrame) -> Figure:
    """Draw the gain over each rival on each set, with its interval."""
    sets, rivals = list(gains["set"].unique()), list(gains["rival"].unique())
    figure, grid = style.new_figure(1, 2, 1.4 + 0.42 * len(sets), sharey=True)
    for i, (axes, kind) in enumerate(zip(grid[0], KINDS, strict=True)):
        for k, (colour, rival) in enumerate(zip(style.COLOURS, rivals, strict=False)):
            own = gains[(gains["of"] == kind) & (gains["rival"] == rival)]
            rows = own["set"].map(sets.index).to_numpy(float) + 0.7 * (
                (k + 0.5) / len(rivals) - 0.5
            )
            axes.hlines(rows, own["q2.5"], own["q97.5"], color=colour, linewidth=1)
            axes.plot(own["gain"], rows, "o", color=colour, markersize=3, label=style.plain(rival))
        axes.axvline(0, color=style.GREY, linewidth=0.6)
        axes.set(xlabel="The regional model's gain (nats per event)", ylim=(len(sets) - 0.5, -0.5))
        axes.set_yticks(range(len(sets)), sets)
        style.title_panel(axes, i, kind.capitalize())
    style.shared_legend(figure)
    return figure


def running_gain_figure(blocks: pd.DataFrame) -> Figure:
    """Draw the gain over the spacetime model as it builds up, per event of the whole test."""
    figure, grid = style.new_figure(1, 2, 3.0)
    for i, (axes, kind) in enumerate(zip(grid[0], KINDS, strict=True)):
        colours = cycle([*style.COLOURS, "black"])
        for colour, (name, own) in zip(colours, blocks.groupby("set", sort=False), strict=False):
            scores = own.pivot(index="day", columns="model", values=kind)
            n_events = own.loc[own["model"] == "regional", "n_events"].sum()
            running = (scores["regional"] - scores["spacetime"]).cumsum() / n_events
            axes.plot(running.index / YEAR, running, color=colour, label=name)
        axes.set(xlabel="Years since the fit", ylabel="Gain so far (nats per event)")
        style.title_panel(axes, i, f"{kind.capitalize()}, over spacetime")
    style.shared_legend(figure, 4)
    return figure


def next_day_figure(daily: pd.DataFrame, reference: str) -> Figure:
    """Draw each model's gain over the reference as it builds up, on the days that all share."""
    shared = daily.dropna()
    figure, axes = style.one_panel(3.4)
    gains = shared.drop(columns=["observed", "expected", reference]).sub(shared[reference], axis=0)
    leaders = gains.drop(columns="regional").sum().nlargest(len(style.COLOURS) - 1).index
    days = np.arange(len(shared))
    for colour, name in zip(style.COLOURS, ["regional", *leaders], strict=False):
        width = 2.0 if name == "regional" else 0.9
        axes.plot(
            days, gains[name].cumsum(), color=colour, linewidth=width, label=style.plain(name)
        )
    axes.set(xlabel="Shared days", ylabel=f"Gain over {style.plain(reference)} so far (nats)")
    axes.legend()
    return figure
