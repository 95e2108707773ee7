"""How active a zone was before its mainshock. Events are given by their ages then, in days."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy

from etaslab.analysis.forecast.ensemble import WEEK, YEAR
from etaslab.arrays import FloatArray

UNREST_SPANS = (3 * YEAR, YEAR, YEAR / 4)
DECISIVE = 5.0  # in log-likelihood; steady events gain as much about once in a thousand tries


def steady_rate(ages: FloatArray, days: float) -> float:
    """Return the daily rate over the last `days`, with bursts clipped."""
    counts = np.histogram(ages, max(int(days / 10), 20), (0, days + 1e-9))[0]
    # A short past may be largely foreshocks, and one of a few days says nothing of a year.
    steady = np.minimum(counts, np.quantile(counts, 0.9 if days >= YEAR else 0.5) + 1).sum()
    rate = steady / (days if days >= 2 * WEEK else YEAR)
    return float(rate + 0.5 / max(days, YEAR))  # an empty past gives a small rate


def recent_rate(ages: FloatArray, days: float) -> float:
    """Return the steady rate of the shortest span that was decisively busier than longer ones."""
    rate = steady_rate(ages, days)
    for span in UNREST_SPANS:
        if span < days:
            later = steady_rate(ages, span)
            if _evidence_of_excess(later * span, rate * span) > DECISIVE:
                rate = later
    return rate


def busiest_start(ages: FloatArray, usual_rate: float, fewest: int) -> float:
    """Return the age of the event that likeliest began a burst of `fewest` or more, or else 0."""
    starts = np.sort(ages)[fewest - 1 :]
    evidence = _evidence_of_excess(fewest + np.arange(len(starts)), usual_rate * starts)
    return float(starts[evidence.argmax()]) if evidence.max(initial=0.0) > DECISIVE else 0.0


def _evidence_of_excess(count: ArrayLike, expected: ArrayLike) -> FloatArray:
    """Return the Poisson log-likelihood ratio of a mean of `count` to a lower one of `expected`."""
    higher = np.maximum(count, expected)
    return xlogy(higher, higher / expected) - (higher - expected)
