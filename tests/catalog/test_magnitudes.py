import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from etaslab import Catalog, select_window
from etaslab.catalog.magnitudes import b_positive, bin_width, estimate_b_value


def rounded(n, seed=0):
    """Steps of 0.1 from 2.3, with b = 1."""
    steps = np.random.default_rng(seed).geometric(1 - 10**-0.1, n) - 1
    return (23 + steps) / 10


@pytest.mark.parametrize("digits", [".17g", ".9g", ".7f"])
def test_single_precision_keeps_its_lowest_bin(read, digits):
    magnitudes = rounded(200)
    single = magnitudes.astype(np.float32)
    rows = (f"{day},{float(magnitude):{digits}}" for day, magnitude in enumerate(single))
    for catalog in (read("\n".join(["time,mag", *rows])), Catalog(np.arange(200), single)):
        assert select_window(catalog, 2.3).events.magnitude.tolist() == magnitudes.tolist()


@given(st.integers(-99, 99), st.sampled_from([2.3, 2.35, 2.5]))
def test_a_shift_of_the_scale_leaves_the_b_value_alone(hundredths, m0):
    magnitudes, shift = rounded(300), hundredths / 100
    magnitudes = magnitudes[magnitudes >= m0]
    shifted = estimate_b_value((magnitudes + shift).round(2), round(m0 + shift, 2))
    excess = magnitudes.mean() - magnitudes.min()
    assert shifted.estimate == pytest.approx(np.log10(1 + 0.1 / excess) / 0.1)


@pytest.mark.parametrize("decimals", [2, 4])
@pytest.mark.parametrize("slope", [0.667, 0.85, 1.066])
def test_a_stretched_scale_divides_the_b_value_by_its_slope(slope, decimals):
    magnitudes = rounded(2000)
    converted = (slope * magnitudes + 0.31).round(decimals)
    expected = estimate_b_value(magnitudes, 2.3).estimate / slope
    assert estimate_b_value(converted, converted.min()).estimate == pytest.approx(
        expected, rel=0.015
    )


@given(st.integers(0, 10**6), st.sampled_from([20, 50, 200, 2000]))
def test_no_grid_is_seen_where_there_is_none(seed, n):
    magnitudes = 2 + np.random.default_rng(seed).exponential(1 / np.log(10), n)
    assert (bin_width(magnitudes), bin_width(magnitudes.round(2))) == (0, 0.01)


def test_b_positive_holds_where_completeness_changes_with_time():
    magnitudes, times = rounded(200_000), np.arange(200_000.0)
    seen = magnitudes >= 2.3 + (times // 5000 % 4) * 0.4
    assert estimate_b_value(magnitudes[seen], 2.3).estimate < 0.8
    positive = b_positive(times[seen], magnitudes[seen])
    assert positive.estimate == pytest.approx(1, abs=3 * positive.sd) and positive.sd < 0.01


def test_b_positive_ignores_the_order_that_tied_events_are_given():
    catalog = Catalog(np.random.default_rng(1).integers(0, 40_000, 40_000), rounded(40_000))
    positive = b_positive(catalog.time, catalog.magnitude)
    assert positive.estimate == pytest.approx(1, abs=3 * positive.sd)
