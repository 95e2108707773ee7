import numpy as np
import pytest
from helpers import assert_gradient_matches
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special

import etaslab
from etaslab import Catalog, InputError, RunawayError, make_model, select_window

TRUTH = {"mu": 2.0, "alpha": 0.6, "beta": 0.8}
THETA = np.array(list(TRUTH.values()))
MODEL = make_model("exponential")


def simulated(end, seed=0, truth=TRUTH, **options):
    return etaslab.simulate(truth, 0, end, np.random.default_rng(seed), MODEL, **options)


def direct_intensity(events, theta, times):
    lags = np.subtract.outer(times, events)
    return theta[0] + theta[1] * np.where(lags > 0, np.exp(-theta[2] * np.abs(lags)), 0).sum(axis=1)


def direct_compensator(events, theta, start, times):
    mu, alpha, beta = theta
    first = np.maximum(start - events, 0)
    spans = np.maximum(np.subtract.outer(times, events) - first, 0)
    masses = np.exp(-beta * first) * -np.expm1(-beta * spans)
    return mu * (times - start) + alpha / beta * masses.sum(axis=1)


@given(st.integers(0, 60), st.floats(-6, 4), st.integers(0, 4), st.integers(0, 1000))
def test_recursions_match_direct_sums_with_history_and_ties(n, log_beta, decimals, seed):
    rng = np.random.default_rng(seed)
    window = select_window(Catalog(rng.uniform(-3, 10, n).round(decimals)), start=0, end=10)
    events, likelihood = window.events.time, MODEL.likelihood(window)
    theta, times = np.array([0.7, 0.9, 10**log_beta]), np.r_[10, rng.uniform(0, 10, 5), 0]
    times = np.append(times, events[events >= 0])

    rates, total = (
        direct_intensity(events, theta, times),
        direct_compensator(events, theta, 0, times),
    )
    np.testing.assert_allclose(likelihood.intensity(theta, times), rates, rtol=1e-11)
    np.testing.assert_allclose(likelihood.compensator(theta, times), total, rtol=1e-11)
    assert likelihood.value(theta) == pytest.approx(np.log(rates[7:]).sum() - total[0], rel=1e-11)
    np.testing.assert_allclose(likelihood.background_probability(theta), 0.7 / rates[7:])
    assert_gradient_matches(likelihood, theta)


def test_agrees_with_hawkesbook():
    hawkesbook = pytest.importorskip("hawkesbook")
    window = select_window(simulated(300), start=0, end=300)
    for theta in [THETA, np.array([0.1, 30.0, 50.0]), np.array([5.0, 0.001, 0.01])]:
        theirs = hawkesbook.exp_log_likelihood(window.events.time, 300.0, theta)
        assert MODEL.likelihood(window).value(theta) == pytest.approx(theirs, rel=1e-9)


def test_an_event_with_no_cause_is_impossible():
    window = select_window(Catalog([1.0, 2.0]), start=0, end=3)
    assert etaslab.log_likelihood(window, TRUTH | {"mu": 0}, MODEL) == -np.inf
    later = select_window(window.events, start=1.5, end=3)
    assert np.isfinite(etaslab.log_likelihood(later, TRUTH | {"mu": 0}, MODEL))


def test_simulated_counts_match_the_mean_given_imposed_events():
    mu, alpha, beta = THETA
    imposed, end, relaxation = Catalog([-1.0, -0.5, 0.0, 2.0, 2.0]), 5.0, beta - alpha
    spans = end - np.maximum(imposed.time, 0)
    kicks = alpha * np.exp(beta * np.minimum(imposed.time, 0))
    expected = mu * end * (1 + alpha / relaxation * (1 - special.exprel(-relaxation * end)))
    expected += kicks @ (spans * special.exprel(-relaxation * spans))
    counts = [len(simulated(end, seed, imposed=imposed)) - 5 for seed in range(3000)]
    assert np.mean(counts) == pytest.approx(expected, abs=4 * np.std(counts) / np.sqrt(3000))


def test_magnitudes_are_drawn_only_on_request():
    assert not simulated(10).has_magnitudes
    assert simulated(10, m0=3).magnitude.min() >= 3
    assert not len(simulated(10, truth=TRUTH | {"mu": 0}))


