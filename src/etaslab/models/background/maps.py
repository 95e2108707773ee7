"""Maps u(x, y): densities per square kilometre that integrate to 1 over the region."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import shapely

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.models.background.smoothing import SmoothedDensity
from etaslab.models.protocol import Part
from etaslab.models.spread.plane import LONGEST_EDGE, Plane

DEFAULT_BANDWIDTH = 5.56  # km, or 0.05 degrees


class Density(Protocol):
    def density(self, points: FloatArray) -> FloatArray: ...

    def draw(self, n: int, rng: np.random.Generator) -> FloatArray: ...


@dataclass(frozen=True, eq=False)
class BackgroundMap(Part):
    """Where background events fall.

    Attributes:
        background: `declustered`, `uniform`, or a grid of `longitude`, `latitude` and `rate`.
        bandwidth: The narrowest kernel of a declustered background, in kilometres; or `auto`,
            which a fit replaces with the one that best predicts held-out events.
    """

    background: str | dict[str, Any] = "declustered"
    bandwidth: float | str = DEFAULT_BANDWIDTH

    slot = "map"

    def __post_init__(self) -> None:
        width = self.bandwidth
        if not (width == "auto" if isinstance(width, str) else 0 < width < math.inf):
            raise InputError(f"bandwidth must be positive and finite, or auto, not {width}")
        if width == "auto" and not self.needs_declustering:
            raise InputError("only a declustered background has a bandwidth to choose")
        if isinstance(self.background, str) and self.background not in ("declustered", "uniform"):
            raise InputError(f"a background is declustered, uniform or a grid: {self.background}")

    def on(self, plane: Plane, threads: int = 1) -> Density:
        """Lay the map on a plane. It is uniform while it still waits to be declustered."""
        built = vars(self).setdefault("_built", {})
        if plane not in built:
            if isinstance(self.background, str):
                built[plane] = UniformDensity(plane)
            elif self.is_estimated:
                built[plane] = SmoothedDensity.from_settings(plane, self.background, threads)
            else:
                built[plane] = GridDensity(plane, self.background)
        return built[plane]

    @property
    def is_estimated(self) -> bool:
        return not isinstance(self.background, str) and "bandwidth" in self.background

    @property
    def needs_declustering(self) -> bool:
        return self.background == "declustered"


class UniformDensity:
    def __init__(self, plane: Plane) -> None:
        self._plane = plane

    def density(self, points: FloatArray) -> FloatArray:
        return np.full(len(points), 1 / self._plane.polygon.area)

    def draw(self, n: int, rng: np.random.Generator) -> FloatArray:
        return self._plane.draw_uniform(n, rng)


class GridDensity:
    """A density that is constant within each cell of a regular grid, and zero outside them.

    Args:
        grid: `longitude` and `latitude` of the cells' centres, and `rate` per area in any unit.
    """

    def __init__(self, plane: Plane, grid: Mapping[str, Any]) -> None:
        longitude, latitude, rate = _grid_columns(grid)
        middle = plane.region.geometry.centroid.x
        longitude = middle + (longitude - middle + 180) % 360 - 180
        dx, dy = _spacing(longitude) / 2, _spacing(latitude) / 2
        boxes = shapely.box(longitude - dx, latitude - dy, longitude + dx, latitude + dy)
        used = shapely.intersects(boxes, plane.region.geometry)
        cells = plane.flatten(shapely.segmentize(boxes[used], LONGEST_EDGE))
        total = rate[used] @ shapely.area(shapely.intersection(cells, plane.polygon))
        if not total > 0:
            raise InputError("the background grid is zero throughout the region, or misses it")
        self._plane, self._cells, self._rate = plane, shapely.STRtree(cells), rate[used] / total

    def density(self, points: FloatArray) -> FloatArray:
        # A point on the line between two cells may fall in the sliver that projecting leaves.
        point, cell = self._cells.query_nearest(shapely.points(points), 0.05, all_matches=False)
        density = np.zeros(len(points))
        density[point] = self._rate[cell]
        return density

    def draw(self, n: int, rng: np.random.Generator) -> FloatArray:
        points, highest = np.empty((0, 2)), self._rate.max()
        batch = int(min(2 * n * highest * self._plane.polygon.area + 1, 1e5))
        while len(points) < n:
            tried = self._plane.draw_uniform(batch, rng)
            points = np.vstack([points, tried[highest * rng.random(batch) < self.density(tried)]])
        return points[:n]


def _grid_columns(grid: Mapping[str, Any]) -> FloatArray:
    try:
        columns = np.array([grid[name] for name in ("longitude", "latitude", "rate")], float)
    except (KeyError, TypeError, ValueError):
        raise InputError("a background grid needs numbers: longitude, latitude and rate") from None
    if columns.ndim != 2 or not np.isfinite(columns).all() or (columns[2] < 0).any():
        raise InputError("a background grid's values must be finite, and its rates not negative")
    if np.unique(columns[:2], axis=1).shape[1] < columns.shape[1]:
        raise InputError("the background grid lists a cell twice")
    return columns


def _spacing(centres: FloatArray) -> float:
    gaps = np.diff(np.unique(centres.round(8)))
    if not len(gaps) or np.abs(gaps / gaps.min() - np.rint(gaps / gaps.min())).max() > 0.01:
        raise InputError("a background grid must be regular, with at least two rows and columns")
    return float(gaps.min())
