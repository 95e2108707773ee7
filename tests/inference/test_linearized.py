import numpy as np
import pytest
from helpers import TRUTH, assert_quantiles_match
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from etaslab import Binning, Catalog, InputError, Linearization, fit, select_window, simulate
from etaslab.analysis.counts import count_distribution, expected_count
from etaslab.models.decay.omori import omori_mass

STARTS = [
    dict(zip(TRUTH, values, strict=True))
    for values in [
        (0.05, 0.01, 1, 0.05, 1.01),
        (5, 1, 5, 0.3, 1.5),
        TRUTH.values(),
        (0.3, 0.1, 1, 0.2, 1.01),
    ]
]


def linearized(window, initial=STARTS[3], priors="paper", **settings):
    options = {"priors": priors, "initial": initial, "linearization": Linearization(**settings)}
    return fit(window, method="linearized", **options)


@pytest.fixture(scope="module")
def seeded(seeded_catalog):
    return select_window(seeded_catalog, 2.5, 0, 1000)


def test_bins_double_and_are_clipped_to_the_window():
    window = select_window(Catalog([-0.3, 1.55], [3, 3]), 3, 0, 2)
    event, begin, end = Binning(0.1, 1, 3).cut(window)
    assert event.tolist() == [0, 0, 0, 1, 1, 1]
    np.testing.assert_allclose(begin, [0.3, 0.4, 0.8, 0, 0.1, 0.2])
    np.testing.assert_allclose(end, [0.4, 0.8, 2.3, 0.1, 0.2, 0.45])


@given(st.floats(-50, 9.9), st.floats(0.01, 20), st.floats(0.1, 9), st.integers(0, 15))
def test_bins_tile_each_events_part_of_the_window(time, first, growth, n_max):
    _, begin, end = Binning(first, growth, n_max).cut(select_window(Catalog([time], [3]), 3, 0, 10))
    assert (begin[0], end[-1]) == (max(-time, 0), 10 - time)
    assert (begin[1:] == end[:-1]).all()


@pytest.mark.parametrize("kind", ["unseeded", "seeded"])
def test_every_start_leads_to_the_true_mode(kind, seeded):
    quiet = simulate(TRUTH, 0, 1000, np.random.default_rng(0), m0=2.5, m_max=5)
    window = seeded if kind == "seeded" else select_window(quiet, 2.5, 0, 1000)
    mode = fit(window, priors="paper", ess=1).estimate  # found by another optimiser
    for start in STARTS:
        result = linearized(window, start)
        assert result.converged
        assert (np.abs(result.estimate - mode) < 0.01 * result.summary["sd"]).all()
        np.testing.assert_allclose(result.diagnostics["track"][0], list(start.values()))


def test_the_precision_is_the_sum_over_bins(seeded_catalog):
    window = select_window(seeded_catalog, 2.5, 501, 600)
    result = linearized(window)
    event, begin, end = Binning().cut(window)

    def log_counts(z):
        mu, K, alpha, c, p = result.priors.to_natural(z)
        sizes = np.exp(alpha * (window.events.magnitude[event] - 2.5))
        return np.log(np.append(mu * 99, K * sizes * omori_mass(begin, end, c, p)))

    mode = np.array(result.diagnostics["internal_mean"])
    slopes = np.array(
        [(log_counts(mode + h) - log_counts(mode - h)) / 2e-6 for h in 1e-6 * np.eye(5)]
    )
    precision = np.eye(5) + (slopes * np.exp(log_counts(mode))) @ slopes.T
    stored = np.linalg.inv(result.diagnostics["internal_covariance"])
    np.testing.assert_allclose(stored, precision, rtol=5e-3, atol=1e-6)


def test_max_step_slows_the_iteration_and_coarse_bins_do_not_stop_it(seeded):
    usual, careful = linearized(seeded), linearized(seeded, max_step=0.5)
    coarse = linearized(seeded, bins=Binning(n_max=0))
    assert careful.diagnostics["iterations"] > usual.diagnostics["iterations"]
    for other in (careful, coarse):
        assert other.converged
        np.testing.assert_allclose(other.estimate, usual.estimate, rtol=3e-3)


def test_a_fit_that_has_not_converged_says_so(seeded):
    result = linearized(seeded, max_iterations=3)
    assert not result.converged
    assert "has not converged" in result.warnings[0]


def test_a_start_outside_the_prior_is_refused(seeded):
    with pytest.raises(InputError, match="starting value of p"):
        linearized(seeded, TRUTH | {"p": 0.9})


def test_marginals_draws_and_functions_describe_one_posterior(seeded):
    result = linearized(seeded)
    for name in result.names:
        x, density = result.marginal_density(name)
        assert np.trapezoid(density, x) == pytest.approx(1, abs=2e-3)
        draws = result.posterior_of(lambda name=name, **theta: theta[name])
        assert np.trapezoid(x * density, x) == pytest.approx(draws.mean(), abs=0.06 * draws.std())


def test_the_count_distribution_is_a_mixture_of_poissons():
    table = count_distribution(np.array([20.0, 40.0]))
    mixture = (stats.poisson.pmf(table.index, 20) + stats.poisson.pmf(table.index, 40)) / 2
    np.testing.assert_allclose(table["mean"], mixture)
    assert table["mean"].sum() == pytest.approx(1, abs=1e-4)


def test_meets_the_published_curves(expected, reference_window):
    for entry in expected["published_linearized"]:
        for start in STARTS if entry["figure"].startswith("fig4") else STARTS[3:]:
            result = linearized(reference_window(entry), start)
            assert_quantiles_match(result, entry["quantiles"], median_sd=0.3, width=0.06)


def test_meets_the_tutorials_expected_count(expected, reference_window):
    entry = expected["tutorial"]
    result = linearized(
        reference_window(entry), None, "tutorial", bins=Binning(n_max=entry["n_max"])
    )
    counts = expected_count(result)
    assert result.converged
    assert counts.mean() == pytest.approx(entry["expected_count"]["mean"], abs=10)
    assert counts.std() == pytest.approx(entry["expected_count"]["sd"], rel=0.15)
