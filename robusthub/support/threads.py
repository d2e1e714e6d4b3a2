"""Using several cores on a large network. How work is cut up never depends on their number, so nor does an answer."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

A = TypeVar("A")
R = TypeVar("R")

#: The passes are bound by memory, so more threads than this gain little.
MOST_THREADS = 4
#: From this many nodes, a pass over all lanes is worth cutting up.
MANY_NODES = 1_000

_this_thread = threading.local()


def thread_count() -> int:
    """One for each core that this process may use, or what OMP_NUM_THREADS says. A worker has only one."""
    if getattr(_this_thread, "is_worker", False):
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(int(wanted) if wanted.isdecimal() else cores, MOST_THREADS))


@contextmanager
def as_worker() -> Iterator[None]:
    """Mark the work inside as one of several that already share the cores."""
    _this_thread.is_worker = True
    try:
        yield
    finally:
        _this_thread.is_worker = False


def on_threads(function: Callable[[A], R], items: Sequence[A]) -> list[R]:
    """The function's result for each item, in order. It should release the GIL, as kernels and NumPy do."""
    threads = min(thread_count(), len(items)) if len(items) > 1 else 1
    if threads == 1:
        return [function(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(function, items))


def row_ranges(n: int) -> list[slice]:
    """The rows of an (n, n) array, in as many parts as there can be threads if n is large, and otherwise in one."""
    size = -(-n // MOST_THREADS) if n >= MANY_NODES else max(n, 1)
    return [slice(first, min(first + size, n)) for first in range(0, max(n, 1), size)]
