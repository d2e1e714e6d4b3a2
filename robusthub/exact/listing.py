"""Every allocation below a cutoff: first narrow the choices down, then list what is left, depth first."""

from typing import NamedTuple

import numpy as np

from ..support.compiling import Warmup, finite_kernel
from ..support.run import Run
from ..support.tolerances import rounding_share
from .ascent import Ascent
from .dead_ends import drop_dead_ends
from .lanes import SLICE, Lanes
from .messages import HUGE
from .search import MAX_TRIPLES
from .table import Table, submatrix, tabulate

# A table of more choices takes longer to make than narrowing it saves.
MAX_CHOICES = 4_000


def narrow(
    lanes: Lanes, alive: np.ndarray, chosen: np.ndarray, least: float, cutoff: float, size: float, run: Run
) -> tuple[np.ndarray | None, Ascent | None]:
    """The (n, k) choices that an allocation below the cutoff can make, or None if there is none.

    ``chosen`` is the cheapest allocation or near it, ``least`` a bound on all, and ``size`` the size of a cost.
    Where two or more nodes stay open, their table comes too, with its messages.
    """
    alive, chosen = alive.copy(), chosen.astype(np.uintp)
    open_choices = drop_dead_ends(lanes, alive, chosen, run, (cutoff - least) * (1 + 1e-9))
    table = tabulate(lanes, alive, chosen, size, run) if 0 < open_choices <= MAX_CHOICES else None
    triangles, k = False, alive.shape[1]
    while table is not None and len(table.members) > 1 and not run.stopped:
        ascent = Ascent(table, None, triangles, k, run)
        floor = _floor(ascent, least, cutoff, run)
        keep = floor < cutoff
        if not table.counts(keep).all():
            return None, None
        if keep.mean() < 0.9:
            alive, table, triangles = table.mask(keep, k), table.restrict(keep), False
        elif not triangles and least - ascent.bound > cutoff - least and table.triples <= MAX_TRIPLES:
            triangles = True
        else:
            return alive, None if triangles else ascent
    return alive, None


def _floor(ascent: Ascent, least: float, cutoff: float, run: Run) -> np.ndarray:
    """The floor of each choice, once the bound has come near ``least``, has stalled, or rules many choices out."""
    while True:
        ascent.advance()
        is_near = least - ascent.bound <= 0.05 * (cutoff - least)
        is_done = is_near or ascent.has_stalled(least, 30) or run.stopped or ascent.passes > 300
        if is_done or ascent.passes % 4 == 0:
            floor = ascent.floor()
            if is_done or np.mean(floor < cutoff) < 0.5:
                return floor


class Packing(NamedTuple):
    """Rows on a table's choices, with each node's least weight taken out. Choice c has entries ``start[c]`` on."""

    start: np.ndarray
    row: np.ndarray
    weight: np.ndarray
    #: (nodes + 1, rows): the most that the nodes from each on can still add to each row.
    reach: np.ndarray
    #: What a unit of each row's unused limit adds to the cost, and what a unit over it does: `HUGE` if it is hard.
    prices: np.ndarray
    fines: np.ndarray


class ListedRows(NamedTuple):
    """(rows, choices) ``weights @ x`` against ``spare``. A unit under it costs its price, and one over it its fine."""

    weights: np.ndarray
    spare: np.ndarray
    prices: np.ndarray
    fines: np.ndarray


class Trail(NamedTuple):
    """The state of a listing, by depth: each later choice's cost, the cost so far, and each row's spare limit."""

    costs: np.ndarray
    spent: np.ndarray
    #: The least that the nodes after this depth add.
    rest: np.ndarray
    spare: np.ndarray
    picks: np.ndarray


class Listing:
    """The allocations of a table, heaviest node first. An allocation's cost is the table's, plus that of the rows.

    Attributes
    ----------
    is_complete
        Whether every allocation below the cutoff has been given.
    """

    def __init__(self, ascent: Ascent, rows: ListedRows) -> None:
        weights, spare, row_prices, fines = rows
        table = self._table = ascent.table
        first = table.start[:-1].astype(np.intp)
        lightest = np.minimum.reduceat(weights, first, axis=1)
        # Taking out a huge weight rounds the small ones, so the rows give way by more than that can lose.
        rounding = 4 * rounding_share(len(first)) * abs(lightest).sum(axis=1)
        weights, spare = weights - lightest[:, table.owner], spare - lightest.sum(axis=1) + rounding
        heaviest = np.maximum.reduceat(weights, first, axis=1)
        matters = ((heaviest.sum(axis=1) > spare) & (fines > 0)) | (row_prices > 0)
        weights, spare, heaviest, fines = weights[matters], spare[matters], heaviest[matters], fines[matters]

        pairs, own, self._bound = _costs_above_bound(table, ascent.messages)
        heft = (heaviest / (heaviest.sum(axis=1, keepdims=True) + 1e-300)).max(axis=0, initial=0.0)
        sway = pairs.sum(axis=1)[first]
        node_order = np.lexsort((-sway, -heft))
        self._order = np.argsort(np.argsort(node_order)[table.owner], kind="stable")
        self._pairs = submatrix(pairs, self._order, self._order)
        self._start = np.append(0, np.bincount(table.owner)[node_order].cumsum())
        self._node_order = node_order

        choice, row = np.nonzero(weights.T[self._order])
        reach = np.zeros((len(first) + 1, len(spare)))
        reach[:-1] = heaviest.T[node_order[::-1]].cumsum(axis=0)[::-1]
        entries = np.searchsorted(choice, np.arange(len(own) + 1)), row.copy(), weights[row, self._order[choice]]
        self._packing = Packing(*entries, reach + 2 * rounding[matters], row_prices[matters], fines)
        self._trail = _trail(len(first), len(own), len(spare))
        self._trail.costs[0] = np.where((weights > spare[:, None])[fines == HUGE].any(axis=0), HUGE, own)[self._order]
        self._trail.spare[0] = spare
        self._depth = -1 if (spare[fines == HUGE] < 0).any() else 0

    @property
    def is_complete(self) -> bool:
        return self._depth < 0

    def next(self, cutoff: float, run: Run, most_steps: float) -> np.ndarray | None:
        """The next allocation below the cutoff. None if there is no more, or the run has reached ``most_steps``."""
        while not self.is_complete and run.steps < most_steps and not run.stopped:
            steps = int(min(most_steps - run.steps + 1, 10 * SLICE))
            room = cutoff - self._bound
            self._depth, left, found = _descend(
                self._pairs, self._start, self._packing, self._trail, self._depth, room, steps
            )
            run.spend(steps - left)
            if found:
                picks = np.empty(len(self._node_order), dtype=np.intp)
                picks[self._node_order] = self._order[self._trail.picks]
                return self._table.allocation(picks).astype(np.intp)
        return None


