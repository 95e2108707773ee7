import json

import numpy as np
import pandas as pd
import pytest

from etaslab import load_fit
from etaslab.analysis.rate_grids import background_grid, triggered_grid
from etaslab.analysis.spatial import cell_counts
from etaslab.cli.main import main

PARAMS = "mu=0.8,A=0.02,alpha=1.7,c=0.01,p=1.15,D=2,gamma=1,q=1.7,b=1"
SPACE = ["--model", "spacetime", "--box", "10,11,40,41"]
WINDOW = ["--m0", "2.5", "--start", "2020-01-01", "--end", "2020-04-12"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A dated catalog with a rupture, and a fit that has to find the rupture."""
    folder = tmp_path_factory.mktemp("spacetime")
    (folder / "ruptures.csv").write_text("time,strike,length\n2020-04-10,60,\n")
    simulate = ["simulate", "--params", PARAMS, *WINDOW[:4], "--end", "2020-07-01", "--m-max", 5.5]
    simulate += ["--mainshock", "2020-04-10:6.5", "--ruptures", folder / "ruptures.csv"]
    fit = ["fit", folder / "events.csv", *WINDOW, "--method", "mle", "--anisotropic-above", 6]
    for command, output in [(simulate, "events.csv"), (fit, "fit.nc")]:
        with pytest.raises(SystemExit) as stop:
            main([str(word) for word in [*command, *SPACE, "-o", folder / output]])
        assert not stop.value.code
    return folder


def test_events_outside_the_region_trigger_but_are_not_counted(cli, folder):
    options = ["loglik", folder / "events.csv", "--params", PARAMS, *WINDOW, "--json"]
    half = cli(*options, "--model", "spacetime", "--box", "10,10.5,40,41").json
    whole = cli(*options, "--model", "spacetime")
    assert "a box round the window's events" in whole.err
    assert 0 < half["n_events"] < whole.json["n_events"] == half["n_events"] + half["n_history"]


def test_spatial_options_need_a_spatial_model(cli, folder):
    answer = cli("fit", folder / "events.csv", "--radius", 5)
    assert answer.code == 2
    assert "--radius belongs to the space-time models" in answer.err


def test_maps_hold_the_fitted_number_of_events(folder):
    fit, rng = load_fit(folder / "fit.nc"), np.random.default_rng(0)
    assert fit.model.ruptures[0]["strike"] == pytest.approx(60, abs=8)
    observed, expected = cell_counts(fit, [np.linspace(-60, 60, 7)] * 2, rng)
    assert observed.sum() == fit.n_events == pytest.approx(expected.sum(), rel=0.005)
    mean = np.nanmean(background_grid(fit).expected + triggered_grid(fit).expected) / 365.25
    total = mean * fit.model.spread.plane.polygon.area * fit.window.duration
    assert total == pytest.approx(fit.n_events, rel=0.1)


@pytest.mark.drawn
def test_check_adds_maps_and_the_declustered_catalog(cli, folder):
    page, kept = folder / "report.html", folder / "kept.csv"
    assert cli("check", folder / "fit.nc", "-o", page, "--declustered", kept).code == 0
    assert "<h2>Maps</h2>" in page.read_text()
    assert len(pd.read_csv(kept)) == pytest.approx(0.8 * 102, rel=0.3)


def test_score_beats_poisson_in_time_and_uniform_in_space(cli, folder):
    score = cli("score", folder / "fit.nc", folder / "events.csv", "--json").json
    assert score["log_likelihood_per_event"] > score["poisson_log_likelihood_per_event"]
    assert score["place_log_likelihood_per_event"] > score["uniform_place_log_likelihood_per_event"]


def test_forecast_places_follow_the_rupture_and_load_in_pycsep(cli, folder):
    out, options = folder / "forecast", ["--catalogs", 100, "--horizons", 7, "--m-max", 5.5]
    assert cli("forecast", folder / "fit.nc", *options, "-o", out).code == 0
    events = pd.read_csv(out / "catalogs.csv")
    assert events["lon"].between(10, 11).all()
    near = events[np.hypot(events["lon"] - 10.5, events["lat"] - 40.5) < 0.2]
    assert np.corrcoef(near["lon"], near["lat"])[0, 1] > 0.3
    csep = pytest.importorskip("csep")
    grid = csep.load_gridded_forecast(str(out / "rate_map.dat"))
    mean = json.loads((out / "forecast.json").read_text())["table"][0]["mean"]
    assert grid.region.num_nodes == 100
    assert grid.event_count == pytest.approx(mean + 1 / 100, rel=1e-3)
    busiest = grid.region.midpoints()[grid.spatial_counts().argmax()]
    np.testing.assert_allclose(busiest, [10.5, 40.5], atol=0.16)
