"""Telling a quiet sequence from a catalog that has not kept up with it.

Bayes' rule compares a network that has kept up with three ways of lagging. Each one's marginal
likelihood of the aftershocks on file is summed over the productivity a and early completeness G.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtr, softmax

from etaslab.analysis.aftershocks.clusters import DEEP_KM, C, P
from etaslab.analysis.aftershocks.priors import RECOVERY, WIDEST_RANGE, SequencePrior
from etaslab.analysis.aftershocks.sequence import Sequence, describe, name_time, plain_count
from etaslab.arrays import FloatArray
from etaslab.catalog.magnitudes import LN10

UNSEEN = 20.0  # a magnitude of completeness at which nothing counts
# No archive keeps catalogs as they stood, so these chances before seeing one are judgements.
BACKLOG_CHANCES = {5.0: 0.1, 6.5: 0.3}  # by the shock's magnitude: a large one swamps a network
BACKLOG_DAYS = 0.5  # after which that chance has halved
STOPPED_CHANCE = 0.05
SUREST_BACKLOG = 0.75  # a truly quiet sequence can look just like one
FILED_SHARES = np.array([0.2, 0.1, 0.05, 0.02, 0.01])
# Grids in prior standard deviations. Many events measure a so well that it needs the finer one.
SCORES, FINE_SCORES = np.linspace(-5, 5, 41), np.linspace(-5, 5, 301)
LEAST_CUT, STEP = 0.5, 0.1  # magnitude units; a lower cut is no different from none
STOPS = 20  # times that are tried
LEAST_WEIGHT = 0.1  # for a smaller chance, no second fit is made
SURELY_FOLLOWED = 6.0  # an event of this size has aftershocks that a network should record
SURELY_SOME = 5.0  # and so has one after which this many would be usual

Cause = Literal["large ones only", "few of any size", "stopped"]


@dataclass(frozen=True)
class Lag:
    """The likeliest way in which a catalog lags: it lacks events under `level` from time `since`.

    Attributes:
        chance: The probability that it lags in any way.
        n_filed, n_usual: The aftershocks of the `shock` that are on file, from magnitude
            `counted_from` up; and as many as a typical one would have on file by now.
    """

    chance: float
    cause: Cause
    since: float
    level: float
    shock: int
    counted_from: float
    n_filed: int
    n_usual: float

    def is_suspected(self, sequence: Sequence) -> bool:
        is_large = sequence.events.magnitude[self.shock] >= SURELY_FOLLOWED
        is_empty = not self.n_filed and (is_large or self.n_usual >= SURELY_SOME)
        return bool(self.chance >= 0.5 or is_empty)

    def finding(self, sequence: Sequence) -> str:
        """Say in words what is on file, and what seems to be missing."""
        shock = describe(sequence.events, self.shock)
        cause = self.cause if self.n_filed and self.is_suspected(sequence) else None
        if cause == "stopped":
            last = name_time(self.since, sequence.events.dated)
            return f"the catalog has no event after {last}, though the sequence was then active"
        if cause == "large ones only":
            return f"no aftershock of {shock} under M{self.level:.1f} is on file"
        if self.n_usual < 1 and not self.n_filed:
            return (
                f"{shock} has no aftershock on file, and it is too soon or m0 too high to tell why"
            )
        usual = f"about {plain_count(self.n_usual)}" if self.n_usual >= 1 else "under 1"
        noun = "aftershock" if self.n_filed == 1 else "aftershocks"
        return (
            f"{shock} has {self.n_filed or 'no'} {noun} of "
            f"M{self.counted_from:.1f}+ on file, where {usual} would be usual by now"
        )


def weigh_lag(sequence: Sequence, prior: SequencePrior) -> Lag | None:
    """Test for a lag since the mainshock and since the second shock, and return the likelier."""
    lags = filter(None, (_weigh_since(row, sequence, prior) for row in sequence.shocks.tolist()))
    return max(lags, key=lambda lag: (lag.is_suspected(sequence), lag.chance), default=None)


def _weigh_since(shock: int, sequence: Sequence, prior: SequencePrior) -> Lag | None:
    """Test for a lag since one shock, unless it has only just come or is deep and so has few."""
    events = sequence.events
    time, magnitude = events.time[shock], events.magnitude[shock]
    age = sequence.now - time
    lowest = max(sequence.m0, magnitude - WIDEST_RANGE)
    if age <= 0 or events.columns.get("depth", np.zeros(len(events)))[shock] > DEEP_KM:
        return None
    filed = events.subset((events.time > time) & (events.magnitude >= lowest - 1e-9))
    smallest = float(filed.magnitude.min(initial=UNSEEN))
    last_filed = max(sequence.last_filed, time)
    typical = _TypicalShock(magnitude, age, prior)
    usual = typical.recorded(lowest, age)
    log_likelihood = typical.evidence_for(filed.time - time, filed.magnitude)

    def under_a_cut() -> float:
        """Only events above a cut are filed. It is uniform in magnitude, or as often above all."""
        cuts = np.arange(lowest + LEAST_CUT, magnitude, STEP)
        cuts = np.append(cuts, np.full(len(cuts) + 1, UNSEEN))
        possible = cuts[cuts <= smallest + 1e-9]
        terms = [log_likelihood(typical.recorded(cut, age)) for cut in possible]
        return float(logsumexp([-np.inf, *terms]) - np.log(len(cuts)))

    def under_a_share() -> float:
        terms = [len(filed) * np.log(each) + log_likelihood(each * usual) for each in FILED_SHARES]
        return float(logsumexp(terms) - np.log(len(terms)))

    def under_a_stop() -> float:
        """Filing stopped at a uniformly random time, which must be after the last event."""
        stops = np.linspace(last_filed - time, age, STOPS, endpoint=False)
        terms = [log_likelihood(typical.recorded(lowest, stop)) for stop in stops]
        return float(logsumexp(terms) - np.log(len(terms)))

    backlog = np.interp(magnitude, list(BACKLOG_CHANCES), list(BACKLOG_CHANCES.values()))
    backlog /= 1 + age / BACKLOG_DAYS
    # If a backlog holds up an unknown share of all events, n pass it with the chance 1 / (n + 1).
    backlog /= 1 + sequence.n_filed_elsewhere(since=time)
    stopped = STOPPED_CHANCE * (sequence.now - last_filed) / age
    prior_chances = [2 / 3 * backlog, backlog / 3, stopped, 1 - backlog - stopped]
    evidence = [under_a_cut(), under_a_share(), under_a_stop(), log_likelihood(usual)]
    with np.errstate(divide="ignore"):
        *chances, kept_up = softmax(np.log(prior_chances) + evidence)
    ways: list[tuple[Cause, float, float]] = [
        ("large ones only", time, smallest),
        ("few of any size", time, UNSEEN),
        ("stopped", last_filed, UNSEEN),
    ]
    cause, since, level = ways[int(np.argmax(chances))]
    n_usual = 10 ** prior.mean["a_main"] * usual[len(SCORES) // 2]
    chance = 0.0 if sequence.is_up_to_date else float(1 - kept_up)
    if cause != "stopped":
        chance = min(chance, SUREST_BACKLOG)
    return Lag(chance, cause, since, level, shock, lowest, len(filed), float(n_usual))


class _TypicalShock:
    """A shock whose aftershocks come at 10^(a + M - m) (t + C)^-P a day, on a grid of a by G."""

    def __init__(self, magnitude: float, age: float, prior: SequencePrior) -> None:
        self.magnitude = magnitude
        self.a = prior.mean["a_main"] + prior.sd["a_main"] * FINE_SCORES
        self.G = prior.mean["G"] + prior.sd["G"] * SCORES
        self.edges = np.geomspace(1e-5 * age, age, 61)
        self.lags = np.sqrt(self.edges[1:] * self.edges[:-1])
        self.decay = np.diff(self.edges) * (self.lags + C) ** -P

    def recorded(self, level: float, until: float) -> FloatArray:
        """Return the recorded count from `level` up within `until` days, for a = 0 and each G."""
        sigma = RECOVERY["sigma"]
        above = self._completeness(self.lags) - level
        # The Gutenberg-Richter law with b = 1, integrated against a normal detection curve.
        log_tail = (LN10 * sigma) ** 2 / 2 - LN10 * above + log_ndtr(above / sigma - LN10 * sigma)
        detected = ndtr(-above / sigma) + np.exp(log_tail)
        within = np.clip((until - self.edges[:-1]) / np.diff(self.edges), 0, 1)
        return 10 ** (self.magnitude - level) * detected @ (within * self.decay)

    def evidence_for(
        self, lags: FloatArray, magnitudes: FloatArray
    ) -> Callable[[FloatArray], float]:
        """Return these events' log marginal likelihood, as a function of what `recorded` gives."""
        seen = log_ndtr((magnitudes - self._completeness(lags)) / RECOVERY["sigma"]).sum(axis=1)
        by_a = len(lags) * LN10 * self.a - FINE_SCORES**2 / 2
        joint = np.add.outer(by_a, seen - SCORES**2 / 2)
        return lambda recorded: float(logsumexp(joint - np.outer(10**self.a, recorded)))

    def _completeness(self, lags: FloatArray) -> FloatArray:
        return self.magnitude - self.G[:, None] - RECOVERY["H"] * np.log10(lags)
