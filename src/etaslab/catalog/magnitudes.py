"""The Gutenberg-Richter law, and estimating its b-value."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from etaslab.arrays import FloatArray
from etaslab.errors import InputError
from etaslab.findings import Finding, warning

LN10 = math.log(10)
BIN_WIDTHS = (0.5, 0.25, 0.2, 0.1, 0.05, 0.01)
MIN_EVENTS_FOR_SHIFT = 20
LEAST_RISE = 0.2
LOWEST_USUAL_B = 0.7


@dataclass(frozen=True)
class GutenbergRichter:
    """This law gives magnitudes a density proportional to 10^(-b m) between `m0` and `m_max`."""

    m0: float
    b: float = 1.0
    m_max: float = math.inf

    def __post_init__(self) -> None:
        if not math.isfinite(self.m0):
            raise InputError(f"m0 must be a finite magnitude, not {self.m0}")
        if not 0 < self.b < math.inf:
            raise InputError(f"the b-value must be positive, not {self.b}")
        if not self.m_max > self.m0:
            raise InputError(f"the maximum magnitude {self.m_max} must exceed m0 = {self.m0}")

    @property
    def beta(self) -> float:
        return self.b * LN10

    def draw(self, n: int, rng: np.random.Generator, b: ArrayLike | None = None) -> FloatArray:
        """Draw `n` magnitudes. If `b` is given, it holds a b-value for each of them."""
        beta = self.beta if b is None else LN10 * np.asarray(b)
        mass = -np.expm1(-beta * (self.m_max - self.m0))
        return self.m0 - np.log1p(-mass * rng.random(n)) / beta

    def share_above(self, magnitude: float) -> float:
        """Return the share of the events that reach this magnitude."""
        beyond = math.exp(-self.beta * (self.m_max - self.m0))
        return (math.exp(-self.beta * (magnitude - self.m0)) - beyond) / (1 - beyond)

    def drawn_share(self, b: ArrayLike | None) -> FloatArray | float:
        """Return the share of events that a simulation draws: 1, unless a subclass skips some."""
        return 1.0


def mean_productivity(alpha: ArrayLike, b: ArrayLike, magnitude_range: float) -> FloatArray:
    """Return the Gutenberg-Richter mean of exp(alpha (m - m0)) up to `m0 + magnitude_range`."""
    beta = LN10 * np.asarray(b, dtype=float)
    excess = np.asarray(alpha) - beta
    if magnitude_range == 0:
        return np.ones_like(excess)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        integral = np.where(excess, np.expm1(excess * magnitude_range) / excess, magnitude_range)
    return beta * integral / -np.expm1(-beta * magnitude_range)


@dataclass(frozen=True)
class BValue:
    """This holds a b-value, its standard error, and the magnitude step it was corrected for."""

    estimate: float
    sd: float
    bin_width: float


def without_float_noise(magnitudes: FloatArray) -> FloatArray:
    """Undo single precision's errors, so that a cut at 2.3 does not lose 2.2999999523."""
    rounded = magnitudes.round(4) + 0.0
    is_close = np.abs(magnitudes - rounded) < 1e-6
    is_rounded = 2 * is_close.sum() > np.isfinite(magnitudes).sum()
    return np.where(is_close, rounded, magnitudes) if is_rounded else magnitudes


