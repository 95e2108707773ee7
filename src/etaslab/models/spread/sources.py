"""The points and segments from which aftershocks spread."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.models.spread.kernel import area_within
from etaslab.models.spread.plane import Plane
from etaslab.models.spread.ruptures import Rupture, rupture_length


@dataclass(frozen=True, eq=False)
class Sources:
    """The sources have a row for each point or segment, in time order. Lengths are in kilometres.

    Attributes:
        event: The row of its event, which gives an equal `share` to each of its ruptures.
        origin: The epicentre, or the end from which a segment runs `length` along `heading`.
        radius: The distance R beyond which it triggers nothing.
        stretch: How many times as long as wide a point's kernel is, along its `heading`.
    """

    event: IntArray
    share: FloatArray
    origin: FloatArray
    heading: FloatArray
    length: FloatArray
    radius: FloatArray
    stretch: FloatArray

    @property
    def reach(self) -> FloatArray:
        """The area in square kilometres that lies within the radius."""
        return area_within(self.radius, self.length)

    def table(self, times: FloatArray) -> FloatArray:
        """Return the rows of `PairList.geometry`, given each source's time."""
        extents = self.length, self.radius**2, self.heading, self.stretch
        return np.column_stack([times, self.origin, *extents])

    @property
    def tip(self) -> FloatArray:
        return self.origin + self.length[:, None] * self.heading


def point_sources(points: FloatArray, radius: FloatArray) -> Sources:
    n = len(points)
    heading = np.tile([1.0, 0.0], (n, 1))
    return Sources(np.arange(n), np.ones(n), points, heading, np.zeros(n), radius, np.ones(n))


def sources_with_ruptures(
    events: Catalog,
    points: FloatArray,
    radius: FloatArray,
    ruptures: Sequence[Rupture],
    plane: Plane,
    faulting: str,
) -> Sources:
    """Make a source for each rupture, or else each epicentre. A rupture needs its event."""
    found = [(i, each) for each in ruptures if (i := each.event_in(events)) is not None]
    found.sort(key=lambda pair: pair[0])
    n_segments = np.bincount(np.array([i for i, _ in found], int), minlength=len(events))
    event = np.repeat(np.arange(len(events)), np.maximum(n_segments, 1))
    sources = point_sources(points[event], radius[event])
    for row, (i, rupture) in zip(np.flatnonzero(n_segments[event]), found, strict=True):
        sources.length[row] = rupture.length or rupture_length(events.magnitude[i], faulting)
        sources.heading[row] = plane.heading(points[i], rupture.strike)
        sources.origin[row] -= rupture.position * sources.length[row] * sources.heading[row]
        sources.share[row] = 1 / n_segments[i]
    sources.event[:] = event
    return sources
