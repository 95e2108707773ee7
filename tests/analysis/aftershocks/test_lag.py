"""Missing data must not read as safety, and a catalog that has kept up must not be doubted."""

import numpy as np
import pytest
from scipy import integrate, stats

import etaslab
from etaslab import Catalog
from etaslab.analysis.aftershocks.choice import find_sequence
from etaslab.analysis.aftershocks.lag import _TypicalShock, weigh_lag
from etaslab.analysis.aftershocks.priors import read_priors

PRIOR = read_priors()["general"]
QUICK = {"horizons": [7]}


@pytest.fixture(autouse=True)
def fewer_catalogs(monkeypatch):
    """Simulate 3,000 catalogs, most of them with proxy events, as a default forecast has."""
    monkeypatch.setattr("etaslab.analysis.aftershocks.simulation.SEQUENCE_CATALOGS", 3000)


def recorded_sequence(seed, days, a_main=-2.4):
    """After an M6.5 at day 0, as a Californian network would record it."""
    rng = np.random.default_rng(seed)
    truth = {"mu": 0.0, "a_main": a_main, "a": -2.6, "c": 0.005, "p": 1.1, "b": 1.0}
    options = {"m0": 2.5, "m_max": 5.4, "imposed": Catalog([0.0], [6.5])}
    events = etaslab.simulate(truth, 0, days, rng, "sequence", **options)
    completeness = 6.5 - 4.5 - 0.75 * np.log10(events.time + 1e-6)
    return events.subset(events.magnitude >= completeness)


def lag_of(events, now):
    return weigh_lag(find_sequence(events, now=now, m0=2.5), PRIOR)


def test_the_recorded_count_against_quadrature():
    def rate(magnitude, log_lag):
        lag = np.exp(log_lag)
        seen = stats.norm.cdf(magnitude, 6.5 - PRIOR.mean["G"] - 0.75 * np.log10(lag), 0.2)
        return lag * (lag + 0.01) ** -1.1 * np.log(10) * 10 ** (6.5 - magnitude) * seen

    theirs = integrate.dblquad(rate, -14, np.log(0.3), 3, 11, epsrel=1e-3)[0]
    ours = _TypicalShock(6.5, 1.0, PRIOR).recorded(3, 0.3)
    assert ours[len(ours) // 2] == pytest.approx(theirs, rel=0.01)


@pytest.mark.parametrize("m0", [2.5, 3.5, 4.5])
def test_no_aftershock_on_file_is_warned_of_and_keeps_most_of_the_generic_chance(m0):
    ours, generic = (
        etaslab.aftershocks(Catalog([0.0], [6.5]), now=0.1, m0=m0, generic=each, **QUICK)
        for each in (False, True)
    )
    assert "may lag" in ours.warnings[0] and not generic.warnings
    chance, usual = (each.rows([5])["probability"].item() for each in (ours, generic))
    assert 0.6 * usual < chance < 1.1 * usual


def test_each_way_of_lagging_is_told_from_the_others():
    whole = recorded_sequence(0, 1, a_main=-2.0)
    assert lag_of(whole, 1).chance < 0.05
    large = whole.subset(whole.magnitude >= 4.3)
    stopped = whole.subset(whole.time < 0.5)
    for events, cause, since in [(large, "large ones only", 0), (stopped, "stopped", 0.5)]:
        lag = lag_of(events, 1)
        assert lag.chance >= (0.9 if cause == "stopped" else 0.75) and (lag.cause, lag.since) == (
            cause,
            pytest.approx(since, abs=0.02),
        )
    assert lag_of(large, 1).level == large.magnitude.min()
    few = Catalog([0, 0.3, 0.99], [7.0, 3.4, 3.0])
    assert lag_of(few, 1).cause == "few of any size" and lag_of(few, 1).chance > 0.5


def test_a_catalog_that_stopped_gives_about_the_forecast_of_the_whole_one():
    whole = recorded_sequence(0, 2)
    medians = [
        np.median(etaslab.aftershocks(events, now=2, m0=2.5, **QUICK).counts(7, 3))
        for events in (whole, whole.subset(whole.time < 0.5))
    ]
    assert medians[1] == pytest.approx(medians[0], rel=0.4)


def test_the_silence_after_a_second_shock_is_what_counts():
    first = recorded_sequence(0, 20)
    events = Catalog(np.append(first.time, 20), np.append(first.magnitude, 6.3))
    lag = lag_of(events, 20.1)
    assert (lag.since, lag.n_filed) == (20, 0) and lag.chance > 0.5


def test_catalogs_that_have_kept_up_are_seldom_doubted():
    productivities = np.random.default_rng(0).normal(-2.4, 0.5, 60)
    chances = [
        lag_of(recorded_sequence(i, 0.1, a), 0.1).chance for i, a in enumerate(productivities)
    ]
    assert np.mean(np.array(chances) >= 0.5) < 0.1


def test_a_second_shock_does_not_hide_the_silence_before_it():
    lag = lag_of(Catalog([0, 0.1], [6.5, 6.1]), 0.1)
    assert lag.since == 0 and lag.chance > 0.5


def test_a_file_that_ends_at_the_mainshock_is_warned_of():
    result = etaslab.aftershocks(Catalog([0.0], [6.5]), n_catalogs=50, horizons=[7])
    assert "no aftershock of the M6.5" in result.warnings[0]


def test_an_operator_who_vouches_for_the_catalog_is_believed_but_warned_of_an_empty_file():
    doubted, trusted = (
        etaslab.aftershocks(Catalog([0.0], [6.5]), now=0.1, m0=3, up_to_date=each, **QUICK)
        for each in (False, True)
    )
    assert trusted.to_dict()["chance_of_lag"] == 0 and "may be too low" in trusted.warnings[0]
    assert np.median(trusted.counts(7, 3)) < 0.5 * np.median(doubted.counts(7, 3))
    assert (doubted.hold, trusted.hold) == (["feed-stopped"], [])
