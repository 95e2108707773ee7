import numpy as np
import pytest
from helpers import TRUTH, assert_quantiles_match
from scipy import signal, stats

from etaslab import fit, make_model, select_window, simulate
from etaslab.inference.exact import importance, metropolis
from etaslab.inference.exact.diagnostics import Sample, bulk_ess, r_hat, tail_ess
from etaslab.inference.exact.metropolis import Mixing, fit_exact
from etaslab.inference.exact.mixture import StudentMixture
from etaslab.inference.exact.transport import fit_transport_map
from etaslab.inference.priors import posterior as posterior_module
from etaslab.inference.priors.posterior import Posterior
from etaslab.inference.priors.priors import Priors
from etaslab.inference.problem import Problem
from etaslab.models.detection.thinning import thin
from etaslab.numerics.autodiff import plain, record
from etaslab.study.benchmarks.timing import seeded_catalog

LEVELS = [0.025, 0.5, 0.975]


def skewed(x, y):
    return 12 * (x - np.exp(x)) - 0.5 * ((y - 0.3 * x**2) / 0.2) ** 2


def toy_posterior(log_likelihood, starts=((1.0, 1.0),), is_costly=False):
    """Two parameters with lognormal(0, 1) priors; `log_likelihood` takes their logarithms."""

    def objective(values):
        inputs = [values["x"], values["y"]]
        theta = np.array([plain(each) for each in inputs])

        def slopes(g):
            shifts = 1e-6 * np.eye(2)
            rises = [log_likelihood(*(logs + h)) - log_likelihood(*(logs - h)) for h in shifts]
            return g * np.array(rises) / (2e-6 * theta)

        return record(float(log_likelihood(*(logs := np.log(theta)))), inputs, slopes)

    objective.names, objective.n_events = ["x", "y"], 9
    objective.is_costly, objective.is_sampled = is_costly, False
    objective.refine_near = lambda values, precisely: False
    problem = Problem(objective, list(np.array(starts)))
    return Posterior(problem, Priors(dict.fromkeys("xy", "lognormal(0, 1)")))


@pytest.mark.parametrize(
    "log_likelihood",
    [
        lambda x, y: -0.5 * ((y - x**2 + 1) / 0.1) ** 2,
        lambda x, y: -0.5 * (y * np.exp(1 - x)) ** 2 - x,
        skewed,
        lambda x, y: np.logaddexp(-20 * ((x - 1) ** 2 + y**2), -20 * ((x + 1) ** 2 + y**2) - 1),
    ],
    ids=["banana", "funnel", "skewed", "two modes"],
)
@pytest.mark.parametrize("large", [0, 100], ids=["large", "small"])
def test_quantiles_against_a_grid(log_likelihood, large, monkeypatch):
    monkeypatch.setattr(metropolis, "LARGE_CATALOG", large)
    posterior = toy_posterior(log_likelihood, starts=[(2.0, 1.1), (0.4, 0.9)])
    assert_matches_a_grid(
        fit_exact(posterior, np.random.default_rng(0), 3000), log_likelihood, 3000
    )


@pytest.mark.parametrize(
    "log_likelihood",
    [skewed, lambda x, y: -0.5 * ((y - x**2 + 1) / 0.1) ** 2],
    ids=["skewed", "banana"],
)
@pytest.mark.parametrize("is_costly", [False, True])
def test_resampled_quantiles_against_a_grid(log_likelihood, is_costly):
    posterior = toy_posterior(log_likelihood, is_costly=is_costly)
    solution = importance.fit_resampled(posterior, np.random.default_rng(0), 500)
    assert_matches_a_grid(solution, log_likelihood, 500)


def test_weights_that_stay_uneven_give_way_to_chains(monkeypatch):
    monkeypatch.setattr(importance, "MOST_ROUNDS", 1)
    window = select_window(simulate(TRUTH, 0, 1000, np.random.default_rng(0), m0=2.5), 2.5)
    result = fit(window, ess=1000, resample=True)
    assert result.converged and result.chains.shape[1] != importance.DRAWS_PER_CHAIN


