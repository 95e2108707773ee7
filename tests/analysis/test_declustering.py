import csv
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import TRUTH
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import etaslab
from etaslab import Catalog, InputError
from etaslab.analysis.declustering.families import Families, cluster_table
from etaslab.analysis.declustering.remainder import steadiness
from etaslab.catalog.region import Region
from etaslab.catalog.window import Window
from etaslab.findings import serious

IN_SPACE = {
    "mu": 0.4,
    "A": 0.01,
    "alpha": 1.5,
    "c": 0.01,
    "p": 1.2,
    "D": 2,
    "gamma": 1,
    "q": 2,
    "b": 1,
}
KM = 111.195  # in a degree


@pytest.fixture(scope="module")
def spatial_fit():
    """Two dated years beside the date line, with an M6.5 in the history and one in the window."""
    model = etaslab.make_model(
        "spacetime", region=Region.box(179, 181, -18, -16), background="uniform"
    )
    places = {"longitude": [179.5, -179.6], "latitude": [-17.5, -16.6]}
    shocks = Catalog([18300.0, 18700.0], [6.5, 6.5], places, dated=True)
    rng, options = np.random.default_rng(0), {"m0": 2.5, "m_max": 6, "imposed": shocks}
    events = etaslab.simulate(IN_SPACE, "2020-01-01", "2022-01-01", rng, model, **options)
    return etaslab.fit(etaslab.select_window(events, 2.5, "2020-02-08T01:00"), model, "mle")


@pytest.fixture(scope="module")
def result(spatial_fit):
    return etaslab.decluster(spatial_fit, draws=200)


def test_the_true_origins_are_found_as_often_as_is_claimed(result):
    events = result.events
    is_right = events["parent"] == events["catalog_parent"]
    assert is_right.mean() == pytest.approx(events["parent_probability"].mean(), abs=0.03)
    count = result.background_count
    assert count["q2.5"] <= np.sum(events["catalog_parent"] == -1) <= count["q97.5"]
    drawn = result.draws.assign(alone=lambda table: table["parent"] == -1)
    shares = drawn.groupby("event_id")["alone"].mean()[events["event_id"]]
    np.testing.assert_allclose(shares, events["background_probability"], atol=0.15)


def test_the_aftershocks_of_an_event_in_the_history_give_no_mainshock(result):
    earlier = result.other_parents.query("magnitude == 6.5")["event_id"].item()
    children = result.events[result.events["parent"] == earlier]
    assert len(children) > 10 and not children["is_mainshock"].any()
    assert result.mainshocks.magnitude.max() == 6.5
    named = {*result.events["event_id"], *result.other_parents["event_id"], -1}
    assert set(result.events["parent"]) | set(result.draws["parent"]) <= named


def test_clusters_worked_by_hand():
    places = {"longitude": np.array([0, 3, 500, 7, -1]) / KM, "latitude": np.zeros(5)}
    events = Catalog([0.0, 1, 2, 3, 9], [4.0, 6.0, 3.0, 5.2, 6.0], places)
    counted = np.ones(5, bool)
    families = Families.of(events, counted, np.array([-1, 0, -1, 1, 3]))
    assert families.cluster.tolist() == [0, 0, 1, 0, 0] and families.mainshock.tolist() == [1, 2]
    table = cluster_table(events, counted, families)
    assert table.loc[0].tolist() == pytest.approx([4, 9, 4, 1, 3, 0], abs=0.01)
    assert table.loc[1].tolist() == pytest.approx([1, 0, 0, 0, 0, np.nan], nan_ok=True)


@given(st.integers(0, 10_000), st.integers(1, 60))
def test_every_event_is_in_its_parents_cluster_whose_mainshock_is_its_largest(seed, n):
    rng = np.random.default_rng(seed)
    events, link = (
        Catalog(np.arange(n), rng.integers(30, 36, n) / 10),
        rng.integers(-1, np.arange(n)),
    )
    families = Families.of(events, np.ones(n, bool), link)
    assert (families.cluster[link] == families.cluster)[link >= 0].all()
    assert len(families.mainshock) == np.sum(link < 0)
    assert (events.magnitude <= events.magnitude[families.mainshock][families.cluster]).all()


