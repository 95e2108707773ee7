"""One fit's parameters, whatever its model: against their priors, in pairs, and as triggering."""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from etaslab.arrays import FloatArray
from etaslab.inference.result import Fit
from etaslab.plots import style

MAX_DRAWS = 2000
PANELS_ACROSS = 5


def prior_posterior_figure(fit: Fit, rng: np.random.Generator) -> Figure:
    """Draw each parameter's posterior over its whole prior, and below that close up."""
    priors = fit.priors.draw(20_000, rng) if fit.priors else None
    n, depth = len(fit.model.free_names), 1 if priors is None else 2
    bands = math.ceil(n / PANELS_ACROSS)
    columns = math.ceil(n / bands)
    figure, grid = style.new_figure(bands * depth, columns, 0.5 + 1.5 * bands * depth)
    panels = np.hstack(np.split(grid, bands))
    for axes in panels[:, n:].flat:
        axes.set_visible(False)
    for i, (whole, close) in enumerate(zip(panels[0, :n], panels[-1, :n], strict=True)):
        is_skewed = priors is not None and bool(priors[:, i].mean() > 2 * np.median(priors[:, i]))
        values, label = _scaled(fit, i, is_skewed)
        close.hist(values, 30, range=_range(values), color=style.BLUE, label=_draws_name(fit))
        close.set_xlabel(label)
        if priors is not None:
            wide = np.log10(np.maximum(priors[:, i], 1e-300)) if "log" in label else priors[:, i]
            span = _range(np.append(np.quantile(wide, [0.02, 0.98]), _range(values)), 0.0)
            for draws, colour, name in [(wide, style.GREY, "Prior"), (values, style.BLUE, None)]:
                counts, edges = np.histogram(draws, 50, span)
                heights = counts / max(counts.max(), 1)
                whole.stairs(heights, edges, fill=True, color=colour, alpha=0.7, label=name)
    for axes in grid.flat:
        axes.set_yticks([])
        axes.xaxis.set_major_locator(MaxNLocator(3))
    for row, axes in enumerate(grid[:, 0], 1):
        axes.set_ylabel("Scaled to one height" if row % depth else "Density")
    style.shared_legend(figure)
    return figure


def pair_figure(fit: Fit) -> Figure:
    n, step = len(fit.model.free_names) - 1, len(fit.draws) // MAX_DRAWS + 1
    width = max(style.PAGE_WIDTH, 1.35 * n)  # wider than a page, if need be, to keep labels apart
    figure, grid = style.new_figure(n, n, 1.0 + 1.1 * n, width, sharex="col", sharey="row")
    for (row, column), axes in np.ndenumerate(grid):
        if column > row:
            axes.set_visible(False)
            continue
        (x, x_label), (y, y_label) = _scaled(fit, column), _scaled(fit, row + 1)
        axes.scatter(x[::step], y[::step], 3, style.BLUE, alpha=0.25, linewidths=0, rasterized=True)
        axes.set(xlabel=x_label if row == n - 1 else "", ylabel=y_label if column == 0 else "")
        axes.locator_params(nbins=3)
    return figure


def fitted_triggering_figure(fit: Fit) -> Figure:
    """Draw the aftershock rate after an event at m0, and after the largest if magnitude matters."""
    window, model, events = fit.window, fit.model, fit.window.events
    draws = model.named(fit.draws[:: len(fit.draws) // 500 + 1])
    lags = np.geomspace(
        min(1e-4, 1e-4 * window.duration), min(window.duration, model.triggering.reach), 120
    )
    kinds = {"Any event": (math.nan, 0.0)}
    if model.triggering.depends_on_magnitude:
        largest = events.magnitude.argmax()
        pairs = (math.nan, window.m0), (events.time[largest], events.magnitude[largest])
        kinds = {f"After an M{m:.1f}": (time, m - window.m0) for time, m in pairs}
    parents = {
        label: model.triggering.rate_after(draws, *event, lags[:, None]).T
        for label, event in kinds.items()
    }
    figure, grid = style.new_figure(1, 1, height=2.8)
    axes, medians = grid[0, 0], []
    for colour, (label, curves) in zip(style.COLOURS, parents.items(), strict=False):
        low, median, high = np.quantile(curves, [0.025, 0.5, 0.975], axis=0).clip(1e-30)
        axes.fill_between(lags, low, high, color=colour, alpha=0.25, linewidth=0)
        axes.loglog(lags, median, color=colour, label=f"{label}: median and 95%")
        medians.append(median)
    floor = max(np.min(medians), 1e-9 * medians[0].max())
    axes.set(ylim=(floor, 10 * np.max(medians)), xlim=lags[[0, -1]])
    axes.set(xlabel="Time since parent (days)", ylabel="Direct aftershocks per day")
    axes.legend()
    return figure


def _draws_name(fit: Fit) -> str:
    return "Posterior" if fit.priors else "The estimate's normal approximation"


def _scaled(fit: Fit, i: int, prefer_log: bool = False) -> tuple[FloatArray, str]:
    """Return a free parameter's draws and label, as logarithms if they span a factor of ten."""
    name = fit.model.free_names[i]
    values, parameter = fit.named_draws[name], fit.model.parameters[fit.names.index(name)]
    label, (low, high) = style.parameter_label(parameter.name, parameter.unit), _range(values)
    if values.min() > 0 and (prefer_log or high > 10 * low):
        return np.log10(values), rf"$\log_{{10}}$ {label}"
    return values, label


def _range(values: FloatArray, tail: float = 0.002) -> tuple[float, float]:
    low, high = np.quantile(values, [tail, 1 - tail])
    margin = (0.01 * abs(high) or 0.5) if math.isclose(low, high, rel_tol=1e-6) else 0.0
    return float(low - margin), float(high + margin)
