"""Stretches of a window in which the network seems not to have been recording.

Earthquakes do not start or stop at once and then keep a steady rate: a sequence starts at once but
decays. So a nearly empty stretch, with a sharp edge to a steady one, is taken for a gap.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.window import Window, day_to_type
from etaslab.findings import Finding, serious

FEWEST_EVENTS = 30  # both in the steady stretch, and missing from the gap
SHORTEST_SHARE = 0.05  # of the window; a shorter gap hardly changes a fit
SHORTEST_STEADY_DAYS = 30
LARGE_ABOVE_M0 = 2.0
SPARSE = 0.2  # of the steady rate, at most
EDGE_EVENTS = 15  # at the steady rate: the reach on each side of an edge in which it must be sharp
STEADY_PARTS = 8
STEADY_RANGE = 4.0  # from the low rate of those parts to their median, and on to the first's


class Gap(NamedTuple):
    """From `start` to `end` there are `n_events`, where the steady rate gives `n_expected`."""

    start: float
    end: float
    n_events: int
    n_expected: float


def gap_warnings(window: Window) -> list[Finding]:
    """Return a warning for the largest gap, if there is one, with the window that avoids it."""
    times = window.events.time[window.n_history :]
    gap = max(_gaps(window), key=lambda each: each.n_expected, default=None)
    if gap is None:
        return []
    if np.sum(times >= gap.end) >= np.sum(times <= gap.start):
        remedy = f"--start {day_to_type(gap.end, window, math.floor)}"
    else:
        remedy = f"--end {day_to_type(gap.start, window, math.ceil)}"
    first, last = (day_to_type(day, window, round) for day in (gap.start, gap.end))
    sentence = (
        f"the record seems to have a gap: from {first} to {last} its events number "
        f"{gap.n_events:,}, where its steady rate would give {gap.n_expected:,.0f}. A fit takes "
        "that for quiet, and the other events for aftershocks"
    )
    return [serious("gap", sentence, f"if the network was not fully recording, use {remedy}")]


def _gaps(window: Window) -> Iterator[Gap]:
    times = window.events.time[window.n_history :]
    if len(times) < FEWEST_EVENTS:
        return
    for first, last in _candidates(times, window.start, window.end):
        if last - first < SHORTEST_SHARE * window.duration:
            continue
        inside = times[(times > first) & (times < last)]
        before, after = times[times <= first], times[times >= last]
        rates = []
        if len(before) >= FEWEST_EVENTS:
            lags = first - before[::-1]
            rates.append(_rate_beyond_edge(lags, first - window.start, inside - first))
        if len(after) >= FEWEST_EVENTS:
            rates.append(_rate_beyond_edge(after - last, window.end - last, last - inside))
        expected = min(rates, default=0.0) * (last - first)
        if expected < FEWEST_EVENTS or len(inside) > SPARSE * expected:
            continue
        # A swarm may be steady for some days, but it does not stop dead.
        is_lasting = window.duration - (last - first) >= SHORTEST_STEADY_DAYS
        is_outage = len(before) >= FEWEST_EVENTS and not len(inside)
        if (is_lasting or is_outage) and not _opens_with_mainshock(window, after):
            yield Gap(first, last, len(inside), expected)


def _opens_with_mainshock(window: Window, times: FloatArray) -> bool:
    """Tell whether a large event and a burst start these times, and so explain their onset."""
    if len(times) < FEWEST_EVENTS:
        return False
    early = times[len(times) // 20]
    near = np.abs(window.events.time - times[0]) <= early - times[0]
    largest = np.nan_to_num(window.events.magnitude[near], nan=-np.inf).max()
    is_burst = early - times[0] < (window.end - times[0]) / 100
    return bool(is_burst and largest >= window.m0 + LARGE_ABOVE_M0)


def _candidates(times: FloatArray, start: float, end: float) -> Iterator[tuple[float, float]]:
    """Yield the longest wait, and the likeliest sparse stretches at the window's two ends."""
    edges = np.r_[start, times, end]
    longest = int(np.diff(edges).argmax())
    yield edges[longest], edges[longest + 1]
    # A large sequence would draw the step to itself, so the first few events are tried alone too.
    for n in {len(times), max(len(times) // 10, FEWEST_EVENTS)}:
        yield start, times[_step_up(times[:n] - start)]
        yield times[-1 - _step_up(end - times[::-1][:n])], end


def _step_up(lags: FloatArray) -> int:
    """Return the event at which a Poisson process most likely steps up to a higher rate."""
    n_before = np.arange(len(lags))
    n_after = len(lags) - n_before
    tiny = 1e-3 * lags[-1] / len(lags) + 1e-9
    low, high = (n_before + 0.5) / (lags + tiny), n_after / (lags[-1] - lags + tiny)
    log_likelihood = n_before * np.log(low) + n_after * np.log(high)
    return int(np.where((high > low) & (n_after > 10), log_likelihood, -np.inf).argmax())


def _rate_beyond_edge(lags: FloatArray, days: float, lags_in_gap: FloatArray) -> float:
    """Return the rate between bursts in so many `days` beside a gap, given lags from its edge.

    It is 0 if the rate is erratic, fades with the lag, or does not change sharply at the edge.
    """
    if days <= 0:
        return 0.0
    counts = np.histogram(lags, STEADY_PARTS, (0, days))[0]
    low, median = np.quantile(counts, [0.2, 0.5])
    rate = float(low * STEADY_PARTS / days)
    is_steady = median <= STEADY_RANGE * low and counts[0] <= STEADY_RANGE * median
    n_outside, n_inside = (np.sum(rate * each < EDGE_EVENTS) for each in (lags, lags_in_gap))
    is_sharp = n_inside <= SPARSE * EDGE_EVENTS and n_outside >= EDGE_EVENTS / 2
    return rate if is_steady and is_sharp else 0.0
