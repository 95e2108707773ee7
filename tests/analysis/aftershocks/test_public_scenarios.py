"""What the public is told goes by the largest event so far, which need not be the one named."""

import math
from types import SimpleNamespace

import pytest

from etaslab import Catalog
from etaslab.analysis.aftershocks.scenarios import (
    magnitudes_to_show,
    public_magnitudes,
    scenarios,
    usual_week,
)
from etaslab.analysis.aftershocks.sequence import Sequence


def named_after_the_first(magnitudes, m0):
    events = Catalog(range(len(magnitudes)), magnitudes)
    return Sequence(events, mainshock=0, now=len(events), radius=50, m0=m0, days_before=0)


def poisson_week(m0):
    """A forecast with b = 1 that expects one event of M5 or more."""

    def row(days, magnitude):
        mean = 10 ** (5 - magnitude)
        return {"probability": 1 - math.exp(-mean), "q50": round(mean)}

    fit, ensemble = SimpleNamespace(window=SimpleNamespace(m0=m0)), SimpleNamespace(law=None)
    return SimpleNamespace(days=7, row=row, fit=fit, ensemble=ensemble)


def test_the_scenarios_are_split_at_the_largest_event_and_half_a_unit_under_it():
    found = scenarios(named_after_the_first([4.5, 6.0], m0=3), poisson_week(3))
    assert [(each.lowest, each.below) for each in found] == [(None, 5.5), (5.5, 6.0), (6.0, None)]
    # 0.316 events are expected from M5.5 up, and 0.1 from M6 up.
    assert [each.probability for each in found] == pytest.approx([0.729, 0.176, 0.095], abs=0.001)


def test_a_forecast_counts_from_every_magnitude_that_its_page_needs():
    sequence = named_after_the_first([6.4, 8.1], m0=4)
    assert sorted(public_magnitudes(sequence, 4)) == [4, 6, 7.6, 8.1]


@pytest.mark.parametrize(("largest", "worrying"), [(3.4, 4), (6.2, 5), (8.1, 6)])
def test_the_magnitude_that_is_compared_with_a_usual_week_follows_the_largest(largest, worrying):
    sequence = named_after_the_first([2.8, largest], m0=2)
    assert usual_week(sequence, poisson_week(2)).magnitude == worrying


def test_similar_events_start_at_the_smallest_that_the_network_records():
    sequence = named_after_the_first([4.5, 4.6, 4.5, 4.8, 4.5, 4.7], m0=4.5)
    similar = scenarios(sequence, poisson_week(4.5))[1]
    assert (similar.lowest, similar.below) == (4.5, 4.8)


@pytest.mark.parametrize(("largest", "shown"), [(3.5, [2, 3, 4, 5]), (6.0, [3, 4, 5])])
def test_smaller_magnitudes_are_added_only_while_the_sequence_is_small(largest, shown):
    sequence = named_after_the_first([3.2, largest], m0=2)
    assert magnitudes_to_show(sequence, poisson_week(2), (3, 4, 5)) == shown


def test_sizes_that_a_sparse_network_misses_are_not_shown_after_a_foreshock_at_its_limit():
    sequence = named_after_the_first([5.5, 7.5], m0=5.5)
    assert magnitudes_to_show(sequence, poisson_week(4), (5, 6, 7)) == [6, 7]
