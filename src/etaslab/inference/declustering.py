"""Following the maximum of the likelihood while a model settles its background."""

from dataclasses import dataclass, replace

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.inference.mle import maximise_likelihood, search_objective
from etaslab.inference.optimize import Peak, climb, positive_inverse
from etaslab.inference.problem import Problem
from etaslab.inference.search_space import SearchSpace
from etaslab.models.likelihood import Likelihood
from etaslab.progress import Pace

NEWTON_STEPS = 6
NEAR_ENOUGH = 0.3  # standard deviations left before a last step; later rounds make up the rest


@dataclass
class PeakFollower:
    """An `Estimator`. The first call searches; later ones step on with the curvature it found.

    `starts` are tried first, and afterwards hold the latest estimate.
    """

    starts: list[FloatArray]
    progress: Pace
    rounds: int = 0
    _latest: Likelihood | None = None
    _found: tuple[SearchSpace, Peak] | None = None

    def __call__(self, likelihood: Likelihood) -> FloatArray:
        is_new, self.rounds = self.hand_over(likelihood), self.rounds + 1
        self.progress.stage = f"declustering, round {self.rounds}: "
        starts = self.starts if self._found else self.starts + likelihood.starts()
        problem = Problem(likelihood, starts, 1, self.progress, rough=True)
        if self._found is None:
            # The first background is only a sketch, so any peak that converges will do.
            space, peak = maximise_likelihood(replace(problem, starts=starts[:1]))
            if not peak.converged:
                space, peak = maximise_likelihood(problem)
        else:
            if is_new:
                problem.focus(starts[0], at_peak=False)
            space, peak = self._found[0], _follow(problem, *self._found)
        self._found, self.starts = (space, peak), [space.to_natural(peak.x)]
        self.progress.stage = ""
        return likelihood.model.expand(self.starts[0])

    def hand_over(self, likelihood: Likelihood) -> bool:
        """Spare another likelihood of these events the latest one's work. False if it is that."""
        before, self._latest = self._latest, likelihood
        if before and before is not likelihood:
            likelihood.process.take_over(before.process)
        return before is not likelihood


def _follow(problem: Problem, space: SearchSpace, peak: Peak) -> Peak:
    objective, x, before = search_objective(problem, space), peak.x, -np.inf
    for _ in range(NEWTON_STEPS):
        value, gradient = objective(x)
        if value <= before:
            break
        held = ((x <= space.lower) & (gradient <= 0)) | ((x >= space.upper) & (gradient >= 0))
        step = np.zeros_like(x)
        step[~held] = positive_inverse(peak.curvature[np.ix_(~held, ~held)], 0.1) @ gradient[~held]
        x, before = np.clip(x + step, space.lower, space.upper), value
        if gradient @ step < NEAR_ENOUGH**2:
            return Peak(x, value, peak.curvature, True)
    return climb(objective, peak.x, space.lower, space.upper, problem.n_events)
