"""What every method is given, and what it gives back."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.findings import Finding
from etaslab.models.likelihood.objective import Objective
from etaslab.models.protocol import Values
from etaslab.numerics.autodiff import NoDerivativeError, differentiate
from etaslab.numerics.optimize import CLOSE_ENOUGH, ROUGHLY_THERE
from etaslab.progress import Pace

STATISTICS = ("estimate", "sd", "q2.5", "q50", "q97.5")
Z_95 = 1.959963984540054
APPROXIMATE_DRAWS = 4000
GRADIENT_WORK, REFINING_WORK = 2, 100  # in evaluations of the likelihood, for the time left

Result = TypeVar("Result")


@dataclass(frozen=True)
class Problem:
    """A log-likelihood to explore, which is minus infinity wherever it cannot be evaluated.

    Here `theta` is an array of the free parameters alone.

    Attributes:
        starts: Values of `theta` to climb from, the most promising first.
        pilot: For a very long catalog, makes the problem of its first part, to give a good start.
        rough: Whether a maximum within a few standard errors of the true one will do.
        is_candidate: Whether the maximum is only wanted for a comparison of models.
    """

    objective: Objective
    starts: list[FloatArray]
    threads: int = 1
    progress: Pace = field(default_factory=Pace)
    pilot: "Callable[[], Problem] | None" = None
    rough: bool = False
    is_candidate: bool = False
    _last_fault: deque[str] = field(default_factory=lambda: deque(maxlen=1))

    @property
    def n_events(self) -> int:
        return self.objective.n_events

    @property
    def names(self) -> list[str]:
        return self.objective.names

    @property
    def tolerance(self) -> float:
        """How near to the top a climb must come, in standard deviations."""
        if self.objective.is_sampled:
            return 3.0 if self.rough else 0.2
        may_stop_early = self.rough or self.is_candidate
        return ROUGHLY_THERE if may_stop_early and self.objective.is_costly else CLOSE_ENOUGH

    def value(self, theta: FloatArray) -> float:
        value = float(self._attempt(self.objective, theta, otherwise=-np.inf))
        return value if math.isfinite(value) else -np.inf

    def value_and_gradient(self, theta: FloatArray) -> tuple[float, FloatArray]:
        differentiated = partial(differentiate, self.objective)
        value, gradient = self._attempt(differentiated, theta, otherwise=(-np.inf, [0.0]))
        self.progress(f"maximising: log-likelihood {value:.3f}", GRADIENT_WORK)
        if math.isfinite(value + sum(gradient)):
            return value, np.array(gradient)
        return -np.inf, np.zeros_like(theta)

    def refine_near(self, theta: FloatArray, at_peak: bool) -> bool:
        """Make an approximate likelihood accurate near `theta`. Return whether that changed it."""
        precisely = at_peak and not self.rough
        changed = self._attempt(
            lambda values: self.objective.refine_near(values, precisely), theta, otherwise=False
        )
        if changed:
            self.progress("summing over all pairs", REFINING_WORK)
        return changed

    def no_start_error(self) -> InputError:
        """Make the error for a search that found the likelihood nowhere, with the last cause."""
        return InputError(
            ": ".join(["the likelihood cannot be evaluated at any start", *self._last_fault])
        )

    def _attempt(
        self, function: Callable[[Values], Result], theta: FloatArray, otherwise: Result
    ) -> Result:
        try:
            with np.errstate(all="ignore"):
                return function(dict(zip(self.names, theta, strict=True)))
        except NoDerivativeError:  # no other parameters would mend that
            raise
        except InputError as error:
            self._last_fault.append(str(error))
            return otherwise


@dataclass(frozen=True)
class Solution:
    """What a method found, for the free parameters.

    Attributes:
        summary: A row for each parameter, and a column for each of the `STATISTICS`.
        draws: An array whose axes are the chain, the draw and the parameter.
    """

    summary: FloatArray
    draws: FloatArray
    converged: bool
    diagnostics: dict[str, Any]
    findings: list[Finding] = field(default_factory=list)


def summarise_draws(estimate: FloatArray, draws: FloatArray) -> FloatArray:
    """Make a `Solution`'s summary from draws in rows, some of which may be infinite."""
    quantiles = np.quantile(draws, [0.025, 0.5, 0.975], axis=0, method="inverted_cdf")
    with np.errstate(invalid="ignore", over="ignore"):
        return np.column_stack([estimate, draws.std(axis=0, ddof=1), *quantiles])
