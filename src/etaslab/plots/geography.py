"""The frame of every map: degrees, coasts, borders, towns and a scale."""

import math
from contextlib import suppress

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from etaslab.arrays import FloatArray
from etaslab.catalog import local_frame
from etaslab.catalog.atlas import BORDER, outlines_in, towns_near
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import name_period
from etaslab.catalog.distances import EARTH_RADIUS, Place, to_degrees
from etaslab.catalog.region import Region
from etaslab.errors import InputError
from etaslab.models.spread.plane import region_around
from etaslab.plots import style

KM_IN_DEGREE = math.radians(EARTH_RADIUS)
MOST_TOWNS, TYPE_SIZE = 5, 6
WIDEST_SCALED = 60.0  # degrees of latitude; no one scale holds across more
TOWNS_APART = 0.35, 0.12  # shares of the map's width and height


def unwrapped(longitude: ArrayLike, region: Region) -> FloatArray:
    """Write longitudes as the region does, which may pass 180 degrees."""
    middle = region.geometry.centroid.x
    return middle + (np.asarray(longitude, float) - middle + 180) % 360 - 180


def height_over_width(region: Region) -> float:
    west, south, east, north = region.geometry.bounds
    return (north - south) / (east - west) / math.cos(math.radians((south + north) / 2))


def located(events: Catalog) -> Catalog:
    unknown = np.full(len(events), np.nan)
    longitude, latitude = (events.columns.get(name, unknown) for name in Place._fields)
    return events.subset(np.isfinite(longitude + latitude))


def region_of(events: Catalog) -> Region:
    """Return a box round the events that have places, or round the world if they need it."""
    if not len(events := located(events)):
        raise InputError("a map needs events with a longitude and a latitude")
    with suppress(InputError):
        return region_around(events)
    return Region.box(-180, 180, -80, 80)


def dot_sizes(magnitudes: ArrayLike, lowest: float) -> FloatArray:
    return 1.2 * 2.6 ** np.nan_to_num(np.subtract(magnitudes, lowest)).clip(0, 4.5)


def draw_epicentres(
    axes: Axes, events: Catalog, region: Region, lowest: float, colour: str = style.BLUE
) -> None:
    """Draw a dot for each event, which is larger the further it is above the magnitude `lowest`."""
    x, y = unwrapped(events.columns["longitude"], region), events.columns["latitude"]
    style.draw_dots(axes, x, y, dot_sizes(events.magnitude, lowest), color=colour, alpha=0.5)


def draw_catalog_map(axes: Axes, events: Catalog) -> None:
    region = region_of(events)
    draw_epicentres(axes, events, region, np.nan_to_num(events.magnitude, nan=10).min())
    frame_map(axes, region)
    axes.set_title(name_period(events.time[0], events.time[-1], events.dated))


def map_height(region: Region, width: float) -> float:
    """Return the inches that a map of this width needs, with its title and its ticks."""
    return 0.6 + width * float(np.clip(height_over_width(region), 0.4, 1.4))


def frame_map(axes: Axes, region: Region) -> None:
    """Draw a region's outline and its geography over whatever the axes show."""
    west, south, east, north = region.geometry.bounds
    squeeze = math.cos(math.radians((south + north) / 2))
    pad = 0.04 * max((east - west) * squeeze, north - south)
    box = west - pad / squeeze, max(south - pad, -90), east + pad / squeeze, min(north + pad, 90)
    outlines = outlines_in(box[0] - pad, box[1] - pad, box[2] + pad, box[3] + pad)
    coasts = [points for level, points in outlines if level != BORDER]
    borders = [points for level, points in outlines if level == BORDER]
    rings = shapely.get_rings(shapely.get_parts(region.geometry))
    edges = [shapely.get_coordinates(ring) for ring in rings]
    for lines, colour, dashes in [(coasts, "0.35", "-"), (borders, "0.35", ":"), (edges, "k", "-")]:
        axes.add_collection(LineCollection(lines, colors=colour, linestyles=dashes, linewidths=0.5))
    axes.set(xlim=box[::2], ylim=box[1::2], aspect=1 / squeeze)
    axes.xaxis.set_major_formatter(lambda x, _: _degrees((x + 180) % 360 - 180, "WE"))
    axes.yaxis.set_major_formatter(lambda y, _: _degrees(y, "SN"))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    if local_frame.is_local(west, south):
        _tick_kilometres(axes)
    axes.spines[:].set_visible(True)
    width_km = (box[2] - box[0]) * squeeze * KM_IN_DEGREE
    _draw_towns(axes, region, box, max(width_km, (box[3] - box[1]) * KM_IN_DEGREE))
    if north - south < WIDEST_SCALED:
        _draw_scale(axes, width_km)


def _tick_kilometres(axes: Axes) -> None:
    for i, (axis, name) in enumerate([(axes.xaxis, "x"), (axes.yaxis, "y")]):
        low, high = local_frame.as_km(np.array(axis.get_view_interval()), i)
        km = np.array([x for x in MaxNLocator(4).tick_values(low, high) if low <= x <= high])
        axis.set_ticks(
            local_frame.ORIGIN[i] + km / local_frame.KM_PER_DEGREE[i], [f"{x:g}" for x in km]
        )
        axis.set_label_text(f"{name} (km)")


def _degrees(value: float, sides: str) -> str:
    return f"{abs(value):.6g}°{sides[int(value > 0)] if 1e-9 < abs(value) < 180 else ''}"


def _draw_towns(axes: Axes, region: Region, box: tuple[float, ...], reach: float) -> None:
    """Name the largest towns that are clear of one another, of the edges and of the scale."""
    centre, taken = Place((box[0] + box[2]) / 2, (box[1] + box[3]) / 2), [(0.12, 0.03)]
    for town in towns_near(centre, reach / 2, 300):
        longitude, latitude = to_degrees(centre, town.east, town.north)
        x = float((unwrapped(longitude, region) - box[0]) / (box[2] - box[0]))
        y = float((latitude - box[1]) / (box[3] - box[1]))
        is_clear = all(abs(x - a) > TOWNS_APART[0] or abs(y - b) > TOWNS_APART[1] for a, b in taken)
        if is_clear and 0.04 < x < 0.96 and 0.04 < y < 0.93 and len(taken) <= MOST_TOWNS:
            taken.append((x, y))
            axes.plot(x, y, "s", ms=2.2, mfc="w", mec="k", mew=0.5, transform=axes.transAxes)
            _label(axes, town.name, x, y, "left" if x < 0.5 else "right")


def _draw_scale(axes: Axes, width_km: float) -> None:
    km = float(f"{width_km / 5:.1g}")
    axes.plot([0.04, 0.04 + km / width_km], [0.035] * 2, "k", lw=1.5, transform=axes.transAxes)
    _label(axes, f"{km:g} km", 0.04, 0.035, "left")


def _label(axes: Axes, text: str, x: float, y: float, side: str) -> None:
    axes.annotate(
        style.plain(text),
        (x, y),
        (0, 2.5),
        xycoords="axes fraction",
        textcoords="offset points",
        ha=side,
        size=TYPE_SIZE,
        path_effects=[withStroke(linewidth=1.5, foreground="white")],
    )
