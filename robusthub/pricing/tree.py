"""The tree: bound a branch by column generation, narrow its choices, list them if few are left, or else split it."""

import heapq
import itertools
from dataclasses import dataclass, field

import numpy as np

from ..exact.listing import narrow
from ..support.run import Run
from .generation import Generation, Learnt
from .goals import Goal
from .lister import Lister
from .oracle import Oracle, Priced
from .planes import Planes
from .repair import Repair
from .rows import Rows, propagate
from .shifts import Column, Shifts

# With more branches than this waiting, the tree goes depth first, which needs no more memory.
MAX_WAITING = 50_000
# The steps that a branch may spend on repairing, which is about what its bound takes.
REPAIR_STEPS = 3_000_000
# The planes of each term that a branch hands on.
KEPT_PLANES = 6


@dataclass(order=True)
class Branch:
    """The allocations within ``alive``, none of which costs less than ``bound``, and what its parent learnt."""

    bound: float
    serial: int
    alive: np.ndarray = field(compare=False)
    learnt: Learnt = field(compare=False)


class Tree:
    """Offers a goal every allocation that it may want, and proves that there are no others.

    Attributes
    ----------
    root_columns
        Those of the first branch, which serve again at another budget.
    note
        Why the tree could not be finished, if the run was not the cause.
    """

    def __init__(self, goal: Goal, shifts: Shifts, rows: Rows, run: Run) -> None:
        self._goal, self._shifts, self._run = goal, shifts, run
        self._oracle = Oracle(goal.problem.transport)
        self._given_rows = rows
        self._waiting: list[Branch] = []
        self._diving: list[Branch] = []
        self._serial = itertools.count(0, -1)  # Of equal bounds, the newest first.
        self._lister = Lister(goal, shifts, run)
        self.root_columns: list[Column] = []
        self.branches = 0
        self.note = ""

    def search(self, alive: np.ndarray, columns: list[Column]) -> bool:
        """Search the allocations within ``alive``, starting from some of them. Returns whether it finished."""
        self._diving = [Branch(0.0, 0, alive.copy(), Learnt(self._given_rows, Planes(), columns))]
        while self._diving or self._waiting:
            branch = self._diving.pop() if self._diving else heapq.heappop(self._waiting)
            if branch.bound >= self._goal.cutoff:
                continue
            self._report(branch, branch.bound)
            children = self._explore(branch)
            self.branches += 1
            if children is None:
                return False
            self._store(children)
        self._goal.raise_bound(self._goal.cutoff)
        return True

    def _report(self, branch: Branch, bound: float) -> None:
        """Raise the bound of the branch in hand, and so the goal's."""
        branch.bound = max(branch.bound, bound)
        others = (other.bound for other in [*self._waiting[:1], *self._diving])
        self._goal.raise_bound(min(self._goal.cutoff, branch.bound, *others))

    def _store(self, children: list[Branch]) -> None:
        """The last child is the likelier. It is explored at once if its bound is among the lower ones."""
        if len(self._waiting) > MAX_WAITING:
            self._diving += children
            return
        if children:
            lowest = self._waiting[0].bound if self._waiting else children[-1].bound
            if children[-1].bound - lowest <= 0.3 * (self._goal.cutoff - lowest):
                self._diving.append(children.pop())
        for child in children:
            heapq.heappush(self._waiting, child)

    def _explore(self, branch: Branch) -> list[Branch] | None:
        """The branches that replace this one, or None if the work must end."""
        goal, run, alive = self._goal, self._run, branch.alive
        if self._is_settled(branch.learnt.rows, alive):
            return []
        start = branch.learnt._replace(columns=_within(branch.learnt.columns, alive))
        generation = Generation(goal, self._shifts, self._oracle, alive, start, run)
        generation.run(lambda bound: self._report(branch, bound))
        if self._repairs_now() and generation.best and branch.bound < goal.cutoff:
            self._repair(generation, generation.best)
            generation.run(lambda bound: self._report(branch, bound))
        priced, columns = generation.best, _worth_keeping(generation)
        self.root_columns = self.root_columns or columns
        if branch.bound >= goal.cutoff:
            return []
        if priced is None or priced.note or run.stopped:
            self.note = priced.note if priced else ""
            return None

        least, cutoff = priced.bound - priced.offset, goal.cutoff - priced.offset
        narrowed, ascent = narrow(priced.lanes, alive, priced.chosen, least, cutoff, priced.size_of_terms, run)
        rows = generation.rows
        if narrowed is None or self._is_settled(rows, narrowed):
            return []
        if ascent and self._lister.finishes(ascent, generation, priced):
            return []
        rows = self._binding(generation)
        if goal.settles(narrowed, rows, run):
            return []
        if run.stopped:
            return None
        parts = _split(narrowed, generation.fractional, self._sizes(generation))
        learnt = Learnt(rows, _highest_planes(generation), columns, goal.cutoff - branch.bound)
        return [Branch(branch.bound, next(self._serial), part, learnt) for part in parts]

    def _is_settled(self, rows: Rows, alive: np.ndarray) -> bool:
        """Drop the choices that break a row. Returns whether at most one allocation is left, and offers it."""
        if len(rows.limit) and not propagate(rows, alive):
            return True
        if np.count_nonzero(alive) > len(alive):
            return False
        self._goal.offer(alive.argmax(axis=1))
        return True

    def _repairs_now(self) -> bool:
        return self.branches < 10 or self.branches % 4 == 0

    def _repair(self, generation: Generation, priced: Priced) -> None:
        """Offer the cheapest feasible allocation that moves and swaps find near the mix."""
        chosen, rows = generation.fractional.argmax(axis=1), generation.rows
        if len(rows.limit) or self._goal.problem.terms:
            steps = REPAIR_STEPS * (1 if self.branches else 5)
            if self._goal.problem.terms:  # Each step then takes several roots, and any allocation is feasible.
                steps //= 10
            repair = Repair(self._goal, self._given_rows, self._run)
            repair.offer(priced.tangent, rows, priced.row_prices, generation.alive, chosen, steps)
            self._run.spend(steps)
        else:
            self._goal.offer(chosen)

    def _binding(self, generation: Generation) -> Rows:
        """The given rows, and the cuts that the mix comes near."""
        rows, given = generation.rows, len(self._given_rows.limit)
        if len(rows.limit) == given:
            return rows
        over = generation.excess_of_mix(rows) / (abs(rows.limit) + 1e-300)
        kept = np.arange(len(over)) < given
        kept[given + np.argsort(-over[given:], kind="stable")[: 3 * generation.alive.shape[1]]] = True
        return rows.only(kept)

    def _sizes(self, generation: Generation) -> np.ndarray:
        """(n,) how much each node weighs: its share of the demand, and of the priced rows."""
        assert generation.best is not None
        demand, prices = abs(generation.best.lanes.demand), generation.best.lanes.prices.max(axis=1)
        sizes = demand.sum(axis=0) + demand.sum(axis=1)
        return sizes / (sizes.sum() or 1.0) + prices / (prices.sum() or 1.0) + 1e-12


