"""Earthquakes that are listed twice, as by two agencies or by two templates.

Triggering also makes pairs that are near in time and place. But their number changes smoothly with
the lag, and their magnitudes are unrelated. Copies are an excess, at the shortest lags alone, of
pairs whose magnitudes are alike too.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.catalog.catalog import Catalog
from etaslab.catalog.dates import time_step
from etaslab.catalog.distances import cartesian, has_places
from etaslab.findings import Finding, note, serious

DAY = 86_400
# The limits that are tried. The seconds lie between whole ones, to which times may be rounded.
SECONDS = np.array([0.5, 1.5, 3.5, 7.5, 15.5])
KILOMETRES = np.array([1.0, 3.0, 10.0, 30.0, 100.0])
MAGNITUDES = np.array([0.15, 0.55, 1.05])
COARSEST_STEP = 0.001  # days; times that are rounded more cannot tell copies from aftershocks
BAND = 4  # each of the two bands of lags that show the triggering ends so many times later
FLAT, STEEPEST = 1 / BAND, 0.6  # the first band's pairs over the second's
MOST_NEIGHBOURS = 40  # later events that each is paired with, which keeps the work linear
BY_CHANCE = 1e-4
LEAST_SHARE = 0.02  # of the events; good catalogs have up to about half that many copies
BLOCK_EVENTS = 2000


class Pairs(NamedTuple):
    later: IntArray
    seconds: FloatArray
    km: FloatArray
    magnitudes: FloatArray


@dataclass(frozen=True)
class Excess:
    """The limits that best part copies from other pairs, with the pairs seen and expected there."""

    seconds: float
    km: float
    magnitudes: float
    seen: int
    expected: float
    is_clear: bool

    def holds(self, pairs: Pairs) -> BoolArray:
        is_near = (pairs.seconds <= self.seconds) & (pairs.km <= self.km)
        return is_near & (pairs.magnitudes <= self.magnitudes)


def duplicate_warnings(events: Catalog) -> list[Finding]:
    lags = _lags_to_try(events)
    pairs = _pairs(events, lags)
    excess = _excess(pairs, lags) if len(pairs.later) else None
    if not (excess and excess.is_clear):
        return []
    n_copies = len(np.unique(pairs.later[excess.holds(pairs)])) - excess.expected
    if n_copies < LEAST_SHARE * len(events):
        return []
    limits = [f"{excess.seconds:g} s", *[f"{excess.km:g} km"] * has_places(events)]
    sentence = (
        f"about {n_copies:,.0f} of the {len(events):,} events seem to be listed twice: "
        f"{excess.seen:,} pairs of like magnitude lie within {' and '.join(limits)}, where "
        f"triggering explains {excess.expected:,.0f}. A fit takes each copy for an aftershock"
    )
    return [serious("duplicates", sentence, "give --merge-duplicates, or use one agency's events")]


def without_duplicates(events: Catalog) -> Catalog:
    """Keep each earthquake's earliest row.

    Each block of events has its own limits, since copies are often of one era, and a dense
    sequence needs tighter limits than a quiet time.
    """
    lags = _lags_to_try(events)
    pairs, is_copy = _pairs(events, lags), np.zeros(len(events), bool)
    whole = _excess(pairs, lags) if len(pairs.later) else None
    n_blocks, n_real = max(round(len(events) / BLOCK_EVENTS), 1), 0.0
    blocks = pairs.later * n_blocks // max(len(events), 1)
    order = np.argsort(blocks, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1) if whole else ():
        own = Pairs._make(column[rows] for column in pairs)
        excess = _excess(own, lags)
        if excess.is_clear or (whole and whole.is_clear and excess.seen > 2 * excess.expected):
            is_copy[own.later[excess.holds(own)]] = True
            n_real += excess.expected
    if not is_copy.any():
        return events.noting(note("merged", "no event seems to be listed twice, so none is merged"))
    sentence = (
        f"{is_copy.sum():,} rows are merged with an earlier one of the same earthquake; about "
        f"{n_real:,.0f} of them may have been events of their own"
    )
    dropped = {
        **events.dropped,
        "duplicate": events.dropped.get("duplicate", 0) + int(is_copy.sum()),
    }
    return replace(events.subset(~is_copy), dropped=dropped).noting(note("merged", sentence))


def _lags_to_try(events: Catalog) -> FloatArray:
    step = time_step(events.time)
    if step > COARSEST_STEP or not events.has_magnitudes:
        return np.empty(0)
    return np.array([DAY * step / 2 + 0.01]) if step else SECONDS


def _pairs(events: Catalog, lags: FloatArray) -> Pairs:
    """Return the pairs within the last band of lags, or none if too few are within the first."""
    time, found = DAY * events.time, [np.empty((2, 0), int)]
    if len(lags) and np.sum(np.diff(time) <= lags[-1]) > 2:
        earlier = np.arange(len(time))
        for step in range(1, MOST_NEIGHBOURS + 1):
            earlier = earlier[earlier + step < len(time)]
            earlier = earlier[time[earlier + step] - time[earlier] <= BAND**2 * lags[-1]]
            found.append(np.array([earlier, earlier + step]))
    first, later = np.hstack(found)
    paired, rows = np.unique([first, later], return_inverse=True)
    points = cartesian(events, paired)[rows.reshape(2, -1)]
    km = np.nan_to_num(np.linalg.norm(points[1] - points[0], axis=1))
    magnitudes = np.abs(events.magnitude[later] - events.magnitude[first])
    return Pairs(later, time[later] - time[first], km, magnitudes)


def _excess(pairs: Pairs, lags: FloatArray) -> Excess:
    """Choose the limits within which the copies most outnumber the real pairs."""
    from scipy.special import bdtrc

    near, first, second = _counts(pairs, lags)
    alike, control = near[..., :-1], (first + second)[..., :-1]
    # Under a power law of the lag, each band has this share of the next one's pairs.
    fall = np.clip((first + 1) / (second + 3), FLAT, STEEPEST)[..., :-1]
    by_lags = fall**2 / (1 - fall**2)
    # Pairs of unlike magnitudes are no copies, so they show any triggering that is quicker still.
    unlike_from = np.maximum(np.arange(len(MAGNITUDES)), 1)
    unlike = [each[..., -1:] - each[..., unlike_from] for each in (near, first + second)]
    ratio = np.maximum(by_lags, unlike[0] / (unlike[1] + 3))
    expected = ratio * control
    chance = bdtrc(alike - 1, alike + control, ratio / (1 + ratio))
    is_clear = (chance < BY_CHANCE) & (alike > 2 * expected)
    benefit = np.where(is_clear | ~is_clear.any(), alike - 2 * expected, -np.inf)
    best = lag, km, size = np.unravel_index(benefit.argmax(), benefit.shape)
    limits = round(lags[lag], 1), KILOMETRES[km], MAGNITUDES[size]
    return Excess(*limits, int(alike[best]), float(expected[best]), bool(is_clear.any()))


def _counts(pairs: Pairs, lags: FloatArray) -> IntArray:
    """Count the pairs within each lag, and in the two bands after it, by each pair of limits.

    The axes are those three, the lag, the distance, and the magnitudes' limit or last none.
    """
    ends = np.outer(BAND ** np.arange(3), lags)
    limits = np.unique(ends), KILOMETRES, MAGNITUDES
    bins = [np.searchsorted(each, values) for each, values in zip(limits, pairs[1:], strict=True)]
    shape = [len(each) + 1 for each in limits]
    counts = np.bincount(np.ravel_multi_index(bins, shape), minlength=np.prod(shape))
    within = counts.reshape(shape).cumsum(0).cumsum(1).cumsum(2)[:, :-1]
    return np.diff(within[np.searchsorted(limits[0], ends)], axis=0, prepend=0)
