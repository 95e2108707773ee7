"""One table of combinations of parts, each against direct sums and through every command."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from direct_sums import LEARNT, Direct
from helpers import assert_gradient_matches
from scipy import stats

import etaslab
from etaslab import Catalog, InputError, make_model, select_window
from etaslab.analysis.forecast.ensemble import ensemble_of
from etaslab.analysis.forecast.number_test import evaluate_count
from etaslab.catalog.region import Region
from etaslab.inference.checks.lessons import lessons
from etaslab.models.origins.origins import Origins

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

VALUES = {"mu": 0.6, "K": 3.0, "A": 0.02, "alpha": 1.6, "c": 0.01, "p": 1.1, "tau": 3.0}
VALUES |= {"D": 2.0, "gamma": 1.0, "q": 1.7, "blind_time": 0.002, "b": 1.1, "beta": 3.0}
VALUES |= {"blind_spread": 0.1, "G": 3.2, "H": 0.9, "sigma": 0.2, "a_main": -2.8, "a": -2.6}
VALUES |= {"gain": 0.2, "relaxation": 0.7, "fast": 30.0, "slow": 0.5, "tail": 0.01, "depth": 0.5}
VALUES |= {"K_slow": 0.03, "alpha_slow": 0.8, "beta_slow": 0.2}
OWN = f"{Path(__file__).parents[1]}/fixtures/own_parts.py"
SPACE = {"region": Region.polygon([(10, 40), (11.5, 40), (10.9, 40.9), (10, 41.2)])}
CROSS = [{"time": 20, "strike": 40}, {"time": 20, "strike": 110, "length": 12, "position": 0.1}]
FEATURES = {
    "plain": {},
    "taper": {"taper": True},
    "cut-off": {"longest_lag": 6.0},
    "steps": {"steps": [(0, 2.8), (30, 2.5)]},
    "helmstetter": {"G": 3.9, "H": 0.75, "mainshocks": [(20, 6.0)]},
    "usgs": {"F": 0.5, "G": 1.2, "H": 1.0, "mainshocks": [(20, 6.0)]},
    "fixed": {"fixed": {"mu": 0.6, "p": 1.1}},
    "tied": {"fixed": {"alpha": "b"}},
    "fixed beta": {"fixed": {"beta": 3.0}},
    "complete": {"detection": "complete"},
    "blind-time": {"detection": "blind-time"},
    "threshold": {"detection": "threshold"},
    "no lost triggers": {"unrecorded_triggers": False},
    "forced": {"forcing": {"time": [3, 9, 12, 26, 29, 50], "rate": [8, 20, 0, 15, 0, 1]}},
    "tide": {"parts": [f"{OWN}:Tide"]},
    "two rates": {"parts": ["Productivity", f"{OWN}:TwoRates"]},
    "two terms": {"parts": [f"{OWN}:Slow"]},
    "large": {"mainshocks_above": 3.5},
    "ruptures": {"ruptures": CROSS, "faulting": "strike-slip", "radius": 15, "radius_lengths": 2},
}
COMBINATIONS = [
    "etas: plain",
    "etas: taper",
    "etas: taper, cut-off, fixed",
    "etas: tied",
    "helmstetter: helmstetter",
    "helmstetter: usgs, steps, taper, tied",
    "etasi: plain",
    "etasi: steps",
    "etasi: helmstetter, taper, tied",
    "exponential: plain",
    "exponential: cut-off, fixed beta",
    "exponential: steps, helmstetter",
    "spacetime: plain",
    "spacetime: ruptures, taper, cut-off, fixed",
    "spacetime: helmstetter, tied",
    "spacetime: steps, ruptures",
    "spacetime-etasi: plain",
    "spacetime-etasi: ruptures, cut-off, steps, usgs, taper",
    "exponential: complete, steps",
    "helmstetter: blind-time, helmstetter, steps, taper, tied, no lost triggers",
    "etasi: threshold, large, steps, taper, fixed",
    "reasenberg-jones: plain",
    "sequence: helmstetter, taper",
    "spacetime: threshold, tied, no lost triggers",
    "spacetime-etasi: blind-time, steps, fixed",
    "etas: forced",
    "etasi: forced, steps",
    "spacetime: forced",
    "etas: tide",
    "etasi: two rates, cut-off",
    "spacetime: two rates",
    "helmstetter: two terms, helmstetter",
    "spacetime: two terms, cut-off",
]
each_combination = pytest.mark.parametrize("row", COMBINATIONS)


@cache
def case(row, days=40):
    """The model's name and settings, its true values, and a window with history and an M6."""
    name, features = row.split(": ")
    settings = SPACE | {"background": "uniform"} if "space" in name else {}
    for feature in features.split(", "):
        settings |= FEATURES[feature]
    model = make_model(name, **settings)
    settings |= {} if "b" in model.names else {"b": VALUES["b"]}
    values = {key: VALUES[key] for key in model.names}
    if "tied" in features:
        factor = "K" if "K" in values else "A"
        values |= {"alpha": VALUES["b"] * np.log(10), factor: values[factor] / 20}
    mainshock = Catalog([20.0], [6.0], {"longitude": [10.5], "latitude": [40.5]})
    options = {"m0": 2.5, "m_max": 5.0, "b": VALUES["b"], "imposed": mainshock}
    events = etaslab.simulate(values, 0, days, np.random.default_rng(0), model, **options)
    return name, settings, values, select_window(events, 2.5, 5, days)


