"""Running compiled kernels, which release the GIL, on several cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from etaslab.arrays import FloatArray

Item = TypeVar("Item")
Result = TypeVar("Result")

LANES = 8


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_in_threads(
    function: Callable[[Item], Result], items: Sequence[Item], threads: int
) -> list[Result]:
    if threads <= 1 or len(items) <= 1:
        return [function(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(function, items))


def sum_in_threads(
    add: Callable[[Item, FloatArray], None],
    items: Sequence[Item],
    shape: tuple[int, ...],
    threads: int,
) -> FloatArray:
    """Each item adds to a total. They are dealt to lanes the same way on any number of threads."""

    def run(lane: int) -> FloatArray:
        own = np.zeros(shape)
        for item in items[lane::LANES]:
            add(item, own)
        return own

    total, *others = map_in_threads(run, range(min(LANES, len(items)) or 1), threads)
    for own in others:
        total += own
    return total
