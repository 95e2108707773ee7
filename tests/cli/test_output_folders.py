import pytest
from helpers import PARAMS
from test_folders import room_for


def files(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def events(cli, tmp_path):
    path = tmp_path / "events.csv"
    cli("simulate", "--params", PARAMS, "--m0", 2.5, "--end", 600, "--seed", 1, "-o", path)
    return path


def assert_stale_only_goes_with_room(cli, command, stale):
    stale.parent.mkdir()
    stale.write_text("old")
    with room_for(1000):
        refused = cli(*command, "-o", stale.parent)
    assert refused.code == 2 and f"cannot write {stale.parent}/" in refused.err
    assert files(stale.parent) == {stale: b"old"}
    assert cli(*command, "-o", stale.parent).code == 0
    assert not stale.exists() and not list(stale.parent.glob(".*"))


def test_an_older_map_outlives_a_full_disk_but_not_a_new_forecast(cli, events, tmp_path):
    cli("fit", events, "--method", "mle", "-o", tmp_path / "fit.nc")
    command = ["forecast", tmp_path / "fit.nc", "--days", 7, "--catalogs", 100]
    assert_stale_only_goes_with_room(cli, command, tmp_path / "out/rate_map.dat")


def test_so_does_an_older_check_of_productivity(cli, events, tmp_path):
    command = ["productivity", events, "--mu", 0.1, "--beta", 1, "--simulations", 0]
    assert_stale_only_goes_with_room(cli, command, tmp_path / "out/super_thinning.png")


def test_a_full_disk_leaves_no_half_of_a_study(cli, tmp_path):
    with room_for(4000):
        refused = cli("init", tmp_path)
    assert refused.code == 2 and not files(tmp_path)
