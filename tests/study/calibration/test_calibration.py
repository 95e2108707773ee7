import numpy as np
import pandas as pd

from etaslab.analysis.calibration import calibration_tests, performance
from etaslab.study.calibration.cases import plan_study
from etaslab.study.experiments import runner


def test_one_crashed_replicate_is_reported_and_changes_no_other(
    configure, estimates_of, monkeypatch
):
    cases = plan_study(configure("calibration: {ess: 20, max_events: 300}"), "ranks").cases
    sound = estimates_of(cases, 2).query("replicate == 2")
    real_fit, calls = runner.fit, []

    def crash_once(*arguments, **options):
        calls.append(1)
        return 1 / 0 if len(calls) == 1 else real_fit(*arguments, **options)

    monkeypatch.setattr(runner, "fit", crash_once)
    rows = estimates_of(cases, 2)
    assert rows.loc[rows["error"] != "", "error"].tolist() == ["division by zero"]
    assert sound["rank"].notna().sum() == 10
    np.testing.assert_array_equal(
        rows.query("replicate == 2")[["rank", "q50"]], sound[["rank", "q50"]]
    )


def test_calibration_tests_pass_a_sound_method_and_fail_an_overconfident_one():
    from scipy.stats import norm

    truth, tables = np.random.default_rng(0).standard_normal(400), []
    for method, sd in {"sound": 1.0, "narrow": 0.5}.items():
        summary = {"q2.5": -1.96 * sd, "q50": 0.0, "q97.5": 1.96 * sd, "converged": True}
        ranks = {"truth": truth, "rank": norm.cdf(truth / sd)}
        tables.append(pd.DataFrame({"method": method, "parameter": "x", **ranks, **summary}))
    assert calibration_tests(pd.concat(tables))["calibrated"].tolist() == [True, False]
    coverage = performance(pd.concat(tables), ["method"])["coverage"]
    np.testing.assert_allclose(coverage, [0.95, 0.67], atol=0.05)


def test_the_calibration_has_each_start_day_both_ways_under_both_priors_and_methods(configure):
    labels = [tuple(case.labels.values()) for case in plan_study(configure(), "coverage").cases]
    assert len(set(labels)) == len(labels) == (2 + 4 * 2) * 2 * 2
