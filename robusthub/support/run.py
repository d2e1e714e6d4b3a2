"""The one limit on a call's work: its deadline, its steps and Ctrl-C. Also its progress line."""

import copy
import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Self

from ..errors import InputError
from . import checks
from .ctrl_c import CtrlC
from .labels import quote
from .progress import TerminalLine, bar as bar, screen_for, showing

#: The run of the public call that this thread is in, if any.
CURRENT: ContextVar["Run | None"] = ContextVar("current", default=None)


@dataclass(slots=True)
class Allowance:
    """The steps that some work may take, and has taken."""

    most: float
    spent: float = 0.0


class Run:
    """The limit that all the work of one call shares. Use it in a ``with`` statement.

    Work is also counted in steps, since a limit on those gives the same answer on every machine. A step is about one
    pair of choices visited, or a nanosecond.

    Inside the statement, Ctrl-C sets `interrupt`, and a second press raises KeyboardInterrupt.
    """

    def __init__(self, time_limit: float | None = None, progress: bool | None = False) -> None:
        if progress not in (True, False, None):
            raise InputError(f"progress is {quote(progress)}. Give True, False or None.")
        limit = math.inf if time_limit is None else checks.number(time_limit, "time_limit", high=math.inf)
        self.started = time.perf_counter()
        self.deadline = self.started + limit
        self._ctrl_c = CtrlC()
        self.interrupt = self._ctrl_c.pressed
        self._allowances: tuple[Allowance, ...] = (Allowance(math.inf),)
        #: The progress line: the outer task's words, then the current solve's.
        self.line: dict[str, Callable[[], str]] = {"task": str, "solve": str}
        #: What the call has had to wait for, such as a compiler, and a sentence that tells the user.
        self.delays: dict[str, str] = {}
        self._screen = screen_for(progress)
        self._exits = ExitStack()

    @property
    def remaining(self) -> float:
        """Seconds to the deadline."""
        return max(self.deadline - time.perf_counter(), 0.0)

    @property
    def cut_short(self) -> str:
        """The status of work that the user has ended: "interrupted" or "time_limit". Otherwise an empty string."""
        if self.interrupt.is_set():
            return "interrupted"
        return "time_limit" if time.perf_counter() >= self.deadline else ""

    @property
    def stopped(self) -> str:
        """Why work must end now: as in `cut_short`, or "steps". Otherwise an empty string."""
        if reason := self.cut_short:
            return reason
        for allowance in self._allowances:
            if allowance.spent > allowance.most:
                return "steps"
        return ""

    @property
    def steps(self) -> float:
        """The steps spent since the run began, or since `with_steps` made it."""
        return self._allowances[-1].spent

    def spend(self, steps: float) -> None:
        """Count some steps, here and in each run that this is a part of."""
        for allowance in self._allowances:
            allowance.spent += steps

    def with_steps(self, most: float) -> Self:
        """The same run, which also stops after this many more steps."""
        part = copy.copy(self)
        part._allowances = (*self._allowances, Allowance(most))
        return part

    def share(self, fraction: float) -> Self:
        """The same run, with only a fraction of the time that is left."""
        part = copy.copy(self)
        part.deadline = time.perf_counter() + self.remaining * min(fraction, 1.0)
        return part

    def within(self, seconds: float) -> Self:
        """The same run, which ends after some seconds at the latest."""
        part = copy.copy(self)
        part.deadline = min(self.deadline, time.perf_counter() + seconds)
        return part

    def overtime(self, seconds: float) -> "Run":
        """This run, or a moment more if it has stopped: for tidying an answer that must be given anyway."""
        return Run(seconds) if self.stopped else self

    def breakable(self) -> AbstractContextManager[None]:
        """A stretch of waiting that Ctrl-C ends at once."""
        return self._ctrl_c.ending_a_wait()

    def noted(self, note: str) -> str:
        """A result's note, followed by what else has used up the time limit, if it has run out."""
        delays = self.delays.values() if self.stopped == "time_limit" else ()
        return " ".join(filter(None, [note, *(delay for delay in delays if delay not in note)]))

    def __enter__(self) -> Self:
        self._exits.callback(CURRENT.reset, CURRENT.set(self))
        self._exits.enter_context(self._ctrl_c.handled(self._clear_line))
        if self._screen:
            self._exits.enter_context(showing(self._describe, self._screen))
        return self

    def __exit__(self, *error: Any) -> None:
        self._exits.__exit__(*error)

    def _clear_line(self) -> None:
        if isinstance(self._screen, TerminalLine):
            self._screen.clear()

    def _describe(self) -> str:
        elapsed = f"{time.perf_counter() - self.started:.0f} s"
        descriptions = [describe() for describe in self.line.values()]
        return "  ".join(filter(None, [elapsed, *descriptions]))
