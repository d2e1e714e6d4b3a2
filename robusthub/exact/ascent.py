"""Raising a table's bound, pass by pass."""

import numpy as np

from ..support.run import Run
from .messages import margins, sweep
from .table import Table

# What Python adds to a pass, in steps.
OVERHEAD = 20_000


class Ascent:
    """Message passing on one table. The bound holds after every pass, from whatever messages it began.

    Attributes
    ----------
    bound, gain, passes
        The bound after the last pass, what that pass added to it, and how many there were.
    messages, belief
        As `sweep` left them.
    """

    def __init__(self, table: Table, messages: np.ndarray | None, triangles: bool, k: int, run: Run) -> None:
        self.table, self.triangles = table, triangles
        self.messages = np.zeros((len(table.members), len(table.own))) if messages is None else messages
        self.belief = table.own
        self.bound, self.gain, self.passes = -np.inf, np.inf, 0
        self._previous, self._k, self._run = self.messages, k, run
        self._graph = table.pairs, table.start, table.thirds(triangles)
        self._steps = OVERHEAD + (table.triples if triangles else table.pairs.size)

    def advance(self) -> None:
        """One pass forward and one back. Nesterov's momentum saves most of the passes."""
        self.passes += 1
        momentum = (self.passes + 1) / (self.passes + 4)
        pushed = self.messages + momentum * (self.messages - self._previous)
        self._previous, self.messages = self.messages, pushed
        self.belief = self.table.own + pushed.sum(axis=0)
        sweep(*self._graph, pushed, self.belief, True, self._k)
        bound = self.table.constant + sweep(*self._graph, pushed, self.belief, False, self._k)
        self.gain, self.bound = bound - self.bound, bound
        self._run.spend(self._steps)

    def has_stalled(self, target: float, patience: int) -> bool:
        """Whether, at the present rate, the bound would not reach the target in ``patience`` passes."""
        return self.passes >= 3 and self.gain * patience <= target - self.bound

    def floor(self) -> np.ndarray:
        """For each choice, a lower bound on the allocations that make it."""
        self._run.spend(self._steps)
        return self.bound + margins(*self._graph, self.messages, self.table.excess(self.belief), self._k)
