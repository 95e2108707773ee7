"""Learning, on sequences whose posteriors are known: each is a noisy sight of its parameters."""

import numpy as np
import pandas as pd
import pytest

from etaslab import Catalog
from etaslab.analysis.aftershocks import large_chances
from etaslab.analysis.aftershocks.choice import find_sequence
from etaslab.analysis.aftershocks.learning import (
    PastSequences,
    larger_events,
    learn_priors,
    priors_by_kind,
)
from etaslab.analysis.aftershocks.priors import WIDE

A_MAIN = list(WIDE.mean).index("a_main")


def sequences_for(truths, rng):
    """In wide sds, from sights with a precision of 0.3 and then of 6 more."""
    precisions = np.array([0.3, 6.0])[:, None, None]
    sights = truths + rng.standard_normal((2, *truths.shape)) / np.sqrt(precisions)
    total = 1 + precisions.cumsum(axis=0)
    means = (precisions * sights).cumsum(axis=0) / total
    noise = rng.standard_normal((2, len(truths), 100, truths.shape[1]))
    return PastSequences(
        means[:, :, None] + noise / np.sqrt(total)[..., None], np.zeros((len(truths), 2))
    )


def test_a_known_prior_is_recovered_and_only_a_regime_that_differs_is_kept():
    rng, regimes = np.random.default_rng(0), np.repeat(["", "odd", "usual"], [240, 30, 30])
    truths = rng.standard_normal((300, len(WIDE.mean)))
    truths[:, A_MAIN] = np.where(regimes == "odd", -1.0, 0.6) + 0.5 * truths[:, A_MAIN]
    past = sequences_for(truths, rng)
    learned, unit = past.of(regimes != "odd").best_prior(), WIDE.sd["a_main"]
    assert learned.mean["a_main"] == pytest.approx(WIDE.mean["a_main"] + 0.6 * unit, abs=0.1)
    assert learned.sd["a_main"] == pytest.approx(0.5 * unit, rel=0.25)
    assert (learned.mean["b"], learned.sd["b"]) == (WIDE.mean["b"], WIDE.sd["b"])
    priors, scores = learn_priors(past, regimes)
    assert priors["odd"].mean["a_main"] < priors["general"].mean["a_main"] - 0.3
    gains = scores.set_index("regime")["gain"]
    assert gains["odd"] > 0.5 > gains["usual"]


def test_swarms_learn_a_tail_of_their_own_and_leave_the_general_prior_alone():
    rng, is_swarm = np.random.default_rng(0), np.arange(40) < 20
    scores = sequences_for(rng.standard_normal((40, len(WIDE.mean))), rng).scores
    excesses = rng.exponential(1 / np.log(10), (40, 50)) / np.where(is_swarm, 1.5, 1.0)[:, None]
    priors = priors_by_kind(
        PastSequences(scores, np.c_[np.full(40, 50), excesses.sum(axis=1)]), is_swarm
    )
    assert [each.tail_b for each in priors.values()] == pytest.approx([1.0, 1.5], rel=0.1)
    assert [each.n_sequences for each in priors.values()] == [20, 20]


def test_larger_events_worked_by_hand():
    events = Catalog([0, 0.05, 1, 2, 3], [4.5, 4.6, 4.6, 4.3, 5.1])
    hours, month = (find_sequence(events, 0, now, m0=4) for now in (0.1, 30))
    assert list(larger_events(hours, month).values()) == pytest.approx([2, 0.05 + 0.55])


def test_a_known_law_of_large_events_is_recovered():
    rng, n = np.random.default_rng(0), 20_000
    b, a_main, span = rng.normal(1, 0.1, n), rng.normal(-2.4, 0.5, n), rng.uniform(1, 2, n)
    weeks = pd.DataFrame({"own_b": b, "own_a_main": a_main, "upper_span": span})
    at_hinge, true_b = 10 ** (span + a_main + 1.6), 1.2 + 0.4 * (a_main + 2.4) / span
    for gap, chance, came in zip(
        large_chances.GAPS, large_chances.CHANCES, large_chances.CAME, strict=True
    ):
        weeks[chance] = -np.expm1(-at_hinge * 10 ** (-b * (span - gap)))
        weeks[came] = rng.poisson(at_hinge * 10 ** (-true_b * (span - gap))) > 0
    learned = large_chances.with_upper_law(WIDE, weeks[weeks["chance_1"] < 0.999])
    assert (learned.upper_b, learned.vigour_discount) == pytest.approx((1.2, 0.4), abs=0.05)
