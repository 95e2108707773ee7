import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import TRUTH
from scipy.stats import kstest

from etaslab import Catalog, fit, make_model, select_window
from etaslab.analysis.synthetic.futures import forecast_row
from etaslab.analysis.synthetic.observation import Observer, with_smaller_events
from etaslab.analysis.synthetic.truth import Simulated, Truth, with_ancestry
from etaslab.catalog.magnitudes import GutenbergRichter
from etaslab.models.correspondence import above_cutoff

PAPER = Truth(
    make_model("etas"), TRUTH, GutenbergRichter(2.5, 1.0, 5.0), 0, 1000, Catalog([500], [6.7])
)


def integral(events, times):
    lags = np.maximum(np.asarray(times)[:, None] - events.time, 0)
    sizes = 0.089 * np.exp(2.29 * (events.magnitude - 2.5))
    return 0.1 * np.asarray(times) + (0.11 / 0.08 * (1 - (1 + lags / 0.11) ** -0.08)) @ sizes


@pytest.fixture(scope="module")
def simulated():
    return PAPER.draw(np.random.default_rng(0))


@pytest.mark.parametrize("seed", range(3))
def test_a_lower_limit_before_the_mainshock_leaves_the_process_and_its_ancestry_whole(seed):
    truth = replace(PAPER, m_max_before=3.0, imposed=Catalog([500, 700], [6.0, 5.5]))
    events = truth.draw(np.random.default_rng(seed)).events
    own = events.subset(~events.columns["imposed"])
    assert events.time[events.columns["imposed"]].tolist() == [500, 700]
    assert own.magnitude[own.time < 500].max() <= 3 < own.magnitude.max() <= 5
    assert kstest(np.diff(integral(events, own.time)), "expon").pvalue > 0.001
    time_of = dict(zip(events.columns["event_id"], events.time, strict=True)) | {-1: -1}
    assert len(time_of) == len(events) + 1
    assert all(
        time_of[parent] <= t
        for parent, t in zip(events.columns["parent"], events.time, strict=True)
    )


def test_smaller_events_follow_the_true_intensity_and_the_magnitude_law():
    large = with_ancestry(Catalog([10.0, 60.0, 80.0], [5.5, 2.6, 2.9]), 0, -1, imposed=False)
    truth = replace(PAPER, end=100, law=GutenbergRichter(2.5, 1.0))
    events = with_smaller_events(Simulated(truth, large), 2.0, np.random.default_rng(0))
    small, total = events.subset(events.magnitude < 2.5), integral(large, [100.0])[0]
    assert len(events) - len(small) == 3
    assert len(small) == pytest.approx(99 * total, rel=0.05)
    assert kstest(integral(large, small.time) / total, "uniform").pvalue > 0.01
    assert np.mean(small.magnitude >= 1.5) == pytest.approx(9 / 99, rel=0.15)


@pytest.mark.parametrize(
    ("errors", "gain"),
    [
        ({"noise": 0.3}, math.exp((0.3 * math.log(10)) ** 2 / 2)),  # Tinti and Mulargia (1985)
        ({"rounding": 0.5}, 10**0.25),
        ({"shift": 0.2}, 10**0.2),
        ({"shift": -0.2}, 10**-0.2),
    ],
)
def test_errors_in_magnitudes_change_the_count_above_m0_as_theory_says(simulated, errors, gain):
    seen = Observer(**errors).observe(simulated, np.random.default_rng(1))
    assert np.sum(seen.magnitude >= 2.5) / len(simulated.events) == pytest.approx(gain, rel=0.06)


def test_a_blind_time_and_rounded_times_are_those_of_a_direct_search(simulated):
    t, m = simulated.events.time, simulated.events.magnitude
    lags = t[:, None] - t
    hidden = ((lags > 0) & (lags < 0.01) & (m > m[:, None])).any(axis=1)
    seen = Observer(blind_time=0.01, time_rounding=0.5).observe(simulated, np.random.default_rng(0))
    assert hidden.sum() > 100
    assert sorted(zip(seen.time, seen.magnitude, strict=True)) == sorted(
        zip(t[~hidden] // 0.5 / 2, m[~hidden], strict=True)
    )


def test_a_truth_restated_at_a_higher_cut_off_keeps_a_large_events_large_aftershocks():
    restated = above_cutoff(PAPER.model, TRUTH, GutenbergRichter(2.5, 1.0), 3.5)
    assert restated["mu"] == pytest.approx(0.01)
    at_m6 = restated["K"] * math.exp(2.29 * 2.5)
    assert at_m6 == pytest.approx(0.089 * math.exp(2.29 * 3.5) / 10)


@pytest.mark.parametrize(("factor", "least", "most"), [(1, 0.85, 1), (0.3, 0, 0.15)])
def test_a_forecast_holds_the_true_futures_only_from_the_true_parameters(
    simulated, factor, least, most
):
    result = fit(select_window(simulated.events, 2.5, 0, 1000), method="mle")
    values = TRUTH | {"K": factor * TRUTH["K"]}
    result = replace(result, chains=np.tile([values[name] for name in result.names], (1, 50, 1)))
    row = forecast_row(result, simulated, 30, 200, 6.7, np.random.default_rng(0))
    direct = 0.089 * math.exp(2.29 * 4.2) * 0.11 / 0.08 * (1 - (1 + 30 / 0.11) ** -0.08)
    assert direct < row["truth"] < 1.5 * direct
    assert least <= row["covered"] <= most
    assert row["q50"] / row["truth"] == pytest.approx(factor, rel=0.25)
