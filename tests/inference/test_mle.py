from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from helpers import TRUTH

from etaslab import Catalog, InputError, fit, make_model, read_catalog, select_window, simulate
from etaslab.inference import preparation
from etaslab.models.detection.thinning import thin
from etaslab.progress import Pace
from etaslab.study.benchmarks.direct import direct_log_likelihood


def direct_standard_errors(window, theta):
    """From second differences of the double sum."""
    shifts, hessian = 1e-3 * np.diag(theta), np.zeros((5, 5))
    for i, j, a, b in product(range(5), range(5), (1, -1), (1, -1)):
        value = direct_log_likelihood(theta + a * shifts[i] + b * shifts[j], window)
        hessian[i, j] += a * b * value / (4 * shifts[i, i] * shifts[j, j])
    return np.sqrt(np.diag(np.linalg.inv(-hessian)))


def test_recovers_a_p_below_1_with_its_errors_and_aic():
    truth = {"mu": 0.5, "K": 1.0, "alpha": 1.5, "c": 0.01, "p": 0.85}
    rng, imposed = np.random.default_rng(0), Catalog([200.0], [7.5])
    window = select_window(simulate(truth, 0, 500, rng, m0=3, m_max=6, imposed=imposed), 3, 0, 500)
    result = fit(window, method="mle")
    assert result.converged
    assert result.summary.loc["p", "q97.5"] < 1
    assert (np.abs(result.estimate - list(truth.values())) < 3 * result.summary["sd"]).all()
    errors = direct_standard_errors(window, result.estimate)
    np.testing.assert_allclose(result.summary["sd"], errors, rtol=2e-3)
    aic = 10 - 2 * direct_log_likelihood(result.estimate, window)
    assert result.diagnostics["aic"] == pytest.approx(aic)


@pytest.mark.parametrize("model", ["etas", "etasi"])
@pytest.mark.parametrize("unit", [86_400, 1 / 365.25])
def test_the_unit_of_time_does_not_change_the_answer(seeded_catalog, model, unit):
    rescaled = Catalog(unit * seeded_catalog.time, seeded_catalog.magnitude)
    days = fit(select_window(seeded_catalog, 2.5, 0, 1000), model, "mle")
    other = fit(select_window(rescaled, 2.5, 0, 1000 * unit), model, "mle")
    factors = np.array([unit, unit, 1, 1 / unit, 1, 1 / unit, 1])[: len(days.names)]
    np.testing.assert_allclose(other.estimate * factors, days.estimate, rtol=1e-4)
    np.testing.assert_allclose(other.summary["sd"] * factors, days.summary["sd"], rtol=1e-3)
    assert other.log_likelihood + days.n_events * np.log(unit) == pytest.approx(days.log_likelihood)


def test_a_pure_aftershock_sequence_puts_mu_on_its_boundary():
    # The sequence stops dead at day 20 of 400, which no background would allow.
    rng, imposed = np.random.default_rng(0), Catalog([-0.01], [6.5])
    catalog = simulate(TRUTH | {"mu": 0}, 0, 20, rng, m0=2.5, m_max=5, imposed=imposed)
    result = fit(select_window(catalog, 2.5, 0, 400), method="mle")
    assert result.converged
    assert result.diagnostics["on_boundary"]["mu"] == "lower"
    assert result.estimate[0] == 0
    assert np.isnan(result.summary.loc["mu", "sd"])
    assert "lower boundary of mu" in result.warnings[-1]


def test_evenly_spaced_events_show_no_triggering():
    catalog = Catalog(np.arange(0.5, 100), 3 + np.random.default_rng(0).exponential(0.4, 100))
    result = fit(select_window(catalog, 3, 0, 100), method="mle")
    assert result.estimate[0] == pytest.approx(1, rel=1e-3)
    assert result.derived.loc["branching_ratio", "estimate"] < 1e-6
    assert result.warnings


def test_reports_the_b_value_of_rounded_magnitudes_and_the_branching_ratio():
    truth = {"mu": 2.0, "K": 2.0, "alpha": 1.0, "c": 0.1, "p": 1.8}
    catalog = simulate(truth, 0, 2000, np.random.default_rng(0), m0=1.9)
    rounded = Catalog(catalog.time, 0.2 * np.rint(catalog.magnitude / 0.2))
    result = fit(select_window(rounded, 2.0, 0, 2000), method="mle")
    b, ratio = result.derived.loc["b_value"], result.derived.loc["branching_ratio_unbounded"]
    assert result.diagnostics["magnitude_bin"] == 0.2
    assert abs(b["estimate"] - 1) < 3 * b["sd"] < 0.05
    assert abs(ratio["q50"] - 0.25 * np.log(10) / (np.log(10) - 1)) < 3 * ratio["sd"] < 0.1


def test_too_few_events_are_refused():
    with pytest.raises(InputError, match="more events than its 5 parameters"):
        fit(select_window(Catalog([1, 2, 4], [3, 4, 3])), method="mle")


@pytest.mark.parametrize("case", range(3))
def test_meets_the_reference(expected, reference_window, case):
    entry = expected["mle"][case]
    window = reference_window(entry)
    result = fit(window, method="mle")
    theta, errors = (
        np.array(list(entry[key].values())) for key in ("parameters", "standard_errors")
    )
    assert result.converged
    assert (result.n_events, result.n_history) == (entry["n_events"], entry["n_history"])
    assert result.log_likelihood == pytest.approx(entry["log_likelihood"], abs=1e-5)
    np.testing.assert_array_less(np.abs(result.estimate - theta), 0.01 * errors)
    np.testing.assert_allclose(result.summary["sd"], errors, rtol=0.02)


def test_starting_from_a_long_catalogs_first_part_finds_the_same_maximum(
    seeded_catalog, monkeypatch
):
    window = select_window(seeded_catalog, 2.5, 0, 1000)
    usual = fit(window, method="mle")
    monkeypatch.setattr(preparation, "PILOT_EVENTS", 400)
    piloted = fit(window, method="mle")
    assert preparation.make_problem(usual.model, window, [], 1, Pace()).pilot().n_events == 401
    np.testing.assert_allclose(piloted.estimate, usual.estimate, rtol=1e-3)


def test_the_peak_at_which_many_are_lost_is_found(reference_dir):
    events = read_catalog(reference_dir / "catalogs/ridgecrest_m2.5_2019_2020.csv")
    late = select_window(events, 2.5, "2019-07-20")
    recorded = np.isin(late.events.time, thin(late.events, blind_time=20 / 1440).time)
    window = replace(late, events=late.events.subset(recorded | (late.events.time < late.start)))
    model = make_model("etas", detection="blind-time")
    long_c = fit(window, model.fixing({"c": 0.034}), "mle")  # where the lower peak is
    assert fit(window, model, "mle").log_likelihood > long_c.log_likelihood + 5
