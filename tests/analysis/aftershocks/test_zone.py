"""The circle that follows a sequence's events."""

import numpy as np
import pytest
from helpers import along_the_equator

from etaslab.analysis.aftershocks.clusters import Cluster
from etaslab.analysis.aftershocks.zone import follow_events

KM = 111.195  # in a degree


def test_the_zone_widens_to_hold_many_small_aftershocks_but_not_two_strays():
    """An M6 has a zone of 28 km. Its 200 aftershocks span 100 km, and none is a source to hold."""
    east = np.append(np.linspace(-50, 50, 200), [-300, 300])
    events = along_the_equator((0, 6.0, 0, 10), *((0.5, 3.0, each, 10) for each in east))
    zone = follow_events(events, Cluster(0, np.arange(203), 10 ** (events.magnitude - 6)))
    assert zone.centre.longitude * KM == pytest.approx(0, abs=1)
    assert 50 < zone.radius < 60
