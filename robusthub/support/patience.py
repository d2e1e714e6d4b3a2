"""Ending a worst case that needs a solver, when the time limit has passed.

A set's methods take no `Run`, so the caller that can do without their answer lends them its run for a while.
Outside such a stretch a worst case is solved to its end, since a result cannot be given without it.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..errors import SolveError
from .run import Run

#: The seconds past the deadline that a worst case may still take, so that a quick one always gives an answer.
GRACE = 0.5

_LENT: ContextVar[Run | None] = ContextVar("lent", default=None)


class Overdue(SolveError):
    """A worst case was broken off."""

    def __init__(
        self, message: str = "The time limit ended before a worst case over the set was found. Raise it."
    ) -> None:
        super().__init__(message)


@contextmanager
def ending_with(run: Run | None) -> Iterator[None]:
    """A stretch in which a worst case is broken off once this run is over."""
    token = _LENT.set(run)
    try:
        yield
    finally:
        _LENT.reset(token)


def is_overdue() -> bool:
    """Whether a solver should give up now."""
    run = _LENT.get()
    return run is not None and (run.interrupt.is_set() or time.perf_counter() > run.deadline + GRACE)


def raise_if_overdue() -> None:
    """Raise `Overdue` if the time is over, or KeyboardInterrupt after Ctrl-C."""
    run = _LENT.get()
    if run is not None and is_overdue():
        raise KeyboardInterrupt if run.interrupt.is_set() else Overdue
