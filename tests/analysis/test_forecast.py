import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import THETA, TRUTH
from scipy import stats

import etaslab
from etaslab import Catalog, InputError
from etaslab.analysis.forecast.csep import write_csep
from etaslab.analysis.forecast.ensemble import ensemble_of
from etaslab.analysis.forecast.magnitude_law import RoundedGutenbergRichter
from etaslab.analysis.forecast.number_test import evaluate_count, number_test
from etaslab.catalog.magnitudes import GutenbergRichter, estimate_b_value
from etaslab.models.protocol import Scenario
from etaslab.models.simulation.branching import simulate_futures

ETAS = etaslab.make_model("etas")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="module")
def fit(seeded_catalog):
    return etaslab.fit(etaslab.select_window(seeded_catalog, 2.5, 0, 502), method="mle")


def with_draws(fit, *thetas):
    return replace(fit, chains=np.array([thetas], dtype=float))


def test_many_futures_at_once_are_like_one_at_a_time(rng):
    past = Catalog([-30.0, -0.5, 0.0], [6.0, 5.0, 4.0])
    scenario = Scenario(0, 20, GutenbergRichter(2.5, 1.0, 6.0), past)
    single = [ETAS.simulate(THETA, scenario, rng) for _ in range(1500)]
    events, capped, _ = simulate_futures(ETAS, TRUTH, np.zeros(1500, int), scenario, rng)
    assert not capped.any()
    counts = np.bincount(events["catalog_id"], minlength=1500)
    assert stats.ks_2samp(counts, [len(each) - 3 for each in single]).pvalue > 0.001
    last = np.zeros(1500)
    np.maximum.at(last, events["catalog_id"], events["time"])
    assert stats.ks_2samp(last, [each.time[-1] for each in single]).pvalue > 0.001


def test_each_past_event_has_its_own_share_of_the_future(rng):
    past = Catalog([-30.0, -0.5, -0.1], [6.0, 5.0, 4.5])
    scenario = Scenario(0, 20, GutenbergRichter(2.5, 1.0, 6.0), past)
    parent = simulate_futures(ETAS, TRUTH, np.zeros(4000, int), scenario, rng)[0]["parent"]
    _, K, alpha, c, p = THETA
    tails = (1 - past.time / c) ** (1 - p) - (1 + (20 - past.time) / c) ** (1 - p)
    means = K * np.exp(alpha * (past.magnitude - 2.5)) * c / (p - 1) * tails
    np.testing.assert_allclose(np.bincount(parent[parent >= 0])[:3] / 4000, means, rtol=0.04)


def test_without_triggering_the_forecast_is_poisson(fit, rng):
    poisson = with_draws(fit, [2.0, 0, 1, 0.1, 1.1])
    table = etaslab.forecast(poisson, 3, rng, n_catalogs=4000, b=1.0, m_max=7.5).table
    assert sorted(set(table["days"])) == [1, 3, 7, 30, 365]
    mean = 2 * table["days"] * (10 ** (2.5 - table["magnitude"]) - 1e-5) / (1 - 1e-5)
    error = 4 * np.sqrt(mean / 4000)
    np.testing.assert_array_less(abs(table["mean"] - mean), error)
    np.testing.assert_array_less(abs(table["probability"] + np.expm1(-mean)), error)
    np.testing.assert_allclose(table["q97.5"], stats.poisson.ppf(0.975, mean), rtol=0.02, atol=1)
    rare = mean < 0.01  # far better than counting would give
    np.testing.assert_allclose(table["probability"][rare], mean[rare], rtol=0.05)


def test_the_chance_of_a_rare_event_agrees_with_counting(fit, rng):
    options = {"n_catalogs": 20_000, "horizons": [], "m_max": 6.5, "b": 1.0}
    result = etaslab.forecast(with_draws(fit, *[THETA] * 20), 0.3, rng, **options)
    counted = result.events.query("magnitude >= 5")["catalog_id"].nunique() / 20_000
    chance = result.table.set_index("magnitude").loc[5, "probability"]
    assert chance != counted and abs(chance - counted) < 4 * math.sqrt(counted / 20_000)


