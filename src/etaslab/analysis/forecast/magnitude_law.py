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
        beyond = self._untruncated_share(self.top, b)
        above = self._untruncated_share(self._round_up(magnitude), b)
        return np.maximum(above - beyond, 0.0) / (1 - beyond)

    def share_above(self, magnitude: float) -> float:
        return float(self.share_from(magnitude, np.array(self.b)))

    def draw(self, n: int, rng: np.random.Generator, b: ArrayLike | None = None) -> FloatArray:
        return self._round_down(GutenbergRichter(self.lowest, self.b, self.top).draw(n, rng, b))

    @property
    def top(self) -> float:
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
    """The Gutenberg-Richter law in three straight pieces, of which a sequence's b is the lowest.

    That b-value is measured on small events, and says little of larger ones.

    Attributes:
        hinge, upper_b: From the magnitude `hinge` up to `corner`, the b-value is `upper_b`.
        corner, tail_b: From the magnitude `corner` up, the b-value is `tail_b`.
        floor: To save time, events under this magnitude are not drawn. Far fewer proxy events of
            this size take their place, and between them trigger as much on average.
        highest_floor: Proxy events would not trigger as real ones do above this magnitude.
    """

    hinge: float
    upper_b: float
    corner: float
    tail_b: float
    floor: float = math.nan
    highest_floor: float = math.inf

    def with_floor(self, magnitude: float) -> "SequenceMagnitudes":
        return replace(self, floor=max(self._round_up(magnitude), self.lowest))

    def drawn_share(self, b: ArrayLike | None) -> FloatArray:
        b = np.asarray(self.b if b is None else b)
        beyond = self._untruncated_share(self.top, b)
        return (self._untruncated_share(self.floor, b) * self._per_real(b) - beyond) / (1 - beyond)

    def draw(self, n: int, rng: np.random.Generator, b: ArrayLike | None = None) -> FloatArray:
        b = np.asarray(self.b if b is None else b)
        to_floor = self._decades(self.floor, b)
        beyond = 10 ** (to_floor - self._decades(self.top, b))
        # Invert the survival function above the floor. Values over 1 give proxy events.
        survival = beyond + (self._per_real(b) - beyond) * (1 - rng.random(n))
        past_hinge = to_floor - np.log10(survival) - b * (self.hinge - self.lowest)
        past_corner = past_hinge - self.upper_b * (self.corner - self.hinge)
        lower = self.hinge + past_hinge / np.where(past_hinge > 0, self.upper_b, b)
        magnitudes = np.where(past_corner > 0, self.corner + past_corner / self.tail_b, lower)
        return np.where(survival > 1, self.floor - JUST_UNDER, self._round_down(magnitudes))

    def slowing(self, magnitudes: FloatArray, b: FloatArray) -> FloatArray:
        """Return the factor that keeps productivity from growing faster than events grow rare."""
        upper = np.clip(magnitudes, self.hinge, self.corner) - self.hinge
        tail = np.maximum(magnitudes - self.corner, 0.0)
        return 10 ** (
            np.minimum(self.upper_b - b, 0) * upper + np.minimum(self.tail_b - b, 0) * tail
        )

    def _untruncated_share(self, magnitude: float, b: FloatArray) -> FloatArray:
        return 10 ** -self._decades(magnitude, b)

    def _decades(self, magnitude: float, b: FloatArray) -> FloatArray:
        lower = min(magnitude, self.hinge) - self.lowest
        upper = min(max(magnitude, self.hinge), self.corner) - self.hinge
        return b * lower + (self.upper_b * upper + self.tail_b * max(magnitude - self.corner, 0.0))

    def _per_real(self, b: FloatArray) -> FloatArray:
        """Return the number of events drawn, proxies included, per real event above the floor.

        alpha equals beta, so each step of magnitude up to the hinge triggers as much. Above it,
        each triggers less by the rate `fall`, if events there grow rare faster.
        """
        beta, upper_beta = LN10 * b, LN10 * self.upper_b
        lower = beta * (min(self.floor, self.hinge) - self.lowest) * exprel(-beta * self.width)
        if self.floor <= self.hinge:
            return 1 + lower
        span, fall = self.floor - self.hinge, np.maximum(upper_beta - beta, 0.0)
        steps = span * exprel(-fall * span) / exprel(-fall * self.width)
        return 1 + (lower + upper_beta * exprel(-upper_beta * self.width) * steps) * np.exp(
            fall * span
        )
