"""Chooses among candidate models of the same events, as `--detection auto` asks.

Each candidate is fitted by maximum likelihood, and the one with the lowest Bayesian information
criterion wins: BIC = k log(n) - 2 log L, for k parameters and n events (Schwarz 1978).
`models/candidates.py` says what the candidates are, and `close_calls.py` and `confounding.py` say
when the choice is unsure.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from etaslab.arrays import FloatArray
from etaslab.inference.draws.derived import derived_summaries
from etaslab.inference.mle.maximum import check_enough_events, find_peaks, solution_at
from etaslab.inference.mle.search_space import SearchSpace
from etaslab.inference.preparation import Prepared
from etaslab.inference.problem import STATISTICS
from etaslab.models.model import Model
from etaslab.numerics.optimize import Peak

NEARLY_AS_HIGH = 8.0  # in log-likelihood: a lower peak that may still hold part of the posterior
NEARLY_FLAT, TRIED_ROUGHNESS = 0.5, 2.0


@dataclass(frozen=True)
class Candidate:
    """A model at the maximum of its likelihood. It is `prepared` to start from its high peaks.

    Attributes:
        rough: For a smooth background that came out nearly flat, the fit of one that must change.
    """

    prepared: Prepared
    space: SearchSpace
    peak: Peak
    rough: "Candidate | None" = None

    @classmethod
    def fitted(cls, prepared: Prepared) -> Self:
        problem = prepared.problem
        check_enough_events(problem)
        space, peaks = find_peaks(replace(problem, is_candidate=True))
        high = [peak for peak in peaks if peak.value > peaks[0].value - NEARLY_AS_HIGH]
        starts = [
            space.to_natural(peak.x) for peak in (high if problem.objective.is_costly else high[:1])
        ]
        from_peaks = replace(problem, starts=starts, pilot=None)
        return cls(prepared._replace(problem=from_peaks), space, peaks[0])

    @property
    def bic(self) -> float:
        return len(self.peak.x) * math.log(self.prepared.problem.n_events) - 2 * self.peak.value

    @property
    def scores(self) -> dict[str, float]:
        return {"log_likelihood": self.peak.value, "parameters": len(self.peak.x), "bic": self.bic}

    @property
    def estimate(self) -> FloatArray:
        return self.prepared.model.expand(self.space.to_natural(self.peak.x))

    @property
    def values(self) -> dict[str, float]:
        return self.prepared.model.named(self.estimate)

    @cached_property
    def log_densities(self) -> FloatArray:
        return self.prepared.problem.objective.likelihood.log_densities(self.estimate)

    def summary(self, rng: np.random.Generator) -> pd.DataFrame:
        """Return a row for each free parameter and for the branching ratio, as a fit has."""
        model, problem, _ = self.prepared
        solution = solution_at(problem, self.space, self.peak, rng)
        draws = model.expand(solution.draws[0])
        derived = derived_summaries(problem.objective.likelihood, self.estimate, draws, rng)
        rows = np.vstack([solution.summary, derived["branching_ratio"]])
        return pd.DataFrame(rows, [*problem.names, "branching_ratio"], STATISTICS)


def rank_candidates(
    models: Mapping[str, Model], prepare: Callable[[Model], Prepared]
) -> dict[str, Candidate]:
    """Fit each candidate, and return them by name with the best first."""
    fitted = {}
    for name, model in models.items():
        fitted[name] = Candidate.fitted(prepare(model))
        if "roughness" in model.free_names:
            fitted[name] = _with_rough_background_tried(fitted[name], model, prepare)
    return dict(sorted(fitted.items(), key=lambda item: item[1].bic))


def _with_rough_background_tried(
    smooth: Candidate, model: Model, prepare: Callable[[Model], Prepared]
) -> Candidate:
    """Look for a second peak in the roughness, if the climb has led to a nearly flat background.

    A brief swarm pays only once the walk has learnt to jump there, which a fixed roughness lets it.
    """
    if smooth.values["roughness"] > NEARLY_FLAT:
        return smooth
    rough = Candidate.fitted(prepare(model.fixing({"roughness": TRIED_ROUGHNESS})))
    if rough.peak.value > smooth.peak.value:
        freed = replace(rough.prepared.model, fixed=model.fixed)
        smooth = max(smooth, Candidate.fitted(prepare(freed)), key=lambda each: each.peak.value)
    return smooth if smooth.values["roughness"] > NEARLY_FLAT else replace(smooth, rough=rough)
