"""Waiting for work that cannot be broken off, such as a compiler's or a solver's."""

import threading
from collections.abc import Callable

from .run import Run

POLL_SECONDS = 0.02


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
