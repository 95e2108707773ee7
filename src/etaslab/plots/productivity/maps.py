"""Where a catalog's events and its super-thinned residuals lie."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from etaslab.analysis.productivity.super_thinning import SuperThinned
from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window
from etaslab.plots.residuals import elapsed, time_label
from etaslab.plots.style import GREEN, GREY, new_figure, plain, shared_legend


def epicentres_figure(window: Window, title: str) -> Figure:
    """Larger events are larger, and later ones darker."""
    figure, grid = new_figure(height=3.8, width=4.6)
    axes, events = grid[0, 0], window.events
    if places := _places(axes, window):
        smallest, times = events.magnitude.min(), elapsed(window, events.time)
        sizes = 4 * 3 ** (events.magnitude - smallest)
        dots = axes.scatter(*places, sizes, times, cmap="viridis_r", linewidths=0, alpha=0.8)
        figure.colorbar(dots, label=time_label(window), shrink=0.8)
        for magnitude in np.arange(np.ceil(smallest), events.magnitude.max()):
            size = 4 * 3 ** (magnitude - smallest)
            axes.scatter([], [], size, GREY, lw=0, label=f"M{magnitude:g}")
        shared_legend(figure)
    axes.set_title(plain(title))
    return figure


def residual_map_figure(residuals: SuperThinned, rng: np.random.Generator) -> Figure:
    """The intensity has no locations, so added points are spread evenly over the events' box."""
    figure, grid = new_figure(height=4.0, width=4.6)
    axes = grid[0, 0]
    if places := _places(axes, residuals.window):
        added = [rng.uniform(np.nanmin(x), np.nanmax(x), len(residuals.added)) for x in places]
        kept = [x[residuals.kept] for x in places]
        axes.plot(*added, ".", color=GREY, ms=1.5, mew=0, label="Added", rasterized=True)
        axes.plot(*places, "o", color=GREEN, ms=3, mfc="none", mew=0.4, label="Observed")
        axes.plot(*kept, ".", color="black", ms=2.5, mew=0, label="Kept")
        shared_legend(figure)
    return figure


def _places(axes: Axes, window: Window) -> tuple[FloatArray, FloatArray] | None:
    """Longitudes and latitudes, with the axes made a map of them; or else a note on the axes."""
    columns = window.events.columns
    if not {"longitude", "latitude"} <= set(columns):
        axes.text(0.5, 0.5, "The catalog has no locations.", ha="center")
        axes.set_axis_off()
        return None
    longitude, latitude = columns["longitude"], columns["latitude"]
    if np.nanmax(longitude) - np.nanmin(longitude) > 180:  # across the date line
        longitude = longitude % 360
    axes.set_aspect(1 / np.cos(np.radians(np.nanmean(latitude))))
    axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    return longitude, latitude
