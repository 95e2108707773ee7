import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import etaslab
from etaslab import Catalog, InputError

TRUTH = {"mu": 0.5, "K": 3.0, "alpha": 1.0, "c": 0.02, "p": 1.2}
IN_SPACE = {"mu": 0.6, "A": 0.015, "alpha": 1.2, "c": 0.01, "p": 1.2, "D": 2, "gamma": 1, "q": 1.8}
STORED = sorted((Path(__file__).parents[1] / "fixtures").glob("fit_v*.nc"))


@pytest.fixture(scope="module")
def fit():
    events = etaslab.simulate(TRUTH, 0, 1000, 0, m0=3, m_max=6)
    return etaslab.fit(events, "etas", "mle", m0=3, start=0, end=1000)


@pytest.fixture(scope="module")
def places():
    """Events whose background is mostly in the west, where they are shallow."""
    grid = {"longitude": [10.25, 10.75] * 2, "latitude": [40.25] * 2 + [40.75] * 2}
    model = etaslab.make_model(
        "spacetime", region=(10, 11, 40, 41), background=grid | {"rate": [9, 1] * 2}
    )
    events = etaslab.simulate(IN_SPACE | {"b": 1}, 0, 500, 0, model, m0=3, m_max=5.5)
    depth = np.where(events.columns["longitude"] < 10.5, 5.0, 30.0)
    return replace(events, columns={**events.columns, "depth": depth})


@pytest.fixture
def small_slabs(monkeypatch):
    monkeypatch.setattr("etaslab.models.simulation.long_run.SLAB_EVENTS", 300)


def test_the_rate_is_the_steady_one_from_the_first_day(fit, small_slabs):
    x, beta = fit.values, np.log(10) * fit.derived["estimate"]["b_value"]
    weights = [quad(lambda m, a=a: np.exp((a - beta) * m), 0, 3)[0] for a in (x["alpha"], 0)]
    in_time = quad(lambda t: (1 + t / x["c"]) ** -x["p"], 0, 1000, points=[0.1, 10])[0]
    ratio = x["K"] * weights[0] / weights[1] * in_time
    result = etaslab.synthetic_catalogs(fit, 60_000, m_max=6)
    assert result.source.branching_ratio(result.draws) == pytest.approx(ratio, rel=1e-4)
    (long,) = result
    assert len(long) / 60_000 == pytest.approx(x["mu"] / (1 - ratio), rel=0.03)
    assert 1 / np.mean(long.magnitude - 3) == pytest.approx(beta, rel=0.03)
    assert long.magnitude.max() <= 6

    starts = [next(iter(etaslab.synthetic_catalogs(fit, 3, seed=i))) for i in range(40)]
    assert sum(np.sum(each.columns["parent"] == -2) for each in starts) > 5


def test_parents_and_their_lags_hold_across_slabs(fit, small_slabs):
    for events in etaslab.synthetic_catalogs(fit, 3000, n_catalogs=2):
        parent = events.columns["parent"]
        assert (events.columns["event_id"] == np.arange(len(events))).all()
        lags = events.time[parent >= 0] - events.time[parent[parent >= 0]]
        c, p = fit.values["c"], fit.values["p"]
        within = 1 - (1 + np.array([1.0, 1000]) / c) ** (1 - p)
        assert 0 < lags.min() < lags.max() <= 1000
        assert np.mean(lags < 1) == pytest.approx(within[0] / within[1], abs=0.12)


def test_several_catalogs_carry_the_uncertainty(fit):
    result = etaslab.synthetic_catalogs(fit, 10, n_catalogs=500)
    assert np.std(result.draws["mu"]) == pytest.approx(fit.summary["sd"]["mu"], rel=0.25)


def test_the_file_holds_what_a_loop_gives_and_empty_catalogs_keep_their_numbers(fit, tmp_path):
    result = etaslab.synthetic_catalogs(fit, 1, "2030-01-01", n_catalogs=12)
    catalogs, n_events = list(result), result.write(tmp_path / "all.csv")
    table = pd.read_csv(tmp_path / "all.csv")
    sizes = [len(each) for each in catalogs]
    assert 0 in sizes and n_events == sum(sizes)
    assert sizes == np.bincount(table["catalog_id"], minlength=12).tolist()
    assert table["time"].str.startswith("2030-01-01T").all()
    np.testing.assert_allclose(
        table["magnitude"],
        Catalog.joining(catalogs).magnitude[np.argsort(np.argsort(table["time"]))],
        rtol=1e-5,
    )


