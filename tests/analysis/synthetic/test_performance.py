import numpy as np
import pandas as pd
import pytest

from etaslab.analysis.synthetic.performance import paired_differences, summarise


def table(estimates, level="a", truth=1.0, half_width=1.96):
    estimates = np.asarray(estimates, float)
    rows = {"level": level, "fit": "f", "replicate": np.arange(len(estimates)), "parameter": "x"}
    rows |= {"truth": truth, "estimate": estimates, "error": "", "converged": True, "redraws": 0}
    rows |= {"q2.5": estimates - half_width, "q97.5": estimates + half_width}
    return pd.DataFrame(rows).assign(covered=1.0 * (abs(estimates - truth) <= half_width))


def test_a_summary_by_hand_with_a_failed_fit_and_a_redrawn_catalog():
    rows = table([0, 1, 2, 5, np.nan])
    rows.loc[4, ["error", "parameter", "converged"]] = "too few events", None, False
    rows.loc[0, ["redraws", "converged"]] = 3, False
    found = summarise(rows, ["level"]).iloc[0]
    assert found[["n", "failed", "not_converged", "redrawn"]].tolist() == [4, 1, 1, 1]
    wanted = {"bias": 1, "bias_se": (14 / 12) ** 0.5, "rmse": 4.5**0.5, "width": 3.92}
    wanted |= {"coverage": 0.75, "coverage_se": (3 / 64) ** 0.5}
    assert found[list(wanted)].to_dict() == pytest.approx(wanted)


def test_a_cell_whose_fits_all_failed_keeps_its_row():
    failed = table([np.nan] * 3, "b").assign(error="no", parameter=None, converged=False)
    found = summarise(pd.concat([table([0, 1, 2]), failed]), ["level"])
    assert found[["level", "n", "failed"]].to_numpy().tolist() == [["a", 3, 0], ["b", 0, 3]]


def test_each_monte_carlo_error_is_the_scatter_of_its_figure_over_many_experiments():
    rng = np.random.default_rng(0)
    experiments = [table(rng.normal(1.5, 1.2, 100), level) for level in range(400)]
    found = summarise(pd.concat(experiments), ["level"])
    for name in ("bias", "rmse", "coverage", "median"):
        assert found[f"{name}_se"].mean() == pytest.approx(found[name].std(), rel=0.12), name


def test_pairing_cancels_shared_chance_and_a_changed_truth():
    chance = np.random.default_rng(0).normal(0, 10, 50)
    second = table(chance + 4 + 0.3, "b", truth=5.0).sample(frac=1, random_state=0)
    row = paired_differences(pd.concat([table(chance), second.iloc[1:]]), ["level"]).iloc[0]
    assert row[["factor", "level", "against", "n"]].tolist() == ["level", "b", "a", 49]
    assert (row["difference"], row["difference_se"]) == pytest.approx((0.3, 0), abs=1e-9)