def with_a_hidden_arm(x, y):
    """No climb from near (1, 1) leads to the thin arc, which holds a third of the mass."""
    arc = -0.5 * ((y + 1 - (x + 1.5) ** 2) / 0.02) ** 2 - 0.5 * ((x + 1.5) / 0.3) ** 2
    return np.logaddexp(-200 * ((x - 1) ** 2 + (y - 1) ** 2), arc - 1.2)


def test_annealing_finds_an_arm_and_weighs_it_rightly(monkeypatch):
    monkeypatch.setattr(
        metropolis, "_run_chains", lambda *given: Sample(None, Mixing(np.inf, 0, 0, 0), 0)
    )
    posterior = toy_posterior(with_a_hidden_arm, starts=[(2.5, 2.5)])
    solution = fit_exact(posterior, np.random.default_rng(0), ess=400)
    assert_matches_a_grid(solution, with_a_hidden_arm, 400)
    assert 0.2 < np.mean(solution.draws[..., 0] < 1) < 0.5


def test_a_proposal_that_stays_poor_is_given_up_for_annealing():
    def ring(x, y):
        return -0.5 * ((np.hypot(x - 0.3, y) - 1) / 0.02) ** 2

    solution = fit_exact(toy_posterior(ring, starts=[(2.0, 1.5)]), np.random.default_rng(0), 400)
    assert solution.diagnostics["ess_weights"] == solution.draws[..., 0].size
    assert_matches_a_grid(solution, ring, 400)


def test_steps_near_a_point_keep_the_mixtures_law():
    scales = np.array([[[1.0, 0.6], [0.6, 1.0]], [[0.1, 0.0], [0.0, 4.0]]])
    mixture = StudentMixture(np.array([0.7, 0.3]), np.array([[0.0, 0.0], [2.0, 1.0]]), scales)
    rng = np.random.default_rng(0)
    start = points = mixture.draw(20_000, rng)
    for _ in range(10):
        points = mixture.near(points, rng)
    fresh = mixture.draw(20_000, rng)
    assert (stats.ks_2samp(points, fresh).pvalue > 1e-3).all()
    assert stats.ks_2samp(*map(mixture.log_density, (points, fresh))).pvalue > 1e-3
    assert not np.isin(points, start).any()


def assert_matches_a_grid(solution, log_likelihood, ess):
    grid = np.linspace(-6, 6, 2401)
    x, y = np.meshgrid(grid, grid, indexing="ij")
    mass = np.exp(log_likelihood(x, y) - (x**2 + y**2) / 2)
    assert solution.converged
    for axis in (0, 1):
        below = np.cumsum(mass.sum(axis=1 - axis)) / mass.sum()
        reached = np.interp(np.log(solution.summary[axis, 2:]), grid + 0.0025, below)
        errors = np.sqrt(np.multiply(LEVELS, np.subtract(1, LEVELS)) / ess)
        np.testing.assert_array_less(np.abs(reached - LEVELS), 4 * errors)


def test_a_large_catalogs_nearly_normal_posterior_takes_few_evaluations(monkeypatch):
    monkeypatch.setattr(metropolis, "LARGE_CATALOG", 0)
    found = fit_exact(toy_posterior(skewed), np.random.default_rng(0), ess=1000).diagnostics
    assert found["acceptance"] > 0.9 and found["evaluations"] < 2300


def test_a_run_cut_short_is_not_called_converged():
    banana = toy_posterior(lambda x, y: -0.5 * ((y - x**2) / 0.01) ** 2, starts=[(2.0, 1.5)])
    solution = fit_exact(banana, np.random.default_rng(0), ess=1000, max_evaluations=1200)
    assert not solution.converged
    assert solution.diagnostics["ess"] < 1000


@pytest.mark.parametrize("fault", [{"r_hat": 1.02}, {"ess_tail": 900}, {"ess_weights": 30}])
def test_any_one_diagnostic_can_refuse(fault):
    sound = {"r_hat": 1.0, "ess_bulk": 2000, "ess_tail": 2000, "ess_weights": 2000}
    assert Mixing(**sound).meets(1000)
    assert not Mixing(**sound | fault).meets(1000)


