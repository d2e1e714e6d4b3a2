"""Compiling with Numba: cached where that is possible, and never in the way of a deadline."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from .background import Background
from .run import Run

F = TypeVar("F", bound=Callable[..., Any])

COMPILING = "Compiling used up some or all of the time limit. It is done once for each installation, so try again."
LOADING = "Loading the search used up some or all of the time limit. It is done once in each process."

logger = logging.getLogger("robusthub")


def kernel(function: F, **options: Any) -> F:
    """Compile a function on its first call. It is serial and releases the GIL."""
    from numba import njit

    from .kernel_cache import KernelCache

    compiled = njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # No cache folder is writable.
        compiled._cache = KernelCache(compiled)  # What `cache=True` does, with our cache in place of Numba's.
    return cast(F, compiled)


def inlined_kernel(function: F) -> F:
    """A kernel that is compiled into its callers. As a call in an innermost loop, it can cost most of their time."""
    return kernel(function, inline="always")


def finite_kernel(function: F) -> F:
    """A kernel that meets only finite numbers, which lets its minima be vectorised."""
    return kernel(function, fastmath={"nnan", "ninf", "nsz"})


def summing_kernel(function: F) -> F:
    """A finite kernel that may add its terms in any order, which lets its sums be vectorised."""
    return kernel(function, fastmath={"nnan", "ninf", "nsz", "reassoc"})


class Warmup:
    """Loads or compiles a family of kernels, once, by running ``exercise`` in a thread of its own.

    A call whose time runs out stops waiting. The thread goes on, so the next call finds the cache.
    """

    def __init__(self, what: str, exercise: Callable[[], object]) -> None:
        self._what = what
        self._exercise = exercise
        self._thread = Background(self._load)
        self._lock = threading.Lock()
        self._has_compiled = False

    def wait(self, run: Run) -> bool:
        """Whether the kernels were ready before the run had to stop. The run is told of a delay that matters."""
        with self._lock:
            started = self._thread.ident is not None
            is_loading = self._thread.is_alive() if started else not run.stopped
            if is_loading and not started:
                self._thread.start()
        self._thread.wait(run)
        if is_loading and self._has_compiled:
            run.delays["kernels"] = COMPILING
        elif is_loading and run.stopped:
            run.delays.setdefault("kernels", LOADING)
        return not run.stopped

    def _load(self) -> None:
        from numba.core import event

        message = f"Compiling {self._what}. This takes a few seconds, once for each installation."

        def announce() -> None:
            if not self._has_compiled:
                logger.warning(message)
            self._has_compiled = True

        class Announcer(event.Listener):
            def on_start(self, _: object) -> None:
                announce()

            def on_end(self, _: object) -> None:
                pass

        with event.install_listener("numba:compile", Announcer()):
            self._exercise()