def test_uncertain_parameters_widen_the_forecast(fit, rng):
    either = with_draws(fit, [10.0, 0, 1, 0.1, 1.1], [1000.0, 0, 1, 0.1, 1.1])
    counts = etaslab.forecast(either, 1, rng, n_catalogs=101, horizons=[]).counts
    assert len(counts) == 101 and np.sum(counts < 100) in (50, 51)


def test_large_catalogs_are_fewer_unless_their_number_is_given(fit, rng, monkeypatch):
    monkeypatch.setattr("etaslab.analysis.forecast.summary.KEPT_EVENTS", 30_000)
    monkeypatch.setattr("etaslab.analysis.forecast.summary.COUNTED_EVENTS", 70_000)
    poisson = with_draws(fit, [100.0, 0, 1, 0.1, 1.1])
    result = etaslab.forecast(poisson, 1, rng, horizons=[0.01, 0.5, 30])
    spans = result.table.drop_duplicates("days")
    assert list(spans["n_catalogs"]) == [10_000, 1000, 200, 100]
    np.testing.assert_allclose(spans["mean"], 100 * spans["days"], rtol=0.04)
    assert len(result.counts) == result.to_dict()["n_catalogs"] == 200
    given = etaslab.forecast(poisson, 1, rng, horizons=[30], n_catalogs=400)
    assert set(given.table["n_catalogs"]) == {400}


@pytest.mark.parametrize(("b", "warned"), [(0.4, True), (1.0, False)])
def test_a_low_b_value_draws_a_warning_unless_another_is_given(rng, b, warned):
    catalog = Catalog(rng.uniform(0, 100, 500), GutenbergRichter(2.0, b).draw(500, rng))
    fit = etaslab.fit(etaslab.select_window(catalog, 2.0), "exponential", "mle")
    options = {"n_catalogs": 10, "horizons": []}
    for result in (fit, etaslab.forecast(fit, 1, rng, **options)):
        assert any("b-value" in warning for warning in result.warnings) == warned
    assert not any("b-value" in w for w in etaslab.forecast(fit, 1, rng, b=0.5, **options).warnings)


def test_more_events_than_can_be_kept_are_refused_early(fit, rng, monkeypatch):
    monkeypatch.setattr("etaslab.analysis.forecast.tally.MAX_KEPT_EVENTS", 50_000)
    poisson = with_draws(fit, [100.0, 0, 1, 0.1, 1.1])
    with pytest.raises(InputError, match=r"the first 30 hold"):
        etaslab.forecast(poisson, 1, rng, n_catalogs=1000)
    assert len(etaslab.forecast(poisson, 1, rng, n_catalogs=400, horizons=[]).counts) == 400


def test_the_exponential_model_meets_its_mean_in_closed_form(rng):
    window = etaslab.select_window(Catalog([1.0, 2.0, 4.0, 4.5, 5.0]), start=0)
    mu, alpha, beta = 1.0, 0.6, 0.8
    fit = with_draws(etaslab.fit(window, "exponential", "mle"), [mu, alpha, beta])
    result = etaslab.forecast(fit, 3, rng, n_catalogs=3000, horizons=[])
    now = mu + alpha * np.exp(-beta * (5 - window.events.time)).sum()
    steady = mu * beta / (beta - alpha)
    mean = 3 * steady - (now - steady) * math.expm1(-3 * (beta - alpha)) / (beta - alpha)
    assert result.table["mean"].item() == pytest.approx(mean, abs=4 * stats.sem(result.counts))


@pytest.mark.parametrize("model", ["etas", "exponential"])
def test_runaways_are_capped_and_counted(fit, rng, model):
    theta = {"etas": [1.0, 50, 2, 0.1, 1.1], "exponential": [100.0, 5, 1]}[model]
    wild = with_draws(etaslab.fit(fit.window, model, "mle"), theta)
    result = etaslab.forecast(
        wild, 7, rng, n_catalogs=20, horizons=[], max_events=300, all_draws=True
    )
    assert list(result.counts) == [300] * 20 and result.to_dict()["n_capped"] == 20
    assert "20 of 20 catalogs of a week" in result.warnings[-1]


