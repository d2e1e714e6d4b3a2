"""Showing the progress of a long call: on a terminal, in a notebook, or as lines in a log."""

import html
import re
import shutil
import sys
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Protocol

#: Work shows no progress until it has lasted this long.
QUIET_SECONDS = 2.0
REDRAW_SECONDS = 0.25
BAR_WIDTH = 20


class Screen(Protocol):
    """A place for one line of progress."""

    #: The seconds between two updates.
    interval: float

    def show(self, text: str) -> None:
        """Put this text in the place of the last."""

    def clear(self) -> None:
        """Remove the text, if that can be done."""


class TerminalLine:
    """One line of standard error, which is written over."""

    interval = REDRAW_SECONDS

    def __init__(self) -> None:
        self._width = 0

    def show(self, text: str) -> None:
        text = text[: shutil.get_terminal_size().columns - 3]
        _write(f"\r{text:{self._width}}")
        self._width = len(text)

    def clear(self) -> None:
        if self._width:
            blank = " " * (self._width + 2)  # The terminal may have added "^C".
            _write(f"\r{blank}\r")
            self._width = 0


class NotebookOutput:
    """An output of the cell, which is updated in place. Standard error would be red there, and could not be removed."""

    interval = REDRAW_SECONDS

    def __init__(self) -> None:
        self._id = uuid.uuid4().hex
        self._exists = False

    def show(self, text: str) -> None:
        markup = re.sub(rf"\[([#-]{{{BAR_WIDTH}}})\]", _progress_element, html.escape(text))
        self._publish({"text/plain": text, "text/html": f'<div style="white-space: pre-wrap">{markup}</div>'})

    def clear(self) -> None:
        if self._exists:
            self._publish({})

    def _publish(self, content: dict[str, str]) -> None:
        from IPython.display import publish_display_data

        publish_display_data(content, transient={"display_id": self._id}, update=self._exists)
        self._exists = True


class LogLines:
    """Standard error when it is a file or a pipe: a new line now and then."""

    def __init__(self) -> None:
        self.interval = QUIET_SECONDS

    def show(self, text: str) -> None:
        _write(text + "\n")

    def clear(self) -> None:
        pass


def screen_for(progress: bool | None) -> Screen | None:
    """Where to show progress. With None, it is shown only to a person who is watching."""
    if progress is not None and not progress:
        return None
    if "ipykernel" in type(sys.stderr).__module__:
        return NotebookOutput()
    if _is_terminal():
        return TerminalLine()
    return LogLines() if progress else None


@contextmanager
def showing(describe: Callable[[], str], screen: Screen) -> Iterator[None]:
    """Keep a description on the screen, from a thread of its own, and remove it at the end."""
    finished = threading.Event()

    def keep_showing() -> None:
        pause = QUIET_SECONDS
        while not finished.wait(pause):
            screen.show(describe())
            pause = screen.interval

    thread = threading.Thread(target=keep_showing, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
        screen.clear()


def bar(done: int, total: int, noun: str) -> str:
    """A progress bar in plain characters. A notebook draws a real one in its place."""
    filled = "#" * (BAR_WIDTH * done // max(total, 1))
    return f"[{filled:-<{BAR_WIDTH}}] {done:,}/{total:,} {noun}"


def _progress_element(plain_bar: re.Match[str]) -> str:
    filled = plain_bar[1].count("#")
    return f'<progress value="{filled}" max="{BAR_WIDTH}" style="vertical-align: middle"></progress>'


def _is_terminal() -> bool:
    try:
        return bool(sys.stderr.isatty())
    except (AttributeError, ValueError, OSError):  # It may be None, closed, or a logger's adapter with `write` alone.
        return False


def _write(text: str) -> None:
    # Progress is not worth an error. A signal's handler gets a RuntimeError if it breaks into another write.
    with suppress(AttributeError, ValueError, OSError, RuntimeError):
        sys.stderr.write(text)
        sys.stderr.flush()
