"""Ending a branch by offering its allocations one by one, where few enough of them are below the cutoff."""

import numpy as np

from ..exact import listing
from ..exact.ascent import Ascent
from ..exact.listing import ListedRows, Listing
from ..exact.messages import HUGE
from ..exact.table import Table
from ..support.run import Run
from .generation import Generation
from .goals import Goal
from .oracle import Priced
from .rows import Rows
from .shifts import Column, Shifts

# The steps that a branch may spend on listing: at first about what its bound takes, and always within these limits.
FIRST_STEPS, FEWEST_STEPS, MOST_STEPS = 1e7, 5e6, 8e7
MAX_LISTED_NODES = 150


class Lister:
    """Lists the branches of one tree. It gets more steps while that pays, and fewer while it does not."""

    def __init__(self, goal: Goal, shifts: Shifts, run: Run) -> None:
        self._goal, self._shifts, self._run = goal, shifts, run
        self._steps = FIRST_STEPS

    def finishes(self, ascent: Ascent, generation: Generation, priced: Priced) -> bool:
        """Offer the goal the allocations of a narrowed branch. Returns whether that could be finished."""
        goal, run = self._goal, self._run
        if len(ascent.table.members) > MAX_LISTED_NODES or not listing.KERNELS.wait(run):
            return False
        allocations = Listing(ascent, _listed_rows(ascent.table, generation, priced))
        most_steps = run.steps + self._steps
        while (chosen := allocations.next(goal.cutoff - priced.offset, run, most_steps)) is not None:
            self._offer(Column(chosen))
        self._steps = float(np.clip((2 if allocations.is_complete else 0.7) * self._steps, FEWEST_STEPS, MOST_STEPS))
        return allocations.is_complete

    def _offer(self, column: Column) -> None:
        """Offer an allocation. Where costing it is slow, the known shifts get the first chance to rule it out."""
        goal, problem, shifts = self._goal, self._goal.problem, self._shifts
        solving_steps = problem.transport.solving_steps
        self._run.spend(100_000 + problem.network.demand.size + problem.transport.n_loadings)
        is_slow = problem.terms or solving_steps
        if is_slow and shifts.least_cost(column) + problem.cost_of_terms(column.chosen) >= goal.cutoff:
            return
        goal.offer(column.chosen)
        if solving_steps and problem.is_feasible(column.chosen):
            self._run.spend(solving_steps)
            shifts.remember(column)


def _listed_rows(table: Table, generation: Generation, priced: Priced) -> ListedRows:
    """The constraints' rows, which are hard, and then each term's plane, which may be passed at a fine."""
    planes, k = generation.best_planes, generation.alive.shape[1]
    weights, spare = _on_table(generation.rows, table, k)
    hard = ListedRows(weights, spare, generation.rows.padded(priced.row_prices), np.full(len(spare), HUGE))
    weights, spare = _on_table(planes.rows, table, k)
    soft = ListedRows(planes.shares @ weights, planes.shares @ spare, planes.weights, 1 - planes.weights)
    return ListedRows(*map(np.concatenate, zip(hard, soft, strict=True)))


def _on_table(rows: Rows, table: Table, k: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows' weights on a table's choices, and what its settled nodes leave of their limits."""
    if not len(rows.limit):
        return np.zeros((0, len(table.nodes))), np.zeros(0)
    settled = np.delete(np.arange(len(table.settled)), table.members.astype(np.intp))
    used = rows.dense(settled * k + table.settled[settled].astype(np.intp)).sum(axis=1)
    return rows.dense((table.nodes * k + table.hubs).astype(np.intp)), rows.limit - used
