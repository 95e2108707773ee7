"""Depths for simulated events, from the real events near them."""

import numpy as np
from scipy.spatial import KDTree

from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.distances import Place, to_km

NEIGHBOURS = 10


class NearbyDepths:
    """An event takes the depth of its nearest real event, or of one of that one's neighbours."""

    def __init__(self, real: Catalog) -> None:
        self._centre = Place(*(real.columns[name][0] for name in Place._fields))
        self._tree = KDTree(self._points(real))
        ranks = np.arange(min(NEIGHBOURS, len(real))) + 1
        self._choices = real.columns["depth"][self._tree.query(self._tree.data, ranks)[1]]

    @classmethod
    def among(cls, events: Catalog) -> "NearbyDepths | None":
        depths = np.asarray(events.columns.get("depth", np.full(len(events), np.nan)), float)
        return cls(events.subset(np.isfinite(depths))) if np.isfinite(depths).any() else None

    def draw(self, events: Catalog, rng: np.random.Generator) -> FloatArray:
        nearest = self._tree.query(self._points(events))[1]
        return self._choices[nearest, rng.integers(self._choices.shape[1], size=len(events))]

    def _points(self, events: Catalog) -> FloatArray:
        return to_km(self._centre, *(events.columns[name] for name in Place._fields)).T
