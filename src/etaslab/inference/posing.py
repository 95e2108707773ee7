"""From a model and a window to the problem that every method solves."""

from dataclasses import replace
from functools import partial

from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window
from etaslab.inference.comparison import Posed
from etaslab.inference.declustering import PeakFollower
from etaslab.inference.problem import FOCUS_WORK, GRADIENT_WORK, Problem
from etaslab.models.model import Model
from etaslab.progress import Pace

PILOT_EVENTS = 20_000
GRADIENTS_PER_PARAMETER, FOCUSES = 14, 6  # of a typical fit


def settle_and_pose(
    window: Window, given: list[FloatArray], threads: int, progress: Pace, model: Model
) -> Posed:
    """Where settling the model has found the peak already, the fit starts from there alone."""
    progress.later += GRADIENTS_PER_PARAMETER * GRADIENT_WORK * len(model.free_names)
    progress.later += FOCUSES * FOCUS_WORK if model.spread else 0
    follower = PeakFollower(given, progress)
    model, at_rest = model.settle(window, follower, threads)
    problem = pose_problem(model, window, threads, progress)
    if follower.rounds:
        follower.hand_over(problem.likelihood)
        return model, replace(problem, starts=follower.starts, pilot=None), at_rest
    return model, replace(problem, starts=given + problem.starts), at_rest


def pose_problem(model: Model, window: Window, threads: int, progress: Pace) -> Problem:
    likelihood = model.likelihood(window, threads)
    pilot, times = None, window.events.time[likelihood.counted]
    if (
        not model.spread
        and len(times) > 3 * PILOT_EVENTS
        and (end := times[PILOT_EVENTS]) > window.start
    ):
        first_part = replace(
            window, events=window.events.subset(window.events.time <= end), end=end
        )
        pilot = partial(pose_problem, model, first_part, threads, progress)
    return Problem(likelihood, likelihood.starts(), threads, progress, pilot)
