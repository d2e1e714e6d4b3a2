"""A limit on how far an allocation may stray from today's."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError, Notice
from ..network import Network, hubs_in_order, nearest_hubs
from ..support import checks
from ..support.display import count
from ..support.labels import as_labels, as_list, label_key, positions, quote, suggestion
from ..support.run import Run
from ..support.values import Value
from .base import Constraint
from .linear_rows import LinearRows

#: Stands for the position of a hub that has closed.
CLOSED = -1


@dataclass(frozen=True, eq=False, init=False, repr=False)
class MaxMoves(Value):
    """At most ``most`` nodes leave the hub that they have today.

    Parameters
    ----------
    allocation
        Today's: a Series or mapping from node to hub, or the hubs in node order.
        A node whose hub is barred to it, or is not one of the hubs, must leave it. That counts as a move.
    most
        The largest number of nodes that may have another hub.

    Raises
    ------
    InputError
        If ``most`` is not a whole number of 0 or more. The allocation is checked when it meets a network.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, ball = rh.datasets.example()
    >>> today = rh.solve(network).allocation
    >>> near = rh.solve(network, ball, constraints=rh.MaxMoves(today, 2))
    >>> int((near.allocation != today).sum())
    2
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
        hubs = hubs_in_order(network, self.allocation)
        today = positions(hubs, [*network.hubs, *_closed(hubs, network)], "allocation", "hubs")
        return MoveLimit(
            network, np.where(today < len(network.hubs), today, CLOSED), min(self.most, len(network.nodes))
        )

    def __repr__(self) -> str:
        return f"MaxMoves(<{count(len(self.allocation), 'node')}>, {self.most})"


def _closed(hubs: list[Any], network: Network) -> list[Any]:
    """Those of an allocation's hubs that have closed. If it names no hub or node at all, it is a mistake instead."""
    used = {label_key(hub): hub for hub in hubs}
    are_open, nodes = set(map(label_key, network.hubs)), set(map(label_key, network.nodes))
    if not used.keys() & (are_open | nodes):
        return []
    closed = [hub for key, hub in used.items() if key not in are_open]
    for hub in as_labels(closed, "the hubs of allocation"):
        if label_key(hub) not in nodes:
            doubt = f"{quote(hub)} is neither a hub nor a node, so it is taken for a hub that has closed."
            warnings.warn(f"allocation: {doubt} {suggestion(hub, network.hubs)}", Notice, stacklevel=2)
    return closed


class MoveLimit(Constraint):
    """One row: the sum of x over the hubs that are not ``today``'s is at most ``most``."""

    name = "max_moves"

    def __init__(self, network: Network, today: np.ndarray, most: int) -> None:
        self._allowed, self.today, self.most = network.allowed, today, most
        is_move = np.arange(len(network.hubs)) != today[:, None]
        self.rows = LinearRows.at_most(is_move.reshape(1, -1), [most])
        may_stay = (today != CLOSED) & network.allowed[np.arange(len(today)), today]
        self.fallback = np.where(may_stay, today, nearest_hubs(network))

    def reasons(self, others: Sequence[Constraint], run: Run) -> Iterator[str]:
        closed = self.today == CLOSED
        barred = ~closed & ~self._allowed[np.arange(len(self.today)), self.today]
        if (closed | barred).sum() > self.most:
            causes = {"has closed for": closed.sum(), "is barred to": barred.sum()}
            said = " and ".join(f"{cause} {count(nodes, 'node')}" for cause, nodes in causes.items() if nodes)
            yield f"Today's hub {said}, but at most {self.most:,} may move."
