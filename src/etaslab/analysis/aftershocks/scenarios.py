"""What the public is told of a forecast: three scenarios, and a comparison with a usual week."""

import math
from typing import NamedTuple

import numpy as np

from etaslab.analysis.aftershocks.sequence import DAMAGING, Sequence
from etaslab.analysis.forecast.ensemble import YEAR
from etaslab.analysis.forecast.summary import Forecast

SIMILAR_WITHIN = 0.5  # magnitude units under the largest event so far
MOST_COUNTED = 1000  # events in the first span; a larger number means nothing to a reader
AS_USUAL = 1.5  # times the usual rate
FEWEST_BEFORE = 3  # events in the zone before the sequence, for a usual rate


class Scenario(NamedTuple):
    """The chance that the largest earthquake to come is at least `lowest`, and under `below`."""

    name: str
    lowest: float | None
    below: float | None
    probability: float


class Comparison(NamedTuple):
    """The chance of an event of at least this magnitude now, and in a usual span as long.

    `times_usual` is the ratio of the expected numbers. That of the chances would be too low, since
    a chance cannot pass 1.
    """

    magnitude: float
    probability: float
    usual_probability: float | None = None
    times_usual: float | None = None


def public_magnitudes(sequence: Sequence, fitted_m0: float) -> list[float]:
    """List the magnitudes, besides the table's, from which a forecast must count for its page."""
    return [_lowest(sequence, fitted_m0), _similar(sequence), sequence.largest, _notable(sequence)]


def scenarios(sequence: Sequence, forecast: Forecast) -> list[Scenario]:
    """Split the first span's outcomes three ways by their largest event, so the chances add up."""
    similar, largest = _similar(sequence), sequence.largest
    from_similar, from_largest = _chance(forecast, similar), _chance(forecast, largest)
    return [
        Scenario("dies away", None, similar, 1 - from_similar),
        Scenario("similar", similar, largest, from_similar - from_largest),
        Scenario("larger", largest, None, from_largest),
    ]


def usual_week(sequence: Sequence, forecast: Forecast) -> Comparison:
    """Compare the first span with the zone's rate before the sequence, carried up with b = 1.

    There is no usual chance if the catalog has under a year of the zone's past, or few events.
    """
    magnitude, events = _notable(sequence), sequence.events
    n_before = np.sum((events.time < sequence.onset) & (events.magnitude >= sequence.m0 - 1e-9))
    now = forecast.row(forecast.days, magnitude)
    if sequence.days_before < YEAR or n_before < FEWEST_BEFORE:
        return Comparison(magnitude, float(now["probability"]))
    usual = sequence.usual_rate(sequence.m0) * 10 ** (sequence.m0 - magnitude) * forecast.days
    return Comparison(
        magnitude, float(now["probability"]), -math.expm1(-usual), float(now["mean"] / usual)
    )


def magnitudes_to_show(
    sequence: Sequence, forecast: Forecast, asked: tuple[float, ...]
) -> list[float]:
    """Keep the magnitudes that the network records, that can occur, and that are not countless.

    The first is also the one that the page counts in its text and its figures.
    """
    lowest, law = _lowest(sequence, forecast.fit.window.m0), forecast.ensemble.law
    possible = [
        m for m in sorted(set(asked)) if lowest - 1e-9 <= m < (law.m_max if law else np.inf)
    ]
    countable = [m for m in possible if forecast.row(forecast.days, m)["q50"] <= MOST_COUNTED]
    shown = countable or possible[-1:]
    # A small sequence would otherwise be told of in sizes that it has never had.
    is_too_high = not shown or (shown[0] > sequence.largest - 1 and shown[0] > lowest + 0.25)
    return [lowest, *shown] if is_too_high else shown


def _lowest(sequence: Sequence, fitted_m0: float) -> float:
    return max(fitted_m0, _recorded_from(sequence))


def _recorded_from(sequence: Sequence) -> float:
    """Return m0, unless it is only the size of a large shock that is alone on file."""
    is_alone = sequence.m0 > sequence.largest - SIMILAR_WITHIN and len(sequence.events) < 5
    return min(sequence.m0, DAMAGING) if is_alone else sequence.m0


def _similar(sequence: Sequence) -> float:
    recordable = min(_recorded_from(sequence), sequence.largest - 0.1)
    return round(max(sequence.largest - SIMILAR_WITHIN, recordable), 2)


def _notable(sequence: Sequence) -> float:
    """Return a worrying magnitude: 5, but more after a great event and less in a small swarm."""
    largest = sequence.largest
    usual = min(max(DAMAGING, math.floor(largest) - 2.0), float(math.ceil(largest)))
    return max(usual, float(math.ceil(_recorded_from(sequence) - 1e-9)))


def _chance(forecast: Forecast, magnitude: float) -> float:
    return float(forecast.row(forecast.days, magnitude)["probability"])
