"""Mainshocks and their zones."""

import numpy as np
from numpy.typing import ArrayLike

from etaslab.analysis.forecast.ensemble import YEAR
from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.distances import distances
from etaslab.models.spread.ruptures import rupture_length

LOCATION_ERROR = 15.0  # km


def zone_radius(magnitude: ArrayLike) -> FloatArray:
    """Kilometres: the rupture's length, and a margin for errors of location."""
    return rupture_length(magnitude) + LOCATION_ERROR


def is_mainshock(catalog: Catalog, event: int) -> bool:
    """Whether no event as large in the year before has a zone that overlaps this one's."""
    first = int(np.searchsorted(catalog.time, catalog.time[event] - YEAR))
    last = int(np.searchsorted(catalog.time, catalog.time[event], "right"))
    magnitude = catalog.magnitude[event]
    rivals = first + np.flatnonzero(catalog.magnitude[first:last] >= magnitude)
    rivals = rivals[(rivals < event) | (catalog.magnitude[rivals] > magnitude)]
    reach = zone_radius(catalog.magnitude[rivals]) + zone_radius(magnitude)
    is_placed = np.isfinite(distances(catalog, event, np.array([event]))).all()
    return bool(is_placed) and not (distances(catalog, event, rivals) <= reach).any()


def find_mainshocks(catalog: Catalog, smallest: float, deepest: float = np.inf) -> list[int]:
    """Nothing later than an event is used to choose it, so foreshocks count."""
    depth = catalog.columns.get("depth", np.zeros(len(catalog)))
    large = (catalog.magnitude >= smallest - 1e-9) & ~(depth > deepest)
    return [event for event in np.flatnonzero(large).tolist() if is_mainshock(catalog, event)]
