import numpy as np
import pandas as pd
import pytest
from scipy.stats import poisson

from etaslab.study.regional import next_day, tables


def test_a_days_score_is_the_poisson_likelihood_over_every_bin():
    expected, by_bin = np.array([[0.1, 0.2], [0.3, 0.4]]), np.array([0.75, 0.25])
    came = pd.DataFrame({"column": [0, 0, 1], "row": [1, 1, 0], "bin": [0, 0, 1]})
    counts = np.zeros((2, 2, 2))
    counts[0, 1, 0], counts[1, 0, 1] = 2, 1
    direct = poisson.logpmf(counts, expected[..., None] * by_bin).sum()
    assert next_day._score(expected, by_bin, came) == pytest.approx(direct)


def test_gains_are_per_event_and_a_published_score_is_taken_as_given():
    common = {"set": "a", "day": [0, 30], "n_events": [10, 30]}
    ours = pd.DataFrame(common | {"model": "regional", "times": [20, 60], "places": [-40, -120]})
    theirs = pd.DataFrame(common | {"model": "spacetime", "times": [20, 56], "places": [-44, -124]})
    published = {"a": {"other": {"times": 1.5, "places": -5.0}}}
    found = tables.held_out_gains(pd.concat([ours, theirs]), published, 0).set_index(
        ["of", "rival"]
    )
    assert found["gain"].tolist() == pytest.approx([0.1, 0.5, 0.2, 1.0])
    assert found.loc[("times", "spacetime"), ["q2.5", "q97.5"]].tolist() == pytest.approx(
        [0, 4 / 30]
    )


def test_pycseps_tests_reject_a_forecast_of_too_few_events_in_the_wrong_place():
    pytest.importorskip("csep")
    cells = pd.DataFrame({"longitude": [10.0, 10.1], "latitude": 40.0, "observed": [18, 2]})
    right, wrong = (
        tables.consistency_tests(cells.assign(expected=each), 0)["quantile"]
        for each in ([18.0, 2.0], [1.0, 5.0])
    )
    assert right.min() > 0.1 and wrong[0] < 0.001 and wrong[2] < 0.001
