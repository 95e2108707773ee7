"""A simulation of the regional model carries on from the gain that the past has left."""

import numpy as np
import pytest
from scipy import stats

from etaslab import Catalog, make_model
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.catalog.region import Region
from etaslab.models.protocol import Scenario
from etaslab.study.regional.sets import SIMULATED


@pytest.mark.parametrize(
    "past", [np.linspace(-2, -0.1, 40), np.array([-30.0])], ids=["busy", "quiet"]
)
def test_the_wait_for_the_next_event_remembers_how_busy_the_past_was(past):
    """With no triggering and mu = 1, the gain's memories fade in 8 and in 80 days."""
    values = SIMULATED | {"mu": 1.0, "A": 0.0, "w_fast": 3.0, "w_slow": 1.0}

    def chance_within(days):
        expected = days
        for weight, memory in (3, 8), (1, 80):
            level = np.exp(past[0] / memory) + np.exp(past / memory).sum() / memory
            expected = expected + weight * level * memory * (1 - np.exp(-days / memory))
        return 1 - np.exp(-expected / 5)

    model = make_model("regional", region=Region.box(10, 11, 40, 41))
    known = Catalog(past, np.full(len(past), 3.0))
    scenario = Scenario(0, 200, GutenbergRichter(3.0), known, max_events=1, needs_places=False)
    draws, rng = np.zeros(10_000, int), np.random.default_rng(0)
    waits = model.simulate_futures(values, draws, scenario, rng)[0]["time"]
    assert len(waits) == 10_000 and stats.kstest(waits, chance_within).pvalue > 1e-5
