"""Where a catalog's events and its super-thinned residuals lie."""

import numpy as np
from matplotlib.figure import Figure

from etaslab.analysis.productivity.spatial_thinning import ThinnedMap
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.plots import geography, style


def epicentres_figure(window: Window, title: str) -> Figure:
    """Map the events, with larger dots for larger ones and darker dots for later ones."""
    figure, axes = style.one_panel(3.8, style.COLUMN_WIDTH)
    if not len(events := geography.located(window.events)):
        return _without_locations(figure)
    region, smallest = geography.region_of(events), events.magnitude.min()
    x, y = geography.unwrapped(events.columns["longitude"], region), events.columns["latitude"]
    sizes = geography.dot_sizes(events.magnitude, smallest)
    dots = axes.scatter(x, y, sizes, events.time, cmap="viridis_r", lw=0, rasterized=True)
    geography.frame_map(axes, region)
    bar = figure.colorbar(dots, location="bottom", shrink=0.8, aspect=30)
    style.time_axis(bar.ax, events.dated)
    for magnitude in np.arange(np.ceil(smallest), events.magnitude.max()):
        size = geography.dot_sizes(magnitude, smallest)
        axes.scatter([], [], size, style.GREY, lw=0, label=f"M{magnitude:g}")
    style.shared_legend(figure)
    axes.set_title(f"{style.plain(title)}\n{window.period}")
    return figure


def residual_map_figure(residuals: ThinnedMap | None, title: str) -> Figure:
    """Map the events beside their super-thinned residuals, which are None if they lack places."""
    figure, grid = style.new_figure(1, 2, height=4.0, sharex=True, sharey=True)
    if residuals is None:
        return _without_locations(figure)
    left, right = grid[0]
    n = len(residuals.observed)
    longitude, latitude = np.vstack([residuals.observed, residuals.added]).T
    columns = {"longitude": longitude, "latitude": latitude}
    region = geography.region_of(Catalog(np.arange(len(latitude)), None, columns))
    places = np.column_stack([geography.unwrapped(longitude, region), latitude])
    observed, added = places[:n], places[n:]
    left.plot(*observed.T, "o", color=style.GREEN, ms=2.5, mfc="none", mew=0.4, label="Observed")
    right.plot(*added.T, ".", color=style.GREY, ms=3, mew=0, label="Added", rasterized=True)
    right.plot(*observed[residuals.kept].T, ".", color="black", ms=4, mew=0, label="Kept")
    for axes in (left, right):
        geography.frame_map(axes, region)
    style.title_panel(left, 0, f"{n:,} events")
    style.title_panel(right, 1, "Super-thinned: uniform if the model is right")
    figure.suptitle(style.plain(title))
    style.shared_legend(figure)
    return figure


def _without_locations(figure: Figure) -> Figure:
    figure.axes[0].text(0.5, 0.5, "The catalog has no locations.", ha="center")
    for axes in figure.axes:
        axes.set_axis_off()
    return figure
