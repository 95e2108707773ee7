"""Learning, on sequences whose posteriors are known: each is a noisy sight of its parameters."""

import numpy as np
import pytest

from etaslab.analysis.aftershocks.learning import Lessons, learn_priors
from etaslab.analysis.aftershocks.priors import WIDE

A_MAIN = list(WIDE.mean).index("a_main")


def lessons_for(truths, rng):
    """In wide sds, from sights with a precision of 0.3 and then of 6 more."""
    precisions = np.array([0.3, 6.0])[:, None, None]
    sights = truths + rng.standard_normal((2, *truths.shape)) / np.sqrt(precisions)
    total = 1 + precisions.cumsum(axis=0)
    means = (precisions * sights).cumsum(axis=0) / total
    noise = rng.standard_normal((2, len(truths), 100, truths.shape[1]))
    return Lessons(means[:, :, None] + noise / np.sqrt(total)[..., None])


def test_a_known_prior_is_recovered_and_only_a_regime_that_differs_is_kept():
    rng, regimes = np.random.default_rng(0), np.repeat(["", "odd", "usual"], [240, 30, 30])
    truths = rng.standard_normal((300, len(WIDE.mean)))
    truths[:, A_MAIN] = np.where(regimes == "odd", -1.0, 0.6) + 0.5 * truths[:, A_MAIN]
    lessons = lessons_for(truths, rng)
    learned, unit = lessons.of(regimes != "odd").best_prior(), WIDE.sd["a_main"]
    assert learned.mean["a_main"] == pytest.approx(WIDE.mean["a_main"] + 0.6 * unit, abs=0.1)
    assert learned.sd["a_main"] == pytest.approx(0.5 * unit, rel=0.25)
    assert (learned.mean["b"], learned.sd["b"]) == (WIDE.mean["b"], WIDE.sd["b"])
    priors, scores = learn_priors(lessons, regimes)
    assert priors["odd"].mean["a_main"] < priors["general"].mean["a_main"] - 0.3
    gains = scores.set_index("regime")["gain"]
    assert gains["odd"] > 0.5 > gains["usual"]
