import numpy as np
import pandas as pd
import pytest

from etaslab import simulate, write_catalog


@pytest.fixture(scope="module")
def catalog(seeded_catalog, tmp_path_factory):
    path = tmp_path_factory.mktemp("productivity") / "catalog.csv"
    write_catalog(seeded_catalog, path)
    return path


def test_an_etas_baseline_gives_a_curve_tables_and_figures(cli, catalog, tmp_path):
    options = "--model etas --over magnitude --m0 2.5 --simulations 10 --super-thin 1 --json"
    result = cli("productivity", catalog, *options.split(), "-o", tmp_path).json
    curve, events = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("curve", "events"))
    np.testing.assert_allclose(curve["productivity"], result["curve"]["productivity"])
    assert list(events) == ["time", "magnitude", "raw", "productivity"]
    triggered = len(events) - result["mu"] * np.ptp(events["time"])
    assert events["productivity"].sum() == pytest.approx(triggered)
    assert {path.name for path in tmp_path.glob("*.png")} == {
        "productivity.png",
        "super_thinning.png",
    }


@pytest.mark.parametrize("over", ["time", "rain"])
def test_dated_counts_with_a_given_baseline(cli, tmp_path, over):
    weeks = pd.date_range("2020-01-06", periods=20, freq="7D").strftime("%Y-%m-%d")
    path, rain = tmp_path / "counts.csv", np.arange(20) % 5
    pd.DataFrame({"date": weeks, "cases": 7 + 20 * rain, "rain": rain}).to_csv(path, index=False)
    command = ["productivity", path, "--counts", "cases", "--mu", 1, "--beta", 2, "--over", over]
    result = cli(*command, "--simulations", 5, "--json").json
    assert result["n_events"] == 940
    assert result["mean_productivity"] == pytest.approx(800 / 940)
    assert ("2020-01-" if over == "time" else "rain") in cli(*command, "--simulations", 0).out


@pytest.mark.parametrize(("beta", "warns"), [(5.0, True), (0.05, False)])
def test_counts_warn_of_a_delay_that_is_shorter_than_a_period(cli, tmp_path, beta, warns):
    truth, rng = {"mu": 0.5, "alpha": 0.8 * beta, "beta": beta}, np.random.default_rng(0)
    cases, edges = simulate(truth, 0, 1400, rng, "exponential"), np.arange(0, 1401, 7)
    weeks = pd.DataFrame({"time": edges[:-1], "cases": np.histogram(cases.time, edges)[0]})
    weeks.to_csv(tmp_path / "weeks.csv", index=False)
    printed = cli("productivity", tmp_path / "weeks.csv", "--counts", "cases", "--simulations", 5)
    assert ("shorter than a period of 7 days" in printed.err) == warns


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--mu 1", "either --beta or --omori"),
        ("--mu 1 --beta 1 --model etas", "nothing is fitted"),
        ("--mu -1 --beta 1", "mu must be"),
        ("--mu 1 --omori 0,1", "positive"),
        ("--model etasi", "exponential or an etas fit"),
        ("--fit-until 5000", "inside the window"),
        ("--estimator best", "empirical, analytic"),
        ("--bandwidth 0", "bandwidth must be positive"),
        ("--bandwidth 1e-300", "too small"),
        ("--over colour", "colour"),
        ("--simulations 1", "two simulations"),
        ("--simulations 0 --super-thin 1e9", "at most"),
    ],
)
def test_bad_options_are_named(cli, catalog, options, message):
    result = cli("productivity", catalog, *options.split())
    assert result.code == 2
    assert message in result.err
