"""Was it too quiet or too busy after the fit? The count is set against the model's (Ogata 1992).

The model's count is the integral of its rate, given the events that really came. So a large event
and its aftershocks are no surprise in themselves.
"""

import numpy as np
import pandas as pd

from etaslab.analysis.anomalies.answer import Answer
from etaslab.analysis.anomalies.steady import Steady, critical_value, rank_p_value
from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window

TICKS = 30
FEWEST_EXPECTED = 3.0  # events; before that, one more or less says nothing


def answer_activity(later: Steady) -> Answer:
    """`later` is the null for the window after the fit."""
    fit, model = later.fit, later.truth.model
    ticks = model.observe(later.real).ticks(TICKS)[1:]

    def counts(window: Window) -> tuple[np.ndarray, FloatArray]:
        likelihood = model.likelihood(window)
        came = np.searchsorted(likelihood.data.counted_times, ticks, "right")
        return came, likelihood.compensator(fit.estimate, ticks)

    pairs = [counts(later.real), *(counts(each.window) for each in later.replicas("activity"))]
    came, expected = np.swapaxes(pairs, 0, 1)
    surprises = 2 * (np.sqrt(came + 3 / 8) - np.sqrt(expected + 3 / 8))  # Anscombe's (1948) scale
    centre, sd = np.median(surprises, axis=0), surprises.std(axis=0).clip(1e-9)
    is_telling = (np.median(expected, axis=0) >= FEWEST_EXPECTED) | (ticks == ticks[-1])
    largest = np.abs((surprises - centre) / sd)[:, is_telling].max(axis=1)
    reach = critical_value(largest[1:]) * sd
    low, high = (
        (np.sqrt(expected[0] + 3 / 8) + (centre + side * reach) / 2).clip(0) ** 2 - 3 / 8
        for side in (-1, 1)
    )
    columns = {"observed": came[0], "expected": expected[0], "low": low.clip(0), "high": high}
    table = pd.DataFrame({"time": ticks, **columns})
    total = table.iloc[-1]
    seen = f"{total['observed']:,.0f} events came, where the fit expects {total['expected']:,.0f}."
    is_outside = is_telling & ((came[0] < low) | (came[0] > high))
    if is_outside.any():
        first = is_outside.argmax()
        seen += f" It was too {'quiet' if came[0, first] < low[first] else 'busy'}"
        seen += "." if is_outside[-1] else " for a time."
    could_show = f"A steady process gives {total['low']:,.0f} to {total['high']:,.0f}."
    effect = total.drop("time").to_dict() | {"ratio": total["observed"] / total["expected"]}
    question = "Was it too quiet or too busy after the fit?"
    return Answer(question, rank_p_value(largest[0], largest[1:]), effect, seen, could_show, table)
