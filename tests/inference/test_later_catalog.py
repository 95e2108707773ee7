"""A fit selects a later catalog's events as its own were, and says what it cannot know."""

import numpy as np
import pytest
from surface import FIXTURES

import etaslab
from etaslab import Catalog, InputError
from etaslab.analysis.forecast.updating import update
from etaslab.catalog.region import Region
from etaslab.catalog.selection import select_events
from etaslab.catalog.write import catalog_table
from etaslab.inference.later_catalog import as_fitted

BOX = Region.box(179.5, -179.5, 0, 1)  # across the date line
TRUTH = {"mu": 2, "K": 5, "alpha": 1, "c": 0.02, "p": 1.5}


def placed(events, west, depth, rng):
    n = len(events)
    longitude = (rng.uniform(west, west + 1, n) + 180) % 360 - 180
    return [events.time, events.magnitude, longitude, rng.random(n), depth + rng.random(n)]


@pytest.fixture(scope="module")
def whole():
    """300 days in the box, as many events below it and beside it, and there an M7 at the end."""
    rng = np.random.default_rng(0)
    own, deep, beside = (etaslab.simulate(TRUTH, 0, 300, rng, m0=2, m_max=5) for _ in range(3))
    parts = [(own, 179.5, 5), (deep, 179.5, 90), (beside, 170, 5), (Catalog([300.0], [7]), 170, 5)]
    time, magnitude, *places = np.hstack([placed(*part, rng) for part in parts])
    return Catalog(
        time, magnitude, dict(zip(("longitude", "latitude", "depth"), places, strict=True))
    )


@pytest.fixture(scope="module")
def own(whole):
    longitude, depth = whole.columns["longitude"], whole.columns["depth"]
    return whole.subset((np.abs(longitude) > 179) & (depth < 30))


@pytest.fixture(scope="module")
def fit(whole, tmp_path_factory):
    selected = select_events(select_events(whole, region=BOX, max_depth=50), max_depth=30)
    path = tmp_path_factory.mktemp("fits") / "fit.nc"
    etaslab.save_fit(etaslab.fit(etaslab.select_window(selected, 2, 0, 200), method="mle"), path)
    return etaslab.load_fit(path)


def codes(findings):
    return {each.code for each in findings}


def between(catalog, *spans):
    return catalog.subset(sum((catalog.time > a) & (catalog.time <= b) for a, b in spans) > 0)


def test_a_stored_fit_selects_a_later_catalog_as_its_own_was(fit, whole, own):
    known = update(fit, whole, None)
    np.testing.assert_array_equal(known.window.events.time, own.time)
    assert known.catalog_end == 300 and codes(known.findings) == {"selection", "catalog-end"}
    assert etaslab.score(fit, whole).n_events == np.sum(own.time > 200)


def test_the_commands_remember_the_box_and_the_rows_that_were_kept(cli, whole, own, tmp_path):
    table = catalog_table(whole)
    table.assign(type=np.resize(["earthquake", "quarry blast"], len(table))).to_csv(
        file := tmp_path / "c.csv"
    )
    selection = "--box", "179.5,-179.5,0,1", "--max-depth", 30, "--keep", "non-earthquake"
    cli(
        "fit", file, *selection, "--m0", 2, "--end", 200, "--method", "mle", "-o", tmp_path / "f.nc"
    )
    assert cli("score", tmp_path / "f.nc", file, "--json").json["n_events"] == np.sum(
        own.time > 200
    )
    quick = "--days", 1, "--horizons", 1, "--catalogs", 300
    answer = cli("forecast", tmp_path / "f.nc", "--catalog", file, *quick, "--json").json
    assert answer["catalog_end"] == 300 and answer["table"][0]["q50"] < 8  # the M7 would add 15


def test_a_catalog_with_a_selection_of_its_own_keeps_it_with_a_warning(fit, whole):
    beside = select_events(whole, region=Region.box(170, 171, 0, 1))
    selected = as_fitted(fit, beside)
    assert len(selected) == len(beside) and "other-selection" in codes(selected.findings)


def test_a_catalog_that_lacks_a_selected_column_is_warned_of(fit, own):
    assert "other-selection" in codes(as_fitted(fit, Catalog(own.time, own.magnitude)).findings)


def test_a_large_event_is_not_left_out_in_silence(whole):
    capped = select_events(whole, max_magnitude=6)
    fit = etaslab.fit(etaslab.select_window(capped, 2, 0, 100), method="mle")
    assert "large-event-left-out" in codes(update(fit, whole, None).findings)


@pytest.mark.parametrize("first_day", [0, 200])
def test_a_fit_of_a_file_that_was_cut_beforehand_notices_a_wider_one(whole, own, first_day):
    fit = etaslab.fit(etaslab.select_window(own, 2, 0, 200), method="mle")
    assert "wider-catalog" in codes(as_fitted(fit, between(whole, (first_day, 300))).findings)
    assert "wider-catalog" not in codes(as_fitted(fit, between(own, (first_day, 300))).findings)


def test_the_zone_of_an_aftershock_forecast_is_its_fits_selection():
    catalog = etaslab.read_catalog(FIXTURES / "sequence.csv")
    far = catalog.columns | {"latitude": catalog.columns["latitude"] + 5}
    elsewhere = Catalog(catalog.time, catalog.magnitude, far, dated=True)
    old = etaslab.load_fit(FIXTURES / "fit_v4_aftershocks.nc")
    new = etaslab.aftershocks(catalog, n_catalogs=10).fit
    for fit in (old, new):
        assert len(as_fitted(fit, catalog)) and not len(as_fitted(fit, elsewhere))


def test_a_quiet_is_unlikely_or_only_assumed(fit, whole, own):
    last = between(own, (0, 250)).time[-1]
    assert codes(update(fit, None, 200.01).findings) == {"assumed-quiet"}
    assert "assumed-quiet" in codes(update(fit, between(own, (0, 250)), last + 1).findings)
    assert "assumed-quiet" not in codes(update(fit, own, last + 1).findings)
    # The file goes on, but the box has had no event for ten times its usual wait.
    silent = whole.subset(~(np.isin(whole.time, own.time) & (whole.time > last)))
    found = codes(update(fit, silent, last + 5).findings)
    assert "unlikely-quiet" in found and "assumed-quiet" not in found


def test_a_whole_catalog_seldom_has_an_unlikely_quiet_or_a_gap(fit, whole):
    found = [codes(update(fit, whole, start).findings) for start in np.arange(201.0, 300, 2)]
    assert sum(bool(each & {"unlikely-quiet", "gap", "assumed-quiet"}) for each in found) <= 1


def test_a_hole_is_named_as_such(fit, own):
    with pytest.raises(InputError, match=r"has a gap: it holds no event from day 20[01]"):
        update(fit, between(own, (199.5, 201.5), (299, 300)), None)
    assert "gap" in codes(update(fit, between(own, (0, 220), (250, 300)), None).findings)
    assert "gap" in codes(update(fit, between(own, (0, 100), (150, 300)), None).findings)
