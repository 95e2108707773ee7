import json
from dataclasses import replace

import numpy as np
import pytest
from direct_sums import Direct
from helpers import TRUTH
from hypothesis import given
from hypothesis import strategies as st

import etaslab
from etaslab import Catalog, InputError
from etaslab.analysis.anomalies.change import Search
from etaslab.analysis.anomalies.gradient_sums import Coordinates, Gradients
from etaslab.analysis.anomalies.result import holm
from etaslab.analysis.anomalies.steady import critical_value, rank_p_value
from etaslab.analysis.synthetic.truth import Truth
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.models.detection.thinning import thin

SHOCK = Catalog([500.0], [6.7])
PAPER = Truth(etaslab.make_model("etas"), TRUTH, GutenbergRichter(2.5, 1.0, 6.0), 0, 1000, SHOCK)
MILD = {"mu": 0.5, "K": 1.0, "alpha": 1.0, "c": 0.02, "p": 1.2}


def fitted(events, end=1000, model="etas"):
    return etaslab.fit(etaslab.select_window(events, 2.5, 0, end), model, "mle")


def drawn(seed=0, **changes):
    return replace(PAPER, **changes).draw(np.random.default_rng(seed)).events


@pytest.fixture(scope="module")
def changed():
    """Four in five aftershocks fail from day 530."""
    return etaslab.anomalies(fitted(drawn(failing=0.8, failing_from=530)), simulations=79)


def test_failing_aftershocks_lower_the_productivity_by_their_share():
    truth = {"values": MILD, "imposed": Catalog([], []), "end": 20_000, "max_events": 100_000}
    events = drawn(failing=0.5, **truth)
    assert set(events.columns["parent"]) <= {-1, *events.columns["event_id"]}
    assert fitted(events, 20_000).values["K"] == pytest.approx(0.5, rel=0.2)


def test_the_running_gradient_is_that_of_the_direct_likelihood_so_far():
    fit = fitted(drawn(values=MILD, imposed=Catalog([], []), end=200), 200)
    steady = replace(etaslab.anomalies(fit).steady, truth=replace(PAPER, imposed=Catalog([], [])))
    coordinates = Coordinates.of(fit)
    sums = Gradients(steady, coordinates, steady.observed).sums()
    so_far = etaslab.select_window(fit.window.events, 2.5, 0, sums.times[40])

    def direct(name, step):
        value = fit.values[name]
        values = fit.values | {name: value + step if name == "alpha" else value * np.exp(step)}
        return Direct(so_far, values, {}).log_likelihood()

    slopes = [(direct(name, 1e-3) - direct(name, -1e-3)) / 2e-3 for name in coordinates.names]
    np.testing.assert_allclose(sums.score[40] / sums.units, slopes, rtol=0.01, atol=0.01)


@pytest.mark.parametrize("detection", ["threshold", "blind-time"])
def test_the_terms_of_an_incomplete_likelihood_add_up_to_it(detection):
    model = etaslab.make_model("etas", detection=detection)
    own = {"G": 4.0, "H": 0.9, "sigma": 0.2, "blind_time": 0.002, "blind_spread": 0.1, "b": 1.0}
    theta = np.array([(TRUTH | own)[name] for name in model.names])
    window = etaslab.select_window(model.record(theta, drawn()), 2.5, 0, 1000)
    logs, counts = model.likelihood(window).by_event(theta)(theta)
    assert logs.sum() - counts[-1] == pytest.approx(model.likelihood(window).value(theta))


def test_a_change_is_found_near_its_time_with_its_size(changed):
    effect = changed.change.effect
    assert changed.change.is_found and effect["time"] == pytest.approx(530, abs=15)
    productivity = effect["parameters"]["K"]
    assert productivity["q2.5"] < 0.2 * productivity["before"] < productivity["q97.5"]
    assert changed.change.sentence.startswith("Yes") and not changed.other_causes
    assert changed.drift.p_value <= 0.05


def test_steady_catalogs_seldom_raise_an_alarm():
    fits = (
        fitted(drawn(seed, values=MILD, imposed=Catalog([], []), end=400), 400)
        for seed in range(30)
    )
    results = [etaslab.anomalies(each, simulations=19) for each in fits]
    p_values = np.array([(each.change_test.p_value, each.drift_p_value) for each in results])
    assert (np.sum(p_values <= 0.05, axis=0) <= 5).all()
    np.testing.assert_allclose(p_values.mean(axis=0), 0.525, atol=0.16)