def test_diagnostics_on_chains_with_known_faults():
    noise = np.random.default_rng(0).standard_normal((4, 5000))
    sticky = signal.lfilter([1], [1, -0.8], noise)
    assert bulk_ess(sticky) == pytest.approx(noise.size * 0.2 / 1.8, rel=0.15)
    assert r_hat(noise) < 1.002
    assert r_hat(noise + np.array([[0], [0], [0], [0.5]])) > 1.01
    assert r_hat(noise * np.array([[1], [1], [1], [2.0]])) > 1.01
    assert (r_hat(np.ones((4, 100))), bulk_ess(np.ones((4, 100)))) == (np.inf, 0)


def test_diagnostics_agree_with_arviz(seeded_catalog):
    arviz = pytest.importorskip("arviz")
    for chains in fit(select_window(seeded_catalog), ess=400).chains.transpose(2, 0, 1):
        stored = arviz.convert_to_dataset({"x": chains})
        assert r_hat(chains) == pytest.approx(float(arviz.rhat(stored)["x"]), abs=1e-6)
        assert bulk_ess(chains) == pytest.approx(float(arviz.ess(stored)["x"]), rel=0.01)
        theirs = arviz.ess(stored, method="tail", prob=(0.05, 0.95))
        assert tail_ess(chains) == pytest.approx(float(theirs["x"]), rel=0.01)


def test_the_transport_map_straightens_a_parabola_and_can_be_undone():
    x, noise = np.random.default_rng(0).standard_normal((2, 3000))
    points = np.column_stack([x, 2 * x + x**2 + 0.05 * noise])
    transport = fit_transport_map(points, np.full(3000, 1 / 3000))
    np.testing.assert_allclose(transport.bend(transport.straighten(points)), points, atol=1e-10)
    assert transport.straighten(points).std(axis=0).min() < 0.06


def test_a_quiet_catalog_against_plain_importance_sampling_from_the_prior():
    catalog = simulate(TRUTH, 0, 150, np.random.default_rng(0), m0=2.5, m_max=4)
    result = fit(select_window(catalog, 2.5, 0, 150), priors="paper", ess=2000)
    thetas = result.priors.draw(60_000, np.random.default_rng(1))
    weights = np.exp([result.likelihood.value(theta) - result.log_likelihood for theta in thetas])
    error = np.sqrt(0.25 * ((weights @ weights) / weights.sum() ** 2 + 1 / 2000))
    assert error < 0.04
    below_median = weights @ (thetas < result.summary["q50"].to_numpy()) / weights.sum()
    np.testing.assert_allclose(below_median, 0.5, atol=4 * error)


def test_the_seed_decides_the_draws_and_threads_do_not(seeded_catalog, monkeypatch):
    monkeypatch.setattr(posterior_module, "EVENTS_WORTH_THREADS", 0)
    window, messages = select_window(seeded_catalog, 3.0), []
    one, other = (fit(window, ess=100, seed=seed, progress=messages.append) for seed in (3, 4))
    np.testing.assert_array_equal(fit(window, ess=100, seed=3, threads=2).chains, one.chains)
    assert not np.isin(other.draws, one.draws).any()
    assert stats.ks_2samp(one.draws[::10, 2], other.draws[::10, 2]).pvalue > 1e-4
    assert any("sampling" in message for message in messages)


@pytest.mark.parametrize("case", range(3))
def test_meets_the_reference(expected, reference_window, case):
    entry = expected["exact"][case]
    result = fit(reference_window(entry), priors="paper", ess=4000)
    assert result.diagnostics["ess"] >= 4000
    assert_quantiles_match(result, entry["quantiles"], median_sd=0.15, width=0.15)


def test_a_hard_blind_time_takes_few_evaluations_without_lost_triggers():
    window = select_window(thin(seeded_catalog(), blind_time=120 / 86_400), 2.5, 0)
    result = fit(window, make_model("etas", detection="blind-time", unrecorded_triggers=False))
    assert result.converged and result.diagnostics["evaluations"] < 10_000
