"""Marginal posteriors, as densities or as intervals."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from etaslab.inference.result import Fit, kernel_density
from etaslab.models.model import make_model
from etaslab.models.protocol import Parameter, Values
from etaslab.plots import style

Fits = Mapping[str, Fit]
Truth = Mapping[str, float]

PARAMETERS = make_model("etas").parameters
LINE_STYLES: tuple[Any, ...] = ("solid", (0, (1.5, 1)), (0, (5, 1, 1, 1)))


def line_style(index: int) -> dict[str, Any]:
    """Return the look of the line with this index: five colours, and then again in another dash."""
    return {"color": style.COLOURS[index % 5], "linestyle": LINE_STYLES[index // 5 % 3]}


def draw_densities(
    grid: np.ndarray, groups: Sequence[Fits], truth: Truth, nested: bool = False
) -> None:
    """Draw a row per group and a column per ETAS parameter, on scales that the rows share.

    `nested` thins each next line, so that equal ones show.
    """
    for column, parameter in zip(grid.T, PARAMETERS, strict=True):
        for axes, fits in zip(column, groups, strict=True):
            for index, (label, fit) in enumerate(fits.items()):
                width = 0.8 + 1.0 * (len(fits) - 1 - index) if nested else 1.0
                density = fit.marginal_density(parameter.name)
                axes.plot(*density, label=label, linewidth=width, **line_style(index))
        top = 1.05 * max(axes.dataLim.y1 for axes in column)
        for axes in column:
            frame_densities(axes, parameter, groups, truth)
            axes.set_ylim(0, top)
    for axes in grid[:, 0]:
        axes.set_ylabel("Posterior density")


def density_figure(groups: Mapping[str, Fits], truth: Truth, nested: bool = False) -> Figure:
    """Plot a row of posterior densities for each group of fits, titled if there are several."""
    figure, grid = style.new_figure(len(groups), 5, height=0.5 + 1.7 * len(groups))
    draw_densities(grid, list(groups.values()), truth, nested)
    if len(groups) > 1:
        for index, title in enumerate(groups):
            style.title_panel(grid[index, 0], index, title)
    style.shared_legend(figure)
    return figure


def overlay_figure(pairs: Mapping[str, tuple[Fit, Fit]], truth: Truth) -> Figure:
    """Plot a row of densities for each titled pair of a linearized and an exact fit."""
    groups = {title: {"Linearized": pair[0], "Exact": pair[1]} for title, pair in pairs.items()}
    return density_figure(groups, truth)


def draws_figure(draws: Mapping[str, Values], truth: Truth) -> Figure:
    """Plot the densities of labelled sets of draws, with K and c on logarithmic axes."""
    figure, grid = style.new_figure(1, 5, height=2.2)
    for axes, parameter in zip(grid[0], PARAMETERS, strict=True):
        logarithmic = parameter.name in ("K", "c")
        for index, (label, named) in enumerate(draws.items()):
            values = named[parameter.name]
            x, density = kernel_density(np.log(values) if logarithmic else values, 300)
            shown = density > 0.01 * density.max()
            x = np.exp(x) if logarithmic else x
            axes.plot(x[shown], density[shown], label=label, **line_style(index))
        _mark_truth(axes, parameter, truth)
        axes.set(ylim=(0, None), yticks=[])
        if logarithmic:
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(LogLocator(numticks=3))
            axes.xaxis.set_minor_formatter("")
    grid[0, 0].set_ylabel("Posterior density")
    style.shared_legend(figure)
    return figure


def interval_figure(groups: Mapping[str, tuple[Fits, Fits]], truth: Truth) -> Figure:
    """Plot the linearized 95% intervals over the exact ones, for each titled group."""
    layers = {
        title: {"Exact, 95%": _intervals(exact), "Linearized, 95%": _intervals(linearized)}
        for title, (linearized, exact) in groups.items()
    }
    return layered_interval_figure(layers, truth)


def layered_interval_figure(
    groups: Mapping[str, Mapping[str, pd.DataFrame]], truth: Truth
) -> Figure:
    """Plot each titled group's two labelled tables of intervals, the second over the first.

    A table has the columns `name`, `parameter`, `low` and `high`.
    """
    names = [list(pd.concat(layers.values())["name"].unique()) for layers in groups.values()]
    heights = [len(each) + 2 for each in names]
    height = 0.4 + 0.5 * len(groups) + 0.15 * sum(heights)
    figure, grid = style.new_figure(len(groups), 5, height, sharey="row", height_ratios=heights)
    looks = [(style.ORANGE, 5.0), (style.BLUE, 1.6)]
    for index, (title, layers) in enumerate(groups.items()):
        row = grid[index]
        for axes, top, parameter in zip(row, grid[0], PARAMETERS, strict=True):
            if axes is not top:
                axes.sharex(top)
            for (label, table), (colour, width) in zip(layers.items(), looks, strict=True):
                own = table[table["parameter"] == parameter.name]
                places = [names[index].index(name) for name in own["name"]]
                axes.hlines(places, own["low"], own["high"], colour, linewidth=width, label=label)
            _mark_truth(axes, parameter, truth)
        row[0].set_yticks(range(len(names[index])), names[index])
        row[0].set_ylim(len(names[index]) - 0.3, -0.7)
        style.title_panel(row[0], index, title)
    style.shared_legend(figure)
    return figure


def _intervals(fits: Fits) -> pd.DataFrame:
    rows = [
        (name, parameter, low, high)
        for name, fit in fits.items()
        for parameter, low, high in fit.summary[["q2.5", "q97.5"]].itertuples()
    ]
    return pd.DataFrame(rows, columns=["name", "parameter", "low", "high"])


def frame_densities(axes: Axes, parameter: Parameter, groups: Iterable[Fits], truth: Truth) -> None:
    """Give a panel the range that holds the truth and the posteriors of all these groups."""
    draws = (fit.named_draws[parameter.name] for fits in groups for fit in fits.values())
    values = np.append([np.quantile(each, [0.002, 0.995]) for each in draws], truth[parameter.name])
    margin = 0.07 * np.ptp(values) or 0.1
    axes.set(xlim=(values.min() - margin, values.max() + margin), yticks=[])
    _mark_truth(axes, parameter, truth)


def _mark_truth(axes: Axes, parameter: Parameter, truth: Truth) -> None:
    axes.axvline(truth[parameter.name], label="Truth", **style.TRUTH)
    axes.set_xlabel(style.parameter_label(parameter.name, parameter.unit))
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 4, 5, 10]))
