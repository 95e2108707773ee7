"""The magnitudes of a sequence's future events."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from etaslab.arrays import FloatArray
from etaslab.catalog.magnitudes import LN10, GutenbergRichter, lowest_bin

JUST_UNDER = 1e-6  # a stand-in's magnitude under the floor, so that it is never counted


@dataclass(frozen=True, kw_only=True)
class SequenceMagnitudes(GutenbergRichter):
    """The Gutenberg-Richter law, with a b-value of its own above the largest event so far.

    A sequence's b-value is measured on small events, and says little of sizes that it has not had.

    Attributes:
        lowest, width: Magnitudes start at `lowest`, and rise in steps of `width` unless that is 0.
        corner, tail_b: From the magnitude `corner` up, the b-value is `tail_b`.
        floor: Events under this magnitude are not drawn. Far fewer stand-ins of this size take
            their place, which between them trigger as much on average.
    """

    lowest: float
    width: float
    corner: float
    tail_b: float
    floor: float

    def with_floor(self, magnitude: float) -> "SequenceMagnitudes":
        return replace(self, floor=max(self.step_from(magnitude), self.lowest))

    def step_from(self, magnitude: float) -> float:
        """The smallest of the rounded magnitudes that is at least this one."""
        return self.lowest + float(lowest_bin(magnitude - self.lowest, self.width))

    def share_from(self, magnitude: float, b: FloatArray) -> FloatArray:
        """For each b-value, the events of at least this magnitude per event from m0 up."""
        beyond = self._untruncated_share(self._top, b)
        above = self._untruncated_share(self.step_from(magnitude), b)
        return np.maximum(above - beyond, 0.0) / (1 - beyond)

    def drawn_share(self, b: ArrayLike | None) -> FloatArray:
        b = np.asarray(self.b if b is None else b)
        beyond = self._untruncated_share(self._top, b)
        return (self._untruncated_share(self.floor, b) * self._per_real(b) - beyond) / (1 - beyond)

    def draw(self, n: int, rng: np.random.Generator, b: ArrayLike | None = None) -> FloatArray:
        b = np.asarray(self.b if b is None else b)
        to_corner = b * (self.corner - self.floor)
        beyond = 10 ** -(to_corner + self.tail_b * (self._top - self.corner))
        # The share of the events above the floor that are larger; beyond 1 lie the stand-ins.
        larger = beyond + (self._per_real(b) - beyond) * (1 - rng.random(n))
        past_corner = -np.log10(larger) - to_corner
        magnitudes = self.corner + past_corner / np.where(past_corner > 0, self.tail_b, b)
        if self.width:
            steps = np.floor((magnitudes - self.lowest) / self.width + 1e-9)
            magnitudes = np.round(self.lowest + self.width * steps, 6)
        return np.where(larger > 1, self.floor - JUST_UNDER, magnitudes)

    @property
    def _top(self) -> float:
        """The upper end of the magnitudes before they are rounded down."""
        if not self.width:
            return self.m_max
        n_steps = math.floor((self.m_max - self.lowest) / self.width + 1e-6) + 1
        return self.lowest + n_steps * self.width

    def _untruncated_share(self, magnitude: float, b: FloatArray) -> FloatArray:
        decades = b * (min(magnitude, self.corner) - self.lowest)
        return 10 ** -(decades + self.tail_b * max(magnitude - self.corner, 0.0))

    def _per_real(self, b: FloatArray) -> FloatArray:
        """The events drawn for each real one. With alpha = beta, every step triggers as much."""
        beta = LN10 * b
        return 1 + beta * (self.floor - self.lowest) * exprel(-beta * self.width)
