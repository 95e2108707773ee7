"""The fitted rate and the three residual checks, as panels and as one figure."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from etaslab.analysis.residuals import LEVEL, Check, Residuals, residuals
from etaslab.arrays import FloatArray, IntArray
from etaslab.catalog.dates import format_instant
from etaslab.catalog.window import Window
from etaslab.inference.result import Fit
from etaslab.models.likelihood.complete import Likelihood
from etaslab.plots.style import BLUE, COLOURS, GREY, new_figure, plain, shared_legend, title_panel

MAX_POINTS = 4000
BAND: dict[str, Any] = {"color": GREY, "alpha": 0.22, "linewidth": 0}
BAND_LABEL = f"{1 - LEVEL:.0%} band"
CHECKS = {
    "envelope": "Envelope",
    "kolmogorov_smirnov": "Kolmogorov-Smirnov",
    "martingale": "Martingale",
}
TITLES = ("Fitted intensity", "Envelope test", "Kolmogorov-Smirnov test", "Martingale residuals")


def draw_intensity(
    axes: Axes,
    likelihood: Likelihood,
    window: Window,
    theta: FloatArray,
    colour: str = BLUE,
    label: str | None = None,
) -> None:
    """Draw the rate on an even grid and on both sides of each event; on a log axis if spiky."""
    events = window.events.time[likelihood.counted]
    grid = np.linspace(window.start, window.end, MAX_POINTS // 2)
    times = np.unique(np.r_[grid, events, np.nextafter(events, np.inf)].clip(max=window.end))
    rates = likelihood.intensity(theta, times)
    shown = outline(times, rates)
    axes.plot(elapsed(window, times[shown]), rates[shown], color=colour, linewidth=0.6, label=label)
    if rates.max() > 30 * np.median(rates) > 0:
        axes.set_yscale("log")
    axes.set(xlabel=time_label(window), ylabel="Rate (events/day)")


def draw_checks(
    panels: Sequence[Axes], result: Residuals, colour: str = BLUE, label: str | None = None
) -> None:
    """Draw the count against transformed time, the gaps' distribution, and the martingale."""
    envelope, kolmogorov_smirnov, martingale = panels
    n = len(result.times)
    times, counts = np.r_[0.0, result.transformed, result.total], np.r_[np.arange(n + 1.0), n]
    shown = outline(times, counts)
    envelope.step(times[shown], counts[shown], where="post", color=colour, label=label)
    envelope.set(xlabel="Transformed time", ylabel="Events", xlim=(0, None), ylim=(0, None))

    gaps = np.r_[0.0, np.sort(result.gaps)]
    shares = np.linspace(0, 1, len(gaps))
    shown = outline(shares, gaps)
    kolmogorov_smirnov.step(gaps[shown], shares[shown], where="post", color=colour, linewidth=0.8)
    kolmogorov_smirnov.set(xlabel="Transformed inter-event time", ylabel="Cumulative share")

    times, excess = result.martingale_path()
    shown = outline(times, excess)
    martingale.plot(elapsed(result.window, times[shown]), excess[shown], color=colour, lw=0.8)
    martingale.set(xlabel=time_label(result.window), ylabel="Events beyond expected")


def draw_bands(panels: Sequence[Axes], result: Residuals) -> None:
    """Draw the bands that the curves of `draw_checks` should stay in if the model is right."""
    envelope, kolmogorov_smirnov, martingale = panels
    line, limit = np.array([0.0, len(result.times)]), result.envelope.limit
    envelope.fill_between([0, result.total], line - limit, line + limit, label=BAND_LABEL, **BAND)

    gaps, limit = np.linspace(0, 6, 200), result.kolmogorov_smirnov.limit
    low, high = np.clip(-np.expm1(-gaps) + [[-limit], [limit]], 0, 1)
    kolmogorov_smirnov.fill_between(gaps, low, high, **BAND)
    kolmogorov_smirnov.set_xlim(0, 5)

    martingale.axhspan(-result.martingale.limit, result.martingale.limit, **BAND)
    martingale.axhline(0, color="black", linewidth=0.5)
    martingale.margins(y=0.25)  # room for p-values under the band


def residual_figure(fits: Mapping[str, Fit], title: str = "") -> Figure:
    """Plot the intensity and the three checks, for one or more labelled fits of the same events."""
    figure, grid = new_figure(2, 2, height=4.8)
    rate_axes, *check_axes = grid.flat
    for i, (name, fit) in enumerate(fits.items()):
        colour, result = COLOURS[i % len(COLOURS)], residuals(fit)
        draw_intensity(rate_axes, fit.likelihood, fit.window, fit.estimate, colour)
        if i == 0:
            draw_bands(check_axes, result)
        draw_checks(check_axes, result, colour, plain(name))
        for axes, check in zip(check_axes, result.checks().values(), strict=True):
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


def elapsed(window: Window, times: FloatArray) -> FloatArray:
    """Return times as they are plotted: for a dated catalog, in days from the window's start."""
    return times - window.start if window.events.dated else times


def time_label(window: Window) -> str:
    if not window.events.dated:
        return "Time (days)"
    return f"Days since {str(format_instant(window.start, True))[:10]}"


def outline(x: FloatArray, y: FloatArray) -> IntArray:
    """Choose the points to draw of a long curve with sorted `x`: each thin slice's extremes."""
    if len(x) <= MAX_POINTS:
        return np.arange(len(x))
    edges = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], MAX_POINTS // 2)[:-1]))
    slices = zip(edges, np.split(y, edges[1:]), strict=True)
    extremes = [first + np.array([part.argmin(), part.argmax()]) for first, part in slices]
    return np.unique(np.r_[0, np.ravel(extremes), len(x) - 1])
