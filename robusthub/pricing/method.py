"""Branch and price as a method: a first allocation, then the tree."""

from functools import cached_property

import numpy as np

from ..constraints.side import IMPOSSIBLE, SideConstraints
from ..errors import InfeasibleError
from ..evaluate import Objective
from ..exact import search
from ..exact.effort import Effort
from ..exact.lanes import lanes_of
from ..improve.incumbent import Incumbent
from ..improve.presolve import undominated
from ..network import Network
from ..support.compiling import Warmup
from ..support.run import Run
from .goals import AnyAllocation, Goal, Optimum
from .repair import Repair
from .rows import NO_ROWS, Rows, propagate, rows_of
from .shifts import Column, Shifts
from .sieve import sieve
from .tree import REPAIR_STEPS, Tree


class BranchAndPrice:
    """Proves the optimum for any set and any constraints, at any budget. One budget's work serves the next.

    ``slack`` is the relative gap at which to stop.
    """

    name = "exact"

    def __init__(self, objective: Objective, side: SideConstraints | None, slack: float) -> None:
        self._network, self._side, self._slack = objective.network, side, slack
        self._rows = rows_of(side, len(objective.network.nodes))
        self._shifts = Shifts(objective)
        self._columns: list[Column] = []
        #: The work of the last solve.
        self.effort = Effort(Run())

    def solve(self, best: Incumbent, run: Run) -> None:
        """Bring the incumbent to a proven optimum, or as near as the run and its steps allow."""
        if not self._is_ready(run):
            return
        effort, alive = Effort(run, best.max_steps), self._choices(best.objective)
        self.effort = effort
        if self._side is None:
            best.offer(search.within(alive, best.start))
        elif best.chosen is None and best.ceiling == np.inf:
            self._find_any(best, effort)
            if best.chosen is None:
                return
        self._shifts.move_to(best.objective)
        tree = Tree(Optimum(best, self._slack), self._shifts, self._rows, effort)
        tree.search(alive, [Column(best.start), *self._columns])
        self._columns = tree.root_columns or self._columns
        best.note = tree.note or best.note

    def find_any(self, best: Incumbent, run: Run) -> None:
        """Give the incumbent any allocation, or raise InfeasibleError, unless the run or its steps end first."""
        if self._is_ready(run):
            self._find_any(best, Effort(run, best.max_steps))

    def break_ties(self, goal: Goal, effort: Effort) -> bool:
        """Search the ties of a goal whose objectives differ only in their budgets. Returns whether it finished."""
        if not self._is_ready(effort.run):
            return False
        self._shifts.move_to(goal.objective)
        alive = self._choices(goal.second if goal.objective.is_nominal else goal.objective)
        return Tree(goal, self._shifts, self._rows, effort).search(alive, [Column(goal.chosen)])

    def _is_ready(self, run: Run) -> bool:
        return search.KERNELS.wait(run) and (self._side is None or KERNELS.wait(run))

    def _choices(self, objective: Objective) -> np.ndarray:
        """The (n, k) choices that an optimum may need."""
        network = self._network
        if self._side is None and (objective.is_nominal or objective.uncertainty.is_monotone(network)):
            return self._undominated
        return network.allowed

    @cached_property
    def _undominated(self) -> np.ndarray:
        return undominated(self._network, self._network.allowed)

    def _find_any(self, best: Incumbent, effort: Effort) -> None:
        goal, alive = Optimum(best, self._slack), self._network.allowed.copy()
        if propagate(self._rows, alive):
            start = search.within(alive, best.start)
            steps = min(5 * REPAIR_STEPS + 10 * alive.size * len(alive), 100 * REPAIR_STEPS)
            Repair(goal, self._rows).offer(self._network.demand, self._rows, np.zeros(0), alive, start, steps)
        if best.chosen is None:
            anything = AnyAllocation(best)
            tree = Tree(anything, Shifts(anything.objective), self._rows, effort)
            if tree.search(self._network.allowed, [Column(best.start)]) and best.chosen is None:
                raise InfeasibleError(IMPOSSIBLE)


def _exercise() -> None:
    """Call every kernel of the rows once."""
    network, alive = Network(np.ones((2, 2)), np.ones((2, 2)), 1 - np.eye(2)), np.ones((2, 2), dtype=bool)
    rows = NO_ROWS.plus(Rows(np.arange(2), np.arange(1), np.ones(1), np.ones(1)))
    propagate(rows, alive)
    sieve(lanes_of(network, network.demand), alive.copy(), np.zeros(2, dtype=np.intp), Effort(Run()))
    goal = Optimum(Incumbent(Objective(network), None), 0.0)
    Repair(goal, rows).offer(network.demand, rows, np.zeros(1), alive, np.zeros(2, dtype=np.intp), 1)


KERNELS = Warmup("branch and price", _exercise)
