"""The events soon after a large one and near it, when small ones go unrecorded."""

import numpy as np

from etaslab.arrays import BoolArray
from etaslab.catalog.catalog import Catalog

LARGE_EVENTS = 50
LONGEST_DAYS = 10
EARTH_RADIUS_KM = 6371


def in_aftermath(catalog: Catalog, m0: float) -> BoolArray:
    """Where events of size `m0` are likely to be missed.

    Helmstetter, Kagan and Jackson (2006) find completeness at M - 4.5 - 0.75 log10(days) in
    California. Half a unit is added for slower networks.
    """
    found, size = np.zeros(len(catalog), dtype=bool), catalog.magnitude
    large = np.flatnonzero(size >= m0 + 2)
    for event in large[np.argsort(size[large])[-LARGE_EVENTS:]]:
        days = min(10 ** ((size[event] - 4 - m0) / 0.75), LONGEST_DAYS)
        after = slice(event + 1, np.searchsorted(catalog.time, catalog.time[event] + days))
        found[after] |= ~_is_far(catalog, event, after)
    return found


def _is_far(catalog: Catalog, event: int, others: slice) -> BoolArray:
    """Beyond some rupture lengths. Events with no location are not."""
    if not {"longitude", "latitude"} <= set(catalog.columns):
        return np.zeros_like(catalog.time[others], dtype=bool)
    longitude, latitude = (catalog.columns[name] for name in ("longitude", "latitude"))
    east, north = np.radians(longitude[others] - longitude[event]), np.radians(latitude[others])
    own = np.radians(latitude[event])
    cosine = np.sin(own) * np.sin(north) + np.cos(own) * np.cos(north) * np.cos(east)
    reach = 50 + 10 ** (0.5 * catalog.magnitude[event] - 1.5)
    return cosine < np.cos(min(reach / EARTH_RADIUS_KM, np.pi))
