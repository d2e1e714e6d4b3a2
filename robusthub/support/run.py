"""The one limit on a call's work: its deadline, its steps and Ctrl-C. Also its progress line."""

import copy
import math
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Self

from ..errors import InputError
from . import checks
from .labels import quote

#: Work shows no progress until it has lasted this long.
QUIET_SECONDS = 2.0
REDRAW_SECONDS = 0.25
POLL_SECONDS = 0.02


@dataclass(slots=True)
class Allowance:
    """The steps that some work may take, and has taken."""

    most: float
    spent: float = 0.0


class Run:
    """The limit that all the work of one call shares. Use it in a ``with`` statement.

    Work is also counted in steps, since a limit on those gives the same answer on every machine. A step is about one
    pair of choices visited, or a nanosecond.

    Inside, Ctrl-C only sets a flag, so that no search is torn halfway through an update and its bound
    stays valid. A second Ctrl-C raises KeyboardInterrupt as usual.
    """

    def __init__(self, time_limit: float | None = None, progress: bool | None = False) -> None:
        if progress not in (True, False, None):
            raise InputError(f"progress is {quote(progress)}. Give True, False or None.")
        limit = math.inf if time_limit is None else checks.number(time_limit, "time_limit", high=math.inf)
        self.started = time.perf_counter()
        self.deadline = self.started + limit
        self.interrupt = threading.Event()
        self._allowances: tuple[Allowance, ...] = (Allowance(math.inf),)
        #: The progress line: the outer task's words, then the current solve's.
        self.line: dict[str, Callable[[], str]] = {"task": str, "solve": str}
        self._shows_progress = _can_redraw() if progress is None else progress
        self._finished = threading.Event()
        self._breakable = threading.Event()
        self._handles_ctrl_c = False

    @property
    def remaining(self) -> float:
        """Seconds to the deadline."""
        return max(self.deadline - time.perf_counter(), 0.0)

    @property
    def stopped(self) -> str:
        """Why work must end now: "interrupted", "time_limit" or "steps". Otherwise an empty string."""
        if self.interrupt.is_set():
            return "interrupted"
        if time.perf_counter() >= self.deadline:
            return "time_limit"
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

    def overtime(self, seconds: float) -> "Run":
        """This run, or a moment more if it has stopped: for tidying an answer that must be given anyway."""
        return Run(seconds) if self.stopped else self

    @contextmanager
    def breakable(self) -> Iterator[None]:
        """A stretch of waiting that Ctrl-C ends at once."""
        self._breakable.set()
        try:
            yield
        except KeyboardInterrupt:
            self.interrupt.set()
        finally:
            self._breakable.clear()

    def __enter__(self) -> Self:
        in_main_thread = threading.current_thread() is threading.main_thread()
        self._handles_ctrl_c = in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if self._handles_ctrl_c:
            signal.signal(signal.SIGINT, self._on_interrupt)
        if self._shows_progress:
            self._progress_thread = threading.Thread(target=self._show_progress, daemon=True)
            self._progress_thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._handles_ctrl_c:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if self._shows_progress:
            self._finished.set()
            self._progress_thread.join()

    def _on_interrupt(self, *_: Any) -> None:
        if self.interrupt.is_set() or self._breakable.is_set():
            raise KeyboardInterrupt
        self.interrupt.set()

    def _progress_text(self) -> str:
        elapsed = f"{time.perf_counter() - self.started:.0f} s"
        descriptions = [describe() for describe in self.line.values()]
        text = "  ".join(filter(None, [elapsed, *descriptions]))
        return text[: shutil.get_terminal_size().columns - 3] if _is_terminal() else text

    def _show_progress(self) -> None:
        if _can_redraw():
            self._redraw_progress()
            return
        while not self._finished.wait(QUIET_SECONDS):
            _write(self._progress_text() + "\n")

    def _redraw_progress(self) -> None:
        if self._finished.wait(QUIET_SECONDS):
            return
        text = ""
        while not self._finished.is_set():
            width = len(text)
            text = self._progress_text()
            _write(f"\r{text:{width}}")
            self._finished.wait(REDRAW_SECONDS)
        blank = " " * (len(text) + 2)  # The terminal may have added "^C".
        _write(f"\r{blank}\r")


class Background(threading.Thread):
    """Work that cannot be broken off, in a thread, so that the caller can at least stop waiting for it."""

    def __init__(self, work: Callable[[], object]) -> None:
        super().__init__()
        self._work = work
        self._error: Exception | None = None
        # Not `join`: Ctrl-C inside it makes Python forget the thread, and then shut down under it.
        self._ended = threading.Event()

    def run(self) -> None:
        try:
            self._work()
        except Exception as error:
            self._error = error
        finally:
            self._ended.set()

    def wait(self, run: Run) -> None:
        """Wait until the work ends or the run stops. Its error is raised here."""
        if self.ident is None:  # It was never started.
            return
        while not (self._ended.is_set() or run.stopped):
            self._ended.wait(POLL_SECONDS)
        if self._error:
            raise self._error


def _is_terminal() -> bool:
    try:
        return bool(sys.stderr.isatty())
    except (AttributeError, ValueError, OSError):  # It may be None, closed, or a logger's adapter with `write` alone.
        return False


def _can_redraw() -> bool:
    """Whether standard error is a terminal or a notebook."""
    return _is_terminal() or "ipykernel" in type(sys.stderr).__module__


def _write(text: str) -> None:
    with suppress(AttributeError, ValueError, OSError):  # Progress is not worth an error.
        sys.stderr.write(text)
        sys.stderr.flush()


def bar(done: int, total: int, noun: str) -> str:
    """A progress bar in plain characters."""
    filled = "#" * (20 * done // max(total, 1))
    return f"[{filled:-<20}] {done:,}/{total:,} {noun}"
