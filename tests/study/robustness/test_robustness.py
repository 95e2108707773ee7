import numpy as np
import pandas as pd
import pytest

from etaslab import Catalog, InputError, fit, save_fit, select_window
from etaslab.study.replicates import describe_failures
from etaslab.study.robustness import moving_windows
from etaslab.study.robustness.accuracy import as_quantities, errors_and_coverage
from etaslab.study.robustness.cases import plan_study


def test_the_scenarios_vary_size_number_quiet_period_and_cut_off(configure):
    cases = {
        case.labels["scenario"]: case for case in plan_study(configure(), "catalog_needs").cases
    }
    assert len(cases) == 14
    assert cases["20 days"].crop == {"start": 480, "history": False}
    assert cases["m0 3.5"].crop == {"m0": 3.5, "history": True}
    names = "20 days", "No mainshock", "M5.5", "4 of M6"
    magnitudes = [cases[name].truth.mainshocks.magnitude.tolist() for name in names]
    assert magnitudes == [[6.7], [], [5.5], [6] * 4]


def test_only_its_own_scenarios_misread_the_mainshock(configure):
    cases = plan_study(configure("simulation: {m_max: 5}"), "magnitude_errors").cases
    largest = {
        case.labels["scenario"]: case.observed(case.simulated(1), 1).magnitude.max()
        for case in cases
    }
    assert largest.pop("0.2 too low") == pytest.approx(6.5)
    assert largest.pop("0.2 too high") == pytest.approx(6.9)
    assert set(largest.values()) == {6.7}


def test_a_change_is_ranked_among_those_of_chance():
    def windows(replicate, last):
        medians = np.array([1.0, last])
        rows = {"start": [0, 1], "end": [1, 2], "q2.5": medians - 1, "q97.5": medians + 1}
        return pd.DataFrame(rows).assign(q50=medians, quantity="mu", replicate=replicate, error="")

    trials = pd.concat(windows(i, 1 + i / 10) for i in range(1, 40))
    last = moving_windows.band(trials).iloc[1]
    assert (last["low"], last["high"]) == pytest.approx((1.1, 4.9))
    row = moving_windows.apparent_changes(trials, windows(0, 4.75)).iloc[0]
    assert (row["p_value"], row["factor_q50"]) == pytest.approx((3 / 40, 3))
    assert row["disjoint"] == pytest.approx(19 / 39)


def test_a_stored_fits_own_events_are_laid_over_the_windows(configure, tmp_path):
    rng = np.random.default_rng(0)
    times = 17_000 + np.append(rng.uniform(0, 100, 30), rng.uniform(100, 200, 150))
    catalog = Catalog(times, 3 + rng.exponential(0.43, 180), dated=True)
    window = select_window(catalog, 3, "2016-07-18", "2017-02-03")
    save_fit(fit(window, ess=20, fixed={"c": 0.01, "p": 1.2}), tmp_path / "fit.nc")
    config = configure(
        f"simulation: {{from_fit: '{tmp_path / 'fit.nc'}'}}",
        "starting_values: [truth]",
        "robustness: {ess: 20, moving_windows: {n_windows: 2, overlap: 0}}",
    )
    cases = plan_study(config, "moving_windows").cases
    mu = moving_windows.observed_windows(cases, tmp_path / "fit.nc").query("quantity == 'mu'")
    assert mu[["start", "end", "n_events"]].to_numpy().tolist() == [[0, 100, 30], [100, 200, 150]]


def test_a_truth_that_explodes_is_reported_by_its_cause(configure, estimates_of):
    config = configure("simulation: {truth: {K: 5}, max_events: 500}")
    trials = as_quantities(estimates_of(plan_study(config, "catalog_needs").cases, 1))
    assert describe_failures(trials, "scenario").startswith(
        "Of 14 fits, 14 failed and 0 did not converge"
    )
    with pytest.raises(InputError, match="every fit failed; the first says: 50 times in a row"):
        errors_and_coverage(trials)
