"""What the earlier events round each event say of the fault that it is on."""

import math
from dataclasses import dataclass, replace

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.models.spread.kernel import UNLIMITED
from etaslab.models.spread.sources import Sources, point_sources
from etaslab.numerics.jit import kernel, scalar
from etaslab.numerics.nearest import Tree, build_tree, find_nearest

NEIGHBOURS = 16  # whose scatter gives the fault's direction
FOR_GAP, FOR_AGE = 4, 8  # the nearest of them
FARTHEST = 100.0  # km; a missing neighbour counts as so far away
STRETCH_POWER = 0.2  # of the ratio of the scatter's variances, which is at most 101
YOUNG_DAYS = 100.0


@dataclass(frozen=True, eq=False)
class Neighbourhoods:
    """A row for each event, in time order, which depends on no later event.

    Attributes:
        excess, points: Its magnitude less m0, and its kilometres east and north.
        shapes: The squared distance to its fourth neighbour, a heading's two parts, and a stretch.
        chance: Its chance of being a background event.
    """

    times: FloatArray
    excess: FloatArray
    points: FloatArray
    shapes: FloatArray
    chance: FloatArray
    tree: Tree

    @classmethod
    def of(cls, times: FloatArray, excess: FloatArray, points: FloatArray) -> "Neighbourhoods":
        """Guess the chances from the neighbours' ages, since an aftershock has young ones."""
        tree = build_tree(points)
        return cls(times, excess, points, *_survey(tree, times), tree)

    @property
    def sources(self) -> Sources:
        points = point_sources(self.points, np.full(len(self.times), UNLIMITED))
        return replace(points, heading=self.shapes[:, 1:3].copy(), stretch=self.shapes[:, 3].copy())

    def until(self, day: float) -> "Neighbourhoods":
        n = np.searchsorted(self.times, day, "right")
        return replace(self, **{key: each[:n] for key, each in vars(self).items() if key != "tree"})


@scalar
def forget(found: FloatArray) -> None:
    """Empty a table of neighbours, in the form that `find_nearest` fills."""
    found[:, 0], found[:, 3] = FARTHEST**2, -1.0


@kernel
def shape_of(found: FloatArray, x: float, y: float) -> tuple[float, float, float, float]:
    """Return the row of `shapes` for an event at (x, y) with these neighbours."""
    n, east, north, xx, xy, yy = 1, 0.0, 0.0, 0.0, 0.0, 0.0
    for k in range(len(found)):
        if found[k, 3] >= 0:
            dx, dy = found[k, 1] - x, found[k, 2] - y
            n, east, north = n + 1, east + dx, north + dy
            xx, xy, yy = xx + dx * dx, xy + dx * dy, yy + dy * dy
    xx, xy, yy = xx - east * east / n, xy - east * north / n, yy - north * north / n
    mean, half_range = (xx + yy) / 2 + 1e-12, math.hypot((xx - yy) / 2, xy)
    ratio = (1.02 * mean + half_range) / (1.02 * mean - half_range)
    angle = math.atan2(2 * xy, xx - yy) / 2
    return found[FOR_GAP - 1, 0], math.cos(angle), math.sin(angle), ratio**STRETCH_POWER


@kernel
def _survey(tree: Tree, times: FloatArray) -> tuple[FloatArray, FloatArray]:
    shapes, chance = np.empty((len(times), 4)), np.full(len(times), 1e-3)
    found = np.empty((NEIGHBOURS, 4))
    for x, y, number in tree.points[: len(times)]:  # in the tree's order, which suits the cache
        i = int(number)
        forget(found)
        find_nearest(tree, x, y, i, found)
        shapes[i] = shape_of(found, x, y)
        for other in found[:FOR_AGE, 3]:
            age = times[i] - times[int(other)] if other >= 0 else np.inf
            chance[i] += (1 - YOUNG_DAYS / (age + YOUNG_DAYS)) / FOR_AGE
    return shapes, np.minimum(chance, 1.0) ** 5  # which is about as telling as a fitted chance
