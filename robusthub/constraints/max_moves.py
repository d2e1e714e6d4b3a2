"""A limit on how far an allocation may stray from today's."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..network import Network, hub_positions
from ..support import checks
from ..support.display import count
from ..support.labels import as_list
from ..support.run import Run
from ..support.values import Value
from .base import Constraint
from .linear_rows import LinearRows


@dataclass(frozen=True, eq=False, init=False, repr=False)
class MaxMoves(Value):
    """At most ``most`` nodes leave the hub that they have today.

    Parameters
    ----------
    allocation
        Today's: a Series or mapping from node to hub, or the hubs in node order.
        A node whose hub is not among its allowed ones must leave it, which counts as a move.
    """

    allocation: Any
    most: int

    def __init__(self, allocation: Any, most: int) -> None:
        if hasattr(type(allocation), "allocation"):
            raise InputError(f"allocation is a {type(allocation).__name__}. Give its .allocation.")
        if isinstance(allocation, pd.Series | pd.DataFrame):
            allocation = allocation.copy()
        elif isinstance(allocation, Mapping):
            allocation = dict(allocation)
        else:
            allocation = tuple(as_list(allocation, "allocation"))
        self._set(allocation=allocation, most=checks.whole(most, "most"))

    def on(self, network: Network) -> "MoveLimit":
        """This limit in the network's order."""
        unbarred = network if network.allowed.all() else network.replace(allowed=None)
        return MoveLimit(network, hub_positions(unbarred, self.allocation), min(self.most, len(network.nodes)))

    def __repr__(self) -> str:
        return f"MaxMoves(<{count(len(self.allocation), 'node')}>, {self.most})"


class MoveLimit(Constraint):
    """One row: the sum of x over the hubs that are not ``today``'s is at most ``most``."""

    def __init__(self, network: Network, today: np.ndarray, most: int) -> None:
        self._allowed, self.today, self.most = network.allowed, today, most
        is_move = np.arange(len(network.hubs)) != today[:, None]
        self.rows = LinearRows.at_most(is_move.reshape(1, -1), [most])

    def reasons(self, others: Sequence[Constraint], run: Run) -> Iterator[str]:
        barred = int((~self._allowed[np.arange(len(self.today)), self.today]).sum())
        if barred > self.most:
            yield f"Today's hub is barred to {count(barred, 'node')}, but at most {self.most:,} may move."
