"""Did the process change at some time?

The evidence at a time is the Bayes factor of a change in one parameter or in all, from the normal
law of the gradient's sums. The statistic is its mean over those choices and over the times, and
the same search is made in every replica.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import logsumexp, softmax

from etaslab.analysis.anomalies.answer import Answer
from etaslab.analysis.anomalies.gradient_sums import (
    BLOCKS,
    STEADYING,
    USUAL_CHANGE,
    Gradients,
    Sums,
)
from etaslab.analysis.anomalies.steady import critical_value, rank_p_value
from etaslab.arrays import FloatArray, IntArray
from etaslab.catalog.dates import format_instant, name_instant
from etaslab.inference.problem import Z_95

EDGE = 5  # blocks at each end, in which no change is looked for
POWER, POWER_DRAWS = 0.8, 200
SIZES = np.geomspace(0.02, 20, 50)  # of a change, in the sums' units
LARGEST_FACTOR = 100  # a catalog that needs more says nothing of that parameter
MOST_STEPS, CLOSE_ENOUGH = 15, 0.02


class Search(NamedTuple):
    """Where a change is looked for, as rows of `Sums`, and in how many of the coordinates."""

    rows: IntArray
    n_changing: int

    @classmethod
    def of(cls, at: float | None, n_changing: int) -> "Search":
        return cls(np.arange(EDGE, BLOCKS - EDGE + 1) if at is None else np.array([-2]), n_changing)

    def evidence(self, sums: Sums) -> FloatArray:
        """Return log Bayes factors by time, for each parameter alone and last for all together."""
        k = self.n_changing
        score, variance = sums.between(self.rows, np.full(len(self.rows), -1))
        score, precision = score[..., :k], variance[:, :k, :k] + np.eye(k)
        alone = np.diagonal(precision, axis1=1, axis2=2)
        together = np.einsum("...ti,tij,...tj->...t", score, np.linalg.inv(precision), score)
        together -= np.linalg.slogdet(precision)[1]
        return np.concatenate([score**2 / alone - np.log(alone), together[..., None]], axis=-1) / 2

    def statistic(self, sums: Sums) -> Any:
        evidence = self.evidence(sums)
        return logsumexp(evidence, axis=(-2, -1)) - np.log(len(self.rows) * (self.n_changing + 1))


class ChangeTest(NamedTuple):
    p_value: float
    row: int
    time: float
    critical: float


def judge_change(search: Search, observed: Sums, replicas: list[Sums]) -> ChangeTest:
    null = np.array([search.statistic(each) for each in replicas])
    row = int(search.rows[logsumexp(search.evidence(observed), axis=1).argmax()])
    p_value = rank_p_value(search.statistic(observed), null)
    return ChangeTest(p_value, row, float(observed.times[row]), critical_value(null))


def answer_change(
    gradients: Gradients, observed: Sums, replicas: list[Sums], at: float | None, dated: bool
) -> Answer:
    coordinates = gradients.coordinates
    search = Search.of(at, coordinates.n_changing)
    test, evidence = judge_change(search, observed, replicas), search.evidence(observed)
    *alone, together = softmax(evidence[search.rows == test.row][0])
    also_at = [] if at is None else [at]
    parameters = {
        name: _alone(gradients, also_at, test.row, k) | {"support": float(alone[k])}
        for k, name in enumerate(coordinates.changing)
    }
    best = max(parameters, key=lambda name: parameters[name]["support"])
    time, moved = test.time if at is None else at, parameters[best]
    when = f"{'The likeliest time is' if at is None else 'The time is'} {name_instant(time, dated)}"
    seen = (
        f"{when}. If one parameter moved, it was most likely {best}, from {moved['before']:.3g} to "
        f"{moved['after']:.3g} (95%: {moved['q2.5']:.3g} to {moved['q97.5']:.3g})."
    )
    if together > max(alone):
        seen += " A change in several fits better."
    middle = BLOCKS // 2 if at is None else test.row
    smallest = {
        name: _smallest_factor(search, observed, middle, k, test.critical, gradients)
        for k, name in enumerate(coordinates.changing)
    }
    by_time = logsumexp(evidence, axis=1) - np.log(evidence.shape[1])
    table = pd.DataFrame({"time": observed.times[search.rows], "evidence": by_time})
    null = [logsumexp(search.evidence(each), axis=1).max() for each in replicas]
    table["steady_reaches"] = critical_value(np.array(null)) - np.log(evidence.shape[1])
    effect: dict[str, Any] = {
        "time": format_instant(time, dated),
        "parameter": best,
        "parameters": parameters,
    }
    effect |= {"support_for_several": float(together), "detectable_factors": smallest}
    could_show = _could_show(smallest, "half way through" if at is None else "then")
    return Answer("Did the process change?", test.p_value, effect, seen, could_show, table)


def _alone(gradients: Gradients, also_at: list[float], row: int, k: int) -> dict[str, float]:
    """Fit both sides of a time together by Fisher's scoring, with only coordinate `k` differing."""
    coordinates, n = gradients.coordinates, len(gradients.coordinates.names)
    to_before, to_after = np.eye(n, n + 1), np.eye(n, n + 1)
    to_after[k, n] = 1.0
    units = gradients.sums().units.clip(1e-6)
    x = np.zeros(n + 1)  # in those units
    for _ in range(MOST_STEPS):
        before, after = (
            gradients.sums(also_at, coordinates.moved(gradients.theta, units * (side @ x)))
            for side in (to_before, to_after)
        )
        early = to_before * (units / before.units.clip(1e-6))[:, None]
        late = to_after * (units / after.units.clip(1e-6))[:, None]
        score = before.score[row] @ early + (after.score[-1] - after.score[row]) @ late
        information = early.T @ before.information[row] @ early
        information += late.T @ (after.information[-1] - after.information[row]) @ late
        covariance = np.linalg.pinv(information + STEADYING * np.eye(n + 1), hermitian=True)
        step = covariance @ (score - STEADYING * x)
        x += step / max(np.abs(step).max(), 1.0)
        if step @ information @ step < CLOSE_ENOUGH:
            break

    def value(change: float) -> float:
        theta = coordinates.moved(gradients.theta, units * (to_after @ np.append(x[:n], change)))
        return float(coordinates.model.named(theta)[coordinates.names[k]])

    reach = Z_95 * np.sqrt(covariance[n, n])
    changes = {"before": 0.0, "after": x[n], "q2.5": x[n] - reach, "q97.5": x[n] + reach}
    return {key: value(change) for key, change in changes.items()}


