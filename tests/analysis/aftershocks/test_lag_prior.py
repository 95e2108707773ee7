"""The chance that a catalog lags, where its events say nothing either way."""

from dataclasses import replace

import pytest
from helpers import along_the_equator

from etaslab import Catalog
from etaslab.analysis.aftershocks.choice import find_sequence
from etaslab.analysis.aftershocks.lag import weigh_lag
from etaslab.analysis.aftershocks.priors import WIDE
from etaslab.analysis.aftershocks.sequence import Sequence


@pytest.mark.parametrize(("magnitude", "at_first"), [(5.0, 0.1), (6.5, 0.3)])
def test_the_chance_of_a_backlog_halves_in_twelve_hours(magnitude, at_first):
    """No aftershock is expected, so a silence is no evidence. Events elsewhere are still filed."""
    barren = replace(WIDE, mean=WIDE.mean | {"a_main": -15.0})

    def chance(now):
        alone = Sequence(Catalog([0.0], [magnitude]), 0, now, 30, 3.0, 0, last_filed=now)
        return weigh_lag(alone, barren).chance

    assert chance(1e-4) == pytest.approx(at_first, rel=0.01)
    assert chance(0.5) == pytest.approx(at_first / 2, rel=0.01)
    assert chance(7) < at_first / 10


def test_each_event_that_is_filed_elsewhere_lowers_the_chance_of_a_backlog():
    barren = replace(WIDE, mean=WIDE.mean | {"a_main": -15.0})

    def chance(n_elsewhere):
        far = [(0.5, 3.0, 900, 10)] * n_elsewhere
        return weigh_lag(find_sequence(along_the_equator((0, 6.5, 0, 10), *far), 0, m0=3), barren)

    assert [chance(n).chance for n in (1, 2)] == pytest.approx([0.15 / 2, 0.15 / 3], rel=0.01)
