"""The regional model through every command, and forecasts from a newer catalog."""

import importlib.util
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from etaslab import (
    Catalog,
    fit,
    forecast,
    load_fit,
    make_model,
    save_fit,
    select_window,
    simulate,
    write_catalog,
)
from etaslab.catalog.region import Region
from etaslab.inference.draws.plausible import with_plausible_draws
from etaslab.study.regional.sets import SIMULATED

MODEL = make_model("regional", region=Region.box(10, 11, 40, 41))
QUICK = ["--days", 1, "--horizons", 1, "--catalogs", 300, "--json"]


@pytest.fixture(scope="module")
def events():
    """They are dated from 1970, and an M6 comes at noon on 5 February 1971, which is day 400."""
    shock = Catalog([400.5], [6.0], {"longitude": [10.25], "latitude": [40.75]}, dated=True)
    rng = np.random.default_rng(0)
    return simulate(
        SIMULATED, "1970-01-01", "1971-03-01", rng, MODEL, m0=2.5, m_max=5.5, imposed=shock
    )


@pytest.fixture(scope="module")
def stored(events, tmp_path_factory):
    path = tmp_path_factory.mktemp("regional") / "fit.nc"
    fitted = fit(select_window(events, 2.5, "1970-01-20", "1970-11-01"), MODEL, "mle")
    save_fit(replace(fitted, chains=with_plausible_draws(fitted, 100).chains), path)
    return path


@pytest.fixture
def written(tmp_path):
    def write(catalog):
        write_catalog(catalog, tmp_path / "newer.csv")
        return tmp_path / "newer.csv"

    return write


def test_it_is_simulated_evaluated_checked_and_scored(cli, events, stored, written, tmp_path):
    given = ["--model", "regional", "--box", "10,11,40,41", "--m0", 2.5]
    given += ["--params", ",".join(f"{name}={value}" for name, value in SIMULATED.items())]
    made = cli("simulate", *given, "--end", 30, "-o", tmp_path / "made.csv", "--json").json
    assert (
        cli("loglik", tmp_path / "made.csv", *given, "--json").json["n_events"] == made["n_events"]
    )
    assert not cli("check", stored, "-o", tmp_path / "report.html").code
    page = (tmp_path / "report.html").read_text()
    assert "Decay by magnitude" in page and "Gain through time" in page
    score = cli("score", stored, written(events), "--json").json
    assert score["information_gain_per_event"] > 0.3
    assert (
        score["place_log_likelihood_per_event"]
        > score["uniform_place_log_likelihood_per_event"] + 1
    )


def test_a_newer_catalog_raises_tomorrows_map_where_a_shock_came(
    cli, events, stored, written, tmp_path
):
    newer = ["--catalog", written(events), *QUICK]
    before = cli("forecast", stored, *newer, "--start", "1971-02-05").json
    after = cli("forecast", stored, *newer, "--start", "1971-02-05T13:00", "-o", tmp_path).json
    assert after["start"].startswith("1971-02-05T13:00")
    assert after["table"][0]["mean"] > 3 * before["table"][0]["mean"]
    grid = np.loadtxt(tmp_path / "rate_map.dat")
    assert (grid[:, 8] > 0).all() and grid[grid[:, 8].argmax(), [0, 2]].tolist() == [10.2, 40.7]
    assert grid[:, 8].sum() == pytest.approx(after["table"][0]["mean"], rel=0.01)


@pytest.mark.parametrize("model", ["regional", "etas"])
def test_only_the_events_since_the_fit_are_needed_and_none_after_the_start(events, stored, model):
    fitted = load_fit(stored) if model == "regional" else fit(load_fit(stored).window, method="mle")
    options = {"start": "1971-02-06", "n_catalogs": 50, "horizons": []}
    whole, recent = (
        forecast(fitted, 1, np.random.default_rng(0), catalog=each, **options)
        .events["time"]
        .tolist()
        for each in (events, events.subset((events.time > 290) & (events.time < 401)))
    )
    assert whole == recent and min(whole) > 401


@pytest.mark.parametrize(
    ("kept", "start", "message"),
    [
        (
            lambda e: e.time < 350,
            "1971-02-05",
            "ends at 1970-12.* days before the forecast's start",
        ),
        (lambda e: e.time > 370, "1971-02-05", "begins .* days after the fit ends"),
        (lambda e: e.magnitude >= 3.2, None, "starts at magnitude 3.2"),
        (
            lambda e: e.columns["longitude"] < np.median(e.columns["longitude"]),
            None,
            "does not cover",
        ),
    ],
)
def test_a_catalog_that_cannot_serve_is_refused(events, stored, kept, start, message):
    with pytest.raises(ValueError, match=message):
        forecast(load_fit(stored), 1, None, catalog=events.subset(kept(events)), start=start)


def test_a_catalog_of_another_place_or_kind_is_refused(cli, events, stored, written):
    moved = replace(events, columns={**events.columns, "latitude": -events.columns["latitude"]})
    kinds = {"does not cover": moved, "needs longitudes": replace(events, columns={})}
    for message, catalog in (kinds | {"are days": replace(events, dated=False)}).items():
        answer = cli("forecast", stored, "--catalog", written(catalog))
        assert answer.code == 2 and message in answer.err


def test_the_floatcsep_model_answers_floatcseps_files(cli, events, stored, tmp_path, monkeypatch):
    source = Path(__file__).parents[2] / "docs/floatcsep/model/etaslab_floatcsep.py"
    spec = importlib.util.spec_from_file_location("model", shutil.copy(source, tmp_path))
    spec.loader.exec_module(model := importlib.util.module_from_spec(spec))
    shutil.copy(stored, tmp_path / "fit.nc")
    (tmp_path / "input").mkdir()
    write_catalog(events.subset(events.time < 401), tmp_path / "input/catalog.csv")
    (tmp_path / "input/args.txt").write_text(
        "start_date = 1971-02-06T00:00:00\nend_date = 1971-02-07T00:00:00\nn_sims = 20\n"
    )
    monkeypatch.setattr(subprocess, "run", lambda command, check: cli(*command[1:]))
    monkeypatch.setattr(model, "require_utc", lambda *_: None)
    model.main()
    rows = (tmp_path / "forecasts/etaslab_1971-02-06_1971-02-07.csv").read_text().splitlines()
    assert rows[-1].split(",")[5] == "19" and "1971-02-06T" in rows[1]
