"""Draws from the true posterior, by adaptive multiple importance sampling (Cornuet et al. 2012).

Every point that was evaluated counts, with its weight. That takes a third of the evaluations that
chains do, but has no remedy for a posterior that the proposal covers badly.
"""

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.inference.exact.diagnostics import CHAINS, Mixing, Sample
from etaslab.inference.exact.metropolis import as_solution
from etaslab.inference.exact.proposal import AdaptiveProposal, effective_size, normalised, resample
from etaslab.inference.priors.posterior import Posterior
from etaslab.inference.problem import Solution

POINTS_PER_PARAMETER = 60  # in a round
MOST_ROUNDS = 12
DRAWS_PER_CHAIN = 500  # at least
GOOD_EFFICIENCY = 0.55  # effective points per point


def fit_resampled(posterior: Posterior, rng: np.random.Generator, ess: int) -> Solution | None:
    """Refit the proposal in rounds until the weights are worth `ess` draws, or give up.

    A costly likelihood's proposal is also skewed to the values found, which about halves the
    evaluations. It keeps the shape of the Laplace approximation while that does well.
    """
    modes, is_costly = posterior.modes(), posterior.problem.objective.is_costly
    posterior.problem.progress.time_anew()
    proposal = AdaptiveProposal(posterior, modes, rng)
    if is_costly:
        proposal.use_light_tails()
    usual = n = max(POINTS_PER_PARAMETER * len(posterior.priors.keys), ess // 4)
    weights_ess = 0.0
    for done in range(MOST_ROUNDS):
        posterior.problem.progress.later = max(n, ess - weights_ess)
        _, latest = proposal.propose(n, "sampling")
        points, log_posterior, log_proposal = proposal.pooled()
        log_weights = log_posterior - log_proposal
        weights_ess = effective_size(normalised(log_weights))
        if weights_ess >= ess:
            chains = _resample_chains(points, log_weights, max(DRAWS_PER_CHAIN, ess // 2), rng)
            sample = Sample(chains, Mixing.of(chains, weights_ess), proposal.evaluations)
            if sample.mixing.meets(ess):
                return as_solution(sample, posterior, modes[0].x, ess)
        efficiency = effective_size(normalised(latest)) / n
        if not is_costly or (done and efficiency < GOOD_EFFICIENCY):
            proposal.refit()
        if is_costly:
            proposal.skew()
            n = int(np.clip(1.1 * (ess - weights_ess) / efficiency, usual / 2, 1.5 * usual))
    return None


def _resample_chains(
    points: FloatArray, log_weights: FloatArray, length: int, rng: np.random.Generator
) -> FloatArray:
    """Resample each chain from points of its own, so that R-hat compares them fairly."""
    rows = []
    for first in range(CHAINS):
        own = np.arange(first, len(points), CHAINS)
        rows.append(own[resample(normalised(log_weights[own]), length, rng)])
    return points[rng.permuted(rows, axis=1)]
