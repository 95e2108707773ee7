import numpy as np
import pandas as pd
import pytest
from helpers import TRUTH

from etaslab import Catalog, select_window, write_catalog
from etaslab.analysis.productivity.super_thinning import super_thin
from etaslab.plots.productivity.maps import epicentres_figure, residual_map_figure
from etaslab.study.productivity.epidemic import fit_counts
from etaslab.study.productivity.recovery import recover_productivity, recovery_summary
from etaslab.study.productivity.replicates import noisy_inversions, replicate_cases


def test_errors_are_near_the_published_for_the_normals_and_the_exponential():
    errors, _ = replicate_cases(40, seed=0)
    rows = errors[errors["case"].isin(["normals", "exponential"])]
    np.testing.assert_allclose(rows["rmse_at_events"], rows["published"], rtol=0.4)


def test_true_intensities_give_all_productivities_but_the_last():
    rows = noisy_inversions(np.array([0.0]), seed=0)
    np.testing.assert_allclose(rows["estimate"], [*rows["truth"][:-1], 0], atol=1e-7)


def test_recovery_compares_a_catalog_with_its_thinned_self(seeded_catalog, tmp_path):
    write_catalog(seeded_catalog, tmp_path / "one.csv")
    (tmp_path / "index.csv").write_text("catalog\none\n")
    process = {"truth": TRUTH, "m0": 2.5, "start": 0, "end": 1000, "mainshock": {"magnitude": 6.7}}
    thinning = {"G": 3.8, "H": 1.0, "mainshocks": [[500.0, 6.7]]}
    rows, curves = recover_productivity(tmp_path, process, thinning, band_simulations=3, seed=0)
    alpha = recovery_summary(rows).set_index(["estimator", "state"])["median_alpha"]
    assert alpha["ETAS fit", "complete"] == pytest.approx(TRUTH["alpha"], abs=0.2)
    assert alpha["ETAS fit", "thinned"] < alpha["ETAS fit", "complete"] - 0.3
    within_window = 0.089 * 0.11 / 0.08 * (1 - (1 + 1000 / 0.11) ** -0.08)
    assert curves["truth"].min() == pytest.approx(within_window)


def test_a_dated_counts_file_is_fitted_on_its_first_days(tmp_path):
    weeks, path = pd.date_range("2020-01-06", periods=20, freq="7D"), tmp_path / "cases.csv"
    pd.DataFrame({"date": weeks, "cases": [14] * 10 + [700] * 10}).to_csv(path, index=False)
    settings = {"path": path, "column": "cases", "fit_days": 70}
    label, edges, window, baseline = fit_counts(settings, np.random.default_rng(0))
    assert (label, len(edges), window.n_events, window.duration) == ("cases.csv", 21, 7140, 140)
    assert baseline.mu == pytest.approx(2, rel=0.3)


def test_maps_show_every_event_or_say_that_there_are_no_locations():
    rng = np.random.default_rng(0)
    places = {"longitude": rng.choice([179.5, -179.5], 50), "latitude": rng.uniform(50, 51, 50)}
    window = select_window(Catalog(rng.uniform(0, 50, 50), rng.uniform(3, 5, 50), places))
    residuals = super_thin(window, lambda times: np.ones(len(times)), 2, rng, simulations=5)
    added, observed, _ = residual_map_figure(residuals, rng).axes[0].lines
    assert (len(added.get_xdata()), len(observed.get_xdata())) == (len(residuals.added), 50)
    assert np.ptp(observed.get_xdata()) == 1
    assert len(epicentres_figure(window, "$").axes[0].collections[0].get_offsets()) == 50
    bare = select_window(Catalog(window.events.time, window.events.magnitude))
    assert "no locations" in epicentres_figure(bare, "").axes[0].texts[0].get_text()
