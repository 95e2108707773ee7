"""The null of every test: catalogs from a process that is the fit's, and never changes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from etaslab.analysis.synthetic.truth import Truth
from etaslab.arrays import FloatArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.window import Window
from etaslab.inference.draws.plausible import with_plausible_draws
from etaslab.inference.result import Fit
from etaslab.progress import Progress

LEVEL = 0.05


class Replica(NamedTuple):
    """A window of recorded events, its parameters, and all that `occurred`, recorded or not."""

    window: Window
    theta: FloatArray
    occurred: Catalog


class SimulationTest(NamedTuple):
    """A number from the real catalog, among the same from simulated ones.

    Attributes:
        observed: The real catalog's.
        simulated: One for each simulated catalog.
        p_higher, p_lower: The chance of one at least as high, and of one at least as low.
        p_value: Twice the smaller of those two.
    """

    observed: float
    simulated: FloatArray

    @property
    def p_higher(self) -> float:
        return rank_p_value(self.observed, self.simulated)

    @property
    def p_lower(self) -> float:
        return rank_p_value(-self.observed, -self.simulated)

    @property
    def p_value(self) -> float:
        return min(2 * min(self.p_higher, self.p_lower), 1.0)


@dataclass(frozen=True, eq=False)
class Steady:
    """Each replica has its own draw of the parameters, and loses events as the fit says.

    All share the real history and large events, as `Truth.of_fit` chooses them. They are simulated
    anew whenever they are needed, from the same seeds, so none is kept in memory.
    """

    fit: Fit
    truth: Truth
    real: Window
    thetas: FloatArray
    seed: int
    progress: Progress

    @classmethod
    def of(cls, fit: Fit, n: int, seed: int, progress: Progress) -> "Steady":
        thetas = np.tile(fit.estimate, (n, 1))
        if np.isfinite(fit.draws).all():
            thetas = with_plausible_draws(fit, 2 * n).sample(n, np.random.default_rng(seed))
        return cls(fit, Truth.of_fit(fit), fit.window, thetas, seed, progress)

    def continued(self, later: Window) -> "Steady":
        """Simulate a later window instead, after the real events and with its own large ones."""
        events, truth = later.events, self.truth
        is_given = (events.time < later.start) | (events.magnitude > truth.law.m_max)
        given = truth.model.placed(events.subset(is_given))
        most = truth.max_events + 10 * later.n_events
        truth = replace(truth, start=later.start, end=later.end, imposed=given, max_events=most)
        return replace(self, truth=truth, real=later)

    @property
    def observed(self) -> Replica:
        return Replica(self.real, self.fit.estimate, self.real.events)

    def replicas(self, question: str) -> Iterator[Replica]:
        truth, real = self.truth, self.real
        for i, theta in enumerate(self.thetas):
            self.progress(f"{question}: simulation {i + 1:,} of {len(self.thetas):,}")
            rng, values = np.random.default_rng([self.seed, i]), truth.model.named(theta)
            law = replace(truth.law, b=values.get("b", truth.law.b))
            occurred = replace(truth, values=values, law=law).draw(rng).events
            ids = occurred.columns["event_id"]
            is_seen = np.isin(ids, truth.model.record(theta, occurred, rng).columns["event_id"])
            recorded = occurred.subset(is_seen | occurred.columns["imposed"])
            yield Replica(replace(real, events=recorded), theta, occurred)

    def test(self, function: Callable[[Catalog], float], question: str) -> SimulationTest:
        def of_fitted(replica: Replica) -> float:
            counted = self.truth.model.observe(replica.window).counted
            return float(function(replica.window.events.subset(counted)))

        observed = of_fitted(self.observed)
        return SimulationTest(observed, np.array(list(map(of_fitted, self.replicas(question)))))


def rank_p_value(observed: float, simulated: ArrayLike) -> float:
    """Count the observed value among the others (Besag and Clifford 1989). NaN counts as high."""
    return float(1 + np.sum(~(np.asarray(simulated) < observed))) / (1 + np.size(simulated))


def critical_value(simulated: FloatArray) -> float:
    """Return the value that must be passed for a `rank_p_value` of at most `LEVEL`."""
    n_above = int(LEVEL * (len(simulated) + 1) + 1e-9)
    return float(np.sort(simulated)[-n_above])
