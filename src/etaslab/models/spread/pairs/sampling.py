"""A few dozen weighted pairs per target, whose sum estimates that of all its pairs.

A pair is kept with a chance in proportion to its term at given parameters, and weighted by the
inverse. The choice is systematic, so it needs no random numbers and spreads evenly over the lags.
"""

import math

import numpy as np

from etaslab.arrays import FloatArray, IntArray
from etaslab.models.spread.pairs.lists import (
    HEIGHT,
    ROWS,
    UNIT,
    Kernels,
    PairList,
    Task,
    evaluate,
    exponential,
    gather,
)
from etaslab.models.spread.pairs.sums import PairSums
from etaslab.numerics.cells import Cell
from etaslab.numerics.jit import kernel
from etaslab.numerics.vector_math import exp, log
from etaslab.threads import LANES, map_in_threads

LARGEST_TASK = 4000  # targets
GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples fill the unit interval evenly


def sample_pairs(
    pairs: PairSums, far_sums: FloatArray | float, kernels: Kernels, n_near: int
) -> tuple[PairList, FloatArray]:
    """Return a sample, and the whole sums, which it matches.

    A target gets one pair from each far cell, and at most `n_near` others. A pair with more than
    one part in `n_near` of the sum is always kept.
    """
    tasks, targets, geometry, threads = pairs.near
    terms, law = kernels.tables()
    size = len(targets), max((cell.depth + 1 for cell in pairs.cells), default=0)
    far_sources, far_weights = np.zeros(size, np.int32), np.zeros(size, np.float32)
    sums = np.zeros(len(targets)) + far_sums

    def draw_far(cell: Cell) -> None:
        spans = pairs.spans(geometry[cell.sources, 0], targets[cell.targets, 0])
        drawn = far_sources[:, cell.depth], far_weights[:, cell.depth]
        offsets = (cell.targets + cell.depth * len(targets)) * GOLDEN % 1
        task = cell.targets, spans, cell.sources, offsets
        _draw_far(*task, cell.box.centre, targets, geometry, terms, law, *drawn)

    def draw_near(task: Task) -> Task:
        tables = targets, geometry, terms, law
        return Task(task.rows, *_draw_near(*task, *tables, far_sources, far_weights, sums, n_near))

    map_in_threads(draw_far, pairs.cells, threads)
    # Each task is joined as it is drawn, so that the sample is never in memory twice.
    n = LANES * math.ceil(len(targets) / LANES / LARGEST_TASK)
    groups = [tasks[first::n] for first in range(min(n, len(tasks)))]
    joined = map_in_threads(lambda group: _join(list(map(draw_near, group))), groups, threads)
    return pairs.near._replace(tasks=joined), sums


def _join(tasks: list[Task]) -> Task:
    """Join sampled tasks, which are so brief that threads would only pass the GIL about."""
    offsets = np.cumsum([0, *(len(task.listed) for task in tasks[:-1])])
    moved = [task._replace(spans=task.spans + by) for task, by in zip(tasks, offsets, strict=True)]
    return Task(*(np.concatenate(column) for column in zip(*moved, strict=True)))


@kernel
def _draw_near(
    rows: IntArray,
    spans: IntArray,
    listed: IntArray,
    no_weights: np.ndarray,
    targets: FloatArray,
    geometry: FloatArray,
    terms: FloatArray,
    law: FloatArray,
    far_sources: np.ndarray,
    far_weights: np.ndarray,
    sums: FloatArray,
    n_near: int,
) -> tuple[IntArray, IntArray, np.ndarray]:
    """Add the near pairs to `sums`, and scale each target's sample to meet its own."""
    most = n_near + 1 + far_sources.shape[1]
    kept, weights = np.empty(most * len(rows), np.int32), np.empty(most * len(rows), np.float32)
    room, slices, n = max((spans[:, 1] - spans[:, 0]).max(), most) + 1, np.empty_like(spans), 0
    batch, whose = np.empty((ROWS, room)), np.empty(room, np.int32)
    tables = geometry, terms, batch, whose
    for j, row in enumerate(rows):
        first, own = n, listed[spans[j, 0] : spans[j, 1]]
        size = gather(targets[row], own, no_weights, *tables, 0)
        evaluate(batch, size, law)
        shares = batch[HEIGHT, :size] * batch[UNIT, :size]
        total, position = shares.sum(), row * GOLDEN % 1
        sums[row] += total
        for k in range(size if total > 0 else 0):
            chance = min(shares[k] * (n_near / total), 1.0)
            position += chance
            if position >= 1:
                kept[n], weights[n], n, position = whose[k], 1 / chance, n + 1, position - 1
        for depth in range(far_sources.shape[1]):
            if far_weights[row, depth]:
                kept[n], weights[n], n = far_sources[row, depth], far_weights[row, depth], n + 1
        size = gather(targets[row], kept[first:n], weights[first:n], *tables, 0)
        evaluate(batch, size, law)
        estimate = (batch[HEIGHT, :size] * batch[UNIT, :size]).sum()
        if estimate > 0:
            weights[first:n] *= min(sums[row] / estimate, 1e3)  # more only where both are nil
        slices[j, 0], slices[j, 1] = first, n
    return slices, kept[:n].copy(), weights[:n].copy()


@kernel
def _draw_far(
    rows: IntArray,
    spans: IntArray,
    listed: IntArray,
    offsets: np.ndarray,
    centre: FloatArray,
    targets: FloatArray,
    geometry: FloatArray,
    terms: FloatArray,
    law: FloatArray,
    drawn: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Choose among bands of the latest 1, 2, 4... sources, and then by the term at the centre."""
    q, c, p, fade = law[:4]
    n_rates = len(law) // 2 - 2
    running, times = np.zeros(len(listed) + 1), geometry[listed, 0]
    for k, i in enumerate(listed):
        squared = (geometry[i, 1] - centre[0]) ** 2 + (geometry[i, 2] - centre[1]) ** 2
        running[k + 1] = terms[i, 0] * exp(-q * log(1 + math.pi * squared * terms[i, 1]))
    running = np.cumsum(running)
    edges, decay, mass = np.empty(64, np.int64), np.empty(64), np.zeros(64)
    for j, row in enumerate(rows):
        n, edges[0] = 0, spans[j, 1]
        while edges[n] > spans[j, 0]:
            edges[n + 1] = max(edges[n] - (1 << n), spans[j, 0])
            lag = targets[row, 0] - times[(edges[n] + edges[n + 1]) // 2]
            decay[n] = exp(-min(p * log(1 + lag / c) + fade * lag, 200.0))
            mixture = 0.0 if n_rates else 1.0
            for k in range(n_rates):
                mixture += law[4 + k] * exponential(law[4 + n_rates + k], lag)
            decay[n] *= mixture
            mass[n + 1] = mass[n] + decay[n] * (running[edges[n]] - running[edges[n + 1]])
            n += 1
        if mass[n] > 0:
            mark = offsets[j] * mass[n]
            band = np.searchsorted(mass[: n + 1], mark, "right") - 1
            low, high = edges[band + 1], edges[band]
            mark = running[low] + (mark - mass[band]) / decay[band]
            k = min(np.searchsorted(running, mark, "right"), high) - 1
            share = decay[band] * (running[k + 1] - running[k]) / mass[n]
            if share > 1e-30:
                drawn[row], weights[row] = listed[k], 1 / share
