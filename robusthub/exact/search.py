"""Branch and bound for any cost that is a sum over lanes."""

import itertools
import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..network import Network
from ..support.compiling import Warmup
from ..support.run import Run
from .ascent import Ascent
from .dead_ends import drop_dead_ends
from .lanes import Lanes, lanes_of, total_cost
from .messages import descend
from .table import Table, submatrix, tabulate

# The table of pairs has the square of this many entries: 800 MB.
MAX_CHOICES = 10_000
# Triples of choices up to which triangles are used: one pass then takes a fifth of a second.
MAX_TRIPLES = 300_000_000
# Rounding is relative to the cost at which the table was made. Once the best cost is this many times less, as when
# an allocation that avoids all huge costs is found, the proof begins again.
LARGEST_FALL = 16
TOO_MANY_CHOICES = (
    "{:,} choices of hub stay open, and the search takes {:,} at most. "
    "For a proof, narrow the choices with `allowed`, or use fewer hubs."
)


class Subproblem(NamedTuple):
    """A part of the search: some choices of the root table, and messages to start them from."""

    bound: float
    alive: np.ndarray
    messages: np.ndarray
    #: The nodes and the choices (as ``node * k + hub``) that the messages' rows and columns stand for.
    rows: np.ndarray
    columns: np.ndarray
    triangles: bool


