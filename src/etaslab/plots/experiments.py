"""A synthetic experiment: one catalog at each stage, and bias and coverage against each factor."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from etaslab.analysis.calibration import NOMINAL
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.models.model import Model
from etaslab.plots import style

TITLES = {
    "b_value": "$b$-value",
    "branching_ratio": "Branching ratio",
    "mainshock_aftershocks": "Large event's\naftershocks",
    "forecast": "Forecast",
    "forecast_after_mainshock": "Forecast after\na new shock",
}
PANELS_ACROSS, MOST_PANELS, MOST_FAINT_LINES = 4, 16, 30
MARKERS = "osD^vP"


def stages_figure(simulated: Catalog, observed: Catalog, window: Window, model: Model) -> Figure:
    """Plot magnitudes against time, and against event number, where a brief loss shows.

    Events that only trigger, because they are early or outside the fit's region, are grey.
    """
    stages = {"Simulated": simulated, "Observed": observed, "Cropped": window.events}
    figure, grid = style.new_figure(3, 2, 5.2, sharex="col", sharey=True)
    for i, (name, events) in enumerate(stages.items()):
        events = events.subset(events.magnitude >= simulated.magnitude.min(initial=window.m0))
        is_grey = np.zeros(len(events), dtype=bool)
        if name == "Cropped":
            is_grey = (events.time < window.start) | ~model.in_region(events)
        places = events.time, np.searchsorted(simulated.time, events.time)
        for axes, x in zip(grid[i], places, strict=True):
            style.draw_events(axes, x[~is_grey], events.subset(~is_grey))
            style.draw_events(axes, x[is_grey], events.subset(is_grey), style.GREY)
        grey = f", and {is_grey.sum():,} that only trigger" if is_grey.any() else ""
        style.title_panel(grid[i, 0], i, f"{name}: {np.sum(~is_grey):,} events{grey}")
        grid[i, 0].set_ylabel("Magnitude")
    style.time_axis(grid[-1, 0], window.events.dated)
    grid[-1, 1].set_xlabel("Number among the simulated events")
    return figure


def factor_figure(
    summary: pd.DataFrame, factors: Mapping[str, Sequence[str]], factor: str
) -> Figure:
    """Plot bias above coverage for each parameter, with bars of two Monte Carlo errors.

    The other factors are at their first levels, and their other combinations are faint lines.
    The `factor` may also be `fit`.
    """
    rows = summary[summary["coverage"].notna()]
    names = rows["parameter"].unique()[:MOST_PANELS]
    if {"b", "b_value"} <= set(names):
        names = names[names != "b"]
    bands = max(math.ceil(len(names) / PANELS_ACROSS), 1)
    figure, grid = style.new_figure(2 * bands, PANELS_ACROSS, 0.7 + 3.1 * bands, sharex=True)
    panels = np.hstack(np.split(grid, bands))
    fits = list(summary["fit"].unique())
    levels = list(factors.get(factor, fits))
    with suppress(ValueError):  # names keep their order
        levels = sorted(levels, key=float)
    others = [key for key in factors if key != factor]
    for name, (bias, coverage) in zip(names, panels.T, strict=False):
        for fit, own in rows[rows["parameter"] == name].groupby("fit", sort=False):
            index = fits.index(fit)
            shift = 0.3 * ((index + 0.5) / len(fits) - 0.5) * (factor != "fit")
            own = own.assign(x=own[factor].map(levels.index) + shift)
            lines = [line for _, line in own.groupby(others, sort=False)] if others else [own]
            _draw_lines(bias, coverage, lines, index, style.plain(f" {fit}"))
        _label(bias, coverage, name, levels)
    for axes in panels[:, len(names) :].flat:
        axes.set_visible(False)
    for bias, coverage in panels.T[::PANELS_ACROSS]:
        bias.set_ylabel("Bias (% of the truth)")
        coverage.set_ylabel("Coverage (%)")
    figure.suptitle(f"Against {style.plain(factor)}")
    style.shared_legend(figure)
    return figure


def _draw_lines(
    bias: Axes, coverage: Axes, lines: list[pd.DataFrame], index: int, label: str
) -> None:
    colour = style.COLOURS[index % len(style.COLOURS)]
    for i, line in enumerate(lines[:MOST_FAINT_LINES]):
        # Where none or all of n intervals held the truth, the rule of three gives the bar.
        is_extreme = line["coverage_se"] == 0
        line = line.assign(coverage_se=line["coverage_se"].mask(is_extreme, 1.5 / line["n"]))
        line = line.sort_values("x")
        scale = 100 / line["truth"].abs().where(line["truth"] != 0)
        for axes, column, unit in [(bias, "bias", scale), (coverage, "coverage", 100)]:
            y, bar = unit * line[column], 2 * unit * line[f"{column}_se"].fillna(0)
            if i:
                axes.plot(line["x"], y, ".-", color=colour, alpha=0.3, linewidth=0.5, markersize=2)
            else:
                marks = f"{MARKERS[index % len(MARKERS)]}-"
                axes.errorbar(
                    line["x"], y, bar, fmt=marks, color=colour, ms=3, elinewidth=0.7, label=label
                )


def _label(bias: Axes, coverage: Axes, name: str, levels: list[str]) -> None:
    bias.set_title(TITLES.get(name, style.parameter_label(name)), loc="center")
    bias.axhline(0, **style.TRUTH | {"linewidth": 0.6})
    if (highest := bias.get_ylim()[1]) > 400:
        bias.set_yscale("symlog", linthresh=100)
        bias.set_ylim(-110, min(2 * highest, 1e6))
        bias.yaxis.set_major_formatter("{x:,.0f}")
    coverage.axhline(100 * NOMINAL, **style.TRUTH | {"linewidth": 0.6})
    coverage.set(ylim=(-5, 105), xlim=(-0.5, len(levels) - 0.5))
    labels = [style.plain(text if len(text) < 24 else f"{text[:22]}…") for text in levels]
    is_crowded = sum(map(len, labels)) > 18
    coverage.set_xticks(range(len(levels)), labels)
    coverage.tick_params(axis="x", labelbottom=True, labelrotation=60 * is_crowded)
