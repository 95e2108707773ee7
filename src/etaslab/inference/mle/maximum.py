"""Maximum likelihood, with standard errors from the observed information."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.findings import warning
from etaslab.inference.mle.search_space import SearchSpace
from etaslab.inference.problem import APPROXIMATE_DRAWS, Z_95, Problem, Solution
from etaslab.numerics.optimize import (
    Function,
    Peak,
    climb_from_each,
    newton,
    positive_inverse,
    widest_sd,
)

NEGLIGIBLE = 1e-6  # in log-likelihood
HOLD_IT = "use --method exact, or hold it at a usual value with --fix"


def fit_mle(problem: Problem, rng: np.random.Generator) -> Solution:
    """Maximise the likelihood, and take the covariance as the inverse of minus its Hessian.

    The draws come from the estimate's asymptotic normal distribution, on the scale of the search.
    """
    check_enough_events(problem)
    return solution_at(problem, *maximise_likelihood(problem), rng)


def solution_at(
    problem: Problem, space: SearchSpace, peak: Peak, rng: np.random.Generator
) -> Solution:
    peak, on_boundary, undetermined = _examine_limits(problem, space, peak)
    free = np.array([name not in {*on_boundary, *undetermined} for name in problem.names])
    information = peak.curvature[np.ix_(free, free)]
    is_maximum = bool((np.linalg.eigvalsh(information) > 0).all())

    covariance = np.zeros_like(peak.curvature)
    covariance[np.ix_(free, free)] = positive_inverse(information)
    theta, jacobian = space.with_jacobian(peak.x)
    natural_covariance = jacobian @ covariance @ jacobian.T
    sd = np.where(free & is_maximum, np.sqrt(np.abs(np.diag(natural_covariance))), np.nan)
    low, high = space.intervals(theta, Z_95 * sd)
    scatter = rng.multivariate_normal(peak.x, covariance, APPROXIMATE_DRAWS, check_valid="ignore")
    draws = space.to_natural(np.clip(scatter, space.lower, space.upper))

    warnings = [
        warning(
            "on-boundary",
            f"the best fit is on the {side} boundary of {name}, so the data do not pin it down: "
            "it has no standard error, and the other parameters' errors take it as known",
            HOLD_IT,
        )
        for name, side in on_boundary.items()
    ]
    if undetermined:
        sentence = f"the data say nothing about {', '.join(undetermined)}: any value fits"
        warnings.append(warning("undetermined", sentence, HOLD_IT))
    diagnostics = {
        "aic": 2 * len(theta) - 2 * peak.value,
        "on_boundary": on_boundary,
        "undetermined": undetermined,
        "covariance": natural_covariance.tolist(),
    }
    summary = np.column_stack([theta, sd, low, theta, high])
    return Solution(summary, draws[None], peak.converged and is_maximum, diagnostics, warnings)


def check_enough_events(problem: Problem) -> None:
    if problem.n_events <= len(problem.names):
        raise InputError(
            f"maximum likelihood needs more events than its {len(problem.names)} parameters, "
            f"and the window has {problem.n_events}"
        )


def search_objective(problem: Problem, space: SearchSpace) -> Function:
    def objective(x: FloatArray) -> tuple[float, FloatArray]:
        theta, jacobian = space.with_jacobian(x)
        value, gradient = problem.value_and_gradient(theta)
        return value, gradient @ jacobian

    return objective


def maximise_likelihood(problem: Problem) -> tuple[SearchSpace, Peak]:
    space, (highest, *_) = find_peaks(problem)
    return space, highest


def find_peaks(problem: Problem) -> tuple[SearchSpace, list[Peak]]:
    """Return the likelihood's peaks that the problem's starts lead to, highest first."""
    space = SearchSpace(problem.names, problem.objective.axes())
    objective = search_objective(problem, space)

    def is_decisive(peak: Peak) -> bool:
        return widest_sd(peak) < 0.5

    if problem.pilot:
        with suppress(InputError):  # the first part alone may be too poor to fit
            near, curvature = _from_pilot(problem.pilot(), space, problem.n_events)
            peak = newton(objective, near, space.lower, space.upper, curvature)
            if peak.converged and is_decisive(peak):
                return space, [peak]

    starts = [space.to_internal(theta) for theta in problem.starts]
    peaks = climb_from_each(
        objective,
        starts,
        lower=space.lower,
        upper=space.upper,
        n_events=problem.n_events,
        refine_near=lambda x, at_peak: problem.refine_near(space.to_natural(x), at_peak),
        is_decisive=lambda peak: is_decisive(peak) and not problem.objective.multimodal,
        tolerance=problem.tolerance,
        frugally=problem.objective.is_costly,
    )
    if not np.isfinite(peaks[0].value):
        raise problem.no_start_error()
    return space, peaks


def _from_pilot(pilot: Problem, space: SearchSpace, n_events: int) -> tuple[FloatArray, FloatArray]:
    """Return the pilot's maximum in `space`, and its curvature scaled up to `n_events`."""
    own_space, peak = maximise_likelihood(pilot)
    near = space.to_internal(own_space.to_natural(peak.x)).clip(space.lower, space.upper)
    change = np.linalg.pinv(own_space.jacobian(peak.x)) @ space.jacobian(near)
    return near, n_events / pilot.n_events * change.T @ peak.curvature @ change


def _examine_limits(
    problem: Problem, space: SearchSpace, peak: Peak
) -> tuple[Peak, dict[str, str], list[str]]:
    """Find the parameters that do as well at one end of their range, or at both."""
    on_boundary, undetermined = {}, []
    for i, name in enumerate(problem.names):
        as_good = {}
        for side, limit in zip(("lower", "upper"), space.limits(i), strict=True):
            x = peak.x.copy()
            x[i] = limit
            # The curvature rules out a far limit without building tables for extreme parameters.
            within_reach = peak.curvature[i, i] * min((limit - peak.x[i]) ** 2, 1.0) < 1
            value = _value_if_as_good(problem, space, x, peak) if within_reach else None
            if value is not None:
                as_good[side] = replace(peak, x=x, value=value)
        if len(as_good) == 2:
            undetermined.append(name)
        elif as_good:
            on_boundary[name], peak = as_good.popitem()
    return peak, on_boundary, undetermined


def _value_if_as_good(
    problem: Problem, space: SearchSpace, x: FloatArray, peak: Peak
) -> float | None:
    theta = space.to_natural(x)
    value = problem.value(theta)
    if value > peak.value - NEGLIGIBLE and problem.refine_near(theta, at_peak=True):
        value = problem.value(theta)  # it was only an estimate, so far from the last refinement
        problem.refine_near(space.to_natural(peak.x), at_peak=True)
    return value if value > peak.value - NEGLIGIBLE else None
