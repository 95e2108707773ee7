"""Synthetic catalogs, as magnitudes against time or event number."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from etaslab.catalog.catalog import Catalog
from etaslab.inference.result import Fit
from etaslab.plots import style
from etaslab.plots.posteriors import draw_densities, line_style


def catalog_figure(catalogs: Mapping[str, Catalog], start: float, end: float) -> Figure:
    """Plot each titled catalog in a panel of its own, on common axes."""
    rows = math.ceil(len(catalogs) / 2)
    height = 2.3 if rows == 1 else 0.4 + 1.3 * rows
    figure, grid = style.new_figure(rows, 2, height, sharex=True, sharey=True)
    for index, (title, catalog) in enumerate(catalogs.items()):
        axes = grid.flat[index]
        style.draw_events(axes, catalog.time, catalog)
        axes.set_xlim(start, end)
        style.title_panel(axes, index, f"{title}, {len(catalog):,} events")
    for unused in grid.flat[len(catalogs) :]:
        unused.remove()
    figure.supxlabel("Time (days)")
    figure.supylabel("Magnitude")
    return figure


def thinning_figure(catalogs: Mapping[str, Catalog], mainshock_time: float) -> Figure:
    """Plot catalogs against time and against event number, where thinning leaves a visible gap."""
    figure, grid = style.new_figure(len(catalogs), 2, 4.2, sharex="col", sharey=True)
    for index, (title, catalog) in enumerate(catalogs.items()):
        mainshock_number = np.searchsorted(catalog.time, mainshock_time) + 1
        views = [(catalog.time, mainshock_time), (np.arange(len(catalog)) + 1.0, mainshock_number)]
        for column, (x, mark) in enumerate(views):
            axes = grid[index, column]
            style.draw_events(axes, x, catalog)
            axes.axvline(mark, color=style.VERMILLION, linewidth=0.7, zorder=0, label="Mainshock")
            style.title_panel(axes, 2 * index + column, f"{title}, {len(catalog):,} events")
        grid[index, 0].set_ylabel("Magnitude")
    grid[-1, 0].set_xlabel("Time (days)")
    grid[-1, 1].set_xlabel("Event number")
    style.shared_legend(figure)
    return figure


def cropping_figure(
    catalog: Catalog,
    start_days: list[float],
    groups: Mapping[str, Mapping[str, Fit]],
    truth: Mapping[str, float],
) -> Figure:
    """Plot the catalog with each start day marked, above the posteriors of each titled group."""
    figure, grid = style.new_figure(1 + len(groups), 5, height=5.8)
    top = figure.add_subplot(grid[0, 0].get_gridspec()[0, :])
    for axes in grid[0]:
        axes.remove()
    style.draw_events(top, catalog.time, catalog, style.GREY)
    for index, day in enumerate(start_days):
        # Staggered heights keep start days apart that are one day from each other.
        top.axvline(day, 0, 1 - 0.5 * index / len(start_days), **line_style(index))
    top.set(xlabel="Time (days)", ylabel="Magnitude")
    style.title_panel(top, 0, f"The catalog, {len(catalog):,} events, and the start days")
    draw_densities(grid[1:], list(groups.values()), truth)
    for index, title in enumerate(groups, start=1):
        style.title_panel(grid[index, 0], index, title)
    style.shared_legend(figure)
    return figure