def bin_width(magnitudes: FloatArray) -> float:
    """Return the step that nearly all of the magnitudes are rounded to, or 0 if there is none.

    A conversion between scales shifts the steps off the round numbers, and may stretch them.
    """
    usual = next((width for width in BIN_WIDTHS if _is_on_grid(magnitudes, width)), 0.0)
    if usual >= 0.1 or len(magnitudes) < MIN_EVENTS_FOR_SHIFT:
        return usual
    sample = magnitudes[:: 1 + len(magnitudes) // 5000]
    values, counts = np.unique(sample.round(6), return_counts=True)
    if len(values) < 4:
        return usual
    for width in BIN_WIDTHS:
        if width > max(usual, 0.01) and _is_on_grid(sample - values[counts.argmax()], width):
            return width
    return _stretched_width(sample, values[counts > max(1, counts.max() / 20)]) or usual


def _is_on_grid(magnitudes: FloatArray, width: float, tolerance: float = 0.0) -> bool:
    misses = np.abs(magnitudes - width * np.rint(magnitudes / width))
    return len(misses) > 0 and bool(np.mean(misses < max(tolerance, width / 1000)) >= 0.95)


def _stretched_width(magnitudes: FloatArray, common: FloatArray) -> float:
    """Return the step of a regular grid fitted to the most `common` magnitudes, or 0."""
    if len(common) < 4 or (gap := np.median(np.diff(common))) < 0.045:
        return 0.0
    steps = np.append(0, np.rint(np.diff(common) / gap).cumsum())
    width, origin = np.polyfit(steps, common, 1)
    tolerance = 0.0075  # converted magnitudes may have been rounded again, to 0.01
    return round(float(width), 6) if _is_on_grid(magnitudes - origin, width, tolerance) else 0.0


def estimate_b_value(magnitudes: FloatArray, completeness: ArrayLike) -> BValue | None:
    """Return the maximum-likelihood b-value of magnitudes at or above `completeness`, or None.

    `completeness` is one magnitude, or one per event. Rounded magnitudes are geometric above the
    lowest bin in use, which gives beta = log(1 + width / mean excess) / width (Tinti and Mulargia
    1987), and Aki's 1 / mean excess as the width vanishes. Its standard error is b / sqrt(n).
    """
    if len(magnitudes) < 2 or not np.isfinite(magnitudes).all() or np.ptp(magnitudes) == 0:
        return None
    width = bin_width(magnitudes)
    mean_excess = float(np.mean(magnitudes - lowest_bin(completeness, width, magnitudes)))
    if not 0 < mean_excess < math.inf:
        return None
    b = b_from_mean_excess(mean_excess, width)
    return BValue(b, b / math.sqrt(len(magnitudes)), width)


def b_positive(times: FloatArray, magnitudes: FloatArray) -> BValue | None:
    """Estimate b from the positive differences of successive magnitudes (van der Elst 2021).

    Differences of at least 0.2 follow the Gutenberg-Richter law, so beta = 1 / (their mean - 0.2),
    corrected for rounding. An event larger than the last one recorded is seldom missed, so this
    holds where completeness changes with time, though not where it differs from place to place.
    """
    width = bin_width(magnitudes)
    _, first, counts = np.unique(times, return_index=True, return_counts=True)
    in_order = np.where(counts == 1, magnitudes[first], np.nan)  # that of tied events is unknown
    rises = np.diff(in_order) - lowest_bin(LEAST_RISE, width)
    rises = rises[rises > -max(1e-6, width / 2)]
    if len(rises) < 2 or rises.mean() < 1e-6:
        return None
    b = b_from_mean_excess(float(rises.mean()), width)
    return BValue(b, b / math.sqrt(len(rises)), width)


def low_b_warnings(b: float, sd: float) -> list[Finding]:
    """Return a warning if b is far below 1, as when the estimate of completeness is too low."""
    if not b + 2 * sd < LOWEST_USUAL_B:
        return []
    sentence = (
        f"the b-value of {b:.2f} is far below the usual 1, which makes large events likely in a "
        "forecast. The catalog may be incomplete above m0, or mix regions of unlike completeness"
    )
    return [
        warning("low-b-value", sentence, "try --detection auto, a higher --m0, or a smaller region")
    ]


def lowest_bin(
    completeness: ArrayLike, width: float, magnitudes: FloatArray | None = None
) -> FloatArray:
    """Return the smallest rounded magnitude at or above `completeness`.

    Bins are multiples of `width`, unless the catalog's `magnitudes` show that they are shifted.
    """
    magnitude = np.asarray(completeness, dtype=float)
    if not width:
        return magnitude
    origin = 0.0
    if magnitudes is not None and magnitude.size and not _is_on_grid(magnitudes, width):
        values, counts = np.unique(magnitudes[magnitudes >= magnitude.min()], return_counts=True)
        origin = values[counts >= counts.max() / 5][0] if len(values) else magnitudes.max()
    return origin + np.ceil((magnitude - origin) / width - 1e-6) * width


def b_from_mean_excess(mean_excess: float, width: float) -> float:
    return (math.log1p(width / mean_excess) / width if width else 1 / mean_excess) / LN10
