"""Rupture geometry against values worked out by hand."""

import numpy as np
import pytest

from etaslab import Catalog, make_model, select_window, simulate
from etaslab.catalog.region import Region
from etaslab.models.spread.ruptures import rupture_length

SETTING = {"region": Region.box(-2, 2, -2, 2), "background": "uniform"}
MAINSHOCK = Catalog([0.0], [7.0], {"longitude": [0.0], "latitude": [0.0]})
VALUES = {"mu": 0, "A": 1e-6, "alpha": 4, "c": 1, "p": 2, "D": 0.01, "gamma": 0, "q": 3, "b": 3}


@pytest.mark.parametrize(("faulting", "km"), [("any", 48.98), ("strike-slip", 58.88)])
def test_the_length_of_an_m7(faulting, km):
    assert rupture_length(7.0, faulting) == pytest.approx(km, abs=0.01)


def test_strike_is_clockwise_from_north_and_position_is_the_share_behind():
    rupture = {"time": 0, "strike": 30, "length": 40, "position": 0.25}
    model = make_model("spacetime", ruptures=[rupture], **SETTING)
    sources = model.likelihood(select_window(MAINSHOCK, 2, 0, 1)).process.sources
    np.testing.assert_allclose(sources.origin, [[-5, -8.660]], atol=0.01)
    np.testing.assert_allclose(sources.tip, [[15, 25.981]], atol=0.01)


def test_several_segments_share_one_events_aftershocks():
    east, north = ({"time": 0, "strike": strike, "position": 0} for strike in (90, 0))
    model = make_model("spacetime", ruptures=[east, north], **SETTING)
    expected = 1e-6 * np.exp(4 * 5) * (1 - 1 / 10)  # the integral of (t + 1)^-2 over nine days
    likelihood = model.likelihood(select_window(MAINSHOCK, 2, 0, 9))
    count = likelihood.compensator(model.vector(VALUES), np.array([9.0]))
    assert count == pytest.approx(expected, rel=1e-6)

    events = simulate(VALUES, 0, 9, np.random.default_rng(0), model, m0=2, imposed=MAINSHOCK)
    lon, lat = (events.columns[name][1:] for name in ("longitude", "latitude"))
    for along, across in [(lon, lat), (lat, lon)]:
        on_segment = (along > 0) & (along < 0.45) & (np.abs(across) < 0.001)
        assert on_segment.sum() == pytest.approx(expected / 2, abs=4 * np.sqrt(expected / 2))
