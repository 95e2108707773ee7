"""The circle that a forecast is for, drawn to follow a sequence's events."""

from typing import NamedTuple

import numpy as np

from etaslab.analysis.aftershocks.clusters import Cluster
from etaslab.analysis.aftershocks.mainshocks import LOCATION_ERROR, zone_radius
from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.distances import Place, place_of, to_degrees, to_km
from etaslab.models.spread.ruptures import rupture_length

MAINSHOCK_WEIGHT = 3.0  # in aftershocks, which may be few and badly located
OUTLINE_RANGE = 4.0  # magnitude units; smaller events would make the zone depend on the network
HELD_SHARE = 0.98  # of the events. The farthest may be outliers
UNSEEN_ENDS = 0.25  # of a rupture's length; the first aftershocks stop short of its ends
MINOR_SOURCE, MAJOR_SOURCE = 0.01, 0.1  # shares of the aftershocks that are expected next


class Zone(NamedTuple):
    """A circle, with its `radius` in kilometres. A catalog without places has no `centre`."""

    centre: Place | None
    radius: float


def follow_events(catalog: Catalog, cluster: Cluster) -> Zone:
    """Move the mainshock's usual zone to the centroid of its events, and widen it to hold them.

    An event that is a major source of aftershocks is held with the whole of its own zone.
    """
    epicentre = place_of(catalog, cluster.mainshock)
    magnitude = catalog.magnitude[cluster.mainshock]
    radius = float(zone_radius(magnitude))
    if epicentre is None:
        return Zone(None, radius)
    shares = cluster.expected / cluster.expected.sum()
    outlines = catalog.magnitude[cluster.rows] >= magnitude - OUTLINE_RANGE
    kept = outlines | (shares >= MINOR_SOURCE)
    rows, shares = cluster.rows[kept], shares[kept]
    points = to_km(epicentre, *(catalog.columns[name][rows] for name in Place._fields)).T
    is_mainshock = rows == cluster.mainshock

    centre = np.average(points, axis=0, weights=np.where(is_mainshock, MAINSHOCK_WEIGHT, 1.0))
    away = np.linalg.norm(points - centre, axis=1)
    held = (away <= np.quantile(away, HELD_SHARE, method="higher")) | (shares >= MINOR_SOURCE)
    lengths = rupture_length(catalog.magnitude[rows])
    margins = lengths + np.where(shares >= MAJOR_SOURCE, LOCATION_ERROR, LOCATION_ERROR / 3)
    margins = np.maximum(margins, UNSEEN_ENDS * lengths[is_mainshock] + LOCATION_ERROR / 3)
    margins[is_mainshock] = LOCATION_ERROR  # its rupture lies where the others are
    held |= is_mainshock
    centre, radius = _widen(centre, radius, points[held], margins[held])
    longitude, latitude = to_degrees(epicentre, *centre).round(4).tolist()
    return Zone(Place(longitude, latitude), radius)


def _widen(
    centre: FloatArray, radius: float, points: FloatArray, margins: FloatArray
) -> tuple[FloatArray, float]:
    """Grow a circle towards the disc that sticks out farthest, until it holds all (Ritter 1990)."""
    while True:
        away = np.linalg.norm(points - centre, axis=1)
        farthest = np.argmax(away + margins)
        overhang = away[farthest] + margins[farthest] - radius
        if overhang < 0.01:
            return centre, radius
        if overhang >= 2 * away[farthest]:  # the disc holds the circle
            centre, radius = points[farthest], float(margins[farthest])
        else:
            centre = centre + (points[farthest] - centre) * overhang / (2 * away[farthest])
            radius += float(overhang) / 2
