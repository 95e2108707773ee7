import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad
from scipy.special import logsumexp

import etaslab
from etaslab import InputError, make_model, select_window
from etaslab.analysis.background import background_band
from etaslab.catalog.region import Region
from etaslab.inference.checks.lessons import changing_background
from etaslab.models.background.curve import Curve
from etaslab.models.background.random_walk import Mode, Walk
from etaslab.models.background.smooth import SmoothBackground
from etaslab.models.likelihood.objective import Objective
from etaslab.numerics.autodiff import differentiate

TRUTH = {"mu": 0.5, "K": 4.0, "alpha": 1.5, "c": 0.01, "p": 1.2}
IN_SPACE = {"A": 0.01, "D": 2.0, "gamma": 1.0, "q": 1.7, "b": 1.0}
SWARM = {"forcing": {"time": [100, 110], "rate": [15, 0]}}
SMOOTH = make_model("etas", smooth_background=True)


def draw(name="etas", mu=0.5, **settings):
    model = make_model(name, **settings)
    values = TRUTH | IN_SPACE | {"mu": mu, "gain": 1.0, "relaxation": 2.0, "blind_time": 0.002}
    values = {key: values[key] for key in model.names}
    events = etaslab.simulate(values, 0, 200, np.random.default_rng(0), model, m0=0, m_max=3)
    return select_window(events, 0, 0, 200)


@pytest.fixture(scope="module")
def swarm():
    return draw(**SWARM)


@given(st.lists(st.floats(0.01, 50), min_size=4, max_size=4), st.floats(-2, 9), st.floats(0.1, 9))
def test_the_count_is_the_integral_before_among_and_after_the_knots(rates, start, days):
    knots = np.array([0, 1, 1.5, 6])
    part = SmoothBackground(Curve(knots, np.ones(3), np.array(rates), np.ones(4)))

    def rate(t):
        return np.interp(t, knots, rates) if t <= 6 else 0.7

    times, values = np.linspace(start, start + days, 5), {"mu": 0.7}
    np.testing.assert_allclose(part.rate(values, times), [rate(t) for t in times])
    count = quad(rate, start, start + days, points=knots.clip(start, start + days))[0]
    assert part.count(values, start, start + days) == pytest.approx(count)
    drawn = part.draw_times(values, start, start + days, 500, np.random.default_rng(0))
    assert stats.kstest(part.count(values, start, drawn) / count, "uniform").pvalue > 1e-4


def test_laplaces_method_is_near_the_integral_on_a_grid():
    rng, roughness, last = np.random.default_rng(0), 1.0, 60.0
    times, triggered = np.sort(2 * rng.random(300) ** 1.5), rng.exponential(30, 300)
    stretches, exposure = np.array([1.0, 2.0]), np.array([0.5, 1, 0.5])
    walk = Walk(times.astype(int), times % 1, exposure, stretches, np.zeros(3))
    mode = Mode(walk, triggered, last, roughness)

    grid = np.linspace(3, 7, 161)
    x = np.stack(np.broadcast_arrays(grid[:, None], grid, np.log(last)), -1).reshape(-1, 3)
    hats = np.maximum(1 - np.abs(times - np.arange(3)[:, None]), 0)
    logs = np.log(np.exp(x) @ hats + triggered).sum(axis=1) - np.exp(x) @ exposure
    logs += stats.norm.logpdf(np.diff(x), 0, roughness * np.sqrt(stretches / 2)).sum(axis=1)
    assert mode.log_integral == pytest.approx(logsumexp(logs) + 2 * np.log(0.025), abs=0.05)
    covariance = np.cov(x[:, :2].T, aweights=np.exp(logs - logs.max()), ddof=0)
    draws = np.array([mode.draw(rng)[:2] for _ in range(4000)])
    np.testing.assert_allclose(np.cov(draws.T), covariance, rtol=0.2)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("etas", {}),
        ("etasi", {"fixed": {"blind_time": 0.002}}),
        ("spacetime", {"region": Region.box(0, 1, 0, 1), "fixed": IN_SPACE}),
    ],
)
def test_the_swarm_is_found_with_other_parts_and_the_gradient_is_right(name, settings, tmp_path):
    uniform = {"background": "uniform"} if name == "spacetime" else {}
    window = draw(name, **SWARM, **settings, **uniform)
    etaslab.save_fit(
        fit := etaslab.fit(window, make_model(name, smooth_background=True, **settings), "mle"),
        tmp_path / "fit.nc",
    )
    loaded = etaslab.load_fit(tmp_path / "fit.nc")
    assert fit.converged
    assert loaded.likelihood.value(loaded.estimate) == pytest.approx(fit.log_likelihood)
    roots = window.events.time[window.events.columns["generation"] == 0]
    count = loaded.model.background.count(loaded.values, 100, 120)
    assert count == pytest.approx(np.sum((roots > 100) & (roots < 120)), rel=0.25)

    objective, free = Objective(loaded.likelihood), loaded.model.free_names
    at = {key: 1.05 * fit.values[key] for key in free}
    differences = [
        (objective(at | {key: at[key] * (1 + 1e-5)}) - objective(at | {key: at[key] * (1 - 1e-5)}))
        / (2e-5 * at[key])
        for key in free
    ]
    np.testing.assert_allclose(differentiate(objective, at)[1], differences, 1e-4, 1e-5)


