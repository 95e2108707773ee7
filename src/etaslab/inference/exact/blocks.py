"""Samples a posterior whose groups of parameters are independent, one group at a time.

A proposal that serves ten parameters well is hopeless for twice as many.
"""

from dataclasses import replace

import numpy as np

from etaslab.inference.exact.metropolis import fit_exact
from etaslab.inference.priors.posterior import Posterior
from etaslab.inference.priors.priors import Priors
from etaslab.inference.problem import Solution

EVALUATIONS_PER_DRAW, EVALUATIONS_TO_LEARN = 20, 10_000  # at most, for each group


def fit_in_blocks(posterior: Posterior, rng: np.random.Generator, ess: int) -> Solution:
    """Do what `fit_exact` does, and report the diagnostics of the group that mixed worst."""
    problem, priors = posterior.problem, posterior.priors
    at_start = dict(zip(problem.names, problem.starts[0], strict=True))
    specs, budget = priors.specs(), EVALUATIONS_TO_LEARN + EVALUATIONS_PER_DRAW * ess
    names, solutions = [], []
    for block in problem.objective.blocks:
        start = np.array([at_start[name] for name in block])
        own = replace(problem, objective=problem.objective.over(block, at_start), starts=[start])
        own_priors = Priors({name: specs[name] for name in block})
        solutions.append(fit_exact(Posterior(own, own_priors), rng, ess, budget))
        names += block
    length = min(each.draws.shape[1] for each in solutions)
    thinned = [
        each.draws[:, np.arange(length) * each.draws.shape[1] // length] for each in solutions
    ]
    order = [names.index(name) for name in problem.names]
    return Solution(
        np.vstack([each.summary for each in solutions])[order],
        np.concatenate(thinned, axis=2)[..., order],
        all(each.converged for each in solutions),
        min((each.diagnostics for each in solutions), key=lambda found: found["ess"]),
    )
