"""Which sequence is forecast, and in what zone, when nothing is given."""

import numpy as np
import pytest
from helpers import along_the_equator
from hypothesis import given
from hypothesis import strategies as st

import etaslab
from etaslab import Catalog
from etaslab.analysis.aftershocks.choice import find_sequence
from etaslab.analysis.aftershocks.mainshocks import zone_radius
from etaslab.analysis.aftershocks.places import zone_map
from etaslab.catalog.distances import distances_from

KM = 111.195  # in a degree
QUICK = {"n_catalogs": 50, "horizons": [7]}


def one_sided_rupture():
    """An M7.8 at the west end of 230 km of aftershocks, with an M5.2 last at the far end."""
    aftershocks = [(0.01 * i, 4.5, 7.0 * i, 10) for i in range(1, 31)]
    return along_the_equator((0, 7.8, 0, 10), *aftershocks, (0.4, 5.2, 230, 10))


def test_the_far_end_of_a_rupture_is_no_new_mainshock_and_the_zone_holds_it():
    sequence = find_sequence(one_sided_rupture())
    assert sequence.magnitude == 7.8 and len(sequence.events) == 32 and not sequence.others
    assert sequence.centre.longitude * KM == pytest.approx(105, abs=15)
    beyond_the_last = sequence.centre.longitude * KM + sequence.radius - 230
    assert beyond_the_last == pytest.approx((zone_radius(7.8) - 15) / 4 + 5, abs=0.1)


def test_a_given_radius_stays_round_the_epicentre():
    sequence = find_sequence(one_sided_rupture(), radius=100)
    assert (sequence.centre, sequence.radius, len(sequence.events)) == ((0, 0), 100, 15)


def test_a_later_small_event_elsewhere_is_listed_with_the_option_that_picks_it():
    events = along_the_equator((0, 7.8, 0, 10), (0.8, 5.1, 1200, 10))
    sequence = find_sequence(events)
    (other,) = sequence.others
    assert sequence.magnitude == 7.8 and other.option in sequence.notes[0]
    picked = find_sequence(events, other.option.split()[1])
    assert picked.magnitude == 5.1 and picked.others[0].activity == pytest.approx(
        1 / other.activity
    )


def test_todays_small_event_outranks_an_old_mainshock_and_a_deep_one():
    events = along_the_equator((0, 5.3, 0, 10), (244, 4.2, 300, 10), (244, 4.7, 900, 150))
    assert find_sequence(events, now=244.1).magnitude == 4.2


def test_an_old_mainshock_is_not_chosen_silently_over_todays_event():
    events = along_the_equator((0, 8.0, 0, 10), (40, 5.0, 2000, 10))
    chosen = etaslab.aftershocks(events, now=40.1, **QUICK)
    assert chosen.sequence.magnitude == 8
    assert any("leaves out the M5.0 of day 40" in each for each in chosen.warnings)
    named = etaslab.aftershocks(events, mainshock=0, now=40.1, **QUICK)
    assert not any("leaves out" in each for each in named.warnings)


def test_a_second_shock_is_named_extends_the_zone_and_draws_the_map(tmp_path):
    early = [(0.1 * i, 4.0, -i, 10) for i in range(1, 9)]
    events = along_the_equator((0, 6.2, 0, 10), *early, (63, 6.1, 35, 10), (63.05, 4.0, 45, 10))
    result = etaslab.aftershocks(events, now=63.1, **QUICK)
    facts = result.to_dict()
    assert (facts["mainshock"]["magnitude"], facts["second_shock"]["magnitude"]) == (6.2, 6.1)
    assert facts["second_shock"]["larger"][0]["probability"] > facts["larger"][0]["probability"]
    east = facts["centre"]["longitude"] * KM
    assert east + facts["radius"] == pytest.approx(35 + zone_radius(6.1), abs=0.1)
    drawn = zone_map(result.sequence).draw(1000, np.random.default_rng(0))
    assert np.median(drawn["longitude"]) * KM > 30
    etaslab.write_aftershocks(result, tmp_path)
    page = (tmp_path / "advisory.html").read_text()
    assert "magnitude 6.2 and 6.1 earthquakes" in page and "larger than the magnitude 6.2" in page
    assert "The chance of an earthquake of magnitude 6.1 or more" in page


@given(st.integers(0, 10_000), st.floats(-180, 180), st.floats(-80, 80))
def test_anywhere_on_earth_the_zone_holds_the_shocks_and_picking_changes_nothing(seed, east, north):
    rng, n = np.random.default_rng(seed), 40
    longitude = (east + rng.normal(0, 0.3, n) + 180) % 360 - 180
    places = {"longitude": longitude, "latitude": north + rng.normal(0, 0.3, n)}
    events = Catalog(rng.uniform(0, 20, n), 4 + rng.exponential(0.6, n).clip(0, 4), places)
    sequence = find_sequence(events)
    assert sequence.radius >= zone_radius(sequence.magnitude)
    assert (
        distances_from(sequence.events, sequence.centre, sequence.shocks) < sequence.radius
    ).all()
    assert all(other.activity <= 1 for other in sequence.others)
    picked = find_sequence(events, sequence.time)
    assert (picked.centre, picked.radius) == (sequence.centre, sequence.radius)


@pytest.mark.parametrize(
    ("path", "cases"),
    [
        (
            "forecasting/global_m45_1990_2014.csv.gz",
            {"2011-03-11T18:00": 9.0, "2010-02-28T06:00": 8.8, "2005-01-02": 9.0},
        ),
        ("catalogs/comcat_california_m2.5_1979_2025.csv.gz", {"2018-12-05T23:00": 4.2}),
        ("field/far_aftershock_taken_for_mainshock.csv", {None: 7.8}),
        ("field/later_small_event_elsewhere.csv", {None: 7.8}),
    ],
)
def test_real_catalogs(reference_dir, path, cases):
    catalog = etaslab.read_catalog(reference_dir / path)
    assert {now: find_sequence(catalog, now=now).magnitude for now in cases} == cases


def test_a_mainshock_without_a_place_is_refused_and_a_small_event_without_one_is_not():
    located = [(0.01 * i, 4.0, i, 10) for i in range(1, 9)]
    with pytest.raises(etaslab.InputError, match=r"M6.4 of day 0, has no longitude"):
        find_sequence(along_the_equator((0, 6.4, np.nan, 10), *located))
    assert find_sequence(along_the_equator(*located, (0.1, 3.0, np.nan, 10))).magnitude == 4


def test_a_named_aftershock_is_no_swarm_and_points_to_its_mainshock():
    sequence = find_sequence(one_sided_rupture(), mainshock=0.1, radius=100)
    assert sequence.kind != "swarm" and "--mainshock 0 forecasts that whole" in sequence.notes[-1]
