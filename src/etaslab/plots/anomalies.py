"""A figure for each question of `anomalies`."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from etaslab.analysis.anomalies.foreshocks import FORESHOCK_DAYS
from etaslab.analysis.anomalies.result import Anomalies
from etaslab.plots import style
from etaslab.plots.fitted_events import draw_magnitudes_in_time
from etaslab.plots.residuals import MAX_POINTS

BAND: dict[str, Any] = {
    "color": style.SKY,
    "alpha": 0.35,
    "linewidth": 0,
    "label": "A steady process, 95%",
}


def change_figure(result: Anomalies) -> Figure:
    figure, grid = style.new_figure(2, 1, 3.6, sharex=True)
    top, bottom = grid[:, 0]
    draw_magnitudes_in_time(top, result.fit.window.events.subset(result.fit.likelihood.counted))
    top.axvline(result.change_test.time, color=style.VERMILLION, linewidth=0.8)
    top.set_xlabel("")
    draw_change(bottom, result)
    style.shared_legend(figure)
    return figure


def draw_change(axes: Axes, result: Anomalies) -> None:
    table = result.change.table
    axes.plot(table["time"], table["evidence"], ".-", markersize=3, label="This catalog")
    limit = table["steady_reaches"].iloc[0]
    axes.axhline(limit, label="One steady catalog in 20 passes this", **style.TRUTH)
    label = "The likeliest time" if result.at is None else "The time given"
    axes.axvline(result.change_test.time, color=style.VERMILLION, linewidth=0.8, label=label)
    axes.set_ylabel("Evidence of a change\n(log Bayes factor)")
    style.time_axis(axes, result.fit.window.events.dated)


def drift_figure(result: Anomalies) -> Figure:
    names = result.drift.table["parameter"].unique()
    figure, grid = style.new_figure(len(names), 1, 0.8 + 0.9 * len(names), sharex=True)
    for axes, name in zip(grid[:, 0], names, strict=True):
        draw_drift(axes, result, name)
        axes.label_outer()
    style.shared_legend(figure)
    return figure


def draw_drift(axes: Axes, result: Anomalies, name: str) -> None:
    table = result.drift.table[result.drift.table["parameter"] == name]
    axes.fill_between(table["middle"], table["low"], table["high"], **BAND)
    axes.axhline(table["whole"].iloc[0], label="The whole fit", **style.TRUTH)
    axes.plot(table["middle"], table["estimate"], ".-", markersize=3, label="Moving windows")
    axes.set_ylabel(style.parameter_label(name))
    style.time_axis(axes, result.fit.window.events.dated)


def activity_figure(result: Anomalies) -> Figure:
    """Carry the fitted count on past the fit's end, and beside it magnify what came after."""
    assert result.activity
    fit, table = result.fit, result.activity.table
    ticks = fit.likelihood.data.ticks(MAX_POINTS // 10)
    observed = np.searchsorted(fit.likelihood.data.counted_times, ticks, "right")
    figure, grid = style.new_figure(1, 2, 2.8)
    whole, later = grid[0]
    times = np.append(ticks, table["time"])
    fitted = fit.likelihood.compensator(fit.estimate, ticks)
    whole.plot(times, np.append(observed, observed[-1] + table["observed"]), "k", label="Observed")
    whole.plot(times, np.append(fitted, fitted[-1] + table["expected"]), label="The model")
    whole.axvline(fit.window.end, color=style.VERMILLION, linewidth=0.8, label="The fit's end")
    whole.set_ylabel("Events so far")
    style.time_axis(whole, fit.window.events.dated)
    draw_activity(later, result)
    for i, axes in enumerate(grid[0]):
        style.title_panel(axes, i)
    style.shared_legend(figure)
    return figure


def draw_activity(axes: Axes, result: Anomalies) -> None:
    assert result.activity
    table = result.activity.table
    excess = table[["low", "high", "observed"]].sub(table["expected"], axis=0)
    axes.fill_between(table["time"], excess["low"], excess["high"], **BAND)
    axes.plot(table["time"], excess["observed"], "k", label="Observed")
    axes.axhline(0, color=style.BLUE)
    axes.set_ylabel("Events beyond the model's")
    style.time_axis(axes, result.fit.window.events.dated)


def foreshock_figure(result: Anomalies) -> Figure:
    figure, axes = style.one_panel(2.8)
    draw_foreshocks(axes, result)
    style.shared_legend(figure)
    return figure


def draw_foreshocks(axes: Axes, result: Anomalies) -> None:
    assert result.foreshocks
    table, window = result.foreshocks.table, result.fit.window
    look = {"color": style.SKY, "linewidth": 3, "label": "Simulated mainshocks, 95%"}
    axes.vlines(table["time"], table["low"], table["high"], **look)  # type: ignore[arg-type]
    axes.plot(table["time"], table["median"], "_", color=style.BLUE, label="Their median")
    axes.plot(table["time"], table["observed"], "ko", markersize=3.5, label="Observed")
    axes.set_yscale("symlog", linthresh=1, linscale=0.3)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(window.start, window.end), ylim=(-0.2, None))
    axes.set_ylabel(f"Events in the {FORESHOCK_DAYS:g} days before")
    style.time_axis(axes, window.events.dated)


FIGURES = {
    "change": change_figure,
    "drift": drift_figure,
    "activity": activity_figure,
    "foreshocks": foreshock_figure,
}
