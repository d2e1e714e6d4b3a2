"""Leaving a long preparation, half of which is of no use."""

from ..support.run import Run


class OutOfTime(Exception):
    """The deadline passed, or Ctrl-C was pressed, while the costs of a search were being made."""


def check_time(run: Run) -> None:
    """Raise OutOfTime if it is time to stop. Call it between steps that each visit every pair of nodes."""
    if run.cut_short:
        raise OutOfTime
