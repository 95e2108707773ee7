"""What each method foretold of a zone, and its scores against the events that came."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from etaslab.analysis.aftershocks.baseline import baseline_means, baseline_weights
from etaslab.analysis.aftershocks.result import Aftershocks
from etaslab.analysis.aftershocks.sequence import Sequence
from etaslab.analysis.forecast.scores import score_count
from etaslab.analysis.forecast.summary import Forecast
from etaslab.arrays import IntArray
from etaslab.catalog.catalog import Catalog

ABOVE_M0 = 0.5
BASELINE_DRAWS = 20_000
BASELINE_WIDTHS = {"baseline": 0.0, "widened": 0.3}  # the sd of log10 of a factor on the rate


class Levels(NamedTuple):
    """Events are counted from the magnitude `counted`, and chances are scored from the others."""

    counted: float
    larger: float
    m5: float = 5.0
    m6: float = 6.0
    m7: float = 7.0


class Prediction(NamedTuple):
    """A prediction has simulated counts, and the chance of an event from each of `Levels` up."""

    method: str
    days: float
    counts: IntArray
    chances: list[float]


def doubts_of(ours: Aftershocks) -> dict[str, Any]:
    """Return what a forecast made of its sequence and its catalog."""
    return {
        "largest": ours.sequence.largest,
        "called_swarm": ours.sequence.is_swarm,
        "said_to_lag": ours.lags,
        "believed_lag": bool(ours.lag and ours.lag.chance > 0.5),
        "held": bool(ours.hold),
        "hold": " ".join(ours.hold),
    }


def from_forecast(method: str, result: Forecast, days: float, levels: Levels) -> Prediction:
    table = result.table[result.table["days"] == days]
    rows = [table.index[table["magnitude"] == level][0] for level in levels]
    return Prediction(method, days, result.row_counts[rows[0]], table["probability"][rows].tolist())


def baselines(
    sequence: Sequence, days: float, levels: Levels, rng: np.random.Generator
) -> Iterator[Prediction]:
    """Predict with Reasenberg and Jones's model as the USGS issues it, and with a wider range."""
    weights = baseline_weights(sequence)
    draws = rng.choice(len(weights), BASELINE_DRAWS, p=weights)
    for method, width in BASELINE_WIDTHS.items():
        factors = 10 ** rng.normal(0.0, width, BASELINE_DRAWS)
        means = [factors * baseline_means(sequence, days, level)[draws] for level in levels]
        chances = [float(np.mean(-np.expm1(-each))) for each in means]
        yield Prediction(method, days, rng.poisson(means[0]), chances)


def score_prediction(
    prediction: Prediction, observed: Catalog, levels: Levels, rng: np.random.Generator
) -> dict[str, Any]:
    counts = [int(np.sum(observed.magnitude >= level - 1e-9)) for level in levels]
    row = {"method": prediction.method, "days": prediction.days, "observed": counts[0]}
    row |= score_count(prediction.counts, counts[0], rng)
    for name, chance, count in zip(levels._fields, prediction.chances, counts, strict=True):
        if name != "counted":
            row |= {f"chance_{name}": chance, f"came_{name}": count > 0}
    return row