@each_combination
def test_the_likelihood_is_the_direct_sum(row):
    name, settings, values, window = case(row)
    if settings.keys() & {"G", "detection"}:  # the papers' formulas have no lost triggers
        settings = settings | {"unrecorded_triggers": False}
    model, direct = make_model(name, **settings), Direct(window, values, settings)
    likelihood, theta, times = model.likelihood(window), model.vector(values), window.events.time
    tolerance = 3e-3 if settings.get("detection") in LEARNT else 3e-4 if model.spread else 1e-5
    np.testing.assert_array_equal(likelihood.counted, direct.counted)
    np.testing.assert_allclose(
        likelihood.intensity(theta, times), direct.recorded(times), 3 * tolerance
    )
    count = direct.count()
    assert likelihood.value(theta) == pytest.approx(direct.log_likelihood(), abs=tolerance * count)
    for ends in ([window.end], [10.0, window.end]):
        assert likelihood.compensator(theta, np.array(ends))[-1] == pytest.approx(count, tolerance)


def direct_origins(window, values, settings):
    """By counted event, the chance of each parent, and last of the background."""
    direct = Direct(window, values, settings)
    t = direct.times[direct.counted]
    rates, background = direct.triggering(t), direct.background(t) * np.ones(len(t))
    if "region" in settings:
        rates, background = rates * direct.kernel[direct.counted], background / direct.polygon.area
    table = np.column_stack([rates, background])
    return table / table.sum(axis=1, keepdims=True)


@each_combination
def test_the_likeliest_origin_is_that_of_the_direct_sum(row):
    name, settings, values, window = case(row)
    if settings.keys() & {"G", "detection"}:
        settings = settings | {"unrecorded_triggers": False}
    model = make_model(name, **settings)
    origins = Origins(model.likelihood(window), model.vector(values))
    chances, (origin, probability, _) = (
        direct_origins(window, values, settings),
        origins.likeliest(),
    )
    np.testing.assert_allclose(origins.background, chances[:, -1], atol=1e-3)
    np.testing.assert_allclose(probability, chances.max(axis=1), atol=1e-3)
    np.testing.assert_allclose(probability, chances[np.arange(len(origin)), origin], atol=1e-3)


@pytest.mark.parametrize("row", ["etas: taper", "spacetime: ruptures, taper, cut-off, fixed"])
def test_random_origins_have_the_chances_of_their_own_parameters(row):
    name, settings, values, window = case(row)
    other = values | {"alpha": 1.3, "c": 0.02, "tau": 5.0}
    model, n = make_model(name, **settings), 1000
    origins = Origins(model.likelihood(window), model.vector(values))
    thetas = np.tile(model.vector(other), (n, 1))
    drawn = np.array(list(origins.draw(thetas, np.random.default_rng(0))))
    counts = np.zeros((drawn.shape[1], len(window.events) + 1))
    np.add.at(counts, (np.arange(drawn.shape[1]), drawn), 1)

    def misfit(chances):
        assert not counts[chances == 0].any()
        common = n * chances > 5
        return np.mean(
            (counts - n * chances)[common] ** 2 / (n * chances * (1 - chances) + 1)[common]
        )

    assert misfit(direct_origins(window, other, settings)) < 1.15
    assert misfit(direct_origins(window, values, settings)) > 2


@each_combination
def test_the_gradient_is_the_finite_difference_on_any_threads(row):
    name, settings, values, window = case(row)
    model = make_model(name, **settings)
    theta = 1.07 * model.vector(values)
    noisy = settings.get("detection") in LEARNT  # an event's chance is a difference of shares
    tolerances = {"rtol": 1e-4, "noise": 1e-7} if noisy else {}
    assert_gradient_matches(model.likelihood(window), theta, **tolerances)
    assert model.likelihood(window, 2).value(theta) == model.likelihood(window).value(theta)


@each_combination
def test_simulations_have_the_rate_of_the_likelihood(row):
    name, settings, values, window = case(row, days=1500)
    model = make_model(name, **settings)
    likelihood = model.likelihood(window)
    ends = likelihood.compensator(model.vector(values), window.events.time[likelihood.counted])
    assert ends[-1] == pytest.approx(len(ends), abs=4 * np.sqrt(len(ends)))
    assert stats.kstest(ends / ends[-1], "uniform").pvalue > 0.001
    if "blind_time" not in values or "blind_spread" in values:  # ETASI averages over the gaps
        assert stats.kstest(np.diff(ends), "expon").pvalue > 0.001


