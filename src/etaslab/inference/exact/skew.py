"""A proposal times a bounded factor, which gives it the skew of a nearly normal posterior.

The factor's logarithm is a cubic plus a multiple of the proposal's own, which can undo tails that
are too heavy. It is fitted to the log-weights so far. Drawing by rejection costs no likelihoods.
"""

from itertools import combinations_with_replacement
from typing import Protocol

import numpy as np

from etaslab.arrays import FloatArray

LIMIT = 2.0  # of the factor's logarithm, either way
NORMALISING_DRAWS = 4000


class Proposal(Protocol):
    def draw(self, n: int, rng: np.random.Generator) -> FloatArray: ...

    def log_density(self, points: FloatArray) -> FloatArray: ...


class Skewed:
    def __init__(
        self, base: Proposal, points: FloatArray, log_weights: FloatArray, rng: np.random.Generator
    ) -> None:
        self._base, self._centre = base, points.mean(axis=0)
        self._whitening = np.linalg.inv(np.linalg.cholesky(np.atleast_2d(np.cov(points.T)))).T
        excess = log_weights - np.median(log_weights)
        usual = np.abs(excess) < 2 * LIMIT
        self._coefficients = np.linalg.lstsq(self._terms(points[usual]), excess[usual], rcond=None)[
            0
        ]
        self._log_mean = np.log(np.exp(self._log_factor(base.draw(NORMALISING_DRAWS, rng))).mean())

    def draw(self, n: int, rng: np.random.Generator) -> FloatArray:
        points = np.empty((0, len(self._centre)))
        while len(points) < n:
            tried = self._base.draw(n, rng)
            points = np.vstack(
                [points, tried[rng.exponential(size=n) > LIMIT - self._log_factor(tried)]]
            )
        return points[:n]

    def log_density(self, points: FloatArray) -> FloatArray:
        """Its constant is an estimate, on which a chain does not depend."""
        return self._base.log_density(points) + self._log_factor(points) - self._log_mean

    def _log_factor(self, points: FloatArray) -> FloatArray:
        return (self._terms(points) @ self._coefficients).clip(-LIMIT, LIMIT)

    def _terms(self, points: FloatArray) -> FloatArray:
        factors = np.column_stack([np.ones(len(points)), (points - self._centre) @ self._whitening])
        cubic = factors[:, cubic_terms(len(self._centre))].prod(axis=2)
        return np.column_stack([cubic, self._base.log_density(points)])


def cubic_terms(dimension: int) -> np.ndarray:
    """List a cubic's terms as rows of three factors, where 0 stands for a constant."""
    return np.array(list(combinations_with_replacement(range(dimension + 1), 3)))
