"""The sampler's proposal, which is learnt from all the points that have been evaluated so far.

It starts as the Laplace approximation: a bell at each mode, as wide as the curvature there implies.
Each refit makes it a mixture of t distributions, bent by a transport map to follow the posterior.
"""

from dataclasses import dataclass, replace

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.inference.exact.mixture import StudentMixture, fit_mixture, log_sum_exp
from etaslab.inference.exact.skew import Proposal, Skewed, cubic_terms
from etaslab.inference.exact.transport import TransportMap, fit_transport_map
from etaslab.inference.priors.posterior import Posterior
from etaslab.numerics.optimize import Peak, positive_inverse

MOST_COMPONENTS = 5
FITTED_POINTS = 3000
PROGRESS_BATCH = 100
TEMPERING = 0.8  # the proposal is fitted to this power of the posterior, to fill out its tails
WIDE_SHARE, WIDENING = 0.1, 1.7
# The proposal for a posterior that is nearly normal, and what it must reach in its trial.
NORMAL_DEGREES, NORMAL_WIDE_SHARE = 60.0, 0.03
POINTS_PER_TERM, NORMAL_EFFICIENCY = 4, 0.7
LIGHT_DEGREES = 10.0  # for a proposal that is skewed next; with more, a long tail in c is missed


@dataclass(frozen=True)
class _Transported:
    transport: TransportMap
    mixture: StudentMixture

    def draw(self, n: int, rng: np.random.Generator) -> FloatArray:
        return self.transport.bend(self.mixture.draw(n, rng))

    def log_density(self, points: FloatArray) -> FloatArray:
        return self.mixture.log_density(self.transport.straighten(points))


class AdaptiveProposal:
    """Proposes points on the internal scale, evaluates the posterior there, and remembers them."""

    _current: Proposal

    def __init__(self, posterior: Posterior, modes: list[Peak], rng: np.random.Generator) -> None:
        self._posterior, self._rng = posterior, rng
        self._batches: list[tuple[Proposal, FloatArray, FloatArray]] = []
        self.evaluations = 0
        near_best = [peak for peak in modes if peak.value > modes[0].value - 15]
        self._laplace = StudentMixture(
            np.full(len(near_best), 1 / len(near_best)),
            np.array([peak.x for peak in near_best]),
            np.array([positive_inverse(peak.curvature, floor=0.5) for peak in near_best]),
        )
        self._use(TransportMap(), self._laplace)

    def try_laplace(self) -> bool:
        """Keep the Laplace approximation, with a skew and hardly heavier tails, if it does well."""
        usual, normal = self._current, replace(self._laplace, degrees=NORMAL_DEGREES)
        self._use(TransportMap(), normal, NORMAL_WIDE_SHARE)
        n = POINTS_PER_TERM * len(cubic_terms(normal.centres.shape[1]))
        points, log_weights = self.propose(max(n, PROGRESS_BATCH), "trying a normal proposal")
        is_normal = effective_size(normalised(log_weights)) > NORMAL_EFFICIENCY * len(points)
        self._current = usual
        if is_normal:
            self.skew()
        return is_normal

    def use_light_tails(self) -> None:
        self._use(TransportMap(), replace(self._laplace, degrees=LIGHT_DEGREES))

    def skew(self) -> None:
        """Give the latest proposal the skew that the posterior shows at all points so far."""
        points, log_posterior, _ = self.pooled()
        log_weights = log_posterior - self._unskewed.log_density(points)
        self._current = Skewed(self._unskewed, points, log_weights, self._rng)

    def propose(self, n: int, status: str) -> tuple[FloatArray, FloatArray]:
        """Draw `n` points, and return them with the log of posterior over proposal at each."""
        points, parts = self._current.draw(n, self._rng), []
        for first in range(0, n, PROGRESS_BATCH):
            parts.append(self._posterior.log_density(points[first : first + PROGRESS_BATCH]))
            message = f"{status}, {self.evaluations + first + len(parts[-1]):,} evaluations"
            self._posterior.problem.progress(message, len(parts[-1]))
        log_posterior = np.concatenate(parts)
        self._batches.append((self._current, points, log_posterior))
        self.evaluations += n
        return points, log_posterior - self._current.log_density(points)

    def pooled(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return all points so far, with the log-posterior and the proposals' joint log-density."""
        points = np.concatenate([points for _, points, _ in self._batches])
        log_posterior = np.concatenate([values for _, _, values in self._batches])
        log_pooled = log_sum_exp(
            np.array([np.log(len(own)) + by.log_density(points) for by, own, _ in self._batches])
        )
        return points, log_posterior, log_pooled

    def refit(self) -> None:
        points, log_posterior, log_pooled = self.pooled()
        log_weights, dimension = TEMPERING * log_posterior - log_pooled, points.shape[1]
        # Flattening the weights lets a poor proposal move towards the posterior without collapsing.
        for power in 0.8 ** np.arange(40):
            weights = normalised(power * log_weights)
            if effective_size(weights) >= 15 * dimension:
                break
        n_components = int(np.clip(effective_size(weights) / (25 * dimension), 1, MOST_COMPONENTS))
        kept, copies = np.unique(resample(weights, FITTED_POINTS, self._rng), return_counts=True)
        points, weights = points[kept], copies / FITTED_POINTS
        transport = fit_transport_map(points, weights)
        self._use(
            transport, fit_mixture(transport.straighten(points), weights, n_components, self._rng)
        )

    def _use(
        self, transport: TransportMap, mixture: StudentMixture, wide_share: float = WIDE_SHARE
    ) -> None:
        self._unskewed = _Transported(transport, mixture.with_wide_component(wide_share, WIDENING))
        self._current = self._unskewed


def normalised(log_weights: FloatArray) -> FloatArray:
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def effective_size(weights: FloatArray) -> float:
    """Return Kish's effective sample size, for weights that sum to one."""
    return float(1 / (weights @ weights))


def resample(weights: FloatArray, n: int, rng: np.random.Generator) -> np.ndarray:
    """Resample `n` indices systematically, each as often as its weight says, give or take one."""
    marks = (np.arange(n) + rng.random()) / n
    return np.minimum(np.searchsorted(np.cumsum(weights), marks), len(weights) - 1)
