"""How much of each source's kernel lies inside a polygon.

The answer is linear in F(a), the kernel's mass within area a of the source, and F is smooth in
log a. So the geometry is reduced, once, to weights on a ladder of areas, and any kernel's mass is
then a short weighted sum of F.
"""

import math

import numpy as np
import shapely

from etaslab.arrays import FloatArray
from etaslab.models.spread.kernel import area_within, distance_enclosing, squared_distance
from etaslab.models.spread.sources import Sources
from etaslab.numerics.autodiff import Value, plain, record
from etaslab.numerics.jit import kernel, scalar
from etaslab.numerics.vector_math import exp, log1p
from etaslab.threads import map_in_threads

LOWEST, STEP, RUNGS = -24.0, 0.25, 192  # the ladder, in log square kilometres
AREAS = np.exp(LOWEST + STEP * np.arange(RUNGS))
STENCIL = 6
RING = 0.025  # the width in log area of the rings round a segment
# Two Gauss-Legendre nodes for a panel narrower than SHORT, and then five for any other.
ABSCISSAS, WEIGHTS = np.hstack([np.polynomial.legendre.leggauss(order) for order in (2, 5)])
SHORT = 0.12
CHUNK = 1024

Chunk = tuple[slice, tuple[np.ndarray, np.ndarray, FloatArray]]
"""Some sources, and for each weight that they have its source among them, its rung and itself."""


class PolygonMass:
    """A source's mass is `whole + clipped / F(reach)`."""

    def __init__(self, sources: Sources, polygon: shapely.Geometry, threads: int = 1) -> None:
        edges, n = polygon_edges(polygon), len(sources.length)
        self.whole, self._threads = np.zeros(n), threads
        segments = np.flatnonzero(sources.length).tolist()
        given = {i: _round_segment(sources, i, polygon) for i in segments}

        def reduce(first: int) -> Chunk:
            rows = slice(first, first + CHUNK)
            shapes = sources.heading[rows], sources.stretch[rows]
            self.whole[rows], ladders = _round_points(
                sources.origin[rows], sources.radius[rows], *shapes, edges
            )
            for i in (first + np.flatnonzero(sources.length[rows])).tolist():
                self.whole[i], ladders[i - first] = given[i]
            row, rung = np.nonzero(ladders)
            return rows, (row.astype(np.uint16), rung.astype(np.uint8), ladders[row, rung])

        self._chunks = map_in_threads(reduce, range(0, n, CHUNK), threads)

    def clipped(self, spreads: Value, q: Value) -> Value:
        """Sum weight * F over each source's rungs, where F is `mass_within`."""
        inputs, found = (spreads, q), np.zeros((len(self.whole), 3))
        spreads, q = plain(spreads), float(plain(q))

        def run(chunk: Chunk) -> None:
            rows, ladders = chunk
            _add_rungs(*ladders, AREAS, 1 / spreads[rows], q, found[rows])

        map_in_threads(run, self._chunks, self._threads)
        mass, by_log_spread, by_q = found.T
        return record(mass, inputs, lambda g: (g * by_log_spread / spreads, g @ by_q))


@kernel
def _add_rungs(
    rows: np.ndarray,
    rungs: np.ndarray,
    weights: FloatArray,
    areas: FloatArray,
    sharpness: FloatArray,
    q: float,
    found: FloatArray,
) -> None:
    """Write the sums into `found`, with their derivatives by log s and by q."""
    n = len(rows)
    ratio, length, outside = np.empty(n), np.empty(n), np.empty(n)
    for k in range(n):
        ratio[k] = areas[rungs[k]] * sharpness[rows[k]]
    for k in range(n):
        length[k] = log1p(ratio[k])
    for k in range(n):
        outside[k] = weights[k] * exp(-min((q - 1) * length[k], 300.0))
        ratio[k] = (1 - q) * ratio[k] / (1 + ratio[k])
    mass = by_log_spread = by_q = 0.0
    for k in range(n):
        mass += weights[k] - outside[k]
        by_log_spread += outside[k] * ratio[k]
        by_q += outside[k] * length[k]
        if k == n - 1 or rows[k + 1] != rows[k]:
            found[rows[k], 0], found[rows[k], 1], found[rows[k], 2] = mass, by_log_spread, by_q
            mass = by_log_spread = by_q = 0.0


def polygon_edges(polygon: shapely.Geometry) -> FloatArray:
    """Return a row of x0, y0, x1 and y1 for each edge, which has the inside on its left."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygon)))
    corners = [shapely.get_coordinates(shapely.remove_repeated_points(ring)) for ring in rings]
    return np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in corners])


@kernel
def _round_points(
    points: FloatArray,
    radii: FloatArray,
    headings: FloatArray,
    stretches: FloatArray,
    edges: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """Weigh the rungs for point sources, whose mass is the mean of F round the boundary.

    Along an edge at distance h, r = h cosh(v) and the angle grows by dv / cosh(v), which stays
    smooth however near the edge is. A stretched kernel is round once the polygon is squeezed.
    """
    whole, ladders = np.zeros(len(points)), np.zeros((len(points), RUNGS))
    for i in range(len(points)):
        if _distance_to_boundary(points[i, 0], points[i, 1], edges) > radii[i]:
            whole[i] = is_inside(points[i, 0], points[i, 1], edges)
            continue
        for k in range(len(edges)):
            x, y = edges[k, 0] - points[i, 0], edges[k, 1] - points[i, 1]
            dx, dy = edges[k, 2] - edges[k, 0], edges[k, 3] - edges[k, 1]
            if stretches[i] != 1:
                x, y = _squeezed(x, y, headings[i], stretches[i])
                dx, dy = _squeezed(dx, dy, headings[i], stretches[i])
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


@scalar
def _squeezed(x: float, y: float, heading: FloatArray, stretch: float) -> tuple[float, float]:
    along, across = x * heading[0] + y * heading[1], y * heading[0] - x * heading[1]
    return along / math.sqrt(stretch), across * math.sqrt(stretch)


@scalar
def is_inside(east: float, north: float, edges: FloatArray) -> bool:
    """Tell whether a point is in a polygon, by the edges that a ray from it crosses."""
    inside = False
    for k in range(len(edges)):
        if (north < edges[k, 1]) != (north < edges[k, 3]):
            dx, dy = edges[k, 2] - edges[k, 0], edges[k, 3] - edges[k, 1]
            inside ^= east - edges[k, 0] < dx * (north - edges[k, 1]) / dy
    return inside


@scalar
def _distance_to_boundary(east: float, north: float, edges: FloatArray) -> float:
    nearest = np.inf
    for k in range(len(edges)):
        x, y = east - edges[k, 0], north - edges[k, 1]
        dx, dy = edges[k, 2] - edges[k, 0], edges[k, 3] - edges[k, 1]
        size = math.sqrt(dx * dx + dy * dy)
        nearest = min(nearest, squared_distance(x, y, dx / size, dy / size, size))
    return math.sqrt(nearest)


def _round_segment(sources: Sources, i: int, polygon: shapely.Geometry) -> tuple[float, FloatArray]:
    """Weigh the rungs for a segment, by the share of each thin ring round it that is inside."""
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