def test_a_runaway_stops_at_the_cap():
    with pytest.raises(RunawayError, match="branching ratio is 2 ") as stop:
        simulated(1000, truth=TRUTH | {"alpha": 1.6}, max_events=500)
    assert len(stop.value.catalog) == 500


def test_maximum_likelihood_matches_a_derivative_free_search_in_any_unit():
    window = select_window(simulated(200), start=0, end=200)
    fit = etaslab.fit(window, MODEL, "mle")
    search = optimize.minimize(
        lambda theta: -fit.likelihood.value(theta), THETA, method="Nelder-Mead", tol=1e-8
    )
    assert fit.converged
    np.testing.assert_allclose(fit.estimate, search.x, rtol=1e-4)

    seconds = select_window(Catalog(window.events.time * 86400), start=0, end=200 * 86400)
    rescaled = etaslab.fit(seconds, MODEL, "mle").summary * 86400
    np.testing.assert_allclose(rescaled, fit.summary, rtol=1e-3)


def test_standard_errors_match_the_scatter_of_estimates():
    windows = [select_window(simulated(400, seed), start=0, end=400) for seed in range(80)]
    summaries = np.array([etaslab.fit(window, MODEL, "mle").summary for window in windows])
    scores = (summaries[:, :, 0] - THETA) / summaries[:, :, 1]
    np.testing.assert_allclose(scores.std(axis=0), 1, atol=0.25)


def test_an_explosive_catalog_is_fitted_on_the_boundary():
    window = select_window(simulated(15, truth=TRUTH | {"alpha": 1.1}), start=0, end=15)
    fit = etaslab.fit(window, MODEL, "mle")
    assert fit.diagnostics["on_boundary"] == {"alpha": "upper"}
    assert (fit.draws[:, 1] < fit.draws[:, 2]).all()
    assert fit.estimate[1] / fit.estimate[2] == pytest.approx(1, abs=1e-5)


def test_the_posterior_matches_quadrature_and_survives_storage(tmp_path):
    window = select_window(simulated(30), start=0, end=30)
    priors = {"mu": "uniform(0, 8)", "beta": "uniform(0, 4)"}
    etaslab.save_fit(etaslab.fit(window, MODEL, priors=priors), tmp_path / "fit.nc")
    fit = etaslab.load_fit(tmp_path / "fit.nc")

    cells = (np.arange(30) + 0.5) / 30
    mu, ratio, beta = (axis.ravel() for axis in np.meshgrid(8 * cells, cells, 4 * cells))
    grid = np.column_stack([mu, ratio * beta, beta])
    weights = special.softmax([fit.likelihood.value(theta) for theta in grid])
    assert fit.converged
    assert not fit.window.events.has_magnitudes
    assert (fit.draws[:, 1] < fit.draws[:, 2]).all()
    assert (np.abs(fit.draws.mean(axis=0) - weights @ grid) < 0.12 * fit.summary["sd"]).all()


@pytest.mark.parametrize("times", [[1.0], [1.0, 2.0], [1.0] * 6, np.arange(1.0, 9.0)])
@pytest.mark.parametrize("method", ["mle", "exact"])
def test_degenerate_catalogs_get_an_answer_or_a_refusal(times, method):
    window = select_window(Catalog(times), start=0, end=10)
    if method == "mle" and len(times) <= 3:
        with pytest.raises(InputError, match="more events"):
            etaslab.fit(window, MODEL, method)
    else:
        assert np.isfinite(etaslab.fit(window, MODEL, method, ess=100).estimate).all()


def test_the_command_line_handles_bare_times(cli, tmp_path):
    path, model = tmp_path / "times.csv", ("--model", "exponential", "--start", 0, "--end", 100)
    assert cli("simulate", *model, "--params", "mu=2,alpha=0.6,beta=0.8", "-o", path).code == 0
    fitted = cli("fit", path, *model, "--method", "mle", "--json").json
    values = ",".join(f"{name}={row['estimate']}" for name, row in fitted["parameters"].items())
    evaluated = cli("loglik", path, *model, "--params", values, "--json").json
    assert evaluated["log_likelihood"] == pytest.approx(fitted["log_likelihood"])
