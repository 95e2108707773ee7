"""A productivity estimate, its band, and its super-thinned residuals."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from etaslab.analysis.productivity.bands import Band
from etaslab.analysis.productivity.estimation import Estimate
from etaslab.analysis.productivity.super_thinning import SuperThinned
from etaslab.arrays import FloatArray
from etaslab.plots import style
from etaslab.plots.residuals import BAND, outline

COLOUR_OF = {"analytic": style.GREEN, "empirical": style.VERMILLION}
AXIS_LABELS = {
    "time": "Time (days)",
    "magnitude": "Magnitude",
    "gap": "Time since the previous event (days)",
    "intensity": "Intensity of the baseline (events/day)",
}
PRODUCTIVITY = "Productivity (offspring per event)"
MAX_DOTS = 20_000


def draw_estimate(axes: Axes, estimate: Estimate, band: Band | None) -> None:
    """Draw the curve, the baseline's productivity, and the band of estimates under the baseline."""
    over, baseline, x = estimate.recipe.over, estimate.baseline, estimate.grid
    axes.set(xlabel=AXIS_LABELS.get(over, style.plain(over)), ylabel=PRODUCTIVITY)
    if over == "time":
        style.time_axis(axes, estimate.window.events.dated)
    if band:
        axes.fill_between(x, *band.limits, label="95% under the baseline", **BAND)
        axes.plot(x, band.mean, color=style.GREY, linewidth=0.8, label="Their mean")
    if over == "magnitude" or not baseline.alpha:
        axes.plot(x, baseline.productivity(estimate.grid), label="Baseline", **style.TRUTH)
    name = estimate.recipe.estimator
    axes.plot(x, estimate.curve, color=COLOUR_OF[name], label=f"{name.capitalize()} estimate")
    if over == "magnitude" and baseline.alpha and estimate.curve.min() > 0:
        axes.set_yscale("log")
        smallest = min(estimate.curve.min(), baseline.productivity(x).min())
        axes.set_ylim(bottom=smallest / 3)


def estimate_figure(estimate: Estimate, band: Band | None, title: str = "") -> Figure:
    figure, axes = style.one_panel(height=3.1, width=style.COLUMN_WIDTH)
    draw_estimate(axes, estimate, band)
    axes.set_title(style.plain(title))
    style.shared_legend(figure, columns=2)
    return figure


def counts_figure(estimate: Estimate, band: Band, edges: FloatArray, title: str) -> Figure:
    """Plot the rate of cases in the periods between `edges`, above the productivity over time."""
    figure, grid = style.new_figure(2, height=4.2, sharex=True)
    counts, _ = np.histogram(estimate.window.events.time, edges)
    grid[0, 0].stairs(counts / np.diff(edges), edges, color="black", linewidth=0.7)
    grid[0, 0].set_ylabel("Events per day")
    draw_estimate(grid[1, 0], estimate, band)
    style.title_panel(grid[0, 0], 0, style.plain(title))
    style.title_panel(grid[1, 0], 1, "Productivity")
    style.shared_legend(figure)
    return figure


def uniformity_figure(residuals: SuperThinned) -> Figure:
    """Plot the standardised gaps with their cumulative sum, and its deviation within its bounds."""
    figure, grid = style.new_figure(1, 2, height=2.9, sharex=True)
    left, right = grid[0]
    m = len(residuals.times)
    times, expected = residuals.times, np.arange(1, m + 1) / m
    dots, shown = slice(None, None, 1 + m // MAX_DOTS), outline(times, residuals.deviation)
    size = min(8.0, 6000 / min(m, MAX_DOTS))
    left.scatter(times[dots], residuals.uniforms[dots], size, style.GREY, lw=0, rasterized=True)
    left.plot(times[shown], (expected + residuals.deviation)[shown], color=style.BLUE)
    left.set(ylabel="Standardised inter-event time", ylim=(0, 1))
    right.axhspan(-residuals.bound, residuals.bound, label="Simultaneous 95% bounds", **BAND)
    label = "Normalised cumulative sum"
    right.plot(times[shown], residuals.deviation[shown], color=style.BLUE, lw=0.8, label=label)
    right.set_ylabel("Cumulative sum less its expectation")
    style.title_panel(left, 0, f"{m:,} residual points, {residuals.rate:.3g} per day")
    style.title_panel(right, 1, f"Uniformity, $p$ = {residuals.p_value:.2g}")
    for axes in (left, right):
        style.time_axis(axes, residuals.window.events.dated)
    style.shared_legend(figure)
    return figure
