"""The figures of a declustering: the events before and after, and the largest families."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from etaslab.analysis.declustering.result import Declustering
from etaslab.arrays import IntArray
from etaslab.catalog.dates import format_instant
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
    region = result.fit.model.target_region or geography.region_of(events)
    height = geography.map_height(region, 3.2)
    figure, grid = style.new_figure(1, 2, height, sharex=True, sharey=True)
    lowest = np.nan_to_num(events.magnitude).min()
    for i, (title, shown) in enumerate({"Events": events, "Mainshocks": result.mainshocks}.items()):
        geography.draw_epicentres(grid[0, i], shown, region, lowest)
        geography.frame_map(grid[0, i], region)
        style.title_panel(grid[0, i], i, f"{title}, {result.fit.window.period}")
    return figure


def counts_table(result: Declustering) -> pd.DataFrame:
    weights = {
        "events": np.ones(len(result.origin), int),
        "background": result.background_probability,
        "mainshocks": result.is_mainshock[result.counted],
    }
    counts = {name: np.cumsum(each) for name, each in weights.items()}
    return pd.DataFrame({"time": result.fit.window.events.time[result.counted], **counts})


def draw_running_counts(axes: Axes, result: Declustering) -> None:
    """A steady series of events climbs along the diagonal."""
    window, table = result.fit.window, counts_table(result)
    series = {
        "events": ("All events", style.GREY),
        "background": ("Background, by its chances", style.ORANGE),
        "mainshocks": ("Mainshocks", style.BLUE),
    }
    axes.plot([window.start, window.end], [0, 1], label="Steady", **style.TRUTH)
    for name, (label, colour) in series.items():
        times, counts = table["time"].to_numpy(), table[name].to_numpy()
        shown = outline(times, counts)
        shares = counts[shown] / max(counts[-1], 1e-300)
        axes.step(times[shown], shares, colour, where="post", label=label)
    axes.set_ylabel("Share so far")
    style.time_axis(axes, window.events.dated)


def running_counts(result: Declustering) -> Figure:
    figure = style.column_figure(draw_running_counts, result, height=3.0)
    style.shared_legend(figure, columns=2)
    return figure


def family_trees(result: Declustering, most: int = MOST_FAMILIES) -> Figure | None:
    largest = result.clusters.query("size > 1").nlargest(most, "size")
    if largest.empty:
        return None
    figure, grid = style.new_figure(len(largest), 1, 0.7 + 1.9 * len(largest))
    for i, (axes, cluster) in enumerate(zip(grid[:, 0], largest.index, strict=True)):
        draw_family(axes, result, cluster)
        style.title_panel(axes, i, axes.get_title("left"))
    for axes in grid[:-1, 0]:
        axes.set_xlabel("")
    style.shared_legend(figure)
    return figure


def draw_family(axes: Axes, result: Declustering, cluster: int) -> None:
    events, main = result.fit.window.events, result.families.mainshock[cluster]
    _draw_tree(axes, result, np.flatnonzero(result.families.cluster == cluster), main)
    name = f"M{events.magnitude[main]:.1f}" if events.has_magnitudes else "first event"
    when = format_instant(events.time[main], events.dated)
    when = str(when)[:10] if events.dated else f"day {when:.6g}"
    size = result.clusters["size"][cluster]
    axes.set_title(f"Cluster {cluster}: the {name} of {when}, {size:,} events")
    axes.set_xlabel("Days from the mainshock")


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
