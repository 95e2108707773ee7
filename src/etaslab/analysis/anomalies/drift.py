"""Do the parameters drift? Each is estimated in moving windows, with the others held steady."""

import numpy as np
import pandas as pd

from etaslab.analysis.anomalies.answer import Answer
from etaslab.analysis.anomalies.gradient_sums import BLOCKS, Coordinates, Sums
from etaslab.analysis.anomalies.steady import critical_value, rank_p_value
from etaslab.arrays import FloatArray
from etaslab.catalog.dates import format_instant, name_instant

WIDTH, STRIDE = 20, 2  # blocks
FIRST = np.arange(0, BLOCKS - WIDTH + 1, STRIDE)
LAST = np.append(FIRST[:-1] + WIDTH, -1)


def drift_p_value(n_changing: int, observed: Sums, replicas: list[Sums]) -> tuple[float, float]:
    """Test the largest departure in any window and parameter. Also return the critical one."""
    largest = [np.abs(_departures(each, n_changing)[0]).max() for each in (observed, *replicas)]
    return rank_p_value(largest[0], largest[1:]), critical_value(np.array(largest[1:]))


def answer_drift(
    coordinates: Coordinates, theta: FloatArray, observed: Sums, replicas: list[Sums], dated: bool
) -> Answer:
    p_value, critical = drift_p_value(coordinates.n_changing, observed, replicas)
    departures, sd = _departures(observed, coordinates.n_changing)

    def values(scores: FloatArray | float) -> FloatArray:
        """Return each parameter's value in each window, so many sd from the whole fit's."""
        steps = np.pad(scores * sd, [(0, 0), (0, len(coordinates.names) - sd.shape[1])])
        named = coordinates.model.named(np.array([coordinates.moved(theta, s) for s in steps]))
        return np.ravel([named[name] for name in coordinates.changing])

    spans = {"start": observed.times[FIRST], "end": observed.times[LAST]}
    spans["middle"] = observed.times[FIRST + WIDTH // 2]
    table = pd.DataFrame({"parameter": np.repeat(coordinates.changing, len(FIRST))})
    table = table.assign(**{key: np.tile(each, sd.shape[1]) for key, each in spans.items()})
    table = table.assign(
        estimate=values(departures), whole=values(0.0), low=values(-critical), high=values(critical)
    )
    farthest = table.iloc[int(np.abs(departures.T).argmax())]
    start, end = (name_instant(farthest[key], dated) for key in ("start", "end"))
    name = farthest["parameter"]
    seen = (
        f"The largest departure is that of {name} from {start} to {end}, where it is about "
        f"{farthest['estimate']:.3g} and not {farthest['whole']:.3g}."
    )
    could_show = (
        f"A steady process keeps it between {farthest['low']:.3g} and {farthest['high']:.3g}."
    )
    effect = farthest[["parameter", "estimate", "whole", "low", "high"]].to_dict()
    effect |= {key: format_instant(farthest[key], dated) for key in ("start", "end")}
    return Answer("Do the parameters drift?", p_value, effect, seen, could_show, table)


def _departures(sums: Sums, k: int) -> tuple[FloatArray, FloatArray]:
    """Return by window and parameter one step of Newton's method in sd, and that sd."""
    score, variance = sums.between(FIRST, LAST)
    precision = np.diagonal(variance, axis1=1, axis2=2)[:, :k] + 1
    return score[:, :k] / np.sqrt(precision), sums.units[:k] / np.sqrt(precision)