def _smallest_factor(
    search: Search, sums: Sums, row: int, k: int, critical: float, gradients: Gradients
) -> float | None:
    """Find the change that would be found four times in five, by the sums' normal law."""
    order = np.argsort(sums.times, kind="stable")
    blocks = np.diff(sums.information[order], axis=0, prepend=0 * sums.information[:1])
    variances, axes = np.linalg.eigh(blocks)
    noise = np.random.default_rng(0).standard_normal((POWER_DRAWS, *variances.shape))
    steps = np.einsum("tij,dtj->dti", axes, noise * np.sqrt(variances.clip(0)))
    chance = np.cumsum(steps, axis=1)[:, np.argsort(order)]
    is_after = (sums.times > sums.times[row])[:, None]
    drift = (sums.information[:, k] - sums.information[row, k]) * is_after
    statistics = (search.statistic(sums._replace(score=chance + size * drift)) for size in SIZES)
    found = (
        size
        for size, each in zip(SIZES, statistics, strict=True)
        if np.mean(each > critical) >= POWER
    )
    coordinates, name = gradients.coordinates, gradients.coordinates.names[k]
    before = coordinates.model.named(gradients.theta)[name]
    if (size := next(found, None)) is None or before <= 0:
        return None
    # A count's error is steady on the scale of its square root, and not of its logarithm.
    step = 2 * np.log1p(size * USUAL_CHANGE / 2) / USUAL_CHANGE * sums.units[k]
    moved = coordinates.moved(gradients.theta, step * np.eye(len(sums.units))[k])
    return float(coordinates.model.named(moved)[name] / before)


def _could_show(factors: dict[str, float | None], when: str) -> str:
    listed = ", ".join(
        f"{factor:.3g} in {name}"
        for name, factor in factors.items()
        if factor and factor <= LARGEST_FACTOR
    )
    if not listed:
        return "This catalog could hardly have shown any change."
    return f"A change {when} would be found four times in five if it were by a factor of {listed}."
