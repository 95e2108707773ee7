"""Running sums of the log-likelihood's gradient, which show a change without a second fit.

Under a steady process the sum wanders about zero, with the running information as its variance.
A parameter that is higher in some span makes it climb there (Hjort and Koning 2002).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from etaslab.analysis.anomalies.steady import Replica, Steady
from etaslab.arrays import FloatArray
from etaslab.inference.result import Fit
from etaslab.models.model import Model

BLOCKS = 100
STEP = 1e-4
USUAL_CHANGE = 0.7  # in the log of the rate, at the events that a parameter bears on
MOST_REFITS, FAR_OFF = 4, 1e-3  # steps, and a p-value
STEADYING = 0.04  # a precision in those units, for a combination that the events say nothing of


@dataclass(frozen=True)
class Coordinates:
    """The parameters that bear on the events' times. One with a lower limit moves by a factor.

    The first `n_changing` may change. The others, such as b, are only allowed for. A detection's
    are held: the edge of a threshold can be too sharp for its gradient to mean anything.
    """

    model: Model
    names: list[str]
    n_changing: int

    @classmethod
    def of(cls, fit: Fit) -> "Coordinates":
        model, values = fit.model, fit.values
        held = model.place_parameters | model.detection_parameters
        held |= set(fit.diagnostics.get("on_boundary", ()))
        is_inside = {each.name: values[each.name] > each.minimum for each in model.parameters}
        free = [name for name in model.free_names if is_inside[name] and name not in held]
        changing = [name for name in free if name in model.rate_parameters]
        return cls(
            model, [*changing, *(name for name in free if name not in changing)], len(changing)
        )

    @property
    def changing(self) -> list[str]:
        return self.names[: self.n_changing]

    def moved(self, theta: FloatArray, steps: FloatArray) -> FloatArray:
        values = self.model.named(theta)
        for name, step in zip(self.names, steps, strict=True):
            lowest = self.model.parameters[self.model.names.index(name)].minimum
            if np.isfinite(lowest):
                values[name] = lowest + (values[name] - lowest) * np.exp(step)
            else:
                values[name] += step
        return self.model.expand(np.array([values[name] for name in self.model.free_names]))


class Sums(NamedTuple):
    """The sums from the window's start up to each of some `times`, of which the last is its end.

    Attributes:
        score, information: The gradient, and the sum of its terms' outer products.
        units: Each coordinate's unit in those, which is a change of the usual size.
    """

    times: FloatArray
    score: FloatArray
    information: FloatArray
    units: FloatArray

    @property
    def whole_information(self) -> FloatArray:
        return self.information[-1] + STEADYING * np.eye(len(self.units))

    def between(self, first: np.ndarray, last: np.ndarray) -> tuple[FloatArray, FloatArray]:
        """Return the score of a change in these spans, and its variance, after a fit of the whole.

        The scores may have a leading axis, for several catalogs with the same information.
        """
        own = self.information[last] - self.information[first]
        absorbed = own @ np.linalg.inv(self.whole_information)
        score = self.score[..., last, :] - self.score[..., first, :]
        score = score - np.einsum("tij,...j->...ti", absorbed, self.score[..., -1, :])
        return score, own - absorbed @ own


class Gradients:
    """The gradient's terms for one catalog. The events that every replica shares have none."""

    def __init__(self, steady: Steady, coordinates: Coordinates, replica: Replica) -> None:
        self.coordinates, self.theta = coordinates, replica.theta
        likelihood = steady.truth.model.likelihood(replica.window)
        self._data, self._terms = likelihood.data, likelihood.by_event(replica.theta)
        self._is_random = ~np.isin(self._data.counted_times, steady.truth.imposed.time)

    def sums_near_the_top(self, also_at: Sequence[float]) -> Sums:
        """Take Newton's steps first if the parameters are far from this catalog's best.

        They can be so for a replica, where a likelihood only approximates the way events are lost.
        """
        theta, sums = self.theta, self.sums(also_at)
        for _ in range(MOST_REFITS):
            step = np.linalg.solve(sums.whole_information, sums.score[-1])
            if chdtrc(len(step), step @ sums.score[-1]) > FAR_OFF:
                break
            theta = self.coordinates.moved(theta, sums.units * step / max(np.abs(step).max(), 1.0))
            sums = self.sums(also_at, theta)
        return sums

    def sums(self, also_at: Sequence[float] = (), theta: FloatArray | None = None) -> Sums:
        """Sum up to the start, to each tick of `Observations.ticks`, and to any time `also_at`.

        Those come before the end. A sum runs on to the first event after its time.
        """
        theta, coordinates = self.theta if theta is None else theta, self.coordinates
        logs, counts = self._terms(theta)
        steps = STEP * np.eye(len(coordinates.names))
        moved_logs, moved_counts = zip(
            *(self._terms(coordinates.moved(theta, s)) for s in steps), strict=True
        )
        with np.errstate(invalid="ignore"):
            slopes = (
                np.nan_to_num((np.array(moved_logs) - logs).T / STEP) * self._is_random[:, None]
            )
        felt = np.sum(slopes**2, axis=0)
        units = USUAL_CHANGE * np.sqrt(felt / np.maximum(np.sum(slopes**4, axis=0), 1e-300))
        slopes, expected = slopes * units, (np.array(moved_counts) - counts).T / STEP * units

        window, times = self._data.window, self._data.counted_times
        ticks = np.append(np.resize(self._data.ticks(BLOCKS), BLOCKS)[1:], also_at)
        rows = np.append(np.searchsorted(times, ticks).clip(max=len(times) - 1), -1)
        score = np.cumsum(slopes, axis=0)[rows] - expected[rows]
        information = np.cumsum(slopes[:, :, None] * slopes[:, None, :], axis=0)[rows]
        ends = np.r_[window.start, times[rows[:-1]], window.end]
        return Sums(ends, np.insert(score, 0, 0, 0), np.insert(information, 0, 0, 0), units)
