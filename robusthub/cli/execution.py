"""How a command is run: its notes, its errors and its exit code."""

import logging
import os
import sys
import warnings
from importlib import import_module
from typing import Any

from ..errors import InputError, Notice, SolveError
from .options import Options

NO_ANSWER, BAD_INPUT, INTERRUPTED = 1, 2, 130

logger = logging.getLogger("robusthub")


class NoRepeats(logging.Filter):
    """Lets each message through once. A command may read one file for several cases."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        is_new = record.getMessage() not in self._said
        self._said.add(record.getMessage())
        return is_new


def execute(name: str, options: Options, arguments: dict[str, Any]) -> int:
    """Run a command, with notes on standard error. Returns the exit code."""
    handler, level = logging.StreamHandler(), logger.level
    handler.addFilter(NoRepeats())
    logger.addHandler(handler)
    logger.setLevel(logging.ERROR if options.quiet else logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", Notice)
            warnings.showwarning = lambda message, *_, **__: logger.warning(f"Note: {message}")
            import_module(f".commands.{name}", __package__).run(options, **arguments)
    except KeyboardInterrupt:
        logger.error("Interrupted.")
        return INTERRUPTED
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, SolveError) as error:
        logger.error(f"Error: {error}")
        return BAD_INPUT if isinstance(error, InputError) else NO_ANSWER
    except Exception as error:
        logger.error(f"Error: no answer was found ({type(error).__name__}: {error}).")
        return NO_ANSWER
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
    return 0
