"""The figures of a declustering: the events before and after, and the largest families."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from etaslab.analysis.declustering.result import Declustering
from etaslab.arrays import IntArray
from etaslab.catalog.dates import format_instant
from etaslab.models.spread.plane import region_around
from etaslab.plots import geography, style
from etaslab.plots.residuals import outline

MOST_FAMILIES, MOST_BRANCHES = 4, 25
MINUTES = 0.003  # days; the time axis of a tree is linear within this of its mainshock
SURE = 0.5


def before_and_after(result: Declustering) -> Figure:
    events = result.fit.window.events.subset(result.counted)
    figure, grid = style.new_figure(2, 1, 3.8, sharex=True, sharey=True)
    for i, (title, shown) in enumerate({"events": events, "mainshocks": result.mainshocks}.items()):
        style.draw_events(grid[i, 0], shown.time, shown)
        style.title_panel(grid[i, 0], i, f"{len(shown):,} {title}")
        grid[i, 0].set_ylabel("Magnitude")
    style.time_axis(grid[1, 0], events.dated)
    return figure


def maps(result: Declustering) -> Figure:
    events = result.fit.window.events.subset(result.counted)
    region = result.fit.model.target_region or region_around(events)
    height = 0.7 + 3.2 * np.clip(geography.height_over_width(region), 0.4, 1.5)
    figure, grid = style.new_figure(1, 2, height, sharex=True, sharey=True)
    lowest = np.nan_to_num(events.magnitude).min()
    for i, (title, shown) in enumerate({"Events": events, "Mainshocks": result.mainshocks}.items()):
        sizes = 1.2 * 2.6 ** (np.nan_to_num(shown.magnitude) - lowest).clip(max=4.5)
        x, y = geography.unwrapped(shown.columns["longitude"], region), shown.columns["latitude"]
        grid[0, i].scatter(x, y, sizes, style.BLUE, alpha=0.5, linewidths=0, rasterized=True)
        geography.frame_map(grid[0, i], region)
        style.title_panel(grid[0, i], i, f"{title}, {style.period(result.fit.window)}")
    return figure


def running_counts(result: Declustering) -> Figure:
    """A steady series of events climbs along the diagonal."""
    window = result.fit.window
    times = window.events.time[result.counted]
    series = {
        "All events": (np.ones(len(times)), style.GREY),
        "Background, by its chances": (result.background_probability, style.ORANGE),
        "Mainshocks": (result.is_mainshock[result.counted], style.BLUE),
    }
    figure, axes = style.one_panel(2.8)
    axes.plot([window.start, window.end], [0, 1], label="Steady", **style.TRUTH)
    for label, (weights, colour) in series.items():
        shares = np.cumsum(weights) / max(weights.sum(), 1e-300)
        shown = outline(times, shares)
        axes.step(times[shown], shares[shown], colour, where="post", label=label)
    axes.set_ylabel("Share so far")
    style.time_axis(axes, window.events.dated)
    style.shared_legend(figure)
    return figure


def family_trees(result: Declustering, most: int = MOST_FAMILIES) -> Figure | None:
    largest = result.clusters.query("size > 1").nlargest(most, "size")
    if largest.empty:
        return None
    figure, grid = style.new_figure(len(largest), 1, 0.7 + 1.9 * len(largest))
    events = result.fit.window.events
    for i, (cluster, size) in enumerate(largest["size"].items()):
        main = result.families.mainshock[cluster]
        _draw_tree(grid[i, 0], result, np.flatnonzero(result.families.cluster == cluster), main)
        name = f"M{events.magnitude[main]:.1f}" if events.has_magnitudes else "first event"
        when = format_instant(events.time[main], events.dated)
        when = str(when)[:10] if events.dated else f"day {when:.6g}"
        style.title_panel(
            grid[i, 0], i, f"Cluster {cluster}: the {name} of {when}, {size:,} events"
        )
    grid[-1, 0].set_xlabel("Days from the mainshock")
    style.shared_legend(figure)
    return figure


def _draw_tree(axes: Axes, result: Declustering, rows: IntArray, main: int) -> None:
    """Join the largest events to their parents, and those to theirs. The rest are faint dots."""
    events, link = result.fit.window.events, result.families.link
    heights = events.magnitude if events.has_magnitudes else result.families.generation
    points = np.column_stack([events.time - events.time[main], heights])
    chance = np.zeros(len(events))
    chance[result.counted] = np.where(result.origin >= 0, result.origin_probability, 0.0)
    drawn = rows[np.argsort(-np.nan_to_num(events.magnitude[rows]), kind="stable")[:MOST_BRANCHES]]
    while len(more := np.setdiff1d(link[drawn], [-1, *drawn])):
        drawn = np.append(drawn, more)
    children = drawn[link[drawn] >= 0]
    axes.set_xscale("symlog", linthresh=MINUTES, linscale=0.4)
    axes.scatter(points[rows, 0], points[rows, 1], s=2, c="0.75", linewidths=0, rasterized=True)
    is_sure = chance[children] >= SURE
    looks = {
        "From a parent with a chance over a half": (is_sure, style.BLUE, 0.5),
        "From a less sure one": (~is_sure, style.ORANGE, 0.35),
    }
    for label, (chosen, colour, width) in looks.items():
        lines = np.stack([points[link[children[chosen]]], points[children[chosen]]], axis=1)
        axes.add_collection(LineCollection(list(lines), colors=colour, lw=width, label=label))
    axes.scatter(points[drawn, 0], points[drawn, 1], s=6, c="k", linewidths=0, zorder=3)
    axes.plot(*points[main], "*", ms=9, color=style.VERMILLION, zorder=4, label="Mainshock")
    low, high = axes.get_xlim()
    ticks = [x for x in (-1e4, -100, -1, -0.01, 0, 0.01, 1, 100, 1e4) if low <= x <= high]
    axes.set_xticks(ticks, [f"{x:g}".replace("-", "\N{MINUS SIGN}") for x in ticks])
    axes.set_ylabel("Magnitude" if events.has_magnitudes else "Generation")
