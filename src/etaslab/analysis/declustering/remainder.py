"""What is left after declustering: its b-value, and whether it is steady in time."""

from typing import NamedTuple

import numpy as np
from scipy import special

from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window

FEWEST_TO_TEST, EVENTS_IN_A_BIN, MOST_BINS = 20, 5, 100
UNSTEADY = 0.01  # a p-value, for each of two tests


class Steadiness(NamedTuple):
    """Two tests of a steady Poisson process.

    Attributes:
        trend_p_value: That of Kolmogorov and Smirnov's test, which finds slow changes.
        dispersion: The variance of the counts in equal spans over their mean. Bursts raise it.
        dispersion_p_value: The chance of one as high, by the chi-squared distribution.
    """

    trend_p_value: float
    dispersion: float
    dispersion_p_value: float

    @property
    def is_rejected(self) -> bool:
        return min(self.trend_p_value, self.dispersion_p_value) < UNSTEADY


def steadiness(times: FloatArray, window: Window) -> Steadiness | None:
    """Test ordered times, or return None if they are too few."""
    n = len(times)
    if n < FEWEST_TO_TEST:
        return None
    shares = (times - window.start) / window.duration
    distance = np.abs(shares - (np.arange(n) + 0.5) / n).max() + 0.5 / n
    trend = min(2 * special.smirnov(n, distance), 1.0)
    counts = np.histogram(shares, min(n // EVENTS_IN_A_BIN, MOST_BINS), (0, 1))[0]
    dispersion, freedom = counts.var(ddof=1) / counts.mean(), len(counts) - 1
    bursts = special.chdtrc(freedom, freedom * dispersion)
    return Steadiness(float(trend), float(dispersion), float(bursts))
