"""Each warning, on catalogs that should raise it and on catalogs that should not."""

from functools import cache

import numpy as np
import pytest
from helpers import TRUTH

import etaslab
from etaslab import Catalog
from etaslab.inference.checks import lessons
from etaslab.models.detection.blind_time import thin_by_blind_time

SEEDS = range(3)


@cache
def simulated(kind, seed):
    rng = np.random.default_rng(seed)
    if kind == "unseeded":
        return etaslab.simulate(TRUTH, 0, 1000, rng, m0=2.5, m_max=5.2)
    if kind == "helmstetter":
        return etaslab.make_model(kind, G=3.8, H=1).record(None, simulated("seeded", seed))
    if kind == "blind":
        return thin_by_blind_time(simulated("seeded", seed), 120 / 86_400)
    return etaslab.simulate(TRUTH, 0, 1000, rng, m0=2.5, m_max=6, imposed=Catalog([500.0], [6.7]))


@cache
def fitted(kind, seed, start=0, end=1000, history=True):
    window = etaslab.select_window(simulated(kind, seed), 2.5, start, end, history=history)
    return etaslab.fit(window, ess=100)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("case", "warnings"),
    [
        (("seeded",), set()),
        (("unseeded",), {"large_sequence"}),
        (("seeded", 500, 700), {"quiet_period"}),
        (("helmstetter",), {"incompleteness"}),
    ],
    ids=str,
)
def test_a_catalog_raises_its_own_warning_and_no_other(case, warnings, seed):
    found = lessons.lessons(fitted(case[0], seed, *case[1:]))
    raised = {lesson.name for lesson in found if lesson.status == "warning"}
    raised -= {"smallest_magnitude"}  # a test by chance, whose false alarms are counted elsewhere
    # With hardly any aftershocks, c and p may rightly be called unmeasured as well.
    assert raised - ({"prior_only"} if case[0] == "unseeded" else set()) == warnings
    assert all(bool(lesson.advice) == (lesson.status == "warning") for lesson in found)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_large_event_before_the_window_is_found_however_much_is_known(seed):
    cropped = fitted("seeded", seed, 501, history=False)
    assert "does not know" in lessons.earlier_event(cropped).advice
    shown = lessons.earlier_event(cropped, simulated("seeded", seed))
    assert "M6.7 came 1 days before" in shown.finding and "does not know" in shown.advice
    assert "kept as history" in lessons.earlier_event(fitted("seeded", seed, 501)).advice
    assert lessons.earlier_event(fitted("seeded", seed, 250)).status == "fine"


def test_a_blind_time_of_two_minutes_is_found_in_most_catalogs():
    """It costs few events at this rate, so the test cannot find it in every one."""
    windows = [etaslab.select_window(simulated("blind", seed), 2.5, 0, 1000) for seed in range(10)]
    found = [lessons.incompleteness(etaslab.fit(window, method="mle")) for window in windows]
    assert sum(lesson.status == "warning" for lesson in found) > 5


def test_a_few_unrelated_events_leave_the_priors_as_they_were():
    window = etaslab.select_window(Catalog([10.0, 45, 80], [2.6, 2.9, 2.5]), 2.5, 0, 100)
    lesson = lessons.prior_only(etaslab.fit(window, ess=300))
    assert lesson.status == "warning" and "little of K, alpha" in lesson.finding


def test_a_model_of_the_lost_events_is_not_warned_of_them():
    window = etaslab.select_window(simulated("helmstetter", 0), 2.5, 0, 1000)
    fit = etaslab.fit(window, etaslab.make_model("helmstetter", G=3.8, H=1), "mle")
    assert lessons.incompleteness(fit).status == "fine"
    assert lessons.prior_only(fit).status == "not checked"
