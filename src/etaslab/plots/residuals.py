"""The fitted rate and the three residual checks, as panels and as one figure."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from etaslab.analysis.residuals import LEVEL, Check, Residuals, residuals
from etaslab.arrays import FloatArray, IntArray
from etaslab.catalog.window import Window
from etaslab.inference.result import Fit
from etaslab.models.likelihood.complete import Likelihood
from etaslab.plots.style import (
    BLUE,
    COLOURS,
    GREY,
    new_figure,
    plain,
    shared_legend,
    time_axis,
    title_panel,
)

MAX_POINTS = 4000
BAND: dict[str, Any] = {"color": GREY, "alpha": 0.22, "linewidth": 0}
BAND_LABEL = f"{1 - LEVEL:.0%} band"
CHECKS = {
    "envelope": "Envelope",
    "kolmogorov_smirnov": "Kolmogorov-Smirnov",
    "martingale": "Martingale",
}
TITLES = ("Fitted intensity", "Envelope test", "Kolmogorov-Smirnov test", "Martingale residuals")


def rate_times(likelihood: Likelihood, window: Window) -> FloatArray:
    """Return an even grid of times, with those on both sides of each event."""
    events = window.events.time[likelihood.counted]
    grid = np.linspace(window.start, window.end, MAX_POINTS // 2)
    return np.unique(np.r_[grid, events, np.nextafter(events, np.inf)].clip(max=window.end))


def draw_intensity(
    axes: Axes,
    likelihood: Likelihood,
    window: Window,
    theta: FloatArray,
    colour: str = BLUE,
    label: str | None = None,
) -> None:
    """Draw the rate, on a log axis if it is spiky."""
    times = rate_times(likelihood, window)
    rates = likelihood.intensity(theta, times)
    shown = outline(times, rates)
    axes.plot(times[shown], rates[shown], color=colour, linewidth=0.6, label=label)
    if rates.max() > 30 * np.median(rates) > 0:
        axes.set_yscale("log")
    axes.set_ylabel("Rate (events/day)")
    time_axis(axes, window.events.dated)


def draw_envelope(
    axes: Axes, result: Residuals, colour: str = BLUE, label: str | None = None, band: bool = True
) -> None:
    """Draw the count against transformed time. If the model is right it stays in the `band`."""
    n = len(result.times)
    if band:
        line, limit = np.array([0.0, n]), result.envelope.limit
        axes.fill_between([0, result.total], line - limit, line + limit, label=BAND_LABEL, **BAND)
    times, counts = np.r_[0.0, result.transformed, result.total], np.r_[np.arange(n + 1.0), n]
    shown = outline(times, counts)
    axes.step(times[shown], counts[shown], where="post", color=colour, label=label)
    axes.set(xlabel="Transformed time", ylabel="Events", xlim=(0, None), ylim=(0, None))


def draw_gaps(
    axes: Axes, result: Residuals, colour: str = BLUE, label: str | None = None, band: bool = True
) -> None:
    if band:
        gaps, limit = np.linspace(0, 6, 200), result.kolmogorov_smirnov.limit
        low, high = np.clip(-np.expm1(-gaps) + [[-limit], [limit]], 0, 1)
        axes.fill_between(gaps, low, high, label=BAND_LABEL, **BAND)
    gaps = np.r_[0.0, np.sort(result.gaps)]
    shares = np.linspace(0, 1, len(gaps))
    shown = outline(shares, gaps)
    axes.step(gaps[shown], shares[shown], where="post", color=colour, lw=0.8, label=label)
    axes.set(xlabel="Transformed inter-event time", ylabel="Cumulative share", xlim=(0, 5))


def draw_martingale(
    axes: Axes, result: Residuals, colour: str = BLUE, label: str | None = None, band: bool = True
) -> None:
    if band:
        axes.axhspan(-result.martingale.limit, result.martingale.limit, label=BAND_LABEL, **BAND)
        axes.axhline(0, color="black", linewidth=0.5)
        axes.margins(y=0.25)  # room for p-values under the band
    times, excess = result.martingale_path()
    shown = outline(times, excess)
    axes.plot(times[shown], excess[shown], color=colour, lw=0.8, label=label)
    axes.set_ylabel("Events beyond expected")
    time_axis(axes, result.window.events.dated)


PANELS = {"envelope": draw_envelope, "gaps": draw_gaps, "martingale": draw_martingale}


def checks_figure(result: Residuals) -> Figure:
    figure, grid = new_figure(1, 3, height=2.6)
    panels = zip(grid[0], PANELS.values(), result.checks().items(), strict=True)
    for i, (axes, draw, (name, check)) in enumerate(panels):
        draw(axes, result)
        title_panel(axes, i, f"{CHECKS[name]}, {p_label(check)}")
    shared_legend(figure)
    return figure


def checks_table(result: Residuals) -> pd.DataFrame:
    counts = np.arange(1, len(result.times) + 1)
    table = pd.DataFrame({"time": result.times, "count": counts, "transformed": result.transformed})
    return table.assign(
        gap=pd.Series(result.gaps, table.index[-len(result.gaps) :]),
        beyond_expected=counts - result.transformed,
        **{f"{name}_limit": check.limit for name, check in result.checks().items()},
    )


def residual_figure(fits: Mapping[str, Fit], title: str = "") -> Figure:
    """Plot the intensity and the three checks, for one or more labelled fits of the same events."""
    figure, grid = new_figure(2, 2, height=4.8)
    rate_axes, *check_axes = grid.flat
    for i, (name, fit) in enumerate(fits.items()):
        colour, result = COLOURS[i % len(COLOURS)], residuals(fit)
        draw_intensity(rate_axes, fit.likelihood, fit.window, fit.estimate, colour)
        panels = zip(check_axes, PANELS.values(), result.checks().values(), strict=True)
        for axes, draw, check in panels:
            draw(axes, result, colour, plain(name), band=i == 0)
            place = (0.98, 0.03 + 0.07 * (len(fits) - 1 - i))
            axes.text(*place, p_label(check), color=colour, ha="right", transform=axes.transAxes)
    for i, (axes, name) in enumerate(zip(grid.flat, TITLES, strict=True)):
        title_panel(axes, i, name)
    if title:
        figure.suptitle(plain(title))
    shared_legend(figure)
    return figure


def p_label(check: Check) -> str:
    return "p-value < 0.001" if check.p_value < 0.001 else f"p-value {check.p_value:.2g}"


def outline(x: FloatArray, y: FloatArray) -> IntArray:
    """Choose the points to draw of a long curve with sorted `x`: each thin slice's extremes."""
    if len(x) <= MAX_POINTS:
        return np.arange(len(x))
    edges = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], MAX_POINTS // 2)[:-1]))
    slices = zip(edges, np.split(y, edges[1:]), strict=True)
    extremes = [first + np.array([part.argmin(), part.argmax()]) for first, part in slices]
    return np.unique(np.r_[0, np.ravel(extremes), len(x) - 1])
