import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import etaslab
from etaslab import Catalog, InputError, select_window
from etaslab.analysis.productivity import analytic
from etaslab.analysis.productivity.analytic import analytic_productivities
from etaslab.analysis.productivity.baseline import Baseline, fit_baseline
from etaslab.analysis.productivity.densities import AnyDensity, Exponential, Omori
from etaslab.analysis.productivity.empirical import empirical_productivities
from etaslab.analysis.productivity.estimation import Recipe, estimate_productivity
from etaslab.analysis.productivity.smoothing import silverman_bandwidth, smooth

DENSITIES = [Exponential(0.7), Omori(0.3, 0.9, 100), AnyDensity(stats.gamma(0.6, scale=2))]


def estimate(times, magnitudes=None, columns=None, mu=0.2, end=100, **recipe):
    window = select_window(Catalog(times, magnitudes, columns), start=0, end=end)
    baseline = Baseline.given(mu, Exponential(0.7), window)
    return estimate_productivity(window, baseline, Recipe(**recipe))


@pytest.mark.parametrize("density", DENSITIES)
@given(st.integers(2, 25), st.integers(0, 1000))
def test_the_analytic_estimator_matches_a_dense_solve(density, n, seed):
    times = np.cumsum(np.random.default_rng(seed).uniform(0.01, 3, n))
    G = np.triu(density.pdf(np.abs(times[None, 1:] - times[:-1, None])))
    dense = np.linalg.solve(G.T, 1 / np.linalg.solve(G, np.ones(n - 1)) - 0.5)
    np.testing.assert_allclose(
        analytic_productivities(times, 0.5, density), [*dense, 0], rtol=1e-7, atol=1e-8
    )


@pytest.mark.parametrize("density", DENSITIES)
def test_with_ties_the_likelihood_is_still_stationary(density):
    times = np.array([0.0, 0.0, 0.4, 1.0, 1.0, 1.0, 2.5, 3.0, 3.0])
    K = analytic_productivities(times, 0.5, density)
    rates = 0.5 + density.sums(times, K, times)
    scores = [density.pdf(times[times > t] - t) @ (1 / rates[times > t]) for t in times[:-2]]
    np.testing.assert_allclose(scores, 1, rtol=1e-7)
    assert K[3] == K[4] == K[5]
    assert "4 events are at the instant" in estimate(times, mu=0.01).findings[0].sentence


@pytest.mark.parametrize("density", DENSITIES)
def test_a_density_and_its_draws_agree(density):
    lags = density.draw(20_000, np.random.default_rng(0))
    for limit in (0.5, 5, 100):
        mass, _ = integrate.quad(density.pdf, 0, limit, limit=200)
        assert np.mean(lags < limit) == pytest.approx(mass, abs=0.012)


def test_what_the_analytic_estimator_cannot_solve_is_refused(monkeypatch):
    times = np.array([0.0, 0.5, 3.0])
    with pytest.raises(InputError, match=r"zero at a gap of 2\.5"):
        analytic_productivities(times, 0.5, AnyDensity(stats.uniform(0, 1)))
    monkeypatch.setattr(analytic, "MAX_QUADRATIC", 2)
    with pytest.raises(InputError, match="quadratic"):
        analytic_productivities(times, 0.5, DENSITIES[1])


def test_a_very_long_gap_needs_truncation():
    times, settings = (
        [1, 1.1, 1.2, 5000, 5000.1],
        {"mu": 1e-4, "end": 6000, "estimator": "analytic"},
    )
    assert np.isfinite(estimate(times, **settings).curve).all()
    with pytest.raises(InputError, match="truncate"):
        estimate(times, truncate=False, **settings)


def test_the_empirical_estimator_counts_an_open_interval_inside_the_window():
    times = np.array([0.0, 1.0, 1.0, 2.0, 9.0])
    assert empirical_productivities(times, 0.5, 2, end=10).tolist() == [1, 0, 0, -1, -0.5]


@given(st.floats(-2.5, 1), st.integers(0, 1000))
def test_smoothing_matches_the_direct_weighted_mean(log_bandwidth, seed):
    rng, bandwidth = np.random.default_rng(seed), 10**log_bandwidth
    x, values = rng.lognormal(0, 2, 200), rng.random(200)
    grid = rng.choice(x, 20) + bandwidth * rng.uniform(-2, 2, 20)
    weights = stats.norm.pdf(np.append(x, grid)[:, None], x, bandwidth)
    smoothed = np.concatenate(smooth(x, values, bandwidth, grid))
    np.testing.assert_allclose(smoothed, weights @ values / weights.sum(axis=1), atol=1e-3)


def test_far_from_all_data_smoothing_gives_the_nearest_value():
    _, curve = smooth(np.array([0.0, 1e6]), np.array([1.0, 2.0]), 1.0, np.array([4e5, 6e5, 1e7]))
    np.testing.assert_allclose(curve, [1, 2, 2])


def test_silvermans_bandwidth():
    assert silverman_bandwidth(np.arange(32.0)) == pytest.approx(0.9 * np.sqrt(88) / 2)
    assert silverman_bandwidth(np.array([0.0, 1, 2, 3, 99])) == pytest.approx(1.8 / 1.34 / 5**0.2)


@pytest.mark.parametrize("estimator", ["analytic", "empirical"])
@pytest.mark.parametrize("over", ["time", "magnitude", "gap", "intensity", "depth"])
def test_both_rescalings_explain_the_triggered_events(estimator, over):
    rng = np.random.default_rng(0)
    events = rng.uniform(0, 100, 300), 3 + rng.exponential(0.4, 300), {"depth": rng.random(300)}
    by_sum, by_density = (
        estimate(*events, estimator=estimator, over=over, rescale=how) for how in ("sum", "density")
    )
    assert by_sum.productivity.sum() == pytest.approx(300 - 0.2 * 100)
    assert by_density.productivity.sum() == pytest.approx(280, rel=0.1)
    if over == "magnitude":
        excess = by_density.grid - by_density.grid[0]
        law = np.exp(-excess / (events[1].mean() - events[1].min()))
        mean = np.trapezoid(law * by_density.curve) / np.trapezoid(law)
        assert mean == pytest.approx(280 / 300, rel=1e-3)


def test_a_catalog_with_fewer_events_than_mu_gives_is_rescaled_below_zero():
    assert estimate([5, 5.5, 6]).productivity.sum() == pytest.approx(3 - 0.2 * 100)


def test_degenerate_catalogs():
    assert estimate([5, 5], mu=0, estimator="analytic").curve.tolist() == [0]
    assert estimate([-1, 5, 6], [3, 3, 3], mu=0, over="magnitude").curve == pytest.approx([1])
    assert "mu explains all" in estimate([5, 6]).findings[0].sentence
    with pytest.raises(InputError, match="needs two events"):
        estimate([5])
    with pytest.raises(InputError, match="2 events have no value"):
        estimate([5, 6], over="magnitude")
    with pytest.raises(InputError, match="holds text"):
        estimate([5, 6], columns={"place": ["a", "b"]}, over="place")


@pytest.mark.parametrize("model", ["exponential", "etas"])
def test_a_fitted_baseline_has_the_intensity_of_its_fit(model, seeded_catalog):
    window = select_window(seeded_catalog, 2.5, 0, 1000)
    baseline, fit = fit_baseline(window, model, until=800)
    times = np.linspace(0, 800, 50)
    assert fit.n_events == etaslab.select_window(seeded_catalog, 2.5, 0, 800).n_events
    np.testing.assert_allclose(
        baseline.intensity(window.events, times),
        fit.likelihood.intensity(fit.estimate, times),
        rtol=1e-7,
    )
