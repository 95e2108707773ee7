import numpy as np
import pyproj
import pytest
from helpers import along_the_equator

from etaslab import Catalog, InputError
from etaslab.analysis.aftershocks.choice import find_sequence
from etaslab.analysis.aftershocks.mainshocks import find_mainshocks, zone_radius
from etaslab.analysis.aftershocks.places import zone_map
from etaslab.catalog.distances import distances


def test_distances_against_pyproj(catalog):
    lon, lat = catalog.columns["longitude"], catalog.columns["latitude"]
    sphere, first = pyproj.Geod(a=6371.0, f=0), np.ones(len(catalog))
    theirs = sphere.inv(lon[0] * first, lat[0] * first, lon, lat)[2]
    np.testing.assert_allclose(distances(catalog, 0), theirs, atol=1e-6)


def test_mainshocks_worked_by_hand():
    assert zone_radius([6, 7]) == pytest.approx([27.59, 63.98], abs=0.01)
    events = along_the_equator(
        (0, 6.0, 0, 10),  # a foreshock counts
        (1, 7.0, 5, 10),
        (2, 6.0, 95, 10),  # its zone overlaps the M7's
        (3, 6.0, 160, 10),  # its zone is clear of both
        (4, 6.0, 900, 60),  # too deep
        (300, 6.5, 5, 10),
        (670, 6.5, 5, 10),  # over a year after the last as large
    )
    assert find_mainshocks(events, 5.5, 40) == [0, 1, 3, 6]
    assert find_sequence(events, now=0.5).magnitude == 6.0
    assert find_sequence(events, now=2.5).magnitude == 7.0
    latest = find_sequence(events, now=5)
    assert latest.time == 1 and "M6.0 of day 3" in " ".join(latest.notes)


def test_the_zone_and_the_completeness_are_chosen(catalog, mainshock_day):
    sequence = find_sequence(catalog)
    assert (sequence.time, sequence.now) == (mainshock_day, catalog.time[-1])
    assert sequence.m0 == 3 and len(sequence.events) == len(catalog) - 1
    assert sequence.usual_rate(3) == pytest.approx(0.025, rel=0.5)
    assert find_sequence(catalog, "2020-03-01").time == mainshock_day
    with pytest.raises(InputError, match=r"is the mainshock the M6.4 of 2020-03-01T12:00:00Z"):
        find_sequence(catalog, "2020-03-01T03:00")


def test_the_map_follows_the_aftershocks_across_the_date_line(catalog):
    zone, later = zone_map(find_sequence(catalog, now="2020-03-02")), find_sequence(catalog)
    drawn = zone.draw(4000, np.random.default_rng(0))
    assert np.median(drawn["latitude"]) == pytest.approx(-37.925, abs=0.02)
    assert np.median(drawn["longitude"] % 360) == pytest.approx(179.99, abs=0.02)
    assert np.mean(zone.enclosed()[zone.cells_of(**drawn)] <= 0.5) == pytest.approx(0.5, abs=0.04)
    assert np.mean(zone.enclosed()[zone.cells_of(**later.aftershocks.columns)] <= 0.9) > 0.85


def test_a_second_record_of_the_mainshock_and_unplaced_events_are_left_out_with_a_note():
    second = 1 / 86_400
    rows = (0, 6.9, 3, 10), (2 * second, 7.0, 0, 10), (60 * second, 6.8, 0, 10), (1, 5.5, np.nan, 5)
    sequence = find_sequence(along_the_equator(*rows))
    assert sequence.events.magnitude.tolist() == [7.0, 6.8]
    assert "second record" in sequence.notes[0] and "no place" in sequence.notes[1]
    assert not sequence.others


@pytest.mark.parametrize("days", [30, 200, 2000])
def test_the_usual_rate_of_a_past_of_any_length_leaves_out_foreshocks(days):
    rng = np.random.default_rng(0)
    times = np.r_[np.sort(np.r_[rng.uniform(-days, 0, 3 * days), rng.uniform(-1, 0, 300)]), 0]
    catalog = Catalog(times, np.where(times < 0, 3.0, 6.0))
    assert find_sequence(catalog, m0=3).usual_rate(3) == pytest.approx(3, rel=0.25)


def test_the_usual_rate_under_the_completeness_follows_the_gutenberg_richter_law():
    """A steady M4 every ten days stands for an M3 a day."""
    times = np.arange(-1000, 1, 10)
    sequence = find_sequence(Catalog(times, np.where(times < 0, 4.0, 6.0)), m0=4)
    assert sequence.usual_rate(4) == pytest.approx(0.1, rel=0.02)
    assert sequence.usual_rate(3) == pytest.approx(1, rel=0.02)


def test_m0_comes_from_the_network_as_it_now_is():
    rng = np.random.default_rng(0)
    times = np.r_[rng.uniform(-30_000, -4000, 600), rng.uniform(-3000, 0, 60), 0]
    sizes = np.r_[np.repeat([5.2, 4.0], [600, 60]) + rng.exponential(0.43, 660).clip(0, 1.5), 7.2]
    assert find_sequence(Catalog(times, sizes.round(1))).m0 == 4


@pytest.mark.parametrize(
    ("earlier", "largest", "later", "kind"),
    [
        ([], 5.5, [4.3, 3.9, 3.6, 3.5, 3.2, 3.1], "mainshock"),
        ([3.0, 3.4, 3.1, 3.9, 3.3], 4.5, [], "swarm"),
        ([1.0, 1.4, 1.1, 1.9, 1.3], 4.5, [], "mainshock"),  # a dense network sees such foreshocks
        ([], 4.5, [4.3, 3.9, 3.6, 4.1, 3.7], "swarm"),
        ([5.0, 6.2, 5.4, 6.0, 5.1], 7.0, [], "mainshock"),
        ([], 6.5, [4.0, 6.1], "second shock"),
        ([], 4.2, [3.6], "mainshock"),
    ],
)
def test_the_kind_of_a_sequence(earlier, largest, later, kind):
    sizes = [*earlier, largest, *later]
    sequence = find_sequence(Catalog(0.05 * np.arange(len(sizes)), sizes), now=1)
    assert (sequence.kind, sequence.magnitude) == (kind, largest)