class Search:
    """Finds the cheapest allocation, and proves it.

    Parameters
    ----------
    alive, start
        The (n, k) mask of choices, and an allocation to begin from.
    slack
        A branch is dropped once its bound is within this share of the best cost.
    cutoff
        Allocations that cost this much or more are of no interest.
    size_of_terms
        Where lanes may be negative: about how large the costs are that cancel each other.

    Attributes
    ----------
    chosen, cost
        The best allocation so far, and its cost.
    """

    def __init__(
        self,
        lanes: Lanes,
        alive: np.ndarray,
        start: np.ndarray,
        slack: float,
        cutoff: float = math.inf,
        size_of_terms: float = 0.0,
    ) -> None:
        self.lanes, self.alive, self.slack, self.cutoff = lanes, alive.copy(), slack, cutoff
        self.chosen = within(alive, start).astype(np.uintp)
        self.cost = math.inf
        self.branchings = 0
        #: Why the search could not finish, if time was not the cause.
        self.note = ""
        self._k = alive.shape[1]
        self._size_of_terms = size_of_terms
        self._table_size = 0.0  # `_size` when the table was made.
        self._stack: list[Subproblem] = []
        self._current = -math.inf  # The bound of the branch in hand.
        self._dropped = math.inf  # The least bound of a dropped branch.
        self._restarted = False

    @property
    def bound(self) -> float:
        """A lower bound on every allocation's cost, valid at any moment."""
        bound = min(self._target, self._dropped, self._current, *(branch.bound for branch in self._stack))
        if max(abs(bound), self._size_of_terms) * LARGEST_FALL < self._table_size:
            return bound - 1e-11 * self._table_size  # So small a bound may be mostly rounding.
        return bound

    @property
    def _target(self) -> float:
        return min(self.cost, self.cutoff)

    @property
    def _size(self) -> float:
        return max(abs(self._target), self._size_of_terms)

    @property
    def _table_is_coarse(self) -> bool:
        return self._size * LARGEST_FALL < self._table_size

    def solve(self, run: Run, watch: Callable[["Search"], None] | None = None) -> None:
        """Search until the proof is complete or the run stops. ``watch`` is called twice a second."""
        self._run, self._watch = run, watch
        open_choices = drop_dead_ends(self.lanes, self.alive, self.chosen, run)
        self.cost = total_cost(self.lanes, np.arange(len(self.alive), dtype=np.uintp), self.chosen)
        if open_choices == 0:
            self._current = math.inf
        elif open_choices <= MAX_CHOICES:
            self._branch_and_bound()
            while self._table_is_coarse and not run.stopped:
                self._branch_and_bound()
        elif not run.stopped:
            self.note = TOO_MANY_CHOICES.format(open_choices, MAX_CHOICES)

    def _branch_and_bound(self) -> None:
        self._stack, self._current, self._dropped = [], -math.inf, math.inf
        self._table_size = self._size
        root = tabulate(self.lanes, self.alive, self.chosen, self._size, self._run)
        if root is None:
            return
        self._root, self._watched = root, time.perf_counter()
        self._explore(root, None, triangles=False)
        while self._stack and not self._run.stopped and not self._table_is_coarse:
            self._resume(self._stack.pop())

    def _push(self, ascent: Ascent, keep: np.ndarray, triangles: bool, bound: float) -> None:
        table = ascent.table
        columns = table.nodes * self._k + table.hubs
        self._stack.append(
            Subproblem(bound, table.mask(keep, self._k), ascent.messages, table.members, columns, triangles)
        )

    def _resume(self, branch: Subproblem) -> None:
        self._current = branch.bound
        if not self._closed():
            table = self._root.restrict(branch.alive[self._root.nodes, self._root.hubs])
            rows = np.searchsorted(branch.rows, table.members)
            columns = np.searchsorted(branch.columns, table.nodes * self._k + table.hubs)
            self._explore(table, submatrix(branch.messages, rows, columns), branch.triangles)

    def _closed(self) -> bool:
        """Drop the branch in hand if its bound is high enough."""
        if self._current < min(self.cost - self.slack * abs(self.cost), self.cutoff):
            return False
        self._dropped = min(self._dropped, self._current)
        self._current = math.inf
        return True

    def _explore(self, table: Table, messages: np.ndarray | None, triangles: bool) -> None:
        """Raise one branch's bound until it is dropped, or is replaced on the stack by easier ones."""
        if len(table.members) <= 1:
            self._offer(table, table.own)
            self._current = math.inf
            return
        ascent = Ascent(table, messages, triangles, self._k, self._run)
        while True:
            ascent.advance()
            self._current = max(self._current, ascent.bound)
            if ascent.passes == 1:
                self._offer(table, ascent.belief)
            if self._closed() or self._run.stopped or self._table_is_coarse:
                return
            # At this rate, closing the gap would take longer than branching does.
            stalled = ascent.has_stalled(self._target, 12 if self.branchings else 30)
            if stalled or ascent.passes % 3 == 0:
                floor = ascent.floor()
                self._offer(table, floor)
                self._current = max(self._current, floor[table.least(floor)].max())
                if stalled and not self._restarted and self._current < self._target:
                    self._restart()
                if self._closed() or self._replace(ascent, floor, stalled):
                    self._current = math.inf
                    return

    def _replace(self, ascent: Ascent, floor: np.ndarray, stalled: bool) -> bool:
        """Put a smaller table, a tighter bound or two branches on the stack, if it is time for one of them.

        ``floor`` is the least cost of an allocation that makes each choice.
        """
        table, triangles = ascent.table, ascent.triangles
        keep = floor < self._target
        if keep.mean() < 0.8:
            self._push(ascent, keep, triangles, self._current)
        elif not stalled:
            return False
        elif not triangles and table.triples <= MAX_TRIPLES:
            self._push(ascent, keep, True, self._current)
        else:
            first, second = self._pivot(table, floor, keep)
            favourite = np.arange(len(keep)) == first
            other_nodes = table.owner != table.owner[first]
            self._push(ascent, keep & ~favourite, triangles, max(self._current, floor[second]))
            self._push(ascent, keep & (favourite | other_nodes), triangles, self._current)
            self.branchings += 1
        return True

    def _pivot(self, table: Table, floor: np.ndarray, keep: np.ndarray) -> tuple[int, int]:
        """The two best choices of the node to branch on: one that sways the others, and has few good choices."""
        first = table.least(floor)
        others = floor.copy()
        others[first] = np.inf
        second = table.least(others)
        pull = submatrix(table.pairs, first, first) + submatrix(table.pairs, second, second)
        mixed = submatrix(table.pairs, first, second)
        sway = np.abs(pull - mixed - mixed.T).sum(axis=1)
        promise = np.where(keep, (self._target - floor) / (self._target - floor.min()), 0) ** 3
        node = np.where(keep[second], sway / np.sqrt(np.bincount(table.owner, promise)), -1).argmax()
        return first[node], second[node]

    def _restart(self) -> None:
        """Descend from allocations that use one, two or three hubs, where hard optima often lie."""
        self._restarted, root = True, self._root
        subsets = (subset for size in (1, 2, 3) for subset in itertools.combinations(range(self._k), size))
        dear = abs(root.own).max()
        for subset in itertools.islice(subsets, 400):
            if not self._run.stopped:
                surcharge = np.full(self._k, dear)
                surcharge[list(subset)] = 0
                self._offer(root, root.own + surcharge[root.hubs])

    def _offer(self, table: Table, scores: np.ndarray) -> None:
        """Descend from each node's choice with the least score, and keep the result if it is the best."""
        picks = table.least(scores)
        cost = table.constant + descend(table.pairs, table.start, table.own, picks)
        if cost < self.cost:
            self.cost, self.chosen = cost, table.allocation(picks)
        if self._watch and time.perf_counter() > self._watched + 0.5:
            self._watch(self)
            self._watched = time.perf_counter()


def within(alive: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """The allocation, with each node whose choice is not alive moved to one that is."""
    return np.where(alive[np.arange(len(alive)), chosen], chosen.astype(np.intp), alive.argmax(axis=1))


def _exercise() -> None:
    """Call every kernel once, with the types that a search gives it."""
    network, run = Network(np.ones((2, 2)), np.ones((2, 2)), 1 - np.eye(2)), Run()
    lanes, alive = lanes_of(network, network.demand), np.ones((2, 2), dtype=bool)
    search = Search(lanes, alive, np.zeros(2, dtype=np.intp), 0.0)
    search.solve(run)
    table = tabulate(lanes, alive, search.chosen, 1.0, run)
    assert table is not None
    ascent = Ascent(table, None, False, 2, run)
    ascent.advance()
    descend(table.pairs, table.start, table.own, table.least(ascent.floor()))
    table.restrict(alive.ravel())


KERNELS = Warmup("the exact search", _exercise)
