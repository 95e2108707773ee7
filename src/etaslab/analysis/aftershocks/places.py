"""Where aftershocks are expected: near those so far, or near the mainshock while they are few."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from etaslab.analysis.aftershocks.clusters import expected_next
from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.analysis.aftershocks.zone import MAINSHOCK_WEIGHT
from etaslab.arrays import FloatArray
from etaslab.catalog.distances import Place, to_degrees, to_km
from etaslab.models.spread.ruptures import rupture_length

CELLS = 120
MOST_KERNELS = 500


@dataclass(frozen=True, eq=False)
class ZoneMap:
    """The share of the aftershocks in each cell, by km north and then east of the zone's centre."""

    sequence: Sequence
    origin: Place
    centres: FloatArray
    shares: FloatArray

    def enclosed(self) -> FloatArray:
        """Return, for each cell, the share of the aftershocks in it and in all likelier cells."""
        order, total = np.argsort(-self.shares, axis=None), np.empty(self.shares.size)
        total[order] = np.cumsum(self.shares.flat[order])
        return total.reshape(self.shares.shape)

    def cells_of(self, longitude: FloatArray, latitude: FloatArray) -> tuple[np.ndarray, ...]:
        east, north = to_km(self.origin, longitude, latitude)
        edges = (self.centres[1:] + self.centres[:-1]) / 2
        return np.searchsorted(edges, north), np.searchsorted(edges, east)

    def draw(self, n: int, rng: np.random.Generator) -> dict[str, FloatArray]:
        counts = rng.multinomial(n, self.shares.ravel())
        cells = rng.permutation(np.repeat(np.arange(CELLS**2), counts))
        scatter = (self.centres[1] - self.centres[0]) * rng.uniform(-0.5, 0.5, (2, n))
        north, east = self.centres[np.array(np.divmod(cells, CELLS))] + scatter
        longitude, latitude = to_degrees(self.origin, east, north)
        return {"longitude": longitude, "latitude": latitude}


def zone_map(sequence: Sequence) -> ZoneMap:
    """Smooth the events with kernels (1 + r^2 / d^2)^-2, d being the third neighbour's distance.

    The mainshock's d is half its rupture's length, and the others' at least a tenth of that. After
    a second shock, the events before it and those since weigh as their expected aftershocks do.
    """
    events, origin = sequence.events, sequence.centre
    assert origin is not None
    length = float(rupture_length(sequence.magnitude))
    later = np.flatnonzero((events.time >= sequence.onset) & (events.time != sequence.time))
    largest = later[np.argsort(-events.magnitude[later], kind="stable")[:MOST_KERNELS]]
    rows = np.append(sequence.mainshock, largest)
    points = to_km(origin, *(events.columns[name][rows] for name in Place._fields)).T
    widths = KDTree(points).query(points, [4])[0][:, 0].clip(1 + length / 20, 2 + length / 2)
    is_shock = np.isin(rows, sequence.shocks)
    widths[is_shock] = 2 + rupture_length(events.magnitude[rows[is_shock]]) / 2
    weights = np.where(is_shock, MAINSHOCK_WEIGHT, 1.0)
    if sequence.second_shock is not None:
        expected = expected_next(events, rows, sequence.now)
        is_since = rows >= sequence.second_shock
        for group in filter(np.any, (is_since, ~is_since)):
            weights[group] *= expected[group].sum() / weights[group].sum()

    centres = sequence.radius * ((2 * np.arange(CELLS) + 1) / CELLS - 1)
    density = np.zeros((CELLS, CELLS))
    for (east, north), width, weight in zip(points, widths, weights, strict=True):
        squared = np.add.outer((centres - north) ** 2, (centres - east) ** 2)
        density += weight * (width / (width**2 + squared)) ** 2
    density *= np.hypot.outer(centres, centres) <= sequence.radius * (1 - 1.5 / CELLS)
    return ZoneMap(sequence, origin, centres, density / density.sum())
