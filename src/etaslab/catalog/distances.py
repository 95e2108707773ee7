"""Distances between a catalog's events."""

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.catalog.catalog import Catalog

EARTH_RADIUS = 6371.0  # km


def has_places(catalog: Catalog) -> bool:
    return {"longitude", "latitude"} <= set(catalog.columns)


def distances(catalog: Catalog, event: int, rows: IntArray | slice = slice(None)) -> FloatArray:
    """Kilometres along the surface from one event to others; 0 in a catalog without places."""
    if not has_places(catalog):
        return np.zeros(len(catalog))[rows]
    longitude, latitude = catalog.columns["longitude"], catalog.columns["latitude"]
    east, north = np.radians(longitude[rows] - longitude[event]), np.radians(latitude[rows])
    own = np.radians(latitude[event])
    haversine = np.sin((north - own) / 2) ** 2 + np.cos(own) * np.cos(north) * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