@each_combination
@pytest.mark.usefixtures("rough_sampler")
def test_it_fits_stores_checks_scores_and_forecasts(row, tmp_path):
    name, settings, values, whole = case(row, days=100)
    settings = {key: value for key, value in settings.items() if key != "b"}
    model, window = make_model(name, **settings), select_window(whole.events, 2.5, 5, 60)
    held = "c", "D", "gamma", "q", "tau", "blind_spread", "H", "sigma", "relaxation"
    held += "fast", "slow", "alpha_slow", "beta_slow"
    held += ("mu", "p") if settings.get("detection") in LEARNT else ()
    known = {key: values[key] for key in held if key in values}
    best = etaslab.fit(window, model, "mle")
    posterior = etaslab.fit(window, best.model, fixed=known, ess=30)  # fewer to sample is quicker
    at_truth = best.likelihood.value(np.array(list(values.values())))
    assert -3 < best.log_likelihood - at_truth < 15
    assert posterior.converged and posterior.log_likelihood > best.log_likelihood - 12

    etaslab.save_fit(posterior, tmp_path / "fit.nc")
    fit, rng = etaslab.load_fit(tmp_path / "fit.nc"), np.random.default_rng(0)
    assert fit.likelihood.value(fit.estimate) == pytest.approx(posterior.log_likelihood)
    assert etaslab.residuals(fit).total == pytest.approx(fit.n_events, rel=0.15)
    assert len(lessons(fit)) >= 5
    assert np.isfinite(etaslab.score(fit, whole.events).log_likelihood_per_event)
    row = evaluate_count(ensemble_of(fit, 100, rng, m_max=5), whole.events, 40, rng)
    assert 0.5 * row["q2.5"] < row["observed"] < 2 * row["q97.5"]


@pytest.mark.parametrize("method", ["mle", "exact", "linearized"])
def test_fixed_parameters_are_reported_and_not_counted(seeded_catalog, method, tmp_path):
    window, fixed = select_window(seeded_catalog, 2.5, 0, 1000), {"alpha": 2.3, "p": 1.1}
    fit = etaslab.fit(window, method=method, fixed=fixed, ess=100)
    assert fit.converged and fit.to_dict()["fixed"] == list(fixed)
    assert fit.to_dict()["parameters"]["p"] == {"sd": 0} | dict.fromkeys(
        ["estimate", "q2.5", "q50", "q97.5"], 1.1
    )
    assert set(fit.named_draws["alpha"]) == {2.3}
    assert fit.log_likelihood == pytest.approx(etaslab.log_likelihood(window, fit.values))
    if method == "mle":
        assert fit.diagnostics["aic"] == pytest.approx(6 - 2 * fit.log_likelihood)
        gradient = fit.likelihood.value_and_gradient(fit.estimate)[1]
        assert np.abs(gradient * fit.summary["sd"]).max() < 0.01
    if method == "exact":
        etaslab.write_report(fit, tmp_path / "report.html")
        assert "p, fixed" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("name", ["etas", "etasi"])
def test_a_tied_alpha_follows_the_b_value_of_rounded_magnitudes(seeded_catalog, name):
    rounded = Catalog(seeded_catalog.time, seeded_catalog.magnitude.round(1))
    fit = etaslab.fit(select_window(rounded, 2.6), name, "mle", fixed={"alpha": "b"})
    b = fit.derived.loc["b_value", "estimate"]
    assert fit.values["alpha"] == pytest.approx(b * np.log(10))
    assert b == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("name", "settings", "reason"),
    [
        ("exponential", {"taper": True}, "tau would only repeat beta"),
        ("exponential", {"fixed": {"alpha": "b"}}, "alpha is a rate"),
        ("etas", {"fixed": {"tau": 9}}, "unknown parameter tau"),
        ("etas", {"fixed": {"p": "b"}}, "give a number"),
        ("etas", {"fixed": "p=1"}, "values by name"),
        ("etas", {"radius": 9}, "belongs to the space-time models"),
        ("etas", {"tapered": True}, "no setting tapered"),
        ("etas", {"detection": "coda"}, "choose from complete, blind-time, threshold, auto"),
        ("etas", {"detection": "threshold", "G": 4, "H": 1}, "estimates G and H"),
        ("etasi", {"b": 1.0}, "so fix it"),
        ("helmstetter", {"F": 0, "G": 1, "H": 1}, "F and H positive"),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_reason(name, settings, reason):
    with pytest.raises(InputError, match=reason):
        make_model(name, **settings)
