"""A sequence begins with its first burst of events, and years of unrest raise its background."""

import numpy as np
import pytest
from helpers import along_the_equator

import etaslab
from etaslab import Catalog
from etaslab.analysis.aftershocks.choice import find_sequence
from etaslab.analysis.aftershocks.past_rates import recent_rate
from etaslab.catalog.distances import Place, to_km


def before_a_mainshock(*spans, seed=0):
    """Steady M3s, so many a day between each two days, and then an M5.5 on day 0."""
    rng = np.random.default_rng(seed)
    times = [rng.uniform(a, b, rng.poisson(rate * (b - a))) for a, b, rate in spans]
    times = np.sort(np.concatenate([*times, [0.0]]))
    return Catalog(times, np.where(times < 0, 3 + rng.exponential(0.4, len(times)).clip(0, 2), 5.5))


def test_the_days_of_swarm_before_the_largest_event_are_fitted_and_counted():
    swarm, alone = before_a_mainshock((-3000, 0, 0.02), (-4, 0, 15)), Catalog([0.0], [5.5])
    options = {"now": 0.02, "m0": 3, "horizons": [7], "n_catalogs": 500, "regime": "general"}
    with_swarm, without = (etaslab.aftershocks(each, **options) for each in (swarm, alone))
    n_leading = np.sum((swarm.time > -4) & (swarm.time < 0))
    assert with_swarm.sequence.onset == pytest.approx(-4, abs=0.3)
    assert with_swarm.n_before == n_leading and with_swarm.fit.n_events >= n_leading - 1
    assert np.median(with_swarm.counts(7, 3)) > 3 * np.median(without.counts(7, 3))


@pytest.mark.parametrize("rate", [0.01, 0.3, 3.0])
def test_a_steady_past_is_seldom_taken_for_a_burst_or_for_unrest(rate):
    pasts = [before_a_mainshock((-3650, 0, rate), seed=seed) for seed in range(60)]
    sequences = [find_sequence(each, mainshock=0, m0=3) for each in pasts]
    assert sum(each.onset < 0 for each in sequences) <= 3
    assert sum(each.recent_rate(3) > each.usual_rate(3) for each in sequences) <= 2


@pytest.mark.parametrize("years", [0.3, 1, 3])
def test_unrest_sets_the_recent_rate(years):
    past = before_a_mainshock((-3650, 0, 0.01), (-365 * years, 0, 0.5))
    assert recent_rate(-past.time[:-1], 3650) == pytest.approx(0.5, rel=0.3)


def test_a_shock_amid_the_aftershocks_of_a_larger_one_belongs_to_it():
    rupture = [(0.005 * i, 4.0, 2.0 * i, 10) for i in range(1, 101)]
    events = along_the_equator((0, 7.7, 0, 10), *rupture, (40, 6.4, 215, 10))
    sequence = find_sequence(events, now=40.1)
    assert (sequence.magnitude, sequence.events.magnitude[sequence.second_shock]) == (7.7, 6.4)
    apart = along_the_equator((0, 7.7, 0, 10), *rupture, (40, 6.4, 260, 10))
    assert find_sequence(apart, now=40.1).magnitude == 6.4


def test_turkiye_and_santorini(reference_dir):
    catalog = etaslab.read_catalog(reference_dir / "forecasting/turkey_afad_2021_2025.csv.gz")
    first_day = find_sequence(catalog, now="2023-02-06T12:00")
    antakya = Place(36.16, 36.2)
    assert np.hypot(*to_km(first_day.centre, *antakya)) < first_day.radius
    assert find_sequence(catalog, now="2023-02-20T18:00").magnitude == 7.7
    santorini = etaslab.aftershocks(catalog, now="2025-02-03T12:00", horizons=[7], n_catalogs=2000)
    assert santorini.fit.n_events > 20 and santorini.rows([4])["q97.5"].item() > 92
