"""The rate that one event triggers at the time and place of another."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.models.likelihood.process import Layout
from etaslab.models.spread.pairs.lists import Kernels, nearer_area
from etaslab.numerics.jit import kernel, scalar


class PairRates(NamedTuple):
    """A model's triggering at one set of parameters, packed for compiled loops.

    Attributes:
        targets, geometry: As in `Layout`. Event i's sources run from `first[i]` to `first[i + 1]`.
        terms, laws: For each of the model's terms, its sources' table and its q, c, p and fade.
        mixtures: For each term, rows of weights and rates. An Omori law has one, which is flat.
        reach: The longest lag at which an event triggers, in days.
    """

    targets: FloatArray
    first: IntArray
    geometry: FloatArray
    terms: FloatArray
    laws: FloatArray
    mixtures: FloatArray
    reach: float

    @classmethod
    def of(cls, layout: Layout, kernels: Sequence[Kernels], reach: float) -> "PairRates":
        terms, laws = zip(*(each.tables() for each in kernels), strict=True)
        mixtures = np.zeros((len(laws), max(len(law) // 2 - 2 for law in laws) or 1, 2))
        for mixture, law in zip(mixtures, laws, strict=True):
            pairs = law[4:].reshape(2, -1).T if len(law) > 4 else [[1.0, 0.0]]
            mixture[: len(pairs)] = pairs
        first = np.append(0, np.cumsum(np.bincount(layout.event)))
        tables = np.array(terms), np.array([law[:4] for law in laws]), mixtures
        return cls(layout.targets, first, layout.geometry, *tables, float(reach))


@scalar
def pair_rate(rates: PairRates, parent: int, child: int) -> float:
    targets, geometry, laws, total = rates.targets, rates.geometry, rates.laws, 0.0
    lag = targets[child, 0] - targets[parent, 0]
    for i in range(rates.first[parent], rates.first[parent + 1]):
        area, gap = nearer_area(targets[child, 1], targets[child, 2], geometry, i)
        for k in range(len(laws) if 0 < lag <= rates.reach and gap <= geometry[i, 4] else 0):
            mixture = 0.0
            for j in range(rates.mixtures.shape[1]):
                mixture += rates.mixtures[k, j, 0] * math.exp(-rates.mixtures[k, j, 1] * lag)
            in_space = laws[k, 0] * math.log(1 + area * rates.terms[k, i, 1])
            in_time = laws[k, 2] * math.log(1 + lag / laws[k, 1]) + laws[k, 3] * lag
            total += rates.terms[k, i, 0] * mixture * math.exp(-in_space - in_time)
    return total


@kernel
def rates_from(
    rates: PairRates, origins: np.ndarray, children: IntArray, background: FloatArray
) -> FloatArray:
    """Return each child's rate from its origin, which is an event's row or else the background."""
    found = background.copy()
    for j in range(len(children)):
        if origins[j] >= 0:
            found[j] = pair_rate(rates, origins[j], children[j])
    return found
