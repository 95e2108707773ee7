"""Figures of a regional fit."""

import numpy as np
from matplotlib.figure import Figure

from etaslab.analysis.regional import gain_through_time, omori_counterpart, usual_map
from etaslab.inference.result import Fit
from etaslab.plots import style
from etaslab.plots.maps import draw_cells, log_norm
from etaslab.plots.residuals import elapsed, time_label

GAIN_POINTS = 2000


def decay_figure(fit: Fit) -> Figure:
    """Draw the direct aftershocks of events of several sizes, beside those of one Omori law."""
    window, omori = fit.window, omori_counterpart(fit)
    lags = np.geomspace(1e-5, min(window.duration, 1000), 150)
    figure, axes = style.one_panel(3.2)
    largest = window.events.magnitude.max() - window.m0
    for colour, excess in zip(style.COLOURS, np.linspace(0, largest, 3), strict=False):
        ours, plain = (
            each.model.triggering.rate_after(each.values, np.nan, excess, lags)
            for each in (fit, omori)
        )
        axes.loglog(lags, ours, color=colour, label=f"After an M{window.m0 + excess:.1f}")
        axes.loglog(lags, plain, color=colour, linestyle="--", linewidth=0.8)
    axes.plot([], [], color="black", linestyle="--", linewidth=0.8, label="Plain ETAS, with one c")
    axes.set(xlabel="Time since parent (days)", ylabel="Direct aftershocks per day")
    axes.set(xlim=lags[[0, -1]], ylim=(1e-5, None))
    axes.legend()
    return figure


def gain_figure(fit: Fit) -> Figure:
    course = gain_through_time(fit, fit.likelihood.data.ticks(GAIN_POINTS))
    days = elapsed(fit.window, course["time"].to_numpy())
    figure, grid = style.new_figure(2, 1, 3.6, sharex=True)
    grid[0, 0].semilogy(days, course["base"], linewidth=0.6)
    grid[0, 0].set_ylabel("Events per day,\nbefore the gain")
    grid[1, 0].plot(days, course["gain"], linewidth=0.6, color=style.VERMILLION)
    grid[1, 0].axhline(1, color=style.GREY, linewidth=0.6)
    grid[1, 0].set(xlabel=time_label(fit.window), ylabel="Gain", ylim=(0, None))
    return figure


def usual_map_figure(fit: Fit) -> Figure:
    grid, region = usual_map(fit), fit.model.target_region
    assert region
    figure, axes = style.one_panel(4.6)
    look = {"norm": log_norm(grid.expected), "cmap": "YlOrRd"}
    draw_cells(axes, grid, grid.expected, region, "Events per year and cell", "neither", **look)
    axes.set_ylabel("Latitude")
    return figure
