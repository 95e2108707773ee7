"""The events soon after a large one and near it, when small ones go unrecorded."""

import numpy as np

from etaslab.arrays import BoolArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.distances import distances

LARGE_EVENTS = 50
LONGEST_DAYS = 10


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
        reach = 50 + 10 ** (0.5 * size[event] - 1.5)  # some rupture lengths
        found[after] |= ~(distances(catalog, event, after) > reach)  # or with no location
    return found
