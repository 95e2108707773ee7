"""Running compiled kernels, which release the GIL, on several cores."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from functools import cache
from typing import TypeVar

import numpy as np

from etaslab.arrays import FloatArray

Item = TypeVar("Item")
Result = TypeVar("Result")

LANES = 8
_is_sharing = ContextVar("is_sharing", default=False)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_in_threads(
    function: Callable[[Item], Result], items: Sequence[Item], threads: int
) -> list[Result]:
    """The caller works too. Within an item there are no more threads: all cores are taken."""
    if threads <= 1 or len(items) <= 1 or _is_sharing.get():
        return [function(item) for item in items]
    waiting, results = deque(enumerate(items)), dict[int, Result]()

    def work() -> None:
        _is_sharing.set(True)
        try:
            while job := _take(waiting):
                results[job[0]] = function(job[1])
        finally:
            waiting.clear()  # an error or an interrupt stops the others too

    pool = _pool(threads - 1, os.getpid())
    helpers = [pool.submit(copy_context().run, work) for _ in range(threads - 1)]
    try:
        copy_context().run(work)
    finally:
        for helper in helpers:
            if not helper.cancel():
                helper.result()
    return [results[i] for i in range(len(items))]


def _take(waiting: deque[Item]) -> Item | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


@cache
def _pool(size: int, process: int) -> ThreadPoolExecutor:
    """Starting threads costs more than a small sum. A forked process needs its own."""
    return ThreadPoolExecutor(size)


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
