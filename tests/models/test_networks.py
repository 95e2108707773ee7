"""The parts that learn how events were lost. Their formulas are checked in test_combinations."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import etaslab
from etaslab import Catalog, InputError, Window, make_model, select_window
from etaslab.inference.priors.priors import Priors
from etaslab.models.detection.thinning import thin
from etaslab.models.likelihood.objective import Objective

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TRUTH = {"mu": 1.0, "K": 1.5, "alpha": 2.0, "c": 0.01, "p": 1.2, "b": 1.0}
PARTS = {
    "blind-time": {"blind_time": 0.005, "blind_spread": 0.05},
    "threshold": {"G": 3.5, "H": 1.0, "sigma": 0.2},
}
HELD = {"mu": 1.0, "alpha": 2.0, "p": 1.2}  # fewer to fit is quicker
each_part = pytest.mark.parametrize("part", PARTS)


@cache
def complete():
    model, rng = make_model("etas", detection="complete"), np.random.default_rng(0)
    return etaslab.simulate(
        TRUTH, 0, 30, rng, model, m0=2.5, m_max=5, imposed=Catalog([5, 20], [7, 6.2])
    )


def fit(catalog, detection, m0=2.5, **fixed):
    model = make_model("etas", detection=detection, fixed=HELD | fixed)
    return etaslab.fit(select_window(catalog, m0, 0, 30), model, "mle")


def test_auto_finds_a_blind_time_despite_an_odd_pair_and_is_stored(tmp_path):
    seen = thin(complete(), blind_time=0.005)
    odd = Catalog(np.append(seen.time, 5 + 1e-5), np.append(seen.magnitude, 2.6))
    etaslab.save_fit(fit(odd, "auto"), tmp_path / "fit.nc")
    found = etaslab.load_fit(tmp_path / "fit.nc")
    assert list(found.to_dict()["comparison"]) == ["blind-time", "threshold", "complete"]
    assert found.to_dict()["detection"] == "blind-time"
    assert found.values["blind_time"] == pytest.approx(0.005, rel=0.05)
    assert found.summary.loc["c", "q2.5"] < TRUTH["c"] < found.summary.loc["c", "q97.5"]


def test_a_threshold_after_the_mainshock_alone_is_found_from_rounded_magnitudes():
    seen = thin(complete(), {"G": 3.7, "H": 1.0})
    found = fit(Catalog(seen.time, np.floor(seen.magnitude * 10) / 10 + 0.05), "threshold", 2.55)
    assert found.model.mainshocks_above > 7
    assert [found.values[name] for name in "GHb"] == pytest.approx([3.75, 1, 1], abs=0.15)
    rows = np.searchsorted(seen.time, [4, 5.1])
    before, after = found.likelihood.completeness(found.estimate)[rows]
    assert (before, after) == pytest.approx(
        (2.55, 3.3 - np.log10(seen.time[rows[1]] - 5)), abs=0.15
    )


def test_rounded_times_do_not_pass_for_a_blind_time():
    """No two events can be 0.0008 days apart. Taken at face value, that would be worth 60 nats."""
    rng, steady = np.random.default_rng(0), TRUTH | {"mu": 50, "K": 0}
    rounded = Catalog(
        rng.uniform(0, 60, 3000).round(3), 2.5 + rng.exponential(1 / np.log(10), 3000)
    )
    window, blind = select_window(rounded, 2.5, 0, 60), {"blind_time": 8e-4, "blind_spread": 0.01}
    gain = etaslab.log_likelihood(
        window, steady | blind, make_model("etas", detection="blind-time")
    )
    gain -= etaslab.log_likelihood(window, steady, make_model("etas", detection="complete"))
    assert abs(gain) < 1.5


@each_part
def test_lost_events_trigger_as_in_the_complete_catalog_and_in_forecasts(part):
    model = make_model("etas", detection=part)
    theta, events = model.vector(TRUTH | PARTS[part]), complete()
    seen = model.record(theta, events, np.random.default_rng(0))
    stand_ins = model.likelihood(select_window(seen, 2.5, 0, 30)).unrecorded(theta)
    whole, kept, added = (
        np.exp(2 * (each.magnitude - 2.5)).sum() for each in (events, seen, stand_ins)
    )
    assert added == pytest.approx(whole - kept, rel=0.3)


@each_part
@pytest.mark.parametrize("magnitudes", [[], [4.5], [4.0, 4.5]])
def test_the_first_hour_has_an_accurate_likelihood(part, magnitudes):
    events = Catalog(np.linspace(0, 0.03, len(magnitudes) + 1), [6.5, *magnitudes])
    model = make_model("etas", detection=part)
    likelihood = model.likelihood(Window(events, 2.5, 1e-9, 1 / 24))
    theta = model.vector(TRUTH | PARTS[part])
    assert np.isfinite(likelihood.value_and_gradient(theta)[1]).all()
    assert np.isfinite(Objective(likelihood).starts()).all()
    times = np.linspace(1e-9, 1 / 24, 20_001)
    expected = np.trapezoid(likelihood.intensity(theta, times), times)
    assert likelihood.compensator(theta, times[-1:]) == pytest.approx(expected, rel=0.01)


@each_part
@settings(max_examples=15, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 300), st.integers(25, 70)), max_size=15),
    st.floats(0.03, 30),
)
def test_any_ties_give_a_finite_likelihood_and_no_more_than_the_true_rate(part, events, scale):
    times, magnitudes = np.reshape(events, (-1, 2)).T
    window = Window(Catalog(times / 1000, magnitudes / 10), 2.5, 0.0, 0.5)
    model = make_model("etas", detection=part, unrecorded_triggers=False)
    theta = model.vector(
        TRUTH
        | {name: scale * value for name, value in PARTS[part].items()}
        | ({"sigma": min(scale, 1.5)} if part == "threshold" else {})
    )
    likelihood, grid = model.likelihood(window), np.linspace(0, 0.5, 77)
    shares = likelihood.intensity(theta, grid) / likelihood.process.rate(model.named(theta), grid)
    assert (
        np.isfinite(likelihood.value(theta)) and (shares >= 0).all() and (shares < 1 + 1e-9).all()
    )


@pytest.mark.parametrize(("blind_time", "warns"), [(0.005, True), (1e-4, False)])
def test_etasi_warns_when_c_nears_the_blind_time(blind_time, warns):
    window = select_window(thin(complete(), blind_time=blind_time), 2.5, 0, 30)
    found = etaslab.fit(window, "etasi", "mle", fixed=HELD)
    assert any("--detection blind-time" in text for text in found.warnings) == warns


def test_only_a_fit_can_choose():
    with pytest.raises(InputError, match="only a fit can choose"):
        etaslab.log_likelihood(
            select_window(complete()), TRUTH, make_model("etas", detection="auto")
        )


@each_part
def test_a_sequence_with_no_aftershock_yet_is_fitted_and_forecast(part):
    window, model = (
        Window(Catalog([0.0], [6.5]), 2.5, 1e-9, 1 / 24),
        make_model("sequence", detection=part),
    )
    fixed = {"mu": 0.0, "c": 0.01, "p": 1.1, "b": 1.0, "a": -2.5} | PARTS[part]
    priors = Priors({"a_main": "normal(-2.4, 1)"})
    found = etaslab.fit(window, model, priors=priors, fixed=fixed, ess=1000)
    assert found.converged and found.summary.loc["a_main", "q50"] < -3
    assert found.triggers.magnitude.max() == 6.5


@pytest.mark.parametrize("b", [1, 6, 18])
@pytest.mark.parametrize("mu", [1, 1e10, 1e30, 1e60])
def test_a_huge_rate_that_is_never_seen_explains_nothing(mu, b):
    window, model = (
        select_window(complete(), 2.5, 5.001, 6),
        make_model("etas", detection="threshold"),
    )
    likely = etaslab.log_likelihood(window, TRUTH | {"G": 9, "H": 0.75, "sigma": 0.3}, model)
    hidden = TRUTH | {"mu": mu, "b": b, "G": -2, "H": 0.75, "sigma": 0.3}
    assert etaslab.log_likelihood(window, hidden, model) < likely
