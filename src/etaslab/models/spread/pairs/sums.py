"""The triggered rate at given times and places, summed over all the sources that reach each."""

import math

import numpy as np

from etaslab.arrays import BoolArray, FloatArray, IntArray
from etaslab.models.spread.kernel import UNLIMITED
from etaslab.models.spread.pairs.far_sums import SEPARATION, FarSums
from etaslab.models.spread.pairs.lists import Kernels, PairList, Task
from etaslab.models.spread.sources import Sources
from etaslab.numerics.autodiff import Value
from etaslab.numerics.cells import Box, split_pairs
from etaslab.numerics.jit import kernel

FEW_PAIRS = 3_000_000  # up to so many are all summed one by one
FEWEST_TARGETS = 150  # for interpolation to pay
CHUNK = 256  # targets per task


class PairSums:
    """Sums near pairs one by one, and far ones through cells. The targets' `times` are in order."""

    def __init__(
        self,
        sources: Sources,
        source_times: FloatArray,
        times: FloatArray,
        points: FloatArray,
        longest_lag: float,
        threads: int = 1,
    ) -> None:
        targets = np.column_stack([times, points])
        geometry = sources.table(source_times)
        self.longest_lag = longest_lag
        spans = self.spans(source_times, times)
        self.are_many = (spans[:, 1] - spans[:, 0]).sum() > FEW_PAIRS

        self.span = max(np.ptp(np.append(source_times, times)), 1e-9) if len(times) else 1.0
        self.near = PairList([], targets, geometry, threads)
        if not (self.are_many or (sources.radius < UNLIMITED).any()):
            self.list_every_pair()
            return

        def sort(rows: IntArray, box: Box) -> tuple[BoolArray, BoolArray]:
            reaches, smooth = _sort_sources(rows, geometry, *box)
            return reaches, smooth & self.are_many

        self.cells, leaves = split_pairs(points, len(geometry), sort, FEWEST_TARGETS)
        self._list([(leaf.targets, leaf.sources) for leaf in leaves])
        if not self.are_many:
            self.near = self.near.within_reach()

    def list_every_pair(self) -> None:
        """Sum every pair one by one from now on, with no cells."""
        rows, sources = np.arange(len(self.near.targets)), np.arange(len(self.near.geometry))
        self.cells = []
        self._list([(rows, sources.astype(np.int32))] if len(rows) else [])

    def _list(self, groups: list[tuple[IntArray, IntArray]]) -> None:
        times, source_times = self.near.targets[:, 0], self.near.geometry[:, 0]
        tasks = []
        for targets, sources in groups:
            spans, n = self.spans(source_times[sources], times[targets]), len(targets)
            chunks = (np.array_split(each, math.ceil(n / CHUNK)) for each in (targets, spans))
            tasks += [Task(rows, own, sources) for rows, own in zip(*chunks, strict=True)]
        self.near = self.near._replace(tasks=tasks)

    def spans(self, source_times: FloatArray, times: FloatArray) -> IntArray:
        """Return the slice of the sources that triggers at each time."""
        limits = times - self.longest_lag, times
        return np.column_stack([np.searchsorted(source_times, each) for each in limits])

    def sums(self, kernels: Kernels) -> Value:
        """Return the triggered rate at each target."""
        return self.near.sums(kernels) + self.far(kernels)

    def sum_of_logs(self, base: Value, kernels: Kernels) -> Value:
        """Sum log(base + triggered rate) over the targets."""
        return self.near.sum_of_logs(base + self.far(kernels), kernels)

    def far(self, kernels: Kernels) -> Value:
        """Return the part of the triggered rate that comes through the cells."""
        if not self.cells:
            return 0.0
        _, targets, geometry, threads = self.near
        uncut = FarSums(self.cells, targets, geometry, threads)(kernels)
        if math.isinf(self.longest_lag):
            return uncut
        delayed = np.column_stack([geometry[:, 0] + self.longest_lag, geometry[:, 1:]])
        beyond = FarSums(self.cells, targets, delayed, threads)
        factor, tail = kernels.decay.after(self.longest_lag)
        return np.maximum(uncut - factor * beyond(kernels._replace(decay=tail)), 0.0)


@kernel
def _sort_sources(
    rows: IntArray, geometry: FloatArray, centre: FloatArray, half: FloatArray
) -> tuple[BoolArray, BoolArray]:
    """Tell which sources reach a box, and which are smooth across it.

    A kernel has creases at its radius and all round a rupture.
    """
    reaches, smooth = np.empty(len(rows), np.bool_), np.empty(len(rows), np.bool_)
    corner = math.hypot(half[0], half[1]) + 1e-9
    for k in range(len(rows)):
        _, east, north, length, squared_radius, _, _, stretch = geometry[rows[k]]
        distance = math.sqrt((east - centre[0]) ** 2 + (north - centre[1]) ** 2)
        reaches[k] = max(distance - corner - length, 0.0) ** 2 <= squared_radius
        is_far = distance >= SEPARATION * max(half[0], half[1]) * math.sqrt(stretch)
        smooth[k] = is_far and length == 0 and (distance + corner) ** 2 <= squared_radius
    return reaches, smooth
