import numpy as np
import pytest

from etaslab.numerics.optimize import climb_from_each

SCALES = np.array([1.0, 300.0, 0.2])
LIMIT = np.full(3, 500.0)


def two_ridges(x):
    """Two peaks, at u = -1 and at u = 1, on a bent ridge with very unequal scales."""
    u, v, w = x * SCALES
    value = -20 * (u * u - 1) ** 2 - 50 * (v - u * u) ** 2 - (w - 3) ** 2 + 3 * u - u**3
    slopes = [-80 * u * (u * u - 1) + 200 * u * (v - u * u) + 3 - 3 * u * u, -100 * (v - u * u)]
    return value, SCALES * [*slopes, -2 * (w - 3)]


def peaks_from(starts, frugally, upper=LIMIT):
    starts = np.array(starts) / SCALES
    return climb_from_each(
        two_ridges,
        starts,
        lower=-LIMIT,
        upper=upper,
        n_events=1,
        refine_near=lambda *_: False,
        frugally=frugally,
    )


@pytest.mark.parametrize("frugally", [False, True])
def test_each_peak_is_found_and_the_highest_comes_first(frugally):
    peaks = peaks_from([[-1.5, 2, 0], [1.6, 2, 5]], frugally)
    found = [peak.x * SCALES for peak in peaks]
    np.testing.assert_allclose(found, [[1, 1, 3], [-1, 1, 3]], atol=1e-3)


def test_frugal_climbs_to_one_peak_report_it_once_and_respect_a_bound():
    (peak,) = peaks_from([[1.6, 2, 0], [0.7, 1, 1]], True, upper=np.array([500, 500, 10.0]))
    np.testing.assert_allclose(peak.x * SCALES, [1, 1, 2], atol=1e-3)
