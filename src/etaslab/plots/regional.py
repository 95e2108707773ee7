"""Figures of a regional fit, and the tables behind them."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from etaslab.analysis.regional import gain_through_time, omori_counterpart
from etaslab.inference.result import Fit
from etaslab.plots import style

GAIN_POINTS = 2000


def decay_table(fit: Fit) -> pd.DataFrame:
    """Give the direct aftershocks of events of several sizes, beside those of one Omori law."""
    window, fits = fit.window, {"regional": fit, "plain": omori_counterpart(fit)}
    lags = np.geomspace(1e-5, min(window.duration, 1000), 150)
    tables = []
    for excess in np.linspace(0, window.events.magnitude.max() - window.m0, 3):
        rates = {
            name: each.model.triggering.rate_after(each.values, np.nan, excess, lags)
            for name, each in fits.items()
        }
        tables.append(pd.DataFrame({"magnitude": window.m0 + excess, "lag": lags, **rates}))
    return pd.concat(tables)


def draw_decay(axes: Axes, table: pd.DataFrame) -> None:
    for colour, (magnitude, rows) in zip(style.COLOURS, table.groupby("magnitude"), strict=False):
        axes.loglog(rows["lag"], rows["regional"], color=colour, label=f"After an M{magnitude:.1f}")
        axes.loglog(rows["lag"], rows["plain"], color=colour, linestyle="--", linewidth=0.8)
    axes.plot([], [], color="black", linestyle="--", linewidth=0.8, label="Plain ETAS, with one c")
    axes.set(xlabel="Time since parent (days)", ylabel="Direct aftershocks per day")
    axes.set(xlim=table["lag"].iloc[[0, -1]], ylim=(1e-5, None))
    axes.legend(loc="lower left")


def gain_table(fit: Fit) -> pd.DataFrame:
    return gain_through_time(fit, fit.likelihood.data.ticks(GAIN_POINTS))


def gain_figure(course: pd.DataFrame, dated: bool) -> Figure:
    figure, grid = style.new_figure(2, 1, 3.6, sharex=True)
    grid[0, 0].semilogy(course["time"], course["base"], linewidth=0.6)
    grid[0, 0].set_ylabel("Events per day,\nbefore the gain")
    grid[1, 0].plot(course["time"], course["gain"], linewidth=0.6, color=style.VERMILLION)
    grid[1, 0].axhline(1, color=style.GREY, linewidth=0.6)
    grid[1, 0].set(ylabel="Gain", ylim=(0, None))
    style.time_axis(grid[1, 0], dated)
    return figure
