"""Where aftershocks are expected: near those so far, or near the mainshock while they are few."""

from dataclasses import dataclass

import numpy as np
import pyproj
from scipy.spatial import KDTree

from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.arrays import FloatArray
from etaslab.catalog.distances import EARTH_RADIUS
from etaslab.models.spread.ruptures import rupture_length

CELLS = 120
MOST_KERNELS = 500
MAINSHOCK_WEIGHT = 3.0  # in aftershocks


@dataclass(frozen=True, eq=False)
class ZoneMap:
    """Each cell's share of the aftershocks, by km north and then east of the epicentre."""

    sequence: Sequence
    centres: FloatArray
    shares: FloatArray

    def enclosed(self) -> FloatArray:
        """For each cell, the share of aftershocks in it and in all likelier ones."""
        order, total = np.argsort(-self.shares, axis=None), np.empty(self.shares.size)
        total[order] = np.cumsum(self.shares.flat[order])
        return total.reshape(self.shares.shape)

    def cells_of(self, longitude: FloatArray, latitude: FloatArray) -> tuple[np.ndarray, ...]:
        east, north = to_km(self.sequence, longitude, latitude)
        edges = (self.centres[1:] + self.centres[:-1]) / 2
        return np.searchsorted(edges, north), np.searchsorted(edges, east)

    def draw(self, n: int, rng: np.random.Generator) -> dict[str, FloatArray]:
        cells = rng.permutation(
            np.repeat(np.arange(CELLS**2), rng.multinomial(n, self.shares.ravel()))
        )
        scatter = (self.centres[1] - self.centres[0]) * rng.uniform(-0.5, 0.5, (2, n))
        north, east = self.centres[np.array(np.divmod(cells, CELLS))] + scatter
        longitude, latitude = to_degrees(self.sequence, east, north)
        return {"longitude": longitude, "latitude": latitude}


def zone_map(sequence: Sequence) -> ZoneMap:
    """A kernel (1 + r^2 / d^2)^-2 about each event, with d the distance to its third neighbour.

    The mainshock's d is half its rupture's length, and the others' at least a tenth of that.
    """
    after, length = sequence.aftershocks, float(rupture_length(sequence.magnitude))
    largest = np.argsort(-after.magnitude, kind="stable")[:MOST_KERNELS]
    others = to_km(sequence, *(after.columns[name][largest] for name in ("longitude", "latitude")))
    points = np.vstack([[0.0, 0.0], np.transpose(others)])
    widths = KDTree(points).query(points, [4])[0][:, 0].clip(1 + length / 20, 2 + length / 2)
    widths[0], weights = 2 + length / 2, np.append(MAINSHOCK_WEIGHT, np.ones(len(largest)))

    centres = sequence.radius * ((2 * np.arange(CELLS) + 1) / CELLS - 1)
    density = np.zeros((CELLS, CELLS))
    for (east, north), width, weight in zip(points, widths, weights, strict=True):
        squared = np.add.outer((centres - north) ** 2, (centres - east) ** 2)
        density += weight * (width / (width**2 + squared)) ** 2
    density *= np.hypot.outer(centres, centres) <= sequence.radius * (1 - 1.5 / CELLS)
    return ZoneMap(sequence, centres, density / density.sum())


def to_km(sequence: Sequence, longitude: FloatArray, latitude: FloatArray) -> FloatArray:
    """East and north of the epicentre, on the plane that keeps distances from it."""
    return np.array(_projection(sequence)(longitude, latitude))


def to_degrees(sequence: Sequence, east: FloatArray, north: FloatArray) -> FloatArray:
    return np.array(_projection(sequence)(east, north, inverse=True))


def _projection(sequence: Sequence) -> pyproj.Proj:
    east, north = sequence.place["longitude"], sequence.place["latitude"]
    return pyproj.Proj(proj="aeqd", R=1000 * EARTH_RADIUS, units="km", lon_0=east, lat_0=north)
