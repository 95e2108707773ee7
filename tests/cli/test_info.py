import json

import numpy as np
import pytest

from etaslab import Catalog, write_catalog

PARAMETERS = "mu=0.1,K=0.089,alpha=2.29,c=0.11,p=1.08"


@pytest.fixture
def small(tmp_path):
    path = tmp_path / "small.csv"
    path.write_text(
        "time,lon,lat,depth,ML,Mw,type\n"
        "2020-01-01T00:00:00,179,0,5,3.0,3.1,eq\n"
        "2020-01-02T00:00:00,-179,0,50,4.0,4.1,eq\n"
        "2020-01-03T00:00:00,10,0,5,5.0,5.1,eq\n"
        "2020-01-04T00:00:00,10,0,0,2.0,2.1,qb\n"
    )
    return path


def test_summary(cli, small):
    result = cli("info", small, "--columns", "magnitude=Mw", "--json")
    expected = {
        "n_events": 3,
        "start": "2020-01-01T00:00:00.000000Z",
        "end": "2020-01-03T00:00:00.000000Z",
        "min_magnitude": 3.1,
        "max_magnitude": 5.1,
        "dropped": {"non-earthquake": 1},
    }
    assert {key: result.json[key] for key in expected} == expected
    assert "1 non-earthquake" in result.err
    assert "dropped (non-earthquake)" in cli("info", small, "--columns", "magnitude=Mw").out


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ("--keep non-earthquake", 4),
        ("--box 170,-170,-1,1", 2),
        ("--max-depth 10", 2),
        ("--m0 4 --up-to-magnitude 4.5", 1),
        ("--start 2020-01-03", 1),
        ("--m0 9", 0),
    ],
)
def test_selection(cli, small, options, count):
    result = cli("info", small, "--columns", "magnitude=ML", "--json", *options.split())
    assert result.json["n_events"] == count


def test_region_file(cli, small, tmp_path):
    region = tmp_path / "region.geojson"
    region.write_text(json.dumps({"type": "Polygon", "coordinates": [[[0, -1], [20, -1], [9, 9]]]}))
    result = cli("info", small, "--columns", "magnitude=ML", "--region", region, "--json")
    assert result.json["min_magnitude"] == 5


def test_ambiguity_exits_2_with_the_remedy(cli, small):
    result = cli("info", small)
    assert result.code == 2 and "--columns magnitude=ML" in result.err and not result.out


def test_m0_is_chosen_aloud_and_a_low_one_is_warned_of(cli, seeded_catalog, tmp_path):
    write_catalog(seeded_catalog, path := tmp_path / "catalog.csv")
    chosen, given, low = (
        cli("loglik", path, "--params", PARAMETERS, "--json", *m0)
        for m0 in ([], ["--m0", 2.5], ["--m0", 2])
    )
    assert "m0 = 2.5" in chosen.err and chosen.json | {"findings": []} == given.json
    assert not given.err
    assert "warning: m0 = 2 is below" in low.err


def test_commands_agree_on_the_b_value_or_say_why_not(cli, tmp_path):
    rng = np.random.default_rng(0)
    path = tmp_path / "events.csv"
    few = Catalog(rng.uniform(0, 100, 40), (2.45 + rng.exponential(0.43, 40)).round(1))
    write_catalog(few, path)
    fitted = cli("fit", path, "--method", "mle", "--json")
    b = cli("info", path, "--json").json["b_value"]
    assert fitted.json["b_value"]["estimate"] == pytest.approx(b, abs=1e-3)
    assert "b-value is" not in fitted.err
    fixed = cli("fit", path, "--method", "mle", "--model", "etasi", "--fix", "b=2").err
    assert f"gives it, {b:.2f}" in fixed and "it was fixed" in fixed


def test_aftershocks_takes_m0_from_the_local_network_and_says_so(cli, tmp_path):
    rng = np.random.default_rng(0)
    times = np.r_[rng.uniform(0, 30, 2000), 10, 10 + 20 * rng.random(50) ** 2]
    excess = rng.exponential(0.43, 2050)
    magnitudes = np.r_[0.95 + excess[:2000], 7.8, 3.95 + excess[2000:]].round(1)
    east = np.r_[np.full(2000, -117.0), np.full(51, -80.0)]
    places = {"longitude": east, "latitude": np.zeros(2051)}
    write_catalog(Catalog(times, magnitudes, places), tmp_path / "feed.csv")
    answer = cli("aftershocks", tmp_path / "feed.csv", "--generic", "--catalogs", "100", "--json")
    whole = cli("info", tmp_path / "feed.csv", "--json").json["b_value_from"]
    assert answer.json["m0"] == 4 and f"`info` and `fit` use, is {whole:g}" in answer.err
