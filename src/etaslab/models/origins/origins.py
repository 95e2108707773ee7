"""Each event's origin is a cause of its rate, with a chance in proportion (Zhuang et al. 2002)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.models.likelihood.complete import Likelihood
from etaslab.models.origins.pair_rates import PairRates, rates_from
from etaslab.models.origins.search import build_tree, search
from etaslab.models.protocol import NO_PARENT, Values
from etaslab.models.spread.pairs.lists import Kernels

LOST_PARENT = -2
MOST_PROPOSALS = 25_000_000  # held at once


class Likeliest(NamedTuple):
    """Rows are those of the window's events.

    Attributes:
        origin, probability: For each counted event: a row, `NO_PARENT` or `LOST_PARENT`.
        link: For every event, the row that it descends from, or `NO_PARENT`. A lost parent is taken
            to be of the family of the likeliest recorded one.
    """

    origin: IntArray
    probability: FloatArray
    link: IntArray


class Origins:
    """The origins of a likelihood's counted events. Drawing may leave that one approximate.

    Attributes:
        background, lost: Each one's chance that it has no parent, and that its parent was lost.
    """

    def __init__(self, likelihood: Likelihood, theta: FloatArray) -> None:
        self._likelihood, self._process = likelihood, likelihood.process
        self._values = values = likelihood.model.named(theta)
        self._rows, self._layout = np.flatnonzero(likelihood.counted), self._process.layout
        self._per_rate = likelihood.chance_per_rate(values)
        self._base, self._rates = self._causes(values)
        self._tree = build_tree(self._layout, self._kernels(values))
        self.background = self._base * self._per_rate
        self.lost = likelihood.lost_parent_probability(values)

    def likeliest(self) -> Likeliest:
        """An event that is not counted has no background, so it is given the typical one."""
        rows, n = self._rows, len(self._layout.targets)
        to_beat = np.full(n, np.median(self._base))
        to_beat[rows] = np.where(self.lost > self.background, 0.0, self._base)
        no_draws, rng = np.empty((0, n), np.int32), np.random.default_rng(0)
        link = search(self._tree, self._rates, np.arange(n), to_beat, to_beat, no_draws, rng)
        recorded = self._per_rate * rates_from(self._rates, link[rows], rows, self._base)
        origin = np.where(self.lost > recorded, LOST_PARENT, link[rows])
        return Likeliest(origin, np.maximum(self.lost, recorded), link)

    def draw(self, thetas: FloatArray, rng: np.random.Generator) -> Iterator[IntArray]:
        """Yield the counted events' origins, drawn under each row of parameters in turn.

        Origins that are drawn at the estimate are the proposals of a short Metropolis chain for
        each event. A larger catalog's parameters stray less from the estimate, so it needs fewer.
        """
        rows, n = self._rows, len(self._rows)
        stray = min(8 / math.sqrt(n), 0.5)  # about the chance that a step refuses its proposal
        n_steps = math.ceil(math.log(1e-3) / math.log(stray))
        at_once = max(MOST_PROPOSALS // (n * n_steps), 1)
        self._process.quicken_background(self._values)
        for some in np.split(thetas, range(at_once, len(thetas), at_once)):
            drawn, unbeaten = np.empty((len(some) * n_steps, n), np.int32), np.full(n, np.inf)
            search(self._tree, self._rates, rows, self._base, unbeaten, drawn, rng)
            for theta, proposals in zip(some, drawn.reshape(-1, n_steps, n), strict=True):
                yield self._under(self._likelihood.model.named(theta), proposals, rng)

    def _under(self, values: Values, proposals: np.ndarray, rng: np.random.Generator) -> IntArray:
        (base, rates), rows = self._causes(values), self._rows
        origins, weights = proposals[0], np.zeros(len(rows))
        for proposed in proposals:
            at_estimate = rates_from(self._rates, proposed, rows, self._base)
            own = rates_from(rates, proposed, rows, base) / np.maximum(at_estimate, 1e-300)
            moves = rng.random(len(rows)) * weights < own
            origins, weights = np.where(moves, proposed, origins), np.where(moves, own, weights)
        is_lost = rng.random(len(rows)) < self._likelihood.lost_parent_probability(values)
        return np.where(is_lost, LOST_PARENT, origins)

    def _causes(self, values: Values) -> tuple[FloatArray, PairRates]:
        base = self._process.local_background(values) * np.ones(len(self._rows))
        reach = self._process.triggering.reach
        return base, PairRates.of(self._layout, self._kernels(values), reach)

    def _kernels(self, values: Values) -> list[Kernels]:
        return [Kernels(*each) for each in self._process.kernels(values)]


def roots(link: IntArray) -> IntArray:
    """Return each event's earliest ancestor, by doubling the jump up the tree at each step."""
    root = np.where(link == NO_PARENT, np.arange(len(link)), link)
    while (root != root[root]).any():
        root = root[root]
    return root
