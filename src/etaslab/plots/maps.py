"""Maps of a space-time fit and of its forecast."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from etaslab.analysis import spatial
from etaslab.analysis.forecast.rate_map import RateMap
from etaslab.analysis.rate_grids import triggered_grid
from etaslab.arrays import FloatArray
from etaslab.catalog.dates import name_period
from etaslab.catalog.region import Region
from etaslab.inference.result import Fit
from etaslab.plots import geography, style

if TYPE_CHECKING:
    from etaslab.analysis.forecast.summary import Forecast

RESIDUAL_CELLS = 24
RATE_LABEL = "Events per year and km$^2$"
DECADES = 6
GAIN_RANGE = 100.0
FORECAST_RANGE = 0.01, 1e4  # times the count of a mean cell, at the fitted window's mean rate


def fit_maps(fit: Fit, background: RateMap) -> tuple[Figure, pd.DataFrame]:
    """Map the events and the triggered rate, beside their residuals. The table has the grids."""
    region, triggered = _region(fit), triggered_grid(fit)
    height = 2 * geography.map_height(region, 2.5) - 0.2
    figure, grid = style.new_figure(2, 2, height, sharex=True, sharey=True)
    draw_fitted_events(grid[0, 0], fit)
    norm = log_norm(np.array([background.expected, triggered.expected]))
    for axes, rates in zip((grid[0, 1], grid[1, 0]), (background, triggered), strict=True):
        draw_cells(axes, rates, rates.expected, region, RATE_LABEL, norm=norm, cmap="YlOrRd")
    residuals = _draw_residuals(grid[1, 1], fit)
    events = "Events and ruptures" if _rupture_ends(fit).size else "Events"
    for i, title in enumerate([events, "Background rate", "Triggered rate", "Residuals"]):
        style.title_panel(grid.flat[i], i, title)
    figure.suptitle(fit.window.period)
    tables = {
        "background_rate": background.table("value"),
        "triggered_rate": triggered.table("value"),
        "normal_score": residuals,
    }
    return _compressed(figure), pd.concat(tables, names=["quantity"]).reset_index(level=0)


def draw_fitted_events(axes: Axes, fit: Fit) -> None:
    dots = draw_events(axes, fit, fit.likelihood.background_probability(fit.estimate))
    colour_bar(axes, dots, "Background probability")
    axes.set_title(fit.window.period)


def draw_events(axes: Axes, fit: Fit, probability: FloatArray) -> ScalarMappable:
    """Counted events coloured by `probability`, the others in grey, and the ruptures."""
    events, counted, region = fit.window.events, fit.likelihood.counted, _region(fit)
    geography.draw_epicentres(axes, events.subset(~counted), region, fit.window.m0, "0.7")
    order = np.argsort(probability)  # the few likely ones go on top
    rows = np.flatnonzero(counted)[order]
    x = geography.unwrapped(events.columns["longitude"][rows], region)
    sizes = geography.dot_sizes(events.magnitude[rows], fit.window.m0)
    look: dict[str, Any] = {"vmin": 0, "vmax": 1, "cmap": "viridis", "lw": 0, "rasterized": True}
    dots = axes.scatter(x, events.columns["latitude"][rows], sizes, probability[order], **look)
    halo = [withStroke(linewidth=2.4, foreground="white")]
    for ends in _rupture_ends(fit):
        axes.plot(*_in_degrees(fit, ends), color=style.VERMILLION, lw=1.4, path_effects=halo)
    geography.frame_map(axes, region)
    return dots


def _rupture_ends(fit: Fit) -> FloatArray:
    if not fit.model.is_branching:
        return np.empty((0, 2, 2))
    sources = spatial.spatial_process(fit).sources
    return np.stack([sources.origin, sources.tip], axis=1)[sources.length > 0]


def _draw_residuals(axes: Axes, fit: Fit) -> pd.DataFrame:
    """The cells are square in kilometres, so they are a little askew in degrees."""
    edges = _square_cells(spatial.spatial_process(fit).polygon, RESIDUAL_CELLS)
    counts = spatial.cell_counts(fit, edges, np.random.default_rng(fit.seed))
    scores = spatial.normal_scores(*counts)
    corners = np.stack(np.meshgrid(*edges, indexing="ij"), axis=-1)
    mesh = axes.pcolormesh(*_in_degrees(fit, corners), scores, vmin=-4, vmax=4, cmap="RdBu_r")
    colour_bar(axes, mesh, "Count against model (normal score)", "both")
    geography.frame_map(axes, _region(fit))
    longitude, latitude = _in_degrees(fit, (corners[1:, 1:] + corners[:-1, :-1]) / 2)
    columns = {"longitude": (longitude + 180) % 360 - 180, "latitude": latitude, "value": scores}
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}).dropna()


def _in_degrees(fit: Fit, km: FloatArray) -> FloatArray:
    longitude, latitude = spatial.spatial_process(fit).plane.to_degrees(km.reshape(-1, 2))
    return np.reshape([geography.unwrapped(longitude, _region(fit)), latitude], (2, *km.shape[:-1]))


def background_map_figure(fit: Fit, rates: RateMap) -> Figure:
    height = geography.map_height(_region(fit), 2.4)
    return _compressed(style.column_figure(draw_background_map, fit, rates, height=height))


def draw_background_map(axes: Axes, fit: Fit, rates: RateMap) -> None:
    look: dict[str, Any] = {"norm": log_norm(rates.expected), "cmap": "YlOrRd"}
    draw_cells(axes, rates, rates.expected, _region(fit), RATE_LABEL, **look)
    axes.set_title(f"M{fit.window.m0:g} and above, {fit.window.period}")


def rate_map_figure(forecast: "Forecast", grid: RateMap) -> Figure:
    """Map the expected events, and beside them their gain over a usual span if that is known."""
    region = _region(forecast.fit)
    height = geography.map_height(region, 2.4) + 0.15
    if grid.usual is None:
        return _compressed(style.column_figure(draw_expected, forecast, grid, height=height))
    figure, panels = style.new_figure(1, 2, height, sharey=True)
    draw_expected(panels[0, 0], forecast, grid)
    look: dict[str, Any] = {"norm": LogNorm(1 / GAIN_RANGE, GAIN_RANGE), "cmap": "RdBu_r"}
    gain = grid.expected / grid.usual
    draw_cells(panels[0, 1], grid, gain, region, "Times the usual rate", "both", **look)
    overall = _rounded(np.nansum(grid.expected) / np.nansum(grid.usual))
    panels[0, 1].set_title(f"In the whole region,\n{overall} times the usual rate")
    return _compressed(figure)


def draw_expected(axes: Axes, forecast: "Forecast", grid: RateMap) -> None:
    """The colours depend on the fit and the span alone, so one day can be held against another."""
    window, n_cells = forecast.fit.window, np.sum(~np.isnan(grid.expected))
    mean = forecast.ensemble.fitted_rate * forecast.days / n_cells
    look: dict[str, Any] = {"norm": LogNorm(*np.multiply(mean, FORECAST_RANGE)), "cmap": "YlOrRd"}
    label = "Expected events per cell"
    draw_cells(axes, grid, grid.expected, _region(forecast.fit), label, "both", **look)
    period = name_period(window.end, window.end + forecast.days, window.events.dated)
    total = _rounded(np.nansum(grid.expected))
    axes.set_title(f"{period}:\n{total} events of M{window.m0:g} and above")


def draw_cells(
    axes: Axes,
    grid: RateMap,
    values: FloatArray,
    region: Region,
    label: str,
    extend: str = "neither",
    **look: Any,
) -> None:
    extent = *grid.longitudes[[0, -1]], *grid.latitudes[[0, -1]]
    shown = values.T.clip(look["norm"].vmin / 2)  # a rate of zero has no logarithm
    mesh = axes.imshow(shown, origin="lower", extent=extent, interpolation="none", **look)
    colour_bar(axes, mesh, label, extend)
    geography.frame_map(axes, region)


def colour_bar(axes: Axes, colours: ScalarMappable, label: str, extend: str = "neither") -> None:
    beside = axes.inset_axes((1.04, 0.0, 0.045, 1.0))  # as tall as the map, whatever its shape
    axes.figure.colorbar(colours, cax=beside, label=label, extend=extend)


def log_norm(values: FloatArray) -> LogNorm:
    known = values[np.isfinite(values)]
    top = known.max(initial=1e-30)
    return LogNorm(np.clip(known.min(initial=top), top / 10**DECADES, top / 10), top)


def _compressed(figure: Figure) -> Figure:
    """The usual layout can push the labels of a map, whose shape is fixed, off the page."""
    figure.set_layout_engine("compressed")
    return figure


def _region(fit: Fit) -> Region:
    assert fit.model.target_region
    return fit.model.target_region


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.10g}"


def _square_cells(polygon: shapely.Geometry, n: int) -> list[FloatArray]:
    """Return the edges of a grid with `n` cells along the polygon's longer side."""
    west, south, east, north = polygon.bounds
    side = max(east - west, north - south) / n
    spans = (west, east), (south, north)
    return [
        np.linspace(low, high, math.ceil((high - low) / side - 1e-9) + 1) for low, high in spans
    ]