def test_memory_does_not_grow_with_the_years(fit, tmp_path, monkeypatch):
    monkeypatch.setattr("etaslab.models.simulation.long_run.SLAB_EVENTS", 2000)
    peaks = []
    for days in (6000, 36_000):
        tracemalloc.start()
        etaslab.synthetic_catalogs(fit, days).write(tmp_path / "long.csv")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.6 * peaks[0]


@pytest.mark.parametrize("model", ["spacetime", "regional"])
def test_places_follow_the_map_and_depths_the_events_nearby(places, model):
    fit = etaslab.fit(places, etaslab.make_model(model, region=(10, 11, 40, 41)), "mle", m0=3)
    (events,) = etaslab.synthetic_catalogs(fit, 4000)
    table = events.to_dataframe()
    assert table["longitude"].between(10, 11).all() and table["latitude"].between(40, 41).all()
    assert np.mean(table["longitude"] < 10.5) == pytest.approx(0.85, abs=0.1)
    assert (table.query("longitude < 10.35")["depth"] == 5).all()
    assert table.query("longitude > 10.75")["depth"].mean() > 27
    children = table.query("parent >= 0")
    parents = table.iloc[children["parent"]]
    assert (children["time"].to_numpy() > parents["time"]).all()
    assert np.median(np.abs(children["latitude"].to_numpy() - parents["latitude"])) < 0.03


def test_the_comparison_is_quiet_for_a_true_model_and_names_what_differs(fit):
    assert not etaslab.synthetic_catalogs(fit, 1).comparison["differs"].any()
    tripled = replace(fit, summary=fit.summary.mul([3, 1, 1, 1, 1], axis=0))
    (found,) = [x for x in etaslab.synthetic_catalogs(tripled, 1).findings if x.severity != "note"]
    assert found.code == "unlike-the-catalog" and "events a year" in str(found)


def test_a_runaway_is_refused_with_a_largest_magnitude_that_would_serve(fit):
    steep = replace(fit, summary=fit.summary.mul([1, 0.3, 2.6 / fit.values["alpha"], 1, 1], axis=0))
    with pytest.raises(InputError, match=r"would run away.* up to --m-max") as refusal:
        etaslab.synthetic_catalogs(steep, 1000, m_max=9.5)
    limit = float(str(refusal.value).split("--m-max ")[1].split(",")[0])
    assert etaslab.synthetic_catalogs(steep, 1000, m_max=limit).m_max == limit


@pytest.mark.parametrize("path", [x for x in STORED if "own" not in x.stem], ids=lambda x: x.stem)
def test_every_stored_fit_gives_catalogs_or_runs_away(path, monkeypatch):
    monkeypatch.setattr("etaslab.analysis.long_catalogs.result.MOST_SPANS", 3)
    fit = etaslab.load_fit(path)
    try:
        result = etaslab.synthetic_catalogs(fit, fit.window.duration, n_catalogs=2)
    except InputError as error:
        assert "run away" in str(error)
    else:
        assert len(list(result)) == 2 and result.to_dict()["comparison"]


def test_the_command(cli, fit, tmp_path):
    etaslab.save_fit(fit, stored := tmp_path / "fit.nc")
    command = ["simulate", "--from-fit", stored, "-o", tmp_path / "long.csv", "--end", 500]
    answer = cli(*command, "--start", 2000, "--json").json
    events = etaslab.read_catalog(tmp_path / "long.csv")
    assert (
        len(events) == answer["n_events"] and 2000 < events.time[0] < 2490 < events.time[-1] < 2500
    )
    assert f"no magnitude is above {answer['m_max']:g}" in cli(*command).err
    for more, reason in [
        (["--taper"], "--taper cannot go with"),
        (["--params", "mu=1"], "either --params or --from-fit"),
        (["--start", "9999-01-01"], "year 9999"),
        (["-o", stored], "would overwrite"),
    ]:
        refusal = cli(*command, *more)
        assert refusal.code == 2 and reason in refusal.err