def _highest_planes(generation: Generation) -> Planes:
    """Of each term, the planes that are highest at the last mix."""
    planes = generation.planes
    order = np.lexsort((-generation.excess_of_mix(planes.rows), planes.term))
    rank = np.arange(len(order)) - np.searchsorted(planes.term[order], planes.term[order])
    return planes.only(rank[np.argsort(order)] < KEPT_PLANES)


def _worth_keeping(generation: Generation) -> list[Column]:
    """The columns of the last mix, largest share first, and the newest of the others."""
    order = np.lexsort((-np.arange(len(generation.shares)), -generation.shares.round(6)))
    return [generation.columns[at] for at in order[: np.count_nonzero(generation.shares > 1e-6) + 10]]


def _within(columns: list[Column], alive: np.ndarray) -> list[Column]:
    """The columns, each moved into the choices that are alive, as far as it takes. None is there twice."""
    nodes, votes = np.arange(len(alive)), np.where(alive, 0, -len(columns) - 1)
    for column in columns:
        votes[nodes, column.chosen] += 1
    fallback, found = votes.argmax(axis=1), dict[bytes, Column]()
    for column in columns:
        fits = alive[nodes, column.chosen]
        moved = column if fits.all() else Column(np.where(fits, column.chosen, fallback))
        found.setdefault(moved.chosen.tobytes(), moved)
    return list(found.values())


def _split(alive: np.ndarray, fractional: np.ndarray, sizes: np.ndarray) -> list[np.ndarray]:
    """Two parts: the largest fractional node away from its favourite hub, and at it."""
    shares = np.where(alive, fractional, -1.0)
    doubt = 1 - shares.max(axis=1).clip(0)
    score = np.where(alive.sum(axis=1) > 1, sizes**2 * (doubt.clip(0, 0.5) + 1e-4), -1.0)
    node = score.argmax()
    hub = shares[node].argmax()
    away, at = alive.copy(), alive.copy()
    away[node, hub] = False
    at[node] = np.arange(alive.shape[1]) == hub
    return [away, at]
