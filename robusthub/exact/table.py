"""The open part of a problem as a table: a cost for each choice, and one for each pair of choices."""

import numpy as np

from ..support.run import Run
from .lanes import SLICE, Lanes, choices, fill_table, total_cost
from .messages import ALONE, gather


class Table:
    """The choices of the nodes that still have two or more, node by node.

    Attributes
    ----------
    constant, settled
        The cost of the lanes among the other nodes, and an allocation that holds their hubs.
    nodes, hubs, own, pairs
        For each choice: its node and hub, its cost alone, and its cost with every other choice.
    members, start, owner
        The open nodes, where the choices of each begin, and for each choice its place among them.
    """

    def __init__(
        self,
        constant: float,
        settled: np.ndarray,
        nodes: np.ndarray,
        hubs: np.ndarray,
        own: np.ndarray,
        pairs: np.ndarray,
    ) -> None:
        self.constant, self.settled = constant, settled
        self.nodes, self.hubs, self.own, self.pairs = nodes, hubs, own, pairs
        begins = np.ones(len(nodes), dtype=bool)
        begins[1:] = nodes[1:] != nodes[:-1]
        self.members, (self._first,), self.owner = nodes[begins], begins.nonzero(), begins.cumsum() - 1
        self.start = np.append(self._first, len(nodes)).astype(np.uintp)

    @property
    def triples(self) -> float:
        """About how many triples of choices one pass over triangles visits."""
        return len(self.own) ** 3 / len(self.members)

    def mask(self, keep: np.ndarray, k: int) -> np.ndarray:
        """The (n, k) mask of the kept choices, and of the settled nodes' hubs."""
        alive = np.zeros((len(self.settled), k), dtype=bool)
        alive[np.arange(len(alive)), self.settled] = True
        alive[self.members] = False
        alive[self.nodes, self.hubs] = keep
        return alive

    def allocation(self, picks: np.ndarray) -> np.ndarray:
        """The whole allocation, given one choice for each open node."""
        chosen = self.settled.copy()
        chosen[self.members] = self.hubs[picks]
        return chosen

    def excess(self, scores: np.ndarray) -> np.ndarray:
        """Each choice's score, less the least of its node."""
        return scores - np.minimum.reduceat(scores, self._first)[self.owner]

    def least(self, scores: np.ndarray) -> np.ndarray:
        """Each node's choice with the least score."""
        return np.lexsort((scores, self.owner))[self._first]

    def counts(self, keep: np.ndarray) -> np.ndarray:
        """How many of each node's choices are kept."""
        return np.bincount(self.owner[keep], minlength=len(self.members))

    def thirds(self, triangles: bool) -> np.ndarray:
        """The node that completes each pair's triangle, if there are to be triangles.

        Nodes whose numbers sum to a multiple of n form one, so no pair lies in two, and a triangle
        outlives the settling of other nodes.
        """
        n, ids = len(self.settled), self.members.astype(np.intp)
        if not triangles:
            return np.full((len(ids), len(ids)), ALONE)
        place, own = np.full(n, ALONE), np.arange(len(ids))
        place[ids] = own
        third = place[-(ids[:, None] + ids) % n]
        third[(third == own) | (third == own[:, None]) | (own == own[:, None])] = ALONE
        return third

    def restrict(self, keep: np.ndarray) -> "Table":
        """The table of the kept choices. Every node must keep one, and is settled if it keeps no more."""
        single = (self.counts(keep) == 1)[self.owner]
        fixed, free = np.flatnonzero(keep & single), np.flatnonzero(keep & ~single)
        with_fixed = self.pairs[fixed].sum(axis=0)
        settled = self.settled.copy()
        settled[self.nodes[fixed]] = self.hubs[fixed]
        constant = self.constant + float((self.own[fixed] + with_fixed[fixed] / 2).sum())
        own = self.own[free] + with_fixed[free]
        return Table(constant, settled, self.nodes[free], self.hubs[free], own, submatrix(self.pairs, free, free))


def submatrix(matrix: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """A copy of some rows and columns."""
    out = np.empty((len(rows), len(columns)))
    gather(matrix, rows, columns, out)
    return out


def tabulate(lanes: Lanes, alive: np.ndarray, chosen: np.ndarray, size_of_cost: float, run: Run) -> Table | None:
    """The table of the choices that are alive, or None if the run stopped first.

    Entries are cut off at some multiples of ``size_of_cost``. That only lowers costs, so every bound stays valid,
    and a huge cost that bars a link cannot swallow the digits of the others.
    """
    single = alive.sum(axis=1, keepdims=True) == 1
    fixed, free = choices(alive & single), choices(alive & ~single)
    size = len(free[0])
    own, pairs = np.empty(size), np.empty((size, size))
    batch_size, cap = max(1, SLICE // (size + len(alive))), 4 * size_of_cost or 1.0
    for first in range(0, size, batch_size):
        if run.stopped:
            return None
        fill_table(lanes, fixed, free, first, min(first + batch_size, size), cap, own, pairs)
    run.spend(size * (size + len(alive)))
    return Table(total_cost(lanes, *fixed), chosen.copy(), *free, own, pairs)
