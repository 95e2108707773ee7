"""How the regional model shares events among the cells of a grid of longitude and latitude.

Each kernel is sampled at points whose weights favour its tail, and faint sources get more than
their share of the points. So even an empty cell's rate is smooth.
"""

from typing import NamedTuple

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window
from etaslab.models.decay.tapered import TaperedOmori
from etaslab.models.parts import Parts
from etaslab.models.protocol import Values
from etaslab.models.regional.neighbourhoods import Neighbourhoods
from etaslab.models.regional.places import survey
from etaslab.models.regional.placing import AREA, MAP_AREA, MAP_TOTAL, WEIGHT, scatter, source_table
from etaslab.models.regional.spread import FaultSpread, even_weight, fading_values
from etaslab.models.spread.polygon_mass import is_inside, polygon_edges
from etaslab.numerics.jit import kernel, scalar

POINTS = 2_000_000
LATTICE = 100  # nodes along each side, between which kilometres are turned into degrees
STEPS = (0.7548776662466927, 0.5698402909980532)  # whose multiples fill the unit square evenly


class Grid(NamedTuple):
    """The edges of equal cells in degrees, and the share of each cell that is in the region."""

    longitudes: FloatArray
    latitudes: FloatArray
    inside: FloatArray


class CellShares:
    def __init__(self, spread: FaultSpread, values: Values, grid: Grid) -> None:
        self._spread, self._values, polygon = spread, values, spread.plane.polygon
        west, south, east, north = polygon.bounds
        nodes = np.meshgrid(*np.linspace([west, south], [east, north], LATTICE).T, indexing="ij")
        longitude, latitude = spread.plane.to_degrees(np.reshape(nodes, (2, -1)).T)
        middle, cell = grid.longitudes.mean(), grid.longitudes[1] - grid.longitudes[0]
        longitude = middle + (longitude - middle + 180) % 360 - 180
        in_cells = (
            np.column_stack([longitude - grid.longitudes[0], latitude - grid.latitudes[0]]) / cell
        )
        lattice = in_cells.reshape(LATTICE, LATTICE, 2)
        self._geometry = np.array(polygon.bounds), lattice, grid.inside, polygon_edges(polygon)
        areas = grid.inside * np.cos(np.radians(grid.latitudes[:-1] + cell / 2))
        self._even = areas / areas.sum()

    def of_map(self, past: Neighbourhoods, n_points: int = POINTS) -> FloatArray:
        """Return each cell's share of the background's map, as these events leave it."""
        sources = source_table(self._spread, self._values, past)
        weights = np.diff(sources[:, MAP_TOTAL], prepend=0.0)
        masses = self._masses(sources, weights, MAP_AREA, "q_map", n_points)
        masses += even_weight(weights.sum()) * self._even
        return masses / masses.sum()

    def of_span(
        self,
        past: Neighbourhoods,
        start: float,
        end: float,
        of_map: FloatArray,
        n_points: int = POINTS,
    ) -> FloatArray:
        """Return each cell's share of the events between two days, given those before the first.

        The span's own events are taken to have their aftershocks in their own cells.
        """
        sources, decay = source_table(self._spread, self._values, past), TaperedOmori()
        fading = decay.integral(fading_values(self._values), *decay.lags(past.times, start, end))
        weights = sources[:, WEIGHT] * fading / (end - start)
        masses = of_map + self._masses(sources, weights, AREA, "q", n_points)
        return masses / masses.sum()

    def _masses(
        self, sources: FloatArray, weights: FloatArray, column: int, q: str, n_points: int
    ) -> FloatArray:
        roots = np.sqrt(weights)
        wanted = n_points / 2 * (weights / (weights.sum() or 1) + roots / (roots.sum() or 1))
        areas = sources[:, column].copy()
        return _add_up(sources, weights, areas, float(self._values[q]), wanted, *self._geometry)


def cell_shares(
    model: Parts, values: Values, window: Window, grid: Grid
) -> tuple[CellShares, Neighbourhoods]:
    """Prepare a regional model's shares of a grid, and the window's events as their sources."""
    assert isinstance(model.spread, FaultSpread)
    return CellShares(model.spread, values, grid), survey(model.spread, window.events, window.m0)


@kernel
def _add_up(
    sources: FloatArray,
    weights: FloatArray,
    areas: FloatArray,
    q: float,
    wanted: FloatArray,
    bounds: FloatArray,
    lattice: FloatArray,
    inside: FloatArray,
    edges: FloatArray,
) -> FloatArray:
    """Give each source `wanted` points on average, and add their weights up by cell."""
    masses, owed, first, second = np.zeros(inside.shape), 0.5, 0.5, 0.5
    per_km = (LATTICE - 1) / (bounds[2:] - bounds[:2])
    for i in range(len(sources)):
        owed += wanted[i]
        while owed >= 1:
            owed, first, second = owed - 1, (first + STEPS[0]) % 1, (second + STEPS[1]) % 1
            x, y = scatter(sources[i], areas[i], q, first**3 + 1e-300, second)
            u, v = (x - bounds[0]) * per_km[0], (y - bounds[1]) * per_km[1]
            if not (0 <= u < LATTICE - 1 and 0 <= v < LATTICE - 1):
                continue
            column, row = _interpolate(lattice, u, v, 0), _interpolate(lattice, u, v, 1)
            if 0 <= column < inside.shape[0] and 0 <= row < inside.shape[1]:
                share = inside[int(column), int(row)]
                if share > 1 - 1e-6 or (share > 0 and is_inside(x, y, edges)):
                    masses[int(column), int(row)] += 3 * first**2 * weights[i] / wanted[i]
    return masses


@scalar
def _interpolate(lattice: FloatArray, u: float, v: float, axis: int) -> float:
    i, j = int(u), int(v)
    south = lattice[i, j, axis] + (u - i) * (lattice[i + 1, j, axis] - lattice[i, j, axis])
    north = lattice[i, j + 1, axis] + (u - i) * (
        lattice[i + 1, j + 1, axis] - lattice[i, j + 1, axis]
    )
    return south + (v - j) * (north - south)
