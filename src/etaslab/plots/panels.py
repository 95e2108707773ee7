"""What `plot` can draw of each result: the panels of the reports, one at a time."""

from collections.abc import Callable
from functools import partial, singledispatch
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from etaslab.analysis.aftershocks.result import Aftershocks
from etaslab.analysis.anomalies.result import Anomalies
from etaslab.analysis.comparison.result import Comparison
from etaslab.analysis.declustering.result import Declustering
from etaslab.analysis.forecast.rate_map import rate_map
from etaslab.analysis.forecast.summary import Forecast
from etaslab.analysis.productivity.result import ProductivityCurve
from etaslab.analysis.rate_grids import background_grid
from etaslab.analysis.residuals import Residuals
from etaslab.analysis.score import Score
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.errors import InputError
from etaslab.inference.result import Fit
from etaslab.plots import (
    anomalies,
    comparison,
    declustering,
    fitted_events,
    fitted_parameters,
    forecast,
    geography,
    maps,
    residuals,
    style,
)
from etaslab.plots.productivity.estimates import draw_estimate

Panels = dict[str, Callable[[Axes], None]]
"""By kind, a function that draws on the axes. The first is the default."""


def plot(result: Any, axes: Axes | None, kind: str | None) -> Axes:
    if isinstance(axes, str) and kind is None:  # as in fit.plot("rate")
        axes, kind = None, axes
    if not isinstance(axes, Axes | None):
        raise InputError(f"plot takes one matplotlib Axes, and not a {type(axes).__name__}")
    panels = panels_of(result)
    if kind is not None and kind not in panels:
        name = type(result).__name__
        raise InputError(f"this {name} has no plot {kind!r}; choose from {', '.join(panels)}")
    if axes is None:
        _, axes = plt.subplots(layout="constrained")
    panels[kind or next(iter(panels))](axes)
    if axes.get_legend() is None and axes.get_legend_handles_labels()[1]:
        axes.legend()
    return axes


@singledispatch
def panels_of(result: Any) -> Panels:
    raise InputError(f"a {type(result).__name__} has no plot")


@panels_of.register
def _of_catalog(events: Catalog) -> Panels:
    panels: Panels = {}
    if events.has_magnitudes:
        panels["events"] = partial(fitted_events.draw_magnitudes_in_time, events=events)
    panels["counts"] = partial(fitted_events.draw_running_count, events=events)
    if len(geography.located(events)):
        panels["map"] = partial(geography.draw_catalog_map, events=events)
    return panels


@panels_of.register
def _of_window(window: Window) -> Panels:
    return panels_of(window.events.subset(window.events.time >= window.start))


@panels_of.register
def _of_fit(fit: Fit) -> Panels:
    panels: Panels = {
        "rate": partial(fitted_events.draw_rate, fit=fit),
        "counts": partial(fitted_events.draw_counts, fit=fit),
        "triggering": partial(fitted_parameters.draw_triggering, fit=fit),
        "background": lambda axes: fitted_events.draw_background_probability(
            axes, fit, fit.likelihood.background_probability(fit.estimate)
        ),
    }
    if fit.window.events.has_magnitudes:
        panels["magnitudes"] = partial(fitted_events.draw_frequencies, fit=fit)
    if fit.model.has_places:
        panels["map"] = partial(maps.draw_fitted_events, fit=fit)
        panels["background_map"] = lambda axes: maps.draw_background_map(
            axes, fit, background_grid(fit)
        )
    for name in fit.model.free_names:
        panels[name] = partial(fitted_parameters.draw_posterior, fit=fit, name=name)
    return panels


@panels_of.register
def _of_residuals(result: Residuals) -> Panels:
    return {name: partial(draw, result=result) for name, draw in residuals.PANELS.items()}


@panels_of.register
def _of_forecast(result: Forecast) -> Panels:
    panels: Panels = {
        "counts": partial(forecast.draw_counts, forecast=result),
        "chances": partial(forecast.draw_chances, table=result.table),
    }
    if result.fit.model.has_places:
        panels["map"] = lambda axes: maps.draw_expected(axes, result, rate_map(result))
    return panels


@panels_of.register
def _of_aftershocks(result: Aftershocks) -> Panels:
    return {"chances": partial(forecast.draw_chances, table=result.table)}


@panels_of.register
def _of_score(result: Score) -> Panels:
    return {"gain": partial(_draw_gain, result=result)}


def _draw_gain(axes: Axes, result: Score) -> None:
    terms = result.terms
    axes.plot(terms["time"], (terms["log_likelihood"] - terms["poisson"]).cumsum())
    axes.set_ylabel("Gain so far over a constant rate (nats)")
    style.time_axis(axes, result.dated)


@panels_of.register
def _of_declustering(result: Declustering) -> Panels:
    panels: Panels = {"counts": partial(declustering.draw_running_counts, result=result)}
    names, of_mainshocks = {"events": "mainshocks", "map": "map"}, panels_of(result.mainshocks)
    panels |= {names[kind]: draw for kind, draw in of_mainshocks.items() if kind in names}
    largest = result.clusters["size"].idxmax()
    panels["tree"] = partial(declustering.draw_family, result=result, cluster=int(largest))
    return panels


@panels_of.register
def _of_anomalies(result: Anomalies) -> Panels:
    panels: Panels = {"change": partial(anomalies.draw_change, result=result)}
    if result.activity:
        panels["activity"] = partial(anomalies.draw_activity, result=result)
    if result.foreshocks:
        panels["foreshocks"] = partial(anomalies.draw_foreshocks, result=result)
    for name in result.drift.table["parameter"].unique():
        panels[name] = partial(anomalies.draw_drift, result=result, name=name)
    return panels


@panels_of.register
def _of_comparison(result: Comparison) -> Panels:
    return {
        name: partial(comparison.draw_intervals, name=name, rows=rows)
        for name, rows in comparison.intervals_by_name(result).items()
    }


@panels_of.register
def _of_productivity(result: ProductivityCurve) -> Panels:
    return {"curve": partial(draw_estimate, estimate=result.estimate, band=result.band)}