@pytest.mark.parametrize("method", ["mle", "exact", "linearized"])
def test_every_method_repairs_the_branching_ratio_and_bands_the_truth(swarm, method):
    fit, rng = etaslab.fit(swarm, SMOOTH, method, ess=30), np.random.default_rng(0)
    ratio = SMOOTH.branching_ratio_of(TRUTH, 1.0, swarm.events.magnitude.max(), 200)
    assert fit.converged
    assert fit.derived.loc["branching_ratio", "estimate"] == pytest.approx(ratio, abs=0.15)
    band = background_band(fit, times := np.linspace(1, 200, 100), rng)
    values = {"mu": 0.5, "gain": 1.0, "relaxation": 2.0}
    truth = make_model("etas", **SWARM).background.rate(values, times)
    assert np.mean((band["q2.5"] < truth) & (truth < band["q97.5"])) > 0.85
    assert np.median(band["q97.5"] / band["q2.5"]) < 6


@pytest.mark.parametrize("method", ["mle", "linearized"])
def test_a_constant_background_stays_flat_and_changes_nothing(method):
    plain, smooth = (etaslab.fit(draw(), model, method) for model in ("etas", SMOOTH))
    assert smooth.values["roughness"] == 0 and not smooth.model.background.varies
    np.testing.assert_allclose(smooth.summary.loc[plain.names], plain.summary, rtol=0.02)
    assert changing_background(smooth).status == "fine"


def test_a_known_rise_in_completeness_is_no_rise_in_the_background():
    steps = {"steps": [(0, 0.7), (100, 0)]}
    window = draw(mu=3.0, **steps)
    told, untold = (make_model("etas", smooth_background=True, **each) for each in (steps, {}))
    assert not etaslab.fit(window, told, "mle").model.background.varies
    assert etaslab.fit(window, untold, "mle").model.background.varies


def test_times_rounded_to_days_are_no_swarms():
    times = np.random.default_rng(0).integers(0, 21, 600)
    window = select_window(etaslab.Catalog(times, np.zeros(600)), 0, -0.5, 20.5)
    no_triggering = {"K": 0, "alpha": 1, "c": 1, "p": 2}
    assert not etaslab.fit(window, SMOOTH, "mle", fixed=no_triggering).model.background.varies


def test_check_rejects_a_constant_background_only_where_it_changes(swarm):
    calm, stirred = (changing_background(etaslab.fit(w, method="mle")) for w in (draw(), swarm))
    assert (calm.status, stirred.status) == ("fine", "warning")
    assert "--smooth-background" in stirred.advice


def test_a_forecast_holds_the_rate_at_the_end_of_the_window(swarm):
    fit = etaslab.fit(select_window(swarm.events, 0, 0, 109), SMOOTH, "linearized")
    assert 8 < fit.values["mu"] < 25
    forecast = etaslab.forecast(fit, 1, np.random.default_rng(0), n_catalogs=200, horizons=[])
    assert 1 < np.median(forecast.counts) / fit.values["mu"] < 2.5
    assert "stays at mu" in forecast.assumption == etaslab.score(fit, swarm.events).assumption


def test_what_has_no_meaning_is_refused(swarm):
    with pytest.raises(InputError, match="comes from a fit"):
        etaslab.simulate(TRUTH | {"roughness": 1}, 0, 9, np.random.default_rng(0), SMOOTH, m0=0)
    with pytest.raises(InputError, match="forced or smooth, not both"):
        make_model("etas", smooth_background=True, **SWARM)
    with pytest.raises(InputError, match="true or false"):
        make_model("etas", smooth_background="yes")
    with pytest.raises(InputError, match="must be above 0"):
        etaslab.fit(swarm, SMOOTH, "mle", fixed={"mu": 0, "roughness": 1})
    with pytest.raises(InputError, match="needs a fit with a forced background"):
        etaslab.score(etaslab.fit(swarm, method="mle"), swarm.events, 9, schedule=SWARM["forcing"])
