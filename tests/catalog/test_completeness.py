import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr
from scipy.stats import expon, kstest

from etaslab import Catalog, read_catalog
from etaslab.catalog.completeness import choose_m0, completeness_of
from etaslab.catalog.cutoffs import CRITICAL_DISTANCE, by_ks_distance
from etaslab.catalog.magnitudes import GutenbergRichter


def catalog_of(magnitudes):
    return Catalog(np.arange(len(magnitudes)), magnitudes)


def estimate_completeness(magnitudes):
    return completeness_of(catalog_of(magnitudes)).magnitude


def rolled_off(n, rng):
    """Half are detected at magnitude 2, 84% at 2.2 and 98% at 2.4."""
    magnitudes = GutenbergRichter(1.0).draw(12 * n, rng)
    return magnitudes[rng.random(12 * n) < ndtr((magnitudes - 2) / 0.2)][:n]


@pytest.mark.parametrize("decimals", [1, 2, 12])
@pytest.mark.parametrize(("n", "trials"), [(100, 100), (1000, 100), (100_000, 3)])
def test_a_complete_catalog_is_taken_from_its_cut(n, trials, decimals):
    rng, law = np.random.default_rng(0), GutenbergRichter(2.5 - 0.5 / 10**decimals)
    catalogs = [catalog_of(law.draw(n, rng).round(decimals)) for _ in range(trials)]
    assert np.mean([choose_m0(catalog).m0 == 2.5 for catalog in catalogs]) >= 0.96
    assert np.mean([not choose_m0(catalog, 2.5).findings for catalog in catalogs]) >= 0.96


@pytest.mark.parametrize("n", [2000, 50_000])
def test_a_roll_off_is_found_and_warned_of(n):
    catalog = catalog_of(rolled_off(n, np.random.default_rng(1)))
    cutoff = choose_m0(catalog)
    assert 2.1 <= cutoff.m0 <= 2.4 and f"m0 = {cutoff.m0:g}" in cutoff.findings[-1].sentence
    assert (
        "below the estimated magnitude of completeness"
        in choose_m0(catalog, 1.8).findings[0].sentence
    )
    assert not choose_m0(catalog, 2.5).findings


@pytest.mark.parametrize("outliers", [[0.0] * 3000, [-3.0, 1.2, 2.3]])
def test_placeholder_zeros_and_stray_small_events_do_not_lower_it(outliers):
    magnitudes = GutenbergRichter(2.45).draw(2000, np.random.default_rng(2)).round(1)
    assert estimate_completeness(np.append(magnitudes, outliers)) == 2.5


def test_too_few_events_are_all_used_and_that_is_said():
    cutoff = choose_m0(catalog_of([3.2, 3.0, 4.1]))
    assert cutoff.m0 == 3 and "cannot be estimated" in cutoff.findings[-1].sentence


def test_bare_times_have_no_m0():
    assert choose_m0(Catalog([1, 2])).m0 is None


def two_networks(rng):
    """A dense regional network from magnitude 1, within a far larger area that is seen from 4."""
    sizes = [GutenbergRichter(m0 - 0.05).draw(n, rng).round(1) for m0, n in ((1, 6000), (4, 900))]
    return catalog_of(rng.permutation(np.concatenate(sizes)))


def test_a_second_network_fools_only_b_value_stability():
    catalog = two_networks(np.random.default_rng(3))
    found, cutoff = completeness_of(catalog), choose_m0(catalog)
    assert found.stability == 1 and 3.9 <= found.ks <= 4.1
    assert cutoff.m0 == found.ks == found.magnitude == by_ks_distance(catalog.magnitude)
    assert (
        "Kolmogorov" in cutoff.findings[-1].sentence
        and "mixes networks" in cutoff.findings[0].sentence
    )
    assert "below the estimated" in choose_m0(catalog, 1).findings[0].sentence


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_the_distance_test_agrees_with_scipys_statistic(seed):
    """Ours looks at steps of 0.1 only, so may pass a cut-off that is just beyond the limit."""
    magnitudes = rolled_off(1000, np.random.default_rng(seed))
    cutoff = by_ks_distance(magnitudes)

    def scaled_distance(cut):
        excess = magnitudes[magnitudes >= cut] - cut
        return kstest(excess, expon(scale=excess.mean()).cdf).statistic * len(excess) ** 0.5

    assert scaled_distance(cutoff) < 2.2 and scaled_distance(cutoff - 0.1) > CRITICAL_DISTANCE


def test_a_shifted_grid_gives_a_completeness_on_it():
    magnitudes = rolled_off(5000, np.random.default_rng(4)).round(1)
    shifted = estimate_completeness((magnitudes + 0.03).round(2))
    assert shifted == pytest.approx(estimate_completeness(magnitudes) + 0.03)


def test_the_global_feed_is_not_complete_where_its_best_network_is(reference_dir):
    assert (
        4.2
        <= choose_m0(read_catalog(reference_dir / "catalogs/comcat_all_month_2016.csv")).m0
        <= 4.7
    )
