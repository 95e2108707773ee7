"""Triggering functions: the rate of direct aftershocks against the time since their parent."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from etaslab.analysis.triggering import triggering_curves
from etaslab.models.protocol import Values, select
from etaslab.plots import style

LAGS = np.linspace(0, 1, 80) ** 2  # days, closer together where the curves are steep
MODERATE_ABOVE_M0 = 1.5  # the paper's M4 over its m0 of 2.5

Simulation = Mapping[str, Any]
"""The config's `simulation`, for its `truth`, `m0` and `mainshock`."""


def parent_magnitudes(simulation: Simulation) -> dict[str, float]:
    """Return, by title, how far above m0 the three parents are that the paper draws."""
    m0, mainshock = simulation["m0"], simulation["mainshock"]["magnitude"]
    return {
        "Omori decay": 0.0,
        f"After an M{m0 + MODERATE_ABOVE_M0:.3g}": MODERATE_ABOVE_M0,
        f"After an M{mainshock:.3g}": mainshock - m0,
    }


def draw_samples(axes: Axes, draws: Values, above_m0: float, opacity: float = 0.3) -> None:
    curves = triggering_curves(draws, LAGS, above_m0)
    lines = [np.column_stack([24 * LAGS, curve]) for curve in curves]
    look: dict[str, Any] = {"colors": style.GREY, "linewidths": 0.4, "rasterized": True}
    axes.add_collection(LineCollection(lines, alpha=opacity, label="Draws", **look))
    axes.autoscale_view()


def draw_band(axes: Axes, draws: Values, above_m0: float, label: str, colour: str) -> None:
    curves = triggering_curves(draws, LAGS, above_m0)
    low, median, high = np.quantile(curves, [0.025, 0.5, 0.975], axis=0)
    axes.fill_between(24 * LAGS, low, high, color=colour, alpha=0.25, linewidth=0)
    axes.plot(24 * LAGS, median, color=colour, label=f"{label}: median and 95%")


def draw_truth(axes: Axes, truth: Mapping[str, float], above_m0: float) -> None:
    axes.plot(24 * LAGS, triggering_curves(truth, LAGS, above_m0)[0], label="Truth", **style.TRUTH)
    axes.set(xlim=(0, 24), xticks=range(0, 25, 6))


def triggering_figure(
    columns: Mapping[str, Mapping[str, Values]], simulation: Simulation, samples: int = 0
) -> Figure:
    """Plot a row per parent and a column per titled case, with a band per labelled set of draws.

    With `samples`, that many single draws are shown under each band.
    """
    parents = parent_magnitudes(simulation)
    figure, grid = style.new_figure(len(parents), len(columns), 5.8, sharex=True, sharey="row")
    for row, (parent, above_m0) in enumerate(parents.items()):
        for column, (title, layers) in enumerate(columns.items()):
            axes = grid[row, column]
            for colour, (label, draws) in zip(style.COLOURS, layers.items(), strict=False):
                if samples:
                    step = max(len(draws["K"]) // samples, 1)
                    draw_samples(axes, select(draws, slice(0, step * samples, step)), above_m0)
                draw_band(axes, draws, above_m0, label, colour)
            draw_truth(axes, simulation["truth"], above_m0)
            between = "\n" if len(columns) > 2 else ": "
            title = f"{title}{between}{parent.replace('After', 'after')}"
            style.title_panel(axes, row * len(columns) + column, title)
        grid[row, 0].set(ylabel="Direct aftershocks per day", ylim=(0, None))
    for axes in grid[-1]:
        axes.set_xlabel("Hours since parent")
    style.shared_legend(figure)
    return figure