@pytest.mark.parametrize(("m_max", "warned"), [(4.5, False), (7.5, True)])
def test_a_maximum_magnitude_that_makes_the_fit_supercritical_is_warned_of(fit, rng, m_max, warned):
    # With alpha = beta and p = 2, the ratio is close to K c beta (m_max - m0): 0.55 and 1.4.
    steep = with_draws(fit, [0.1, 12, math.log(10), 0.01, 2])
    options = {"n_catalogs": 2, "horizons": [], "b": 1.0, "max_events": 100, "all_draws": True}
    warnings = etaslab.forecast(steep, 7, rng, m_max=m_max, **options).warnings
    assert any("dies out under only 0%" in warning for warning in warnings) == warned


def test_only_the_catalogs_that_pass_the_cap_are_marked(rng):
    scenario = Scenario(0, 100, GutenbergRichter(2.5, 1.0, 7.0), max_events=20)
    events, capped, _ = simulate_futures(ETAS, TRUTH, np.zeros(500, int), scenario, rng)
    counts = np.bincount(events["catalog_id"], minlength=500)
    assert 0 < capped.sum() < 250 and set(counts[capped]) == {20} and counts.max() == 20


def test_rounded_magnitudes_stay_rounded_and_keep_their_b_value(rng):
    law = RoundedGutenbergRichter(2.45, 1.2, 7.0, 0.1, 2.5)
    magnitudes = law.draw(200_000, rng)
    assert magnitudes.min() == 2.5 and magnitudes.max() <= 7.0
    assert estimate_b_value(magnitudes, 2.45).estimate == pytest.approx(1.2, abs=0.01)
    assert np.mean(magnitudes >= 3) == pytest.approx(law.share_from(3, 1.2), abs=0.004)


@pytest.mark.parametrize("mu", [0.0, 0.3, 5.0])
def test_pycsep_loads_every_catalog(fit, rng, tmp_path, mu):
    csep = pytest.importorskip("csep")
    quiet = with_draws(fit, [mu, 0, 1, 0.1, 1.1])
    result = etaslab.forecast(quiet, 1, rng, n_catalogs=40, horizons=[])
    write_csep(result, tmp_path / "catalogs.csv")
    loaded = list(csep.load_catalog_forecast(str(tmp_path / "catalogs.csv")))
    assert [each.event_count for each in loaded] == list(result.counts)
    magnitudes = np.concatenate([each.get_magnitudes() for each in loaded])
    days = np.concatenate([each.get_epoch_times() for each in loaded]) / 86_400e3
    np.testing.assert_allclose(magnitudes, result.events["magnitude"], atol=1e-5)
    np.testing.assert_allclose(days, result.events["time"], atol=1e-7)


@pytest.mark.parametrize(("seen", "verdict"), [(2, "too many"), (9, "consistent"), (20, "too few")])
def test_the_number_test_agrees_with_pycsep(rng, seen, verdict):
    simulated = rng.poisson(10, 1000)
    result = number_test(simulated, seen)
    assert result["verdict"] == verdict
    theirs = pytest.importorskip("csep.utils.stats").get_quantiles(simulated, seen)
    assert (result["delta1"], result["delta2"]) == pytest.approx(theirs)


def test_a_count_is_tested_against_what_would_be_recorded(fit, seeded_catalog, rng):
    blind = replace(fit, model=etaslab.make_model("etasi"))
    blind = with_draws(blind, [200.0, 0, 1, 0.1, 1.1, 0.01, 1.0])
    row = evaluate_count(ensemble_of(blind, 200, rng), seeded_catalog, 1.0, rng)
    assert row["observed"] == np.sum(abs(seeded_catalog.time - 502.5) < 0.5)
    assert row["mean"] == pytest.approx(-math.expm1(-2) / 0.01, rel=0.03)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"days": 0}, "positive"), ({"m_max": 2}, "exceed m0"), ({"m_max": math.inf}, "finite")],
)
def test_impossible_forecasts_are_refused(fit, rng, options, message):
    with pytest.raises(InputError, match=message):
        etaslab.forecast(fit, **{"days": 1, "rng": rng} | options)


