"""Maximises a smooth function of a few variables whose gradient is known."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import scipy  # which loads `optimize` on first use, so that only fits wait for it

from etaslab.arrays import FloatArray

Function = Callable[[FloatArray], tuple[float, FloatArray]]
"""Returns a value and its gradient. The value is minus infinity where it is not defined."""

Refine = Callable[[FloatArray, bool], bool]
"""Makes an approximate function accurate near a start or a peak, and says if that changed it."""

MOST_REFINEMENTS = 20
DIFFERENCE_STEP = 1e-5
NEWTON_STEPS = 80
QUASI_NEWTON_STEPS = 150
SAME_HEIGHT = 0.02  # two climbs that end so level have found one peak
CLOSE_ENOUGH, ROUGHLY_THERE, NEAR = 1e-4, 0.1, 4.0  # standard deviations from the top


@dataclass(frozen=True)
class Peak:
    """Where a climb ended. `curvature` is minus the Hessian."""

    x: FloatArray
    value: float
    curvature: FloatArray
    converged: bool


def curvature_at(objective: Function, x: FloatArray, gradient: FloatArray) -> FloatArray:
    """Return minus the Hessian, by differences of the analytic gradient."""
    shifted = [objective(x + shift)[1] for shift in DIFFERENCE_STEP * np.eye(len(x))]
    rows = (gradient - np.array(shifted)) / DIFFERENCE_STEP
    return (rows + rows.T) / 2


def positive_inverse(curvature: FloatArray, floor: float = 1e-9) -> FloatArray:
    """Invert a curvature, treating flat and upward-curving directions as if they curved down."""
    values, vectors = np.linalg.eigh(curvature)
    return (vectors / np.maximum(np.abs(values), floor)) @ vectors.T


def climb(
    objective: Function,
    start: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    n_events: int,
    tolerance: float = CLOSE_ENOUGH,
) -> Peak:
    """Take quasi-Newton steps to near the top, then Newton steps, which do not stall on a ridge."""
    objective = _remembering(objective)
    floor = objective(start)[0]
    if not np.isfinite(floor):
        return Peak(start, -np.inf, np.eye(len(start)), False)

    n_events = max(n_events, 1)

    def loss(x: FloatArray) -> tuple[float, FloatArray]:
        value, gradient = objective(x)
        # Measured from the start and per event, so that neither units nor size affect the path.
        return ((floor - value) / n_events if np.isfinite(value) else 1e3), -gradient / n_events

    options = {"ftol": 1e-7, "gtol": 1e-5, "maxiter": 500, "maxcor": 20}
    bounds = list(zip(lower, upper, strict=True))
    near = scipy.optimize.minimize(
        loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    )
    return newton(objective, near.x, lower, upper, tolerance=tolerance)


def climb_frugally(
    objective: Function,
    start: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    known: Sequence[Peak],
    tolerance: float,
) -> Peak:
    """Climb with a third of the gradients that `climb` takes, for a function that is costly.

    The quasi-Newton steps begin with the measured curvature, so they need not learn the variables'
    scales. A climb that comes near one of the `known` peaks ends there.
    """
    objective, x = _remembering(objective), start
    value, gradient = objective(x)
    if not np.isfinite(value):
        return Peak(start, -np.inf, np.eye(len(start)), False)
    values, vectors = np.linalg.eigh(curvature_at(objective, x, gradient))
    curvature = (vectors * np.maximum(np.abs(values), 1.0)) @ vectors.T
    for _ in range(QUASI_NEWTON_STEPS):
        for peak in known:
            if 0 <= peak.value - value < NEAR**2 / 2 and _distance(x, peak) < NEAR:
                return peak
        step = newton_step(x, gradient, curvature, lower, upper)
        is_near_top = gradient @ step < ROUGHLY_THERE**2
        higher = None if is_near_top else _step_up(objective, x, value, step, lower, upper)
        if higher is None:
            break
        curvature = _updated(curvature, higher[0] - x, gradient - higher[2])
        x, value, gradient = higher
    return newton(objective, x, lower, upper, tolerance=tolerance)


def _distance(x: FloatArray, peak: Peak) -> float:
    """Return how many standard deviations `x` lies from the peak."""
    return float(np.sqrt(abs((x - peak.x) @ peak.curvature @ (x - peak.x))))


def _updated(curvature: FloatArray, step: FloatArray, fall: FloatArray) -> FloatArray:
    """Make the BFGS update for the gradient's `fall`, with Powell's damping to stay positive."""
    foreseen = curvature @ step
    bend = step @ foreseen
    if step @ fall < 0.2 * bend:
        trust = 0.8 * bend / (bend - step @ fall)
        fall = trust * fall + (1 - trust) * foreseen
    return curvature + np.outer(fall, fall) / (step @ fall) - np.outer(foreseen, foreseen) / bend


def _remembering(objective: Function) -> Function:
    """Each stage of a climb begins where the last ended, so need not evaluate that point again."""
    last = lru_cache(maxsize=1)(lambda x: objective(np.array(x)))
    return lambda x: last(tuple(x.tolist()))


def newton(
    objective: Function,
    x: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    curvature: FloatArray | None = None,
    tolerance: float = CLOSE_ENOUGH,
) -> Peak:
    """Climb from near the top by Newton's method, with a guess at the `curvature` if there is one.

    A curvature is reused while the steps shrink quickly, and measured afresh at the end. The
    `tolerance` is the distance from the top, in standard deviations, that is close enough.
    """
    value, gradient = objective(x)
    moved, last_distance = np.inf, np.inf  # since the curvature was measured, and in the last step
    for _ in range(NEWTON_STEPS):
        if curvature is None:
            curvature, moved = curvature_at(objective, x, gradient), 0.0
        step = newton_step(x, gradient, curvature, lower, upper)
        distance = float(np.sqrt(abs(gradient @ step)))
        if distance < tolerance and moved < 30 * tolerance:
            return Peak(x, value, curvature, True)
        if moved and not tolerance < distance < 0.4 * last_distance:
            curvature = None
        elif higher := _step_up(objective, x, value, step, lower, upper):
            x, value, gradient = higher
            moved += distance
            last_distance = distance
        elif moved:
            curvature = None
        else:  # rounding in the value hides what little is left to gain
            break
    if curvature is None:
        curvature = curvature_at(objective, x, gradient)
    return Peak(x, value, curvature, distance < max(0.05, tolerance))


def newton_step(
    x: FloatArray,
    gradient: FloatArray,
    curvature: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    floor: float = 1e-9,
) -> FloatArray:
    """Return the step to the top of the local parabola, for the variables not held at a bound."""
    is_held = ((x <= lower) & (gradient <= 0)) | ((x >= upper) & (gradient >= 0))
    free, step = ~is_held, np.zeros_like(x)
    step[free] = positive_inverse(curvature[np.ix_(free, free)], floor) @ gradient[free]
    return step


def _step_up(
    objective: Function,
    x: FloatArray,
    value: float,
    step: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
) -> tuple[FloatArray, float, FloatArray] | None:
    """Shorten `step` until it leads higher, and return that point with its value and gradient."""
    for fraction in 0.25 ** np.arange(6) / max(np.abs(step).max() / 2, 1.0):
        trial = np.clip(x + fraction * step, lower, upper)
        trial_value, gradient = objective(trial)
        if trial_value > value:
            return trial, trial_value, gradient
    return None


def climb_from_each(
    objective: Function,
    starts: Sequence[FloatArray],
    *,
    lower: FloatArray,
    upper: FloatArray,
    n_events: int,
    refine_near: Refine,
    is_decisive: Callable[[Peak], bool] = lambda peak: False,
    tolerance: float = CLOSE_ENOUGH,
    frugally: bool = False,
) -> list[Peak]:
    """Return the peaks that the starts lead to, highest first. A decisive one ends the search."""

    def refined(peak: Peak) -> Peak:
        for _ in range(MOST_REFINEMENTS):
            if not (np.isfinite(peak.value) and refine_near(peak.x, True)):
                return peak
            peak = newton(objective, peak.x, lower, upper, peak.curvature, tolerance)
        return replace(peak, converged=False)

    peaks: list[Peak] = []
    for start in np.clip(starts, lower, upper):
        refine_near(start, False)
        if frugally:
            found = climb_frugally(objective, start, lower, upper, peaks, tolerance)
        else:
            found = climb(objective, start, lower, upper, n_events, tolerance)
        if not (frugally and any(abs(found.value - peak.value) < SAME_HEIGHT for peak in peaks)):
            peaks.append(refined(found))
        peaks.sort(key=lambda peak: -peak.value)
        if peaks[0].converged and is_decisive(peaks[0]):
            break
    return [refined(peaks[0]), *peaks[1:]]


def widest_sd(peak: Peak) -> float:
    """Return the largest standard deviation of the Laplace approximation at the peak."""
    return float(np.sqrt(np.diag(positive_inverse(peak.curvature)).max()))