def _costs_above_bound(table: Table, messages: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """The same costs as pairs and own costs with no negative entry, and the constant that is left over."""
    first = table.start[:-1].astype(np.intp)
    taken = messages[table.owner]  # [c, e]: moved into choice e from its pair with the node of c.
    pairs = table.pairs - taken - taken.T
    least_pairs = np.minimum.reduceat(np.minimum.reduceat(pairs, first, axis=0), first, axis=1)
    pairs -= least_pairs[table.owner][:, table.owner]
    own = table.own + messages.sum(axis=0) - messages[table.owner, np.arange(len(table.own))]
    least_own = np.minimum.reduceat(own, first)
    bound = table.constant + least_own.sum() + np.triu(least_pairs, 1).sum()
    return pairs, own - least_own[table.owner], float(bound)


def _trail(nodes: int, choices: int, rows: int) -> Trail:
    depths = nodes + 1
    return Trail(
        np.zeros((depths, choices)),
        np.zeros(depths),
        np.zeros(depths),
        np.zeros((depths, rows)),
        np.zeros(nodes, dtype=np.intp),
    )


@finite_kernel
def _descend(
    pairs: np.ndarray, start: np.ndarray, packing: Packing, trail: Trail, depth: int, room: float, steps: int
) -> tuple[int, int, bool]:
    """Go on until an allocation costs less than ``room``. Returns the depth, the steps left, and whether one did.

    Each choice made adds its pair costs to the later nodes' choices, and strikes out those that the rows make too dear.
    """
    costs, spent, rest, spare, picks = trail
    nodes = len(picks)
    while depth >= 0 and steps > 0:
        pick = start[depth]
        for c in range(start[depth] + 1, start[depth + 1]):
            if costs[depth, c] < costs[depth, pick]:
                pick = c
        total = spent[depth] + costs[depth, pick]
        if total + rest[depth] >= room:
            depth -= 1
            continue
        costs[depth, pick], picks[depth], below = HUGE, pick, depth + 1
        for r in range(spare.shape[1]):
            spare[below, r] = spare[depth, r]
        for e in range(packing.start[pick], packing.start[pick + 1]):
            spare[below, packing.row[e]] -= packing.weight[e]
        bound = total
        for r in range(spare.shape[1]):
            bound += packing.prices[r] * max(spare[below, r] - packing.reach[below, r], 0.0)
            bound += _fine(packing.fines[r], -spare[below, r])
        steps -= 10 + 2 * spare.shape[1]

        node, later, before = below, 0.0, bound
        while node < nodes and bound < room:
            least = HUGE
            for c in range(start[node], start[node + 1]):
                cost = fined = costs[depth, c] + pairs[pick, c]
                if before + cost < room:
                    for e in range(packing.start[c], packing.start[c + 1]):
                        r = packing.row[e]
                        fined += _fine(packing.fines[r], packing.weight[e] - max(spare[below, r], 0.0))
                costs[below, c] = cost if before + fined < room else HUGE
                least = min(least, fined)
            steps -= 3 * (start[node + 1] - start[node])
            bound += least
            later += least if node > below else 0.0
            node += 1
        if bound < room:
            if below == nodes:
                return depth, steps, True
            spent[below], rest[below], depth = total, later, below
    return depth, steps, False


@finite_kernel
def _fine(rate: float, over: float) -> float:
    if over <= 0:
        return 0.0
    return HUGE if rate == HUGE else rate * over


def _exercise() -> None:
    whole = np.zeros(2, dtype=np.intp)
    packing = Packing(whole, whole, np.zeros(2), np.zeros((2, 1)), np.zeros(1), np.zeros(1))
    _descend(np.zeros((1, 1)), whole, packing, _trail(1, 1, 1), -1, 0.0, 0)


KERNELS = Warmup("the listing of allocations", _exercise)