def test_steadiness_against_scipy_and_on_bursts():
    rng, window = np.random.default_rng(0), Window(Catalog([], []), 0, 0, 100)
    times = np.sort(rng.uniform(0, 100, 300) ** 1.1 / 100**0.1)
    theirs = stats.kstest(times / 100, "uniform").pvalue
    assert steadiness(times, window).trend_p_value == pytest.approx(theirs, rel=0.05)
    steady = [steadiness(np.sort(rng.uniform(0, 100, 300)), window) for _ in range(300)]
    assert np.mean([each.is_rejected for each in steady]) < 0.05
    assert steadiness(np.repeat(np.sort(rng.uniform(0, 100, 100)), 3), window).is_rejected


def test_a_lost_parent_is_not_called_background_and_starts_no_cluster():
    model = etaslab.make_model("helmstetter", G=3.5, H=1.0, mainshocks=[(500.0, 6.7)])
    rng, shock = np.random.default_rng(0), Catalog([500.0], [6.7])
    values = TRUTH | {"K": 1.5, "alpha": 1.2, "p": 1.3}
    events = etaslab.simulate(values, 0, 600, rng, model, m0=2.5, m_max=5.5, imposed=shock)
    fit = etaslab.fit(etaslab.select_window(events, 2.5, 0, 600), model, "mle")
    result = etaslab.decluster(fit, draws=100)
    table = result.events
    is_lost = ~table["catalog_parent"].isin([-1, *table["event_id"]])
    assert (result.trees == -2).sum(axis=1).mean() == pytest.approx(is_lost.sum(), rel=0.4)
    said = table[table["parent"] == -2]
    assert len(said) and set(said["cluster"]) == set(table.query("magnitude == 6.7")["cluster"])


@pytest.mark.drawn
def test_the_command_writes_every_file(cli, spatial_fit, tmp_path):
    etaslab.save_fit(
        replace(spatial_fit, findings=(serious("gap", "a gap", "mend"),)), tmp_path / "f.nc"
    )
    answer = cli("decluster", tmp_path / "f.nc", "-o", tmp_path, "--draws", 3, "--json")
    assert answer.json == json.loads((tmp_path / "declustering.json").read_text())
    assert {"gap", "declustered-b"} <= {each["code"] for each in answer.json["findings"]}
    assert "a gap" in (tmp_path / "report.html").read_text()
    same = etaslab.decluster(spatial_fit, draws=3)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "draws.csv"), same.draws)
    again = etaslab.read_catalog(tmp_path / "mainshocks.csv")
    np.testing.assert_allclose(again.time, same.mainshocks.time, atol=1e-9, rtol=0)
    header = (tmp_path / "mainshocks.csv").read_text().splitlines()[0]
    assert header == "eventID,year,month,day,hour,minute,second,longitude,latitude,depth,magnitude"
    assert "background" in cli("decluster", tmp_path / "f.nc", "-o", tmp_path).out
    assert not (tmp_path / "draws.csv").exists()


@pytest.mark.parametrize(
    ("ids", "first_two"),
    [(lambda i: f'={i},"x"', ['\'=0,"x"', '\'=1,"x"']), (lambda i: "same", ["0", "1"])],
    ids=["odd text", "repeated"],
)
def test_bare_times_with_ids_of_any_kind(tmp_path, ids, first_two):
    values = {"mu": 0.5, "alpha": 2.0, "beta": 4.0}
    times = etaslab.simulate(values, 0, 100, np.random.default_rng(0), "exponential").time
    events = Catalog(times, None, {"event_id": [ids(i) for i in range(len(times))]})
    fit = etaslab.fit(etaslab.select_window(events), "exponential", "mle")
    etaslab.write_declustering(etaslab.decluster(fit, draws=1), tmp_path)
    for name in ("events.csv", "draws.csv"):
        rows = list(csv.DictReader((tmp_path / name).read_text().splitlines()))
        assert [row["event_id"] for row in rows[:2]] == first_two and rows[0]["parent"] == "-1"
        assert {row["parent"] for row in rows} <= {"-1", *(row["event_id"] for row in rows)}


def test_too_many_draws_are_refused(spatial_fit):
    with pytest.raises(InputError, match="draws must be from 0 to"):
        etaslab.decluster(spatial_fit, draws=10**7)


def test_the_measure_sets_it_beside_its_rivals(spatial_fit):
    pytest.importorskip("bruces")
    from etaslab.study.declustering import score_origins

    scores = score_origins(pd.DataFrame(), spatial_fit, None).set_index("parameter")["estimate"]
    assert scores["wrong_call_etas"] < scores["wrong_call_neighbours"] < 0.25
    assert scores["origin_right_etas"] > scores["origin_right_neighbours"] > 0.7
