"""Ctrl-C. One press ends a call with its best answer, and a second ends the program.

The first press only sets a flag, so that no search is torn halfway through an update and its bound stays valid. If
that were all, a user's loop of calls could never be stopped. So a second press raises KeyboardInterrupt, whether it
comes in the same call or soon afterwards in another.
"""

import logging
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import ClassVar

#: How long a press is remembered after its call has ended.
MEMORY_SECONDS = 5.0
HINT = "Stopping with the best answer so far. Press Ctrl-C again within five seconds to stop the program."

logger = logging.getLogger("robusthub")


class CtrlC:
    """Ctrl-C during one call."""

    #: When it was last pressed, in any call.
    last_press: ClassVar[float] = -math.inf

    def __init__(self) -> None:
        self.pressed = threading.Event()
        self._is_repeated = False
        self._ends_waiting = False

    @contextmanager
    def handled(self, clear_line: Callable[[], None]) -> Iterator[None]:
        """Take the signal, unless the program has its own handler. ``clear_line`` makes room for the hint."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, lambda *_: self._on_press(clear_line))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            if self._is_repeated:  # A method may have caught the error, to save its answer.
                raise KeyboardInterrupt from None

    @contextmanager
    def ending_a_wait(self) -> Iterator[None]:
        """A stretch of waiting that the first press ends at once."""
        self._ends_waiting = True
        try:
            yield
        except KeyboardInterrupt:
            self.pressed.set()
        finally:
            self._ends_waiting = False

    def _on_press(self, clear_line: Callable[[], None]) -> None:
        now = time.monotonic()
        if self.pressed.is_set() or now - CtrlC.last_press <= MEMORY_SECONDS:
            self._is_repeated = True
            CtrlC.last_press = -math.inf
            raise KeyboardInterrupt
        CtrlC.last_press = now
        self.pressed.set()
        clear_line()
        logger.warning(HINT)
        if self._ends_waiting:
            raise KeyboardInterrupt
