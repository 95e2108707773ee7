"""How much of each source's kernel lies inside a polygon.

The answer is linear in F(a), the kernel's mass within area a of the source, and F is smooth in
log a. So the geometry is reduced, once, to weights on a ladder of areas, and any kernel's mass is
then a short weighted sum of F.
"""

import math

import numpy as np
import shapely

from etaslab.arrays import FloatArray, IntArray
from etaslab.models.autodiff import Value, sum_by_group
from etaslab.models.jit import kernel, scalar
from etaslab.models.spread.kernel import area_within, distance_enclosing
from etaslab.models.spread.sources import Sources

LOWEST, STEP, RUNGS = -24.0, 0.25, 192  # the ladder, in log square kilometres
STENCIL = 6
RING = 0.025  # the width in log area of the rings round a segment
# Two Gauss-Legendre nodes for a panel narrower than SHORT, and then five for any other.
ABSCISSAS, WEIGHTS = np.hstack([np.polynomial.legendre.leggauss(order) for order in (2, 5)])
SHORT = 0.12
CHUNK = 4096


class PolygonMass:
    """A source's mass is `whole + sum of weight * F(area) / F(reach)` over its rungs."""

    def __init__(self, sources: Sources, polygon: shapely.Geometry) -> None:
        edges, n = _edges(polygon), len(sources.length)
        self.whole = np.zeros(n)
        found = [(np.empty(0, int), np.empty(0, int), np.empty(0))]
        for first in range(0, n, CHUNK):
            rows = slice(first, first + CHUNK)
            self.whole[rows], ladders = _round_points(
                sources.origin[rows], sources.radius[rows], edges
            )
            for i in (first + np.flatnonzero(sources.length[rows])).tolist():
                self.whole[i], ladders[i - first] = _round_segment(sources, i, polygon)
            row, rung = np.nonzero(ladders)
            found.append((first + row, rung, ladders[row, rung]))
        self.source: IntArray
        self.source, rung, self._weight = map(np.concatenate, zip(*found, strict=True))
        self.area = np.exp(LOWEST + STEP * rung)

    def weighted_sum(self, at_areas: Value) -> Value:
        """For each source, from a function's values at `self.area`."""
        return sum_by_group(self.source, self._weight * at_areas, len(self.whole))


def _edges(polygon: shapely.Geometry) -> FloatArray:
    """Rows of x0, y0, x1, y1, with the inside on the left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygon)))
    corners = [shapely.get_coordinates(shapely.remove_repeated_points(ring)) for ring in rings]
    return np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in corners])


@kernel
def _round_points(
    points: FloatArray, radii: FloatArray, edges: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The mass is the mean of F over the angle that the boundary sweeps.

    Along an edge at distance h, r = h cosh(v) and the angle grows by dv / cosh(v), which stays
    smooth however near the edge is.
    """
    whole, ladders = np.zeros(len(points)), np.zeros((len(points), RUNGS))
    for i in range(len(points)):
        for k in range(len(edges)):
            x, y = edges[k, 0] - points[i, 0], edges[k, 1] - points[i, 1]
            dx, dy = edges[k, 2] - edges[k, 0], edges[k, 3] - edges[k, 1]
            size = math.hypot(dx, dy)
            side, begin = (x * dy - y * dx) / size, (x * dx + y * dy) / size
            h, turn = abs(side), math.copysign(1 / (2 * math.pi), side)
            if h < 1e-9:
                continue
            chord = math.sqrt(max(radii[i] ** 2 - h * h, 0.0))
            low, high = max(begin, -chord), min(begin + size, chord)
            if low > begin or high < begin + size:
                whole[i] += turn * (math.atan((begin + size) / h) - math.atan(begin / h))
                if low >= high:
                    continue
                whole[i] -= turn * (math.atan(high / h) - math.atan(low / h))
            low, high = math.asinh(low / h), math.asinh(high / h)
            panels = math.ceil(high - low)
            for panel in range(panels):
                width = (high - low) / panels
                for node in range(0, 2) if width < SHORT else range(2, 7):
                    stretch = math.cosh(low + width * (panel + (ABSCISSAS[node] + 1) / 2))
                    weight = turn * width * WEIGHTS[node] / (2 * stretch)
                    _spread_on(ladders[i], math.pi * (h * stretch) ** 2, weight)
    return whole, ladders


def _round_segment(sources: Sources, i: int, polygon: shapely.Geometry) -> tuple[float, FloatArray]:
    """From the share of each thin ring round the segment that lies inside the polygon."""
    segment = shapely.LineString([sources.origin[i], sources.tip[i]])
    length, radius = sources.length[i], sources.radius[i]
    nearest = max(segment.distance(polygon.boundary), 1e-4)
    if nearest >= radius:
        return float(polygon.intersects(segment)), np.zeros(RUNGS)
    corners = shapely.points(shapely.get_coordinates(polygon))
    farthest = min(1.01 * shapely.distance(segment, corners).max(), radius)
    low, high = area_within([nearest, farthest], length)
    areas = np.geomspace(low, high, max(math.ceil(math.log(high / low) / RING), 100))
    stadiums = shapely.buffer(segment, distance_enclosing(areas, length), quad_segs=64)
    inside, total = (
        np.diff(shapely.area(shapes), prepend=0.0)
        for shapes in (shapely.intersection(stadiums, polygon), stadiums)
    )
    steps = -np.diff(inside / total, append=0.0)
    return 0.0, _ladder_of(areas, steps)


@kernel
def _ladder_of(areas: FloatArray, weights: FloatArray) -> FloatArray:
    ladder = np.zeros(RUNGS)
    for k in range(len(areas)):
        _spread_on(ladder, areas[k], weights[k])
    return ladder


@scalar
def _spread_on(ladder: FloatArray, area: float, weight: float) -> None:
    """Share a weight among the nearest rungs, as Lagrange interpolation would read them."""
    place = min(max((math.log(area) - LOWEST) / STEP, 2.0), RUNGS - 4.0)
    first = int(place) - 2
    for j in range(STENCIL):
        above, below = weight, 1.0
        for k in range(STENCIL):
            if k != j:
                above *= place - first - k
                below *= j - k
        ladder[first + j] += above / below
