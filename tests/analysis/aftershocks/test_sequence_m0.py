"""The magnitude of completeness that is chosen for a sequence."""

import numpy as np
import pytest

from etaslab import Catalog
from etaslab.analysis.aftershocks.choice import find_sequence


def gutenberg_richter(lowest, n):
    """The quantiles of the law with b = 1, in steps of 0.1 and in a random order."""
    shares = (np.random.default_rng(0).permutation(n) + 0.5) / n
    return (lowest - 0.05 - np.log10(shares)).round(1)


@pytest.mark.parametrize("calm_days", [(-300, -1), (1.1, 30)])
def test_the_small_events_that_the_first_day_lost_do_not_raise_m0(calm_days):
    times = [0, *np.linspace(0.01, 0.99, 1000), *np.linspace(*calm_days, 300)]
    magnitudes = [7.5, *gutenberg_richter(3.5, 1000), *gutenberg_richter(2.0, 300)]
    assert find_sequence(Catalog(times, magnitudes), mainshock=0).m0 == pytest.approx(2.0)
