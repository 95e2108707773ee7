"""Maps of a space-time fit and of its forecast."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from etaslab.analysis import spatial
from etaslab.arrays import FloatArray
from etaslab.catalog.region import Region
from etaslab.inference.result import Fit
from etaslab.models.likelihood.spatial_process import SpatialProcess
from etaslab.plots import style

if TYPE_CHECKING:
    from etaslab.analysis.forecast.rate_map import RateMap
    from etaslab.analysis.forecast.summary import Forecast

RATE_CELLS, RESIDUAL_CELLS = 160, 24
RATE_LABEL = "Events per year and km$^2$"
DECADES = 6
GAIN_RANGE = 100.0


def fit_maps(fit: Fit, rng: np.random.Generator) -> Figure:
    """Events and ruptures, the background, the triggered rate, and residuals."""
    process, likelihood = spatial.spatial_process(fit), fit.likelihood
    west, south, east, north = process.polygon.bounds
    shape = np.clip((north - south) / (east - west), 0.5, 1.2)
    figure, grid = style.new_figure(2, 2, height=1 + 5.2 * shape, sharex=True, sharey=True)
    dots = draw_events(grid[0, 0], process, likelihood.background_probability(fit.estimate))
    figure.colorbar(dots, label="Background probability", shrink=0.8)

    x, y = _edges(process.polygon, RATE_CELLS)
    centres = np.stack(np.meshgrid((x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2), axis=-1)
    inside = process.plane.contains(centres)
    rates = np.full((2, *inside.shape), np.nan)
    rates[:, inside] = 365.25 * np.array(spatial.mean_rates(fit, centres[inside]))
    norm = log_norm(rates)
    for axes, rate in zip((grid[0, 1], grid[1, 0]), rates, strict=True):
        mesh = axes.pcolormesh(
            x, y, rate.clip(norm.vmin), norm=norm, cmap="YlOrRd", rasterized=True
        )
        figure.colorbar(mesh, label=RATE_LABEL, shrink=0.8)

    edges = _edges(process.polygon, RESIDUAL_CELLS)
    scores = spatial.normal_scores(*spatial.cell_counts(fit, edges, rng))
    mesh = grid[1, 1].pcolormesh(*edges, scores.T, vmin=-4, vmax=4, cmap="RdBu_r")
    figure.colorbar(mesh, label="Count against model (normal score)", shrink=0.8, extend="both")

    events = "Events and ruptures" if process.sources.length.any() else "Events"
    for i, title in enumerate([events, "Background rate", "Triggered rate", "Residuals"]):
        frame_region(grid.flat[i], process.polygon)
        style.title_panel(grid.flat[i], i, title)
    centre = process.plane.region.geometry.centroid
    figure.supxlabel(f"Kilometres east of longitude {(centre.x + 180) % 360 - 180:.2f}")
    figure.supylabel(f"Kilometres north of latitude {centre.y:.2f}")
    return figure


def draw_events(axes: Axes, process: SpatialProcess, probability: FloatArray) -> Any:
    """Counted events coloured by `probability`, the others in grey, and the ruptures."""
    sizes = 1.5 * 2.6 ** (process.window.events.magnitude - process.window.m0).clip(max=4.5)
    look: dict[str, Any] = {"linewidths": 0, "rasterized": True}
    others = process.points[~process.data.counted]
    axes.scatter(others[:, 0], others[:, 1], sizes[~process.data.counted], color="0.8", **look)
    order = np.argsort(probability)  # the few likely ones go on top
    rows, probability = np.flatnonzero(process.data.counted)[order], probability[order]
    (east, north), sizes = process.points[rows].T, sizes[rows]
    dots = axes.scatter(east, north, sizes, probability, vmin=0, vmax=1, cmap="viridis", **look)
    sources, halo = process.sources, [withStroke(linewidth=2.4, foreground="white")]
    for ends in np.stack([sources.origin, sources.tip], axis=2)[sources.length > 0]:
        axes.plot(*ends, color=style.VERMILLION, linewidth=1.4, path_effects=halo)
    return dots


def frame_region(axes: Axes, polygon: shapely.Geometry) -> None:
    for ring in shapely.get_rings(shapely.get_parts(polygon)):
        axes.plot(*shapely.get_coordinates(ring).T, color="black", linewidth=0.6)
    west, south, east, north = polygon.bounds
    pad = 0.04 * max(east - west, north - south)
    axes.set(xlim=(west - pad, east + pad), ylim=(south - pad, north + pad), aspect="equal")


def rate_map_figure(forecast: "Forecast", grid: "RateMap") -> Figure:
    """Map the expected events, and beside them their gain over a usual span if that is known."""
    region, days = forecast.fit.model.target_region, forecast.days
    assert region is not None
    span = "a day" if days == 1 else f"{days:g} days"
    figure, panels = style.new_figure(
        1, 1 + (grid.usual is not None), 4.2, 5.2 if grid.usual is None else 9.0, sharey=True
    )
    title = f"M{forecast.fit.window.m0:g} and above, over {span}"
    look: dict[str, Any] = {"norm": log_norm(grid.expected), "cmap": "YlOrRd"}
    draw_cells(panels[0, 0], grid, grid.expected, region, "Expected events per cell", **look)
    panels[0, 0].set(title=title, ylabel="Latitude")
    if grid.usual is not None:
        gain = grid.expected / grid.usual
        look = {"norm": LogNorm(1 / GAIN_RANGE, GAIN_RANGE), "cmap": "RdBu_r"}
        draw_cells(panels[0, 1], grid, gain, region, "Times the usual rate", "both", **look)
        overall = np.nansum(grid.expected) / np.nansum(grid.usual)
        panels[0, 1].set_title(f"Gain over the usual: {overall:.2g} in all")
    return figure


def draw_cells(
    axes: Axes,
    grid: Any,
    values: FloatArray,
    region: Region,
    label: str,
    extend: str = "neither",
    **look: Any,
) -> None:
    extent = *grid.longitudes[[0, -1]], *grid.latitudes[[0, -1]]
    mesh = axes.imshow(values.T, origin="lower", extent=extent, interpolation="none", **look)
    axes.figure.colorbar(mesh, ax=axes, label=label, extend=extend, shrink=0.85)
    frame_region(axes, region.geometry)
    axes.set(xlabel="Longitude", aspect=1 / math.cos(math.radians(region.geometry.centroid.y)))


def _edges(polygon: shapely.Geometry, n: int) -> list[FloatArray]:
    """Square cells, `n` along the polygon's longer side."""
    west, south, east, north = polygon.bounds
    side = max(east - west, north - south) / n
    spans = (west, east), (south, north)
    return [
        np.linspace(low, high, math.ceil((high - low) / side - 1e-9) + 1) for low, high in spans
    ]


def log_norm(values: FloatArray) -> LogNorm:
    known = values[np.isfinite(values)]
    top = known.max(initial=1e-30)
    return LogNorm(np.clip(known.min(initial=top), top / 10**DECADES, top / 10), top)
