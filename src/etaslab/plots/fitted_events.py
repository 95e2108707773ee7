"""A fit's events: in time, by magnitude, against the fitted rate, and by background probability."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.eras import Era
from etaslab.inference.result import Fit
from etaslab.plots import style
from etaslab.plots.residuals import MAX_POINTS, draw_intensity, outline, rate_times


def overview_figure(fit: Fit) -> Figure:
    """Plot the events against time, and against event number, where lost ones leave a gap."""
    window, events = fit.within_region, fit.within_region.events
    times, numbers = events.time, np.cumsum(np.ones(len(events)))
    rows, height = (3, 5.0) if events.has_magnitudes else (1, 2.2)
    figure, grid = style.new_figure(rows, 1, height)
    draw_running_count(grid[0, 0], events)
    if events.has_magnitudes:
        draw_magnitudes_in_time(grid[1, 0], events)
        grid[1, 0].set_xlim(grid[0, 0].get_xlim())
        style.draw_events(grid[2, 0], numbers, events)
        grid[2, 0].set(xlabel="Event number", ylabel="Magnitude")
        levels = _completeness(fit)
        if (levels > window.m0).any():
            shown, limits = outline(numbers, levels), grid[2, 0].get_ylim()
            label = "Above this line, most events are recorded"
            line = {"color": style.VERMILLION, "linewidth": 0.6, "label": label}
            grid[2, 0].plot(numbers[shown], levels[shown], **line)
            grid[2, 0].set_ylim(limits)
            grid[2, 0].legend(loc="upper right")
    if window.n_history:
        spans = [(times[0], window.start)] * 2 + [(0, window.n_history + 0.5)]
        for axes, span in zip(grid[:, 0], spans, strict=False):
            axes.axvspan(*span, color=style.GREY, alpha=0.2, linewidth=0, label="History")
        grid[0, 0].legend(loc="upper left")
    return figure


def overview_table(fit: Fit) -> pd.DataFrame:
    events, is_fitted = fit.within_region.events, fit.likelihood.counted[fit.likelihood.data.inside]
    table = pd.DataFrame({"time": events.time, "number": np.arange(1, len(events) + 1)})
    if events.has_magnitudes:
        table = table.assign(magnitude=events.magnitude, completeness=_completeness(fit))
    return table.assign(is_fitted=is_fitted)


def _completeness(fit: Fit) -> FloatArray:
    return fit.likelihood.completeness(fit.estimate)[fit.likelihood.data.inside]


def draw_magnitudes_in_time(axes: Axes, events: Catalog) -> None:
    style.draw_events(axes, events.time, events)
    axes.set_ylabel("Magnitude")
    style.time_axis(axes, events.dated)


def draw_running_count(axes: Axes, events: Catalog) -> None:
    numbers = np.arange(1.0, len(events) + 1)
    shown = outline(events.time, numbers)
    axes.step(events.time[shown], numbers[shown], where="post")
    axes.set_ylabel("Events so far")
    style.time_axis(axes, events.dated)


def frequency_table(fit: Fit) -> pd.DataFrame:
    magnitudes = fit.window.events.magnitude[fit.likelihood.counted]
    levels, counts = np.unique(magnitudes, return_counts=True)
    b = fit.derived["estimate"]["b_value"]
    return pd.DataFrame(
        {
            "magnitude": levels,
            "events": counts,
            "at_or_above": np.cumsum(counts[::-1])[::-1],
            "gutenberg_richter": len(magnitudes) * 10 ** (-b * (levels - fit.lowest_magnitude)),
        }
    )


def draw_frequencies(axes: Axes, fit: Fit) -> None:
    table = frequency_table(fit)
    levels = table["magnitude"]
    axes.semilogy(levels, table["at_or_above"], ".", markersize=3, label="At or above")
    in_bin = table["events"].groupby(np.floor(levels * 10 + 1e-6) / 10).sum()
    axes.plot(in_bin, "s", color=style.GREY, markersize=2.5, label="In each 0.1 above")
    if np.isfinite(b := fit.derived["estimate"]["b_value"]):
        label = f"Gutenberg-Richter, $b$ = {b:.2f}"
        axes.plot(levels, table["gutenberg_richter"], color=style.VERMILLION, label=label)
    axes.set(xlabel="Magnitude", ylabel="Events", ylim=(0.7, None))
    axes.legend()


def completeness_figure(events: Catalog, eras: list[Era]) -> Figure:
    figure, axes = style.one_panel(height=2.6)
    draw_magnitudes_in_time(axes, events)
    edges = np.array([eras[0].start, *(era.end for era in eras)])
    levels = np.array([era.completeness for era in eras], dtype=float)
    line = {"color": style.VERMILLION, "linewidth": 1.5, "zorder": 5, "label": "Completeness"}
    axes.stairs(levels, edges, baseline=None, **line)  # type: ignore[arg-type]
    style.shared_legend(figure)
    return figure


def rate_figure(fit: Fit) -> Figure:
    figure, grid = style.new_figure(2, 1, height=4.0, sharex=True)
    draw_rate(grid[0, 0], fit)
    draw_counts(grid[1, 0], fit)
    grid[0, 0].set_xlabel("")
    style.shared_legend(figure)
    return figure


def draw_rate(axes: Axes, fit: Fit) -> None:
    draw_intensity(axes, fit.likelihood, fit.window, fit.estimate, label="Fitted")
    ticks = fit.likelihood.data.ticks(MAX_POINTS // 2)
    background = fit.model.background_rate(fit.values, ticks)
    shown = np.where(background > 0.01 * np.min(axes.lines[-1].get_ydata()), background, np.nan)
    if np.isfinite(shown).any():
        axes.plot(ticks, shown, color=style.VERMILLION, lw=0.8, label="Background")


def draw_counts(axes: Axes, fit: Fit) -> None:
    window, events = fit.window, fit.likelihood.data.counted_times
    some = events[:: len(events) // MAX_POINTS + 1]
    times = np.union1d(np.linspace(window.start, window.end, 500), some)
    axes.step(times, np.searchsorted(events, times, "right"), "k", where="post", label="Observed")
    axes.plot(times, fit.likelihood.compensator(fit.estimate, times), style.BLUE, label="Fitted")
    axes.set_ylabel("Events so far")
    style.time_axis(axes, window.events.dated)


def rate_table(fit: Fit) -> pd.DataFrame:
    """The rate jumps at each event, so there is a row for both sides of it."""
    times, events = rate_times(fit.likelihood, fit.window), fit.likelihood.data.counted_times
    return pd.DataFrame(
        {
            "time": times,
            "rate": fit.likelihood.intensity(fit.estimate, times),
            "background_rate": fit.model.background_rate(fit.values, times),
            "observed": np.searchsorted(events, times),
            "expected": fit.likelihood.compensator(fit.estimate, times),
        }
    )


def background_figure(fit: Fit, probability: FloatArray) -> Figure:
    figure, grid = style.new_figure(1, 2, sharey=True, width_ratios=[4, 1])
    left, right = grid[0]
    draw_background_probability(left, fit, probability)
    right.hist(probability, 20, range=(0, 1), orientation="horizontal", color=style.SKY)
    right.set_xlabel("Events")
    return figure


def draw_background_probability(axes: Axes, fit: Fit, probability: FloatArray) -> None:
    times = fit.likelihood.data.counted_times
    axes.scatter(times, probability, 5, style.BLUE, alpha=0.5, linewidths=0, rasterized=True)
    axes.set(ylabel="Background probability", ylim=(-0.03, 1.03))
    style.time_axis(axes, fit.window.events.dated)
