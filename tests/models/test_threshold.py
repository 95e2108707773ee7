"""What a threshold of completeness makes up for."""

import numpy as np
import pytest

from etaslab import Catalog, make_model, select_window


@pytest.mark.parametrize("on_record", [0.25, 0.6])
def test_only_the_missing_share_of_the_events_under_the_threshold_is_made_up_for(on_record):
    """Triggering is so faint that the rate is mu, whichever events are on record."""
    rng, n = np.random.default_rng(0), 10_000
    times, magnitudes = rng.random(n), 2.5 + rng.exponential(1 / np.log(10), n)
    is_above = magnitudes >= 7 - 4.3 - 0.2 * np.log10(times)
    theta = np.array([n, 1e-3, 1.0, 0.01, 1.5])
    threshold = {"G": 4.3, "H": 0.2, "mainshocks": [(0.0, 7.0)]}

    def made_up(kept):
        window = select_window(Catalog(times[kept], magnitudes[kept]), 2.5, 0, 1)
        models = (
            make_model("helmstetter", **threshold, unrecorded_triggers=x) for x in (True, False)
        )
        with_it, without = (
            each.likelihood(window).compensator(theta, np.ones(1)) for each in models
        )
        return (with_it - without).item()

    share = made_up(is_above | (rng.random(n) < on_record)) / made_up(is_above)
    assert share == pytest.approx(1 - on_record, abs=0.15)
