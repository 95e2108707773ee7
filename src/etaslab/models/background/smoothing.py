"""A background made of Gaussian kernels, each as wide as its event is lonely."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from etaslab.arrays import FloatArray
from etaslab.models.jit import kernel
from etaslab.models.spread.plane import Plane
from etaslab.models.spread.polygon_mass import PolygonMass
from etaslab.models.spread.sources import point_sources
from etaslab.models.vector_math import exp

NEIGHBOUR = 5
REACH = 7.0  # bandwidths, beyond which a kernel is under 1e-10 of its peak


class SmoothedDensity:
    """Weighted kernels about `centres`, scaled to integrate to 1 over the region."""

    def __init__(self, plane: Plane, centres: FloatArray, bandwidths: FloatArray) -> None:
        self._plane, self._centres, self._bandwidths = plane, centres, bandwidths
        mass = PolygonMass(point_sources(centres, REACH * bandwidths), plane.polygon)
        within = -np.expm1(-mass.area / (2 * np.pi * bandwidths[mass.source] ** 2))
        self._inside = np.maximum(mass.whole + mass.weighted_sum(within), 0.0)
        self.reweigh(np.ones(len(centres)))

    @classmethod
    def round_events(cls, plane: Plane, points: FloatArray, least: float) -> "SmoothedDensity":
        """Each bandwidth is the distance to the fifth neighbour, and at least `least`."""
        distances = KDTree(points).query(points, [min(NEIGHBOUR + 1, len(points))])[0][:, 0]
        return cls(plane, points, np.maximum(distances, least))

    @classmethod
    def from_settings(cls, plane: Plane, stored: dict[str, Any]) -> "SmoothedDensity":
        centres = np.column_stack([stored["east"], stored["north"]])
        background = cls(plane, centres, np.array(stored["bandwidth"], float))
        background.reweigh(np.array(stored["weight"], float))
        return background

    def settings(self) -> dict[str, Any]:
        columns = *self._centres.T, self._bandwidths, self._weights
        names = "east", "north", "bandwidth", "weight"
        return {name: values.tolist() for name, values in zip(names, columns, strict=True)}

    def reweigh(self, weights: FloatArray) -> None:
        weights = np.maximum(weights, 1e-100)  # with mu at zero every probability vanishes
        self._weights = weights / (weights @ self._inside)

    def density(self, points: FloatArray) -> FloatArray:
        order, density = np.argsort(points[:, 0]), np.empty(len(points))
        east, north = points[order].T.copy()
        density[order] = _sum_kernels(east, north, self._centres, self._bandwidths, self._weights)
        return density

    def draw(self, n: int, rng: np.random.Generator) -> FloatArray:
        points, shares = np.empty((0, 2)), self._weights / self._weights.sum()
        while len(points) < n:
            chosen = rng.choice(len(shares), int(min(2 * n * self._weights.sum(), 1e6)), p=shares)
            scatter = self._bandwidths[chosen, None] * rng.standard_normal((len(chosen), 2))
            tried = self._centres[chosen] + scatter
            points = np.vstack([points, tried[self._plane.contains(tried)]])
        return points[:n]


@kernel
def _sum_kernels(
    east: FloatArray,
    north: FloatArray,
    centres: FloatArray,
    bandwidths: FloatArray,
    weights: FloatArray,
) -> FloatArray:
    """`east` is sorted, so each kernel visits one strip of the points."""
    density = np.zeros(len(east))
    for i in range(len(centres)):
        x, y, reach = centres[i, 0], centres[i, 1], REACH * bandwidths[i]
        first, last = np.searchsorted(east, x - reach), np.searchsorted(east, x + reach)
        sharpness = 0.5 / bandwidths[i] ** 2
        peak = weights[i] * sharpness / np.pi
        xs, ys, strip = east[first:last], north[first:last], density[first:last]
        for j in range(len(strip)):
            # Capped, because products that underflow are slow.
            strip[j] += peak * exp(-min(sharpness * ((xs[j] - x) ** 2 + (ys[j] - y) ** 2), 200.0))
    return density