@pytest.fixture(scope="module")
def early(seeded_catalog):
    """Three hours of a sequence, which say little about its branching ratio."""
    window = etaslab.select_window(seeded_catalog, 3.5, 400, 500.125)
    return etaslab.fit(window, ess=10_000)  # only 6% of the draws die out


def ratios(ensemble):
    """By the trapezoid rule in log time, for a year and magnitudes up to 7.5."""
    v = {name: draws[:, None] for name, draws in ensemble.draws.values.items()}
    lags, excess = np.geomspace(1e-9, 365, 400), np.linspace(0, 4, 200)
    mass = np.trapezoid(lags * (1 + lags / v["c"]) ** -v["p"], np.log(lags))
    law = 10 ** (-v["b_value"] * excess)
    return v["K"][:, 0] * mass * np.trapezoid(law * np.exp(v["alpha"] * excess)) / np.trapezoid(law)


def test_only_draws_that_die_out_are_used_unless_all_are_asked_for(early, rng):
    every, some = (ensemble_of(early, 1, rng, all_draws=flag) for flag in (True, False))
    assert 0.05 < np.mean(ratios(every) < 1) == pytest.approx(every.draws.dying_out, abs=0.01)
    assert ratios(some).max() < 1.01 < np.quantile(ratios(every), 0.8)
    result = etaslab.forecast(early, 1, rng, n_catalogs=10, horizons=[]).to_dict()
    assert f"only {result['share_dying_out']:.0%}" in result["warnings"][-1]
    assert "etaslab aftershocks" in result["advice"][0]


def test_drawing_again_gives_what_keeping_some_of_many_draws_would(early, rng, monkeypatch):
    kept = ensemble_of(early, 1, rng).draws
    monkeypatch.setattr("etaslab.analysis.forecast.draws.FEWEST_KEPT", math.inf)
    monkeypatch.setattr("etaslab.inference.draws.subcritical.EFFECTIVE_DRAWS", 2000)
    again = ensemble_of(early, 1, rng)
    assert again.draws.drawn_again and not kept.drawn_again and ratios(again).max() < 1.01
    for name, draws in kept.values.items():
        ours, theirs = np.log(again.draws.values[name]), np.log(draws)
        assert ours.mean() == pytest.approx(theirs.mean(), abs=0.25 * theirs.std()), name
        # Quartiles, since log(mu) has a long tail that a few draws would decide.
        assert stats.iqr(ours) == pytest.approx(stats.iqr(theirs), rel=0.2), name


def test_a_catalog_with_no_b_value_takes_the_prior(rng):
    alone = etaslab.fit(etaslab.select_window(Catalog([1.0], [4.0]), 3, 0, 2), ess=20)
    result = etaslab.forecast(alone, 1, rng, n_catalogs=50, horizons=[])
    assert result.to_dict()["b_value"] == pytest.approx(1, abs=0.1)


def test_magnitudes_are_counted_in_the_order_given(fit, rng):
    poisson = with_draws(fit, [100.0, 0, 1, 0.1, 1.1])
    options = {"n_catalogs": 400, "horizons": [], "b": 1, "magnitudes": [3.5, 1.5, 2.5]}
    table = etaslab.forecast(poisson, 1, rng, **options).table
    assert table["magnitude"].tolist() == options["magnitudes"]
    assert table["mean"].tolist() == pytest.approx([10, 1000, 100], rel=0.07)


def test_events_under_m0_are_counted_by_the_gutenberg_richter_law(fit, rng):
    poisson = with_draws(fit, [2.0, 0, 1, 0.1, 1.1])
    result = etaslab.forecast(poisson, 1, rng, n_catalogs=4000, horizons=[], b=1, magnitudes=[1.5])
    counts = result.row_counts[0]
    assert (counts.mean(), counts.var()) == pytest.approx((20, 20), rel=0.08)
