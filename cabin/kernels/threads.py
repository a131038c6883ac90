"""Run kernels on plain threads.

numba's own parallel back ends abort after a fork (OpenMP) or when called from two threads (workqueue).
Only its thread count is used: ``NUMBA_NUM_THREADS`` and ``numba.set_num_threads``.
"""

import functools
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numba

Item = TypeVar("Item")
Result = TypeVar("Result")

# Waking a thread costs about as much as this many inner-loop steps.
_MIN_STEPS_PER_THREAD = 100_000
# Rows differ in cost, so threads take several smaller ranges each.
RANGES_PER_THREAD = 4
# Each item that is worked on ahead takes memory, and one thread must still use them all.
_MOST_AHEAD = 4


@functools.cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """Keyed by process, because a forked child inherits the pool but not its threads."""
    return ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS, thread_name_prefix="cabin")


def _allowed_threads() -> int:
    # get_num_threads would start the back end. Until something else has, no one can have changed the count.
    try:
        numba.threading_layer()
    except ValueError:
        return int(numba.config.NUMBA_NUM_THREADS)
    return int(numba.get_num_threads())


def count_threads(steps: float) -> int:
    """How many threads to give to roughly this much work."""
    return max(1, int(min(_allowed_threads(), steps // _MIN_STEPS_PER_THREAD)))


def for_each(task: Callable[[Item], Result], items: Sequence[Item], n_threads: int) -> list[Result]:
    """The task's result for each item. A thread that is free takes the next."""
    if min(n_threads, len(items)) <= 1:
        return [task(item) for item in items]
    waiting = iter(list(enumerate(items)))
    results: dict[int, Result] = {}

    def drain() -> None:
        try:
            for position, item in waiting:
                results[position] = task(item)
        finally:
            # After an error or an interrupt, the other threads must find nothing left.
            list(waiting)

    helpers = [_pool(os.getpid()).submit(drain) for _ in range(min(n_threads, len(items)) - 1)]
    try:
        drain()
    finally:
        for helper in helpers:
            if not helper.cancel():
                helper.result()
    return [results[position] for position in range(len(items))]


def over_ranges(task: Callable[[int, int], Result], n_items: int, steps: float) -> list[Result]:
    """Call ``task(start, stop)`` on ranges that cover ``n_items``; ``steps`` is the rough total work."""
    n_threads = min(count_threads(steps), n_items)
    if n_threads <= 1:
        return [task(0, n_items)]
    n_ranges = min(n_items, n_threads * RANGES_PER_THREAD)
    ranges = [(n_items * part // n_ranges, n_items * (part + 1) // n_ranges) for part in range(n_ranges)]
    return for_each(lambda ends: task(*ends), ranges, n_threads)


def split_range(n_items: int, size: int) -> list[slice]:
    """Consecutive slices of at most ``size`` that cover ``n_items``."""
    return [slice(start, min(start + size, n_items)) for start in range(0, n_items, size)]


def map_ahead(task: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Yield the task's results in order. Other threads work on the next few items meanwhile."""
    n_threads = min(_allowed_threads(), _MOST_AHEAD)
    if n_threads == 1:
        yield from map(task, items)
        return
    with ThreadPoolExecutor(n_threads) as pool:
        coming: deque[Future[Result]] = deque()
        for item in items:
            coming.append(pool.submit(task, item))
            if len(coming) > n_threads:
                yield coming.popleft().result()
        while coming:
            yield coming.popleft().result()
