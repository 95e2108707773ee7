"""A figure for each question of `anomalies`."""

import numpy as np
from matplotlib.figure import Figure

from etaslab.analysis.anomalies.foreshocks import FORESHOCK_DAYS
from etaslab.analysis.anomalies.result import Anomalies
from etaslab.plots import style
from etaslab.plots.residuals import MAX_POINTS

BAND = {"color": style.SKY, "alpha": 0.35, "linewidth": 0, "label": "A steady process, 95%"}


def change_figure(result: Anomalies) -> Figure:
    events, table = (
        result.fit.window.events.subset(result.fit.likelihood.counted),
        result.change.table,
    )
    figure, grid = style.new_figure(2, 1, 3.6, sharex=True)
    top, bottom = grid[:, 0]
    style.draw_events(top, events.time, events)
    top.set_ylabel("Magnitude")
    bottom.plot(table["time"], table["evidence"], ".-", markersize=3, label="This catalog")
    limit = table["steady_reaches"].iloc[0]
    bottom.axhline(limit, label="One steady catalog in 20 passes this", **style.TRUTH)
    for axes in (top, bottom):
        label = "The likeliest time" if result.at is None else "The time given"
        axes.axvline(result.change_test.time, color=style.VERMILLION, linewidth=0.8, label=label)
    bottom.set_ylabel("Evidence of a change\n(log Bayes factor)")
    style.time_axis(bottom, events.dated)
    style.shared_legend(figure)
    return figure


def drift_figure(result: Anomalies) -> Figure:
    groups = result.drift.table.groupby("parameter", sort=False)
    figure, grid = style.new_figure(groups.ngroups, 1, 0.8 + 0.9 * groups.ngroups, sharex=True)
    for axes, (name, table) in zip(grid[:, 0], groups, strict=True):
        axes.fill_between(table["middle"], table["low"], table["high"], **BAND)
        axes.axhline(table["whole"].iloc[0], label="The whole fit", **style.TRUTH)
        axes.plot(table["middle"], table["estimate"], ".-", markersize=3, label="Moving windows")
        axes.set_ylabel(style.parameter_label(str(name)))
    style.time_axis(grid[-1, 0], result.fit.window.events.dated)
    style.shared_legend(figure)
    return figure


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
    excess = table[["low", "high", "observed"]].sub(table["expected"], axis=0)
    later.fill_between(table["time"], excess["low"], excess["high"], **BAND)
    later.plot(table["time"], excess["observed"], "k")
    later.axhline(0, color=style.BLUE)
    for i, label in enumerate(["Events so far", "Events beyond the model's"]):
        grid[0, i].set_ylabel(label)
        style.time_axis(grid[0, i], fit.window.events.dated)
        style.title_panel(grid[0, i], i)
    style.shared_legend(figure)
    return figure


def foreshock_figure(result: Anomalies) -> Figure:
    assert result.foreshocks
    table, window = result.foreshocks.table, result.fit.window
    figure, axes = style.one_panel(2.8)
    look = {"color": style.SKY, "linewidth": 3, "label": "Simulated mainshocks, 95%"}
    axes.vlines(table["time"], table["low"], table["high"], **look)  # type: ignore[arg-type]
    axes.plot(table["time"], table["median"], "_", color=style.BLUE, label="Their median")
    axes.plot(table["time"], table["observed"], "ko", markersize=3.5, label="Observed")
    axes.set_yscale("symlog", linthresh=1, linscale=0.3)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(window.start, window.end), ylim=(-0.2, None))
    axes.set_ylabel(f"Events in the {FORESHOCK_DAYS:g} days before")
    style.time_axis(axes, window.events.dated)
    style.shared_legend(figure)
    return figure


FIGURES = {
    "change": change_figure,
    "drift": drift_figure,
    "activity": activity_figure,
    "foreshocks": foreshock_figure,
}
