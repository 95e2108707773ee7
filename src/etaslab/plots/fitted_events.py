"""A fit's events: in time, by magnitude, against the fitted rate, and by background probability."""

import numpy as np
from matplotlib.figure import Figure

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.eras import Era
from etaslab.inference.result import Fit
from etaslab.plots import style
from etaslab.plots.residuals import MAX_POINTS, draw_intensity, elapsed, outline, time_label


def overview_figure(fit: Fit) -> Figure:
    """Plot the events against time, and against event number, where lost ones leave a gap."""
    window, events = fit.within_region, fit.within_region.events
    times, numbers = elapsed(window, events.time), np.cumsum(np.ones(len(events)))
    rows, height = (3, 5.0) if events.has_magnitudes else (1, 2.2)
    figure, grid = style.new_figure(rows, 1, height)
    shown = outline(times, numbers)
    grid[0, 0].step(times[shown], numbers[shown], where="post")
    grid[0, 0].set(xlabel=time_label(window), ylabel="Events so far")
    if events.has_magnitudes:
        for axes, x in zip(grid[1:, 0], (times, numbers), strict=True):
            style.draw_events(axes, x, events)
        grid[1, 0].set(xlabel=time_label(window), ylabel="Magnitude", xlim=grid[0, 0].get_xlim())
        grid[2, 0].set(xlabel="Event number", ylabel="Magnitude")
        levels = fit.likelihood.completeness(fit.estimate)[fit.likelihood.data.inside]
        if (levels > window.m0).any():
            shown, limits = outline(numbers, levels), grid[2, 0].get_ylim()
            label = "Above this line, most events are recorded"
            line = {"color": style.VERMILLION, "linewidth": 0.6, "label": label}
            grid[2, 0].plot(numbers[shown], levels[shown], **line)
            grid[2, 0].set_ylim(limits)
            grid[2, 0].legend(loc="upper right")
    if window.n_history:
        start = elapsed(window, np.array([window.start]))[0]
        spans = [(times[0], start), (times[0], start), (0, window.n_history + 0.5)]
        for axes, span in zip(grid[:, 0], spans, strict=False):
            axes.axvspan(*span, color=style.GREY, alpha=0.2, linewidth=0, label="History")
        grid[0, 0].legend(loc="upper left")
    return figure


def magnitude_figure(fit: Fit) -> Figure:
    magnitudes = fit.window.events.magnitude[fit.likelihood.counted]
    levels, counts = np.unique(magnitudes, return_counts=True)
    at_least = np.cumsum(counts[::-1])[::-1]
    figure, axes = style.one_panel(height=2.6)
    axes.semilogy(levels, at_least, ".", markersize=3, label="At or above the magnitude")
    bins, in_bin = np.unique(np.floor(magnitudes * 10 + 1e-6) / 10, return_counts=True)
    axes.plot(bins, in_bin, "s", color=style.GREY, markersize=2.5, label="In each 0.1 above it")
    if np.isfinite(b := fit.derived.loc["b_value", "estimate"]):
        lowest = fit.lowest_magnitude
        ends = np.array([lowest, levels[-1]])
        line = len(magnitudes) * 10 ** (-b * (ends - lowest))
        axes.plot(ends, line, color=style.VERMILLION, label=f"Gutenberg-Richter, $b$ = {b:.2f}")
    axes.set(xlabel="Magnitude", ylabel="Events", ylim=(0.7, None))
    axes.legend()
    return figure


def completeness_figure(fit: Fit, events: Catalog, eras: list[Era]) -> Figure:
    figure, axes = style.one_panel(height=2.6)
    style.draw_events(axes, elapsed(fit.window, events.time), events)
    edges = elapsed(fit.window, np.array([eras[0].start, *(era.end for era in eras)]))
    levels = np.array([era.completeness for era in eras], dtype=float)
    line = {"color": style.VERMILLION, "linewidth": 1.5, "zorder": 5, "label": "Completeness"}
    axes.stairs(levels, edges, baseline=None, **line)  # type: ignore[arg-type]
    axes.set(xlabel=time_label(fit.window), ylabel="Magnitude")
    style.shared_legend(figure)
    return figure


def rate_figure(fit: Fit) -> Figure:
    window = fit.window
    figure, grid = style.new_figure(2, 1, height=4.0, sharex=True)
    top, bottom = grid[:, 0]
    draw_intensity(top, fit.likelihood, window, fit.estimate, label="Fitted")
    ticks = fit.likelihood.data.ticks(MAX_POINTS // 2)
    background = fit.model.background_rate(fit.values, ticks)
    shown = np.where(background > 0.01 * np.min(top.lines[0].get_ydata()), background, np.nan)
    if np.isfinite(shown).any():
        top.plot(elapsed(window, ticks), shown, color=style.VERMILLION, lw=0.8, label="Background")
    top.set_xlabel("")
    events = window.events.time[fit.likelihood.counted]
    some = events[:: len(events) // MAX_POINTS + 1]
    times = np.union1d(np.linspace(window.start, window.end, 500), some)
    observed = np.searchsorted(events, times, "right")
    bottom.step(elapsed(window, times), observed, "k", where="post", label="Observed")
    bottom.plot(elapsed(window, times), fit.likelihood.compensator(fit.estimate, times))
    bottom.set(xlabel=time_label(window), ylabel="Events so far")
    style.shared_legend(figure)
    return figure


def background_figure(fit: Fit, probability: FloatArray) -> Figure:
    times = elapsed(fit.window, fit.window.events.time[fit.likelihood.counted])
    figure, grid = style.new_figure(1, 2, sharey=True, width_ratios=[4, 1])
    left, right = grid[0]
    left.scatter(times, probability, 5, style.BLUE, alpha=0.5, linewidths=0, rasterized=True)
    left.set(xlabel=time_label(fit.window), ylabel="Background probability", ylim=(-0.03, 1.03))
    right.hist(probability, 20, range=(0, 1), orientation="horizontal", color=style.SKY)
    right.set_xlabel("Events")
    return figure
