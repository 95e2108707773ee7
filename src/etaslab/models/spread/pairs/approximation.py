"""Sums over pairs that a fit can afford thousands of times, because it stays near one estimate.

At a reference point in the parameters, all pairs are summed once and a weighted sample of them is
drawn. Near that point the sample serves for the whole. A linear term makes up the difference in
their gradients, so that only the curvature of the log-likelihood is an estimate.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from etaslab.arrays import FloatArray
from etaslab.models.decay.power_law import PowerLaw
from etaslab.models.spread.pairs.lists import Kernels, PairList
from etaslab.models.spread.pairs.sampling import sample_pairs
from etaslab.models.spread.pairs.sums import PairSums
from etaslab.numerics.autodiff import Value, add_up, differentiate, plain

# How far the targets' log sums may scatter about those at the reference point, before it is moved.
# Within the precise limit a maximum is off by about 0.01 standard errors and 0.01 nats.
ROUGH_DRIFT, PRECISE_DRIFT = 0.25, 0.05
NEAR_PAIRS = 96  # in each target's sample
MANY_TARGETS = 60_000  # beyond which the limits shrink as standard errors do

# In nats. Far from the reference point a linear term would outgrow the likelihood, but a sample's
# bias, which it must make up for near that point, grows with the catalog.
LARGEST_CORRECTION, LARGEST_PER_TARGET = 30.0, 0.002


@dataclass
class _Reference:
    """One term's sample, and at the reference point its sums and the linear term's slopes."""

    sample: PairList
    sums: FloatArray
    coordinates: list[Value]
    slopes: list[Value] | None = None


class ApproximateSums:
    """Gives the `whole` sums until `refine_near` is called, and after that those of a sample.

    Its methods take the `Kernels` of each of the model's terms.
    """

    def __init__(self, whole: PairSums, n_near: int = NEAR_PAIRS) -> None:
        self.whole, self._n_near = whole, n_near
        self._references: list[_Reference] = []

    def sums(self, terms: list[Kernels]) -> Value:
        """Return the triggered rate at each target."""
        return add_up([self._pairs(k).sums(kernels) for k, kernels in enumerate(terms)])

    def sum_of_logs(self, base: Value, terms: list[Kernels]) -> Value:
        """Sum log(base + triggered rate) over the targets."""
        for k, kernels in enumerate(terms[1:], start=1):
            base = base + self._pairs(k).sums(kernels)
        total = self._pairs(0).sum_of_logs(base, terms[0])
        for reference, kernels in zip(self._references, terms, strict=False):
            total = total + self._correction(reference, kernels)
        return total

    def refine_near(self, terms: list[Kernels]) -> bool:
        """Move the reference point here unless it is roughly near, and return whether it moved."""
        if not self.whole.are_many or (self._references and self._drift(terms) <= ROUGH_DRIFT):
            return False
        self._references = []  # frees their memory first
        self._references = [self._sampled_at(kernels) for kernels in terms]
        return True

    def refine_precisely_near(self, terms: list[Kernels], base: FloatArray) -> bool:
        """Move it here unless it is very near, and work out the linear term of `sum_of_logs`."""
        if not self.whole.are_many:
            return False
        if self._references:
            drift = self._drift(terms)
            if drift > ROUGH_DRIFT:  # the point will have to move again, so a term would be wasted
                return self.refine_near(terms)
            if self._references[0].slopes and drift < PRECISE_DRIFT:
                return False
        self._references = []
        bases: list[Any] = [base]
        if len(terms) > 1:
            sums = [self.whole.sums(kernels) for kernels in terms]
            bases = [base + add_up(sums[:k] + sums[k + 1 :]) for k in range(len(terms))]
        self._references = [self._corrected_at(*each) for each in zip(terms, bases, strict=True)]
        return True

    def _pairs(self, term: int) -> PairList | PairSums:
        return self._references[term].sample if self._references else self.whole

    def _drift(self, terms: list[Kernels]) -> float:
        before, now = add_up([each.sums for each in self._references]), self.sums(terms)
        both = (before > 0) & (now > 0)
        scatter = np.log(now[both] / before[both]).std() if both.any() else 0.0
        return scatter * max(len(now) / MANY_TARGETS, 1) ** 0.5

    def _correction(self, reference: _Reference, kernels: Kernels) -> Value:
        if not reference.slopes:
            return 0.0
        moves = zip(
            reference.slopes, self._coordinates(kernels), reference.coordinates, strict=True
        )
        linear = add_up(
            [
                np.dot(slope, now - then) if np.ndim(slope) else slope * (now - then)
                for slope, now, then in moves
            ]
        )
        most = LARGEST_CORRECTION + LARGEST_PER_TARGET * len(reference.sums)
        return np.clip(linear, -most, most)

    def _coordinates(self, kernels: Kernels) -> list[Value]:
        """Transform the kernels' inputs to scales on which the log-likelihood is nearly linear."""
        heights, areas, q, decay = kernels
        if isinstance(decay, PowerLaw):
            of_decay = np.log(decay.c), decay.p
        else:
            of_decay = np.log(decay.weights + 1e-300), np.log(decay.rates + 1e-300)
        fade = np.log1p(decay.fade * self.whole.span)
        return [np.log(heights + 1e-300), np.log(areas), q, *of_decay, fade]

    def _sampled_at(self, kernels: Kernels) -> _Reference:
        sample, sums = sample_pairs(self.whole, self.whole.far(kernels), kernels, self._n_near)
        return _Reference(sample, sums, self._coordinates(kernels))

    def _corrected_at(self, kernels: Kernels, base: FloatArray) -> _Reference:
        whole, coordinates = self.whole, self._coordinates(kernels)
        drawn: list[Any] = []

        def sampling_error(inputs: dict[int, Value]) -> Value:
            tracked = kernels.with_inputs(inputs.values())
            far = whole.far(tracked)  # which serves both the sample and the whole
            drawn.extend(sample_pairs(whole, plain(far), kernels, self._n_near))
            return whole.near.sum_of_logs(base + far, tracked) - drawn[0].sum_of_logs(base, tracked)

        def total_of_coordinates(inputs: dict[int, Value]) -> Value:
            return add_up(
                [np.sum(each) for each in self._coordinates(kernels.with_inputs(inputs.values()))]
            )

        inputs = dict(enumerate(kernels.inputs))
        _, by_input = differentiate(sampling_error, inputs)
        _, coordinate_by_input = differentiate(total_of_coordinates, inputs)
        slopes = [error / scale for error, scale in zip(by_input, coordinate_by_input, strict=True)]
        return _Reference(drawn[0], drawn[1], coordinates, slopes)