def test_a_time_that_is_given_is_the_only_one_tried(changed):
    result = etaslab.anomalies(changed.fit, at=530, simulations=19)
    assert result.change.effect["time"] == 530 and len(result.change.table) == 1
    times = changed.fit.window.events.time
    assert result.change_test.time == times[times > 530][0]
    assert len(Search.of(None, 5).rows) > 80


def test_an_ignored_loss_is_named_beside_the_change_that_it_feigns():
    lossy = thin(drawn(), {"G": 3.8, "H": 1.0, "mainshocks": [(500.0, 6.7)]}, 0, None)
    result = etaslab.anomalies(fitted(lossy), simulations=19)
    assert result.change_test.p_value == 0.05
    assert any("--detection" in each.remedy for each in result.other_causes)


def test_a_better_network_is_named_too():
    events = drawn(values=MILD | {"mu": 1.5}, imposed=Catalog([], []))
    kept = (events.time > 500) | (
        events.magnitude > 2.5 + 0.4 * np.random.default_rng(0).random(len(events))
    )
    causes = etaslab.anomalies(fitted(events.subset(kept)), simulations=39).other_causes
    assert "network-or-change" in [each.code for each in causes]


@pytest.mark.parametrize(("failing", "said"), [(0.0, "Not that can be seen"), (0.8, "too quiet")])
def test_a_lull_after_the_fit(failing, said):
    events = drawn(failing=failing, failing_from=600)
    answer = etaslab.anomalies(fitted(events, 600), catalog=events, simulations=79).activity
    assert said in answer.sentence
    assert answer.effect["observed"] == np.sum(events.time > 600)


def test_planted_foreshocks_are_found():
    events = drawn(values=MILD, imposed=Catalog([], []), end=3000)
    usual = etaslab.anomalies(fitted(events, 3000), simulations=39).foreshocks
    leads = np.random.default_rng(0).uniform(0, 10, (len(usual.table), 8))
    planted = (usual.table[["time"]].to_numpy() - leads).ravel()
    more = Catalog(
        np.append(events.time, planted), np.append(events.magnitude, np.full(len(planted), 2.7))
    )
    excess = etaslab.anomalies(fitted(more, 3000), simulations=39).foreshocks
    assert usual.p_value > 0.05 >= excess.p_value


def test_any_function_meets_the_same_simulations(changed):
    counts, again = changed.test(len), changed.test(lambda events: len(events.time))
    assert counts.observed == changed.fit.n_events and len(counts.simulated) == 79
    np.testing.assert_array_equal(counts.simulated, again.simulated)
    assert changed.test(lambda events: events.magnitude.max()).p_value == 1


@given(st.lists(st.floats(0.001, 1), min_size=1, max_size=5))
def test_holms_adjustment_by_its_steps(p_values):
    n, ranked = len(p_values), sorted(p_values)
    n_rejected = next((i for i, p in enumerate(ranked) if p * (n - i) > 0.05 + 1e-13), n)
    assert sum(each <= 0.05 for each in holm(p_values)) == n_rejected


@pytest.mark.parametrize("n", [19, 39, 50, 199])
def test_the_critical_value_is_where_the_p_value_reaches_its_level(n):
    null = np.arange(float(n))
    limit = critical_value(null)
    assert rank_p_value(limit + 0.5, null) <= 0.05 < rank_p_value(limit, null)


@pytest.mark.drawn
def test_the_command_writes_its_report(cli, tmp_path):
    events = drawn()
    etaslab.save_fit(fitted(events, 800), tmp_path / "fit.nc")
    etaslab.write_catalog(events, tmp_path / "all.csv")
    options = ("--catalog", tmp_path / "all.csv", "--simulations", 19, "-o", tmp_path)
    answer = cli("anomalies", tmp_path / "fit.nc", *options, "--json").json
    assert {"time", "p_value"} <= answer["change"].keys() and "warnings" in answer
    assert answer["drift"] == json.loads((tmp_path / "anomalies.json").read_text())["drift"]
    assert (tmp_path / "report.html").read_text().count("<img") == 4
    assert "four times in five" in " ".join(
        cli("anomalies", tmp_path / "fit.nc", *options[2:4]).out.split()
    )


def test_what_cannot_be_tested_is_refused(changed):
    with pytest.raises(InputError, match="needs 100 fitted events"):
        etaslab.anomalies(fitted(drawn(), 400))
    with pytest.raises(InputError, match="on each side"):
        etaslab.anomalies(changed.fit, at=5000)
    with pytest.raises(InputError, match="takes 19 simulations"):
        etaslab.anomalies(changed.fit, simulations=5)
