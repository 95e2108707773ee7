"""The log-posterior on the internal scale, where the prior is a standard normal."""

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.inference.priors.priors import Priors
from etaslab.inference.problem import Problem
from etaslab.numerics.optimize import Peak, climb_from_each, widest_sd
from etaslab.threads import map_in_threads

FARTHEST_SCORE = 35.0  # the normal tail underflows just beyond
LARGE_CATALOG = 10_000  # events, beyond which a posterior is usually close to normal
EVENTS_WORTH_THREADS = 5000  # below this, threads mostly wait for the GIL


class Posterior:
    """The log-posterior as a function of normal scores z, which the priors map to parameters."""

    def __init__(self, problem: Problem, priors: Priors) -> None:
        self.problem, self.priors = problem, priors

    def log_density(self, scores: FloatArray) -> FloatArray:
        """Return the log-posterior at each row of `scores`, up to a constant."""
        with np.errstate(over="ignore"):
            thetas = list(self.priors.to_natural(scores))
        threads = self.problem.threads if self.problem.n_events > EVENTS_WORTH_THREADS else 1
        log_likelihoods = map_in_threads(self.problem.value, thetas, threads)
        return np.array(log_likelihoods) - 0.5 * (scores**2).sum(axis=1)

    def value_and_gradient(self, z: FloatArray) -> tuple[float, FloatArray]:
        theta = self.priors.to_natural(z)
        value, gradient = self.problem.value_and_gradient(theta)
        return value - 0.5 * float(z @ z), gradient @ self.priors.jacobian(z, theta) - z

    def starts(self) -> list[FloatArray]:
        """Return the problem's starts, with the prior's median for a value outside its support."""
        scores = [self.priors.to_internal(theta) for theta in self.problem.starts]
        return [np.where(np.isfinite(z), z, 0.0) for z in scores]

    def modes(self) -> list[Peak]:
        """Return the local maxima that the starts lead to, highest first."""
        limit = np.full(len(self.priors.keys), FARTHEST_SCORE)
        peaks = climb_from_each(
            self.value_and_gradient,
            self.starts(),
            lower=-limit,
            upper=limit,
            n_events=self.problem.n_events,
            refine_near=self._refine_near,
            is_decisive=self._is_decisive,
            tolerance=self.problem.tolerance,
            frugally=self.problem.objective.is_costly,
        )
        if not np.isfinite(peaks[0].value):
            raise self.problem.no_start_error()
        return peaks

    def _is_decisive(self, peak: Peak) -> bool:
        is_large = self.problem.n_events > LARGE_CATALOG
        return is_large and widest_sd(peak) < 0.1 and not self.problem.objective.multimodal

    def _refine_near(self, z: FloatArray, at_peak: bool) -> bool:
        return self.problem.refine_near(
            self.priors.to_natural(z)[: len(self.problem.names)], at_peak
        )
