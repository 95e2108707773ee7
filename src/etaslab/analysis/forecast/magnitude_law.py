"""The distributions that simulated events draw their magnitudes from."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from etaslab.arrays import FloatArray
from etaslab.catalog.magnitudes import LN10, GutenbergRichter, lowest_bin

JUST_UNDER = 1e-6  # a proxy event's magnitude is this far under the floor, so it is never counted


@dataclass(frozen=True)
class RoundedGutenbergRichter(GutenbergRichter):
    """The Gutenberg-Richter law, rounded as the magnitudes that the fit was made to.

    Magnitudes start at `lowest`, and rise in steps of `width`, or continuously if that is 0.
    """

    width: float = 0.0
    lowest: float = math.nan

    @property
    def floor(self) -> float:
        """The smallest magnitude whose events are simulated one by one."""
        return self.lowest

    def share_from(self, magnitude: float, b: FloatArray) -> FloatArray:
        """Return the number of events from `magnitude` up per event from m0 up, for each b."""
        beyond = self._untruncated_share(self._top, b)
        above = self._untruncated_share(self._round_up(magnitude), b)
        return np.maximum(above - beyond, 0.0) / (1 - beyond)

    def share_above(self, magnitude: float) -> float:
        return float(self.share_from(magnitude, np.array(self.b)))

    def draw(self, n: int, rng: np.random.Generator, b: ArrayLike | None = None) -> FloatArray:
        return self._round_down(GutenbergRichter(self.lowest, self.b, self._top).draw(n, rng, b))

    @property
    def _top(self) -> float:
        """The upper end of the magnitudes before they are rounded down."""
        if not self.width:
            return self.m_max
        n_steps = max(math.floor((self.m_max - self.lowest) / self.width + 1e-6), 0) + 1
        return self.lowest + n_steps * self.width

    def _round_up(self, magnitude: float) -> float:
        return self.lowest + float(lowest_bin(magnitude - self.lowest, self.width))

    def _round_down(self, magnitudes: FloatArray) -> FloatArray:
        if not self.width:
            return magnitudes
        steps = np.floor((magnitudes - self.lowest) / self.width + 1e-9)
        return np.round(self.lowest + self.width * steps, 6)

    def _untruncated_share(self, magnitude: float, b: FloatArray) -> FloatArray:
        return 10 ** (-b * (magnitude - self.lowest))


@dataclass(frozen=True, kw_only=True)
class SequenceMagnitudes(RoundedGutenbergRichter):
    """The Gutenberg-Richter law, with a b-value of its own above a sequence's largest event.

    A sequence's b-value is measured on small events, and says little of larger ones.

    Attributes:
        corner, tail_b: From the magnitude `corner` up, the b-value is `tail_b`.
        floor: To save time, events under this magnitude are not drawn. Far fewer proxy events of
            this size take their place, and between them trigger as much on average.
        highest_floor: Proxy events would not trigger as real ones do above this magnitude.
    """

    corner: float
    tail_b: float
    floor: float = math.nan
    highest_floor: float = math.inf

    def with_floor(self, magnitude: float) -> "SequenceMagnitudes":
        return replace(self, floor=max(self._round_up(magnitude), self.lowest))

    def drawn_share(self, b: ArrayLike | None) -> FloatArray:
        b = np.asarray(self.b if b is None else b)
        beyond = self._untruncated_share(self._top, b)
        return (self._untruncated_share(self.floor, b) * self._per_real(b) - beyond) / (1 - beyond)

    def draw(self, n: int, rng: np.random.Generator, b: ArrayLike | None = None) -> FloatArray:
        b = np.asarray(self.b if b is None else b)
        to_corner = b * (self.corner - self.floor)
        beyond = 10 ** -(to_corner + self.tail_b * (self._top - self.corner))
        # Invert the survival function above the floor. Values over 1 give proxy events.
        survival = beyond + (self._per_real(b) - beyond) * (1 - rng.random(n))
        past_corner = -np.log10(survival) - to_corner
        magnitudes = self.corner + past_corner / np.where(past_corner > 0, self.tail_b, b)
        return np.where(survival > 1, self.floor - JUST_UNDER, self._round_down(magnitudes))

    def _untruncated_share(self, magnitude: float, b: FloatArray) -> FloatArray:
        decades = b * (min(magnitude, self.corner) - self.lowest)
        return 10 ** -(decades + self.tail_b * max(magnitude - self.corner, 0.0))

    def _per_real(self, b: FloatArray) -> FloatArray:
        """Return the number of events drawn, proxies included, per real event above the floor."""
        beta = LN10 * b  # alpha equals beta, so every step of magnitude triggers as much
        return 1 + beta * (self.floor - self.lowest) * exprel(-beta * self.width)
