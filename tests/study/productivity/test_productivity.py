from functools import partial

import numpy as np
import pandas as pd
import pytest
from helpers import TRUTH
from scipy.stats import chisquare

from etaslab import Catalog, fit, make_model, select_window, simulate, write_catalog
from etaslab.analysis.productivity.spatial_thinning import ThinnedMap, super_thin_map
from etaslab.catalog.region import Region
from etaslab.plots.productivity.maps import epicentres_figure, residual_map_figure
from etaslab.study.productivity.epidemic import fit_counts
from etaslab.study.productivity.recovery import recover_productivity, recovery_summary
from etaslab.study.productivity.replicates import (
    noisy_inversions,
    replicate_cases,
    stabilisation_errors,
)


def test_errors_are_near_the_published_for_the_normals_the_exponential_and_a_constant():
    errors, _ = replicate_cases(40, seed=0)
    rows = errors[errors["case"].isin(["normals", "exponential", "constant 0.1"])].dropna()
    np.testing.assert_allclose(rows["rmse_at_events"], rows["published"], rtol=0.4)


def test_each_step_of_the_stabilisation_lowers_the_error_down_to_that_of_table_1():
    errors = stabilisation_errors(10, seed=0)["median_rmse"]
    assert (np.diff(errors) < 0).all()
    assert errors.iloc[-1] == pytest.approx(0.187, rel=0.25)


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
    points = np.column_stack(list(places.values()))
    figure = residual_map_figure(ThinnedMap(points, np.arange(50) < 7, points[:20]), "$")
    (observed, *_), (added, kept, *_) = (axes.lines for axes in figure.axes)  # then the frame
    assert [len(line.get_xdata()) for line in (observed, added, kept)] == [50, 20, 7]
    assert np.ptp(observed.get_xdata()) == 1
    assert len(epicentres_figure(window, "$").axes[0].collections[0].get_offsets()) == 50
    bare = select_window(Catalog(window.events.time, window.events.magnitude))
    for figure in (epicentres_figure(bare, ""), residual_map_figure(None, "")):
        assert "no locations" in figure.axes[0].texts[0].get_text()


def test_a_clustered_catalog_is_uniform_once_super_thinned_by_its_own_model():
    rng = np.random.default_rng(0)
    truth = {"mu": 2, "A": 0.04, "alpha": 1, "c": 0.01, "p": 1.2, "D": 2, "gamma": 0.5, "q": 2}
    model = make_model("spacetime", region=Region.box(0, 1, 0, 1), background="uniform")
    events = simulate(truth | {"b": 1}, 0, 100, rng, model, m0=3, m_max=6)
    result = fit(select_window(events, 3, 0, 100), model, "mle")
    residuals = super_thin_map(
        result, partial(result.likelihood.intensity, result.estimate), 4, rng
    )

    def p_uniform(points):
        return chisquare(np.histogramdd(points, 8, [(0, 1), (0, 1)])[0].ravel()).pvalue

    points = np.vstack([residuals.observed[residuals.kept], residuals.added])
    assert len(points) == pytest.approx(400, rel=0.15)
    assert len(residuals.added) == pytest.approx(200, rel=0.25)
    assert p_uniform(residuals.observed) < 1e-6 < 0.01 < p_uniform(points)
