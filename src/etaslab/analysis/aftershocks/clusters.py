"""Sorting recent events into sequences, and ranking those by the aftershocks expected next."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from etaslab.analysis.aftershocks.mainshocks import LOCATION_ERROR, zone_radius
from etaslab.analysis.forecast.ensemble import YEAR
from etaslab.arrays import FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.distances import cartesian, distances
from etaslab.models.decay.omori import omori_mass
from etaslab.models.spread.ruptures import rupture_length
from etaslab.numerics.jit import kernel

# A typical event has 10^(A + M - m) (t + C)^-P direct aftershocks a day, from magnitude m up.
A, C, P = -2.4, 0.01, 1.1
NEXT_DAYS = 0.25  # after that a forecast is made anew
DEEP_KM, DEEP_SHARE = 70.0, 0.1  # deeper ones have a tenth or fewer (Kagan and Knopoff 1980)
ACTIVE_FAULT_RATE = 1e-5  # M3+ a day in a square kilometre
FIRST_DAY_LENGTHS = 2.0  # one rupture in 40 is twice as long as is usual for its magnitude
NEIGHBOURS_TO_JOIN = 3  # more than a stray or two


@dataclass(frozen=True)
class Cluster:
    """The events of one sequence.

    Attributes:
        mainshock: The catalog's row of the event that it is named after.
        rows: The rows of all its events.
        expected: For each of those, a typical event's direct aftershocks of M3+ in six hours.
    """

    mainshock: int
    rows: IntArray
    expected: FloatArray


def rank_clusters(catalog: Catalog, now: float, most: int) -> list[Cluster]:
    """Return up to `most` sequences of the catalog's last year, the most active first."""
    first = int(np.searchsorted(catalog.time, catalog.time[-1] - YEAR))
    rows = np.arange(first, len(catalog))
    labels, expected = _label_clusters(catalog, rows), expected_next(catalog, rows, now)
    is_placed = np.isfinite(cartesian(catalog, rows)).all(axis=1)

    def ranked() -> IntArray:
        totals = np.bincount(labels, expected * is_placed)
        return np.argsort(-totals, kind="stable")[: min(most, np.count_nonzero(totals))]

    def cluster(label: int) -> Cluster:
        own = np.flatnonzero(labels == label)
        largest = own[catalog.magnitude[first + own].argmax()]
        return Cluster(first + int(largest), first + own, expected[own])

    for label, other in permutations(ranked().tolist(), 2):
        are_apart = label in labels and other in labels
        if are_apart and _lies_within(catalog, cluster(label), cluster(other)):
            labels[labels == label] = other
    return [cluster(label) for label in ranked()]


def _lies_within(catalog: Catalog, inner: Cluster, outer: Cluster) -> bool:
    """Tell whether a sequence broke out amid the events of a larger one that was still active.

    The end of a long rupture is out of its mainshock's reach, and small events there are soon
    too old to be parents.
    """
    pair = np.array([inner.mainshock, outer.mainshock])
    (time, outer_time), (magnitude, outer_magnitude) = catalog.time[pair], catalog.magnitude[pair]
    lifetime = _densities(catalog, pair)[1] / ACTIVE_FAULT_RATE
    if magnitude >= outer_magnitude or not 0 < time - outer_time <= lifetime:
        return False
    is_near = distances(catalog, inner.mainshock, outer.rows) <= zone_radius(magnitude)
    return bool(is_near.sum() >= NEIGHBOURS_TO_JOIN)


def cluster_from(catalog: Catalog, mainshock: int, now: float) -> Cluster:
    """Return the sequence of one event and its descendants, whatever came before it."""
    later = np.arange(mainshock, len(catalog))
    rows = later[_label_clusters(catalog, later) == 0]
    return Cluster(mainshock, rows, expected_next(catalog, rows, now))


def expected_next(catalog: Catalog, rows: IntArray, now: float) -> FloatArray:
    """Return the direct aftershocks of M3+ that typical such events have in the next six hours."""
    ages = now - catalog.time[rows]
    decay = C**-P * omori_mass(ages, ages + NEXT_DAYS, C, P)
    return productivity(catalog, rows) * decay


def productivity(catalog: Catalog, rows: IntArray) -> FloatArray:
    """Return the daily rate of direct aftershocks of M3+, one day after typical such events."""
    depth = catalog.columns.get("depth", np.zeros(len(catalog)))[rows]
    return 10 ** (A + catalog.magnitude[rows] - 3) * np.where(depth > DEEP_KM, DEEP_SHARE, 1.0)


def _label_clusters(catalog: Catalog, rows: IntArray) -> IntArray:
    """Label each of these events with the index of its earliest ancestor among them.

    An event can be a parent for as long as its aftershocks outnumber an active fault's usual
    events. That is a day for an M3, two months for an M5, and most of a year from M6 up.
    """
    densities = _densities(catalog, rows)
    lifetimes = densities / ACTIVE_FAULT_RATE
    points, lengths = cartesian(catalog, rows), rupture_length(catalog.magnitude[rows])
    return _link(catalog.time[rows], points, lengths, densities, lifetimes)


def _densities(catalog: Catalog, rows: IntArray) -> FloatArray:
    """Spread each event's `productivity` over the square kilometres of its zone."""
    return productivity(catalog, rows) / (np.pi * zone_radius(catalog.magnitude[rows]) ** 2)


@kernel
def _link(
    times: FloatArray,
    points: FloatArray,
    lengths: FloatArray,
    densities: FloatArray,
    lifetimes: FloatArray,
) -> IntArray:
    """Pass labels from parent to child. A parent is the event in reach with the highest rate."""
    labels, densest = np.arange(len(times)), np.zeros(len(times))
    for parent in range(len(times)):
        for child in range(parent + 1, len(times)):
            lag = times[child] - times[parent]
            if lag > lifetimes[parent]:
                break
            stretch = FIRST_DAY_LENGTHS if lag < 1 else 1.0
            reach = stretch * lengths[parent] + lengths[child] + LOCATION_ERROR
            squared_distance = 0.0
            for axis in range(3):
                squared_distance += (points[child, axis] - points[parent, axis]) ** 2
            density = densities[parent] / (lag + C)
            if squared_distance <= reach**2 and density > densest[child]:
                labels[child], densest[child] = labels[parent], density
    return labels
