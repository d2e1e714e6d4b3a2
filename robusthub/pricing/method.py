"""Branch and price as a method: a first allocation, then the tree."""

import math
from functools import cached_property

import numpy as np

from ..constraints.base import IMPOSSIBLE
from ..errors import InfeasibleError
from ..exact import search
from ..exact.lanes import lanes_of
from ..improve.incumbent import Incumbent
from ..improve.presolve import undominated
from ..improve.stop import Stop
from ..network import Network
from ..problem import Problem, pose
from ..support.compiling import Warmup
from ..support.run import Run
from ..terms.base import Plane
from .goals import AnyAllocation, Goal, Optimum
from .repair import Repair
from .rows import propagate, rows_of, rows_of_planes
from .shifts import Column, Shifts
from .sieve import sieve
from .tree import REPAIR_STEPS, Tree


class BranchAndPrice:
    """Proves the optimum of any problem, at any budget. One budget's work serves the next.

    ``slack`` is the relative gap at which to stop.
    """

    name = "exact"

    def __init__(self, problem: Problem, slack: float) -> None:
        self._network, self._is_plain, self._slack = problem.network, problem.is_plain, slack
        self._rows = rows_of(problem.rows, len(problem.network.nodes))
        self._shifts = Shifts(problem.transport)
        self._columns: list[Column] = []

    def solve(self, best: Incumbent, run: Run) -> Stop | None:
        """Bring the incumbent to a proven optimum, or as near as the run allows."""
        if not self._is_ready(run):
            return None
        alive = self._choices(best.problem)
        if not best.problem.constraints:
            best.offer(search.within(alive, best.start))
        elif best.chosen is None and best.cutoff == math.inf:
            self.find_any(best, run)
            if best.chosen is None:
                return None
        self._shifts.move_to(best.problem.transport)
        tree = Tree(Optimum(best, self._slack), self._shifts, self._rows, run)
        tree.search(alive, [Column(best.start), *self._columns])
        self._columns = tree.root_columns or self._columns
        return Stop(tree.note) if tree.note else None

    def find_any(self, best: Incumbent, run: Run) -> None:
        """Give the incumbent any allocation, or raise InfeasibleError, unless the run ends first."""
        self.repair(best, run)
        if best.chosen is None and self._is_ready(run):
            anything = AnyAllocation(best)
            tree = Tree(anything, Shifts(anything.problem.transport), self._rows, run)
            if tree.search(self._network.allowed, [Column(best.start)]) and best.chosen is None:
                raise InfeasibleError(IMPOSSIBLE)

    def repair(self, best: Incumbent, run: Run) -> None:
        """Offer the incumbent a feasible allocation near its start, if moves and swaps find one."""
        alive = self._network.allowed.copy()
        if self._is_ready(run) and propagate(self._rows, alive):
            start = search.within(alive, best.start)
            steps = min(5 * REPAIR_STEPS + 10 * alive.size * len(alive), 100 * REPAIR_STEPS)
            transport = best.problem.transport
            repair = Repair(Optimum(best, self._slack), self._rows, run)
            repair.offer(transport.tangent_at(transport.forecast), self._rows, np.zeros(0), alive, start, steps)

    def search(self, goal: Goal, start: np.ndarray, widest: Problem, run: Run) -> bool:
        """Search for a goal whose problems differ from ours only in their budgets. Returns whether it finished.

        No choice is dropped that an optimum of ``widest`` may need.
        """
        if not self._is_ready(run):
            return False
        self._shifts.move_to(goal.problem.transport)
        return Tree(goal, self._shifts, self._rows, run).search(self._choices(widest), [Column(start)])

    def _is_ready(self, run: Run) -> bool:
        return search.KERNELS.wait(run) and (self._is_plain or KERNELS.wait(run))

    def _choices(self, problem: Problem) -> np.ndarray:
        """The (n, k) choices that an optimum may need."""
        return self._undominated if problem.favours_cheap_routes else self._network.allowed

    @cached_property
    def _undominated(self) -> np.ndarray:
        return undominated(self._network, self._network.allowed)


def _exercise() -> None:
    """Call every kernel of the rows once."""
    network, alive = Network(np.ones((2, 2)), np.ones((2, 2)), 1 - np.eye(2)), np.ones((2, 2), dtype=bool)
    rows, start, run = rows_of_planes([Plane(np.ones(2), -1.0, 0)], alive.shape), np.zeros(2, dtype=np.intp), Run()
    propagate(rows, alive)
    sieve(lanes_of(network, network.demand), alive.copy(), start.copy(), run)
    problem = pose(network)
    Repair(Optimum(Incumbent(problem), 0.0), rows, run).offer(
        problem.tangent(start), rows, np.zeros(1), alive, start, 1
    )


KERNELS = Warmup("branch and price", _exercise)
