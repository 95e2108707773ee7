"""Estimators of completeness. Each takes the lowest cut-off that passes its test.

The tests ask that a departure be significant and also large enough to matter, since in a very
large catalog any departure from Gutenberg-Richter is significant.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.catalog.magnitudes import LN10, b_from_mean_excess, bin_width, lowest_bin

STEP = 0.1
STABILITY_RANGE = 0.5
MIN_EVENTS = 50
MIN_EVENTS_FOR_B = 15
SIGNIFICANCE = 2.5
"""Standard errors."""
TOLERATED_RISE = 0.03
"""Of the b-value."""
CRITICAL_DISTANCE = 1.55
"""Times 1 / sqrt(n). A fitted exponential law exceeds it about once in 1,000 samples."""
TOLERATED_DISTANCE = 0.02


def by_stability(magnitudes: FloatArray) -> float | None:
    """By b-value stability (Cao and Gao 2002, in the form of Woessner and Wiemer 2005).

    Below completeness the b-value rises with the cut-off, so the cut-off's must agree with the mean
    of those over the next half unit of magnitude. Their margin of one standard error often rejects
    a complete catalog, and here only a rise counts. It is blind to a second network further up.
    """
    return _lowest_passing(magnitudes, _is_stable)


def by_ks_distance(magnitudes: FloatArray) -> float | None:
    """By the Kolmogorov-Smirnov distance from the Gutenberg-Richter law fitted above the cut-off.

    It sees all magnitudes, but takes any bend for incompleteness.
    """
    return _lowest_passing(magnitudes, _is_exponential)


def by_known_b(magnitudes: FloatArray, b: float, least: float | None) -> float | None:
    """`least`, unless the b-value above it is far below `b`: then the cut-off where it is not."""
    if len(ordered := np.sort(_without_placeholders(magnitudes))) < MIN_EVENTS_FOR_B:
        return least
    width, margin = bin_width(ordered), (4.0, 0.25)  # standard errors, and a share of b
    for cutoff in _candidates(ordered, width, MIN_EVENTS_FOR_B):
        above = ordered[np.searchsorted(ordered, cutoff - 1e-6) :]
        if least is None or cutoff >= least:
            excess = float(above.mean() - lowest_bin(cutoff, width, above))
            shortfall = b / b_from_mean_excess(max(excess, 1e-9), width) - 1
            if shortfall <= max(margin[0] / math.sqrt(len(above)), margin[1]):
                return cutoff
            least, margin = cutoff, (1.0, 0.1)  # it is incomplete, so lose the benefit of the doubt
    return least


def lower_limit(magnitudes: FloatArray) -> float:
    return _catalog_cut(np.sort(magnitudes), bin_width(magnitudes))


def _lowest_passing(
    magnitudes: FloatArray, passes: Callable[[FloatArray, FloatArray, float], bool]
) -> float | None:
    ordered = np.sort(_without_placeholders(magnitudes[np.isfinite(magnitudes)]))
    if len(ordered) < MIN_EVENTS or ordered[0] == ordered[-1]:
        return None
    width = bin_width(ordered)
    step = _step(width)
    for cutoff in _candidates(ordered, width):
        upwards = cutoff + step * np.arange(
            2 + int((ordered[-1] - cutoff + STABILITY_RANGE) / step)
        )
        if passes(ordered, upwards.astype(float), width):
            return cutoff
    return None


def _step(width: float) -> float:
    return width if width > STEP / 2 else STEP


def _without_placeholders(magnitudes: FloatArray) -> FloatArray:
    """Many agencies write 0 for an unknown magnitude, which shows as a spike."""
    zero = magnitudes == 0
    neighbours = np.sum((magnitudes > 0) & (magnitudes <= max(STEP, bin_width(magnitudes[~zero]))))
    return magnitudes[~zero] if zero.sum() > 5 * neighbours else magnitudes


def _catalog_cut(ordered: FloatArray, width: float) -> float:
    """The round number that the catalog was plausibly cut at, such as 2.5 for 2.5003."""
    smallest = float(ordered[0])
    if _step(width) == width:
        return smallest
    plausible_gap = 7 * (ordered.mean() - smallest) / len(ordered)  # exceeded once in 1,000
    for scale in (10, 20):
        if smallest - (cut := math.floor(smallest * scale + 1e-9) / scale) <= plausible_gap:
            return min(cut, smallest)
    return min(math.floor(smallest * 100 + 1e-9) / 100, smallest)


def _candidates(ordered: FloatArray, width: float, fewest: int = MIN_EVENTS) -> Iterator[float]:
    cutoff = _catalog_cut(ordered, width)
    while cutoff <= ordered[-fewest]:
        yield cutoff
        if _step(width) == width:  # the next bin, on a grid that may be shifted
            cutoff = round(float(lowest_bin(cutoff + width / 2, width, ordered)), 4)
        else:
            cutoff = round((math.floor(cutoff / STEP + 1e-6) + 1) * STEP, 6)


def _is_exponential(ordered: FloatArray, upwards: FloatArray, width: float) -> bool:
    above = ordered[np.searchsorted(ordered, upwards[0] - 1e-6) :]
    lowest = lowest_bin(upwards[0], width, above)
    if (excess := float(above.mean() - lowest)) < 1e-9:
        return False
    # Between the steps, where it matters least that some magnitudes are rounded more than others.
    halfway = upwards + _step(width) / 2
    seen = 1 - np.searchsorted(above, halfway - 1e-6) / len(above)
    b = b_from_mean_excess(excess, width)
    distance = np.abs(seen - 10 ** (-b * (lowest_bin(halfway, width, above) - lowest))).max()
    return distance <= max(CRITICAL_DISTANCE / math.sqrt(len(above)), TOLERATED_DISTANCE)


def _is_stable(ordered: FloatArray, upwards: FloatArray, width: float) -> bool:
    cutoffs = lowest_bin(upwards[: 1 + round(STABILITY_RANGE / _step(width))], width, ordered)
    counts = len(ordered) - np.searchsorted(ordered, cutoffs - max(1e-6, width / 8))
    excesses = [ordered[-n:].mean() - m for m, n in zip(cutoffs, counts, strict=True) if n]
    usable = [
        e for e, n in zip(excesses, counts, strict=False) if n >= MIN_EVENTS_FOR_B and e > 1e-9
    ]
    if len(usable) < 2:
        return bool(usable)
    b = np.array([b_from_mean_excess(excess, width) for excess in usable])
    # The samples are nested, so two estimates' covariance is the variance of the larger sample's.
    variance = 1 / counts[: len(b)]
    rise_sd = math.sqrt(max(0, np.minimum.outer(variance, variance).mean() - variance[0]))
    rise = np.mean(1 - b[0] / b)
    if rise > max(SIGNIFICANCE * rise_sd, TOLERATED_RISE):
        return False
    return not _is_sparse(counts[0], counts[1], b[0] * (cutoffs[1] - cutoffs[0]))


def _is_sparse(above: int, above_next: int, decades: float) -> bool:
    """Whether the lowest step holds far too few events, as below a few stray small ones."""
    expected, seen = -above * math.expm1(-LN10 * decades), above - above_next
    return seen == 0 or seen < min(expected / 2, expected - SIGNIFICANCE * math.sqrt(expected))
