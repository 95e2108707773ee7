"""A background that changes in time, with its driver if it has one."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from etaslab.analysis.background import background_band, forced_shares
from etaslab.arrays import FloatArray
from etaslab.inference.result import Fit
from etaslab.plots import style
from etaslab.plots.residuals import outline

POINTS, BINS = 2000, 60


def plotted_band(fit: Fit) -> pd.DataFrame:
    """Return the background's estimate and 95% band, at times that are dense where events are."""
    return background_band(fit, fit.likelihood.data.ticks(POINTS), np.random.default_rng(fit.seed))


def background_rate_figure(fit: Fit, band: pd.DataFrame) -> Figure:
    window, driver = fit.window, fit.model.driver
    figure, grid = style.new_figure(3 if driver else 1, 1, 5.6 if driver else 3.0, sharex=True)
    draw_rates(grid[0, 0], fit, band)
    if driver:
        times = np.r_[window.start, driver.time[driver.time > window.start], window.end]
        times = times[times <= window.end]
        shown = times[outline(times, driver.at(times))]
        rates, unit = driver.at(shown), "m³" if driver.unit else "volume"
        grid[1, 0].step(shown, rates, where="post", color=style.GREEN, lw=0.7)
        grid[1, 0].set(ylabel=f"Injection ({unit}/day)", ylim=(0, None))
        events, edges = fit.likelihood.data.counted_times, _bins(fit)
        edges = np.r_[edges[0], edges[1:][np.histogram(events, edges)[0] > 0]]  # none is empty
        forced = np.histogram(events, edges, weights=forced_shares(fit, fit.estimate))[0]
        shares = 100 * forced / np.histogram(events, edges)[0]
        grid[2, 0].stairs(shares, edges, fill=True, color=style.VERMILLION, alpha=0.6)
        grid[2, 0].set(ylabel="Forced share of events (%)", ylim=(0, 100))
    style.time_axis(grid[-1, 0], window.events.dated)
    style.shared_legend(figure)
    return figure


def draw_rates(axes: Axes, fit: Fit, band: pd.DataFrame) -> None:
    """Draw the observed and the fitted rate as means over bins, and the background under them."""
    events, edges = fit.likelihood.data.counted_times, _bins(fit)
    widths = np.diff(edges)
    observed = np.histogram(events, edges)[0] / widths
    fitted = np.diff(fit.likelihood.compensator(fit.estimate, edges)) / widths
    axes.stairs(observed, edges, fill=True, color="0.87", label="Observed")
    axes.stairs(fitted, edges, baseline=None, color=style.BLUE, linewidth=0.8, label="Fitted")
    times, colour = band["time"].to_numpy(), style.VERMILLION
    axes.fill_between(times, band["q2.5"], band["q97.5"], color=colour, alpha=0.3, linewidth=0)
    axes.plot(times, band["estimate"], color=colour, lw=0.9, label="Background, with its 95% band")
    top = max(observed.max(), band["estimate"].max())
    bottom = np.clip(band["estimate"].min(), 1e-3 * fitted.min(), fitted.min())
    axes.set(yscale="log", ylim=(max(bottom, 1e-9 * top) / 3, 2 * top), ylabel="Events per day")
    axes.yaxis.set(**style.DECIMAL_TICKS)


def _bins(fit: Fit) -> FloatArray:
    return fit.likelihood.data.ticks(min(BINS, fit.n_events // 5 + 1))
