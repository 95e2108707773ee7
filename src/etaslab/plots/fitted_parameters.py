"""One fit's parameters, whatever its model: against their priors, in pairs, and as triggering."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from etaslab.arrays import FloatArray
from etaslab.inference.result import Fit
from etaslab.plots import style

MAX_DRAWS = 2000
PANELS_ACROSS = 5
ROOMY_PAIRS = 5  # panels across a page; more need smaller labels, turned on their side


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
    width = min(style.PAGE_WIDTH, 2.0 + 1.3 * n)
    figure, grid = style.new_figure(n, n, 0.9 * width, width, sharex="col", sharey="row")
    for (row, column), axes in np.ndenumerate(grid):
        if column > row:
            axes.set_visible(False)
            continue
        (x, x_label), (y, y_label) = _scaled(fit, column), _scaled(fit, row + 1)
        axes.scatter(x[::step], y[::step], 3, style.BLUE, alpha=0.25, linewidths=0, rasterized=True)
        axes.set(xlabel=x_label if row == n - 1 else "", ylabel=y_label if column == 0 else "")
        axes.locator_params(nbins=2 if n > ROOMY_PAIRS else 3)
        if n > ROOMY_PAIRS:
            axes.tick_params(axis="x", labelrotation=90)
            axes.tick_params(labelsize=6)
            axes.xaxis.label.set(size=6, rotation=90)
            axes.yaxis.label.set(size=6, rotation=0, ha="right", va="center")
    return figure


def draws_table(fit: Fit) -> pd.DataFrame:
    return pd.DataFrame(fit.free_draws, columns=fit.model.free_names)


def draw_posterior(axes: Axes, fit: Fit, name: str) -> None:
    values, density = fit.marginal_density(name)
    row, unit = fit.summary.loc[name], fit.model.parameters[fit.names.index(name)].unit
    line = axes.plot(values, density)[0]
    within = (values >= row["q2.5"]) & (values <= row["q97.5"])
    axes.fill_between(values, density, where=within, color=line.get_color(), alpha=0.25, lw=0)
    axes.set(xlabel=style.parameter_label(name, unit), ylabel="Density")
    axes.set_ylim(0, max(axes.get_ylim()[1], 1.05 * density.max()))


def triggering_table(fit: Fit) -> pd.DataFrame:
    """Give the aftershock rate after an event at m0, and after the largest if magnitude matters."""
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
    tables = []
    for label, event in kinds.items():
        curves = model.triggering.rate_after(draws, *event, lags[:, None])
        quantiles = np.quantile(curves, [0.025, 0.5, 0.975], axis=1).clip(1e-30)
        columns = dict(zip(("q2.5", "q50", "q97.5"), quantiles, strict=True))
        tables.append(pd.DataFrame({"parent": label, "lag": lags, **columns}))
    return pd.concat(tables)


def draw_triggering(axes: Axes, fit: Fit) -> None:
    table = triggering_table(fit)
    parents = table.groupby("parent", sort=False)
    for colour, (label, rows) in zip(style.COLOURS, parents, strict=False):
        axes.fill_between(rows["lag"], rows["q2.5"], rows["q97.5"], color=colour, alpha=0.25, lw=0)
        axes.loglog(rows["lag"], rows["q50"], color=colour, label=f"{label}: median and 95%")
    floor = max(table["q50"].min(), 1e-9 * table["q50"].iloc[0])
    axes.set(ylim=(floor, 10 * table["q50"].max()), xlim=table["lag"].iloc[[0, -1]])
    axes.set(xlabel="Time since parent (days)", ylabel="Direct aftershocks per day")
    axes.legend(loc="lower left")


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
