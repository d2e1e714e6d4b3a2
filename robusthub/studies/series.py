"""One problem at many budgets."""

import math
from collections.abc import Callable

from ..errors import InfeasibleError, SolveError
from ..problem import Problem
from ..solution import Solution
from ..solving.settings import Settings
from ..solving.solver import Solver
from ..support.run import Run

# A conic model is scaled for one budget. Far below it, the costs drown in the solver's tolerance.
MODEL_SPAN = 100


class Series:
    """The solvers for a problem's budget and all lower ones. Each keeps its work from one budget to the next."""

    def __init__(self, problem: Problem, settings: Settings, nominal: Solution | None = None) -> None:
        self.problem, self.settings, self._nominal = problem, settings, nominal
        self._solvers: dict[float, Solver] = {}

    def solver(self, budget: float) -> Solver:
        """The solver for a budget. A method that proves has only one."""
        largest = self.problem.budget
        while not self.settings.proves and 0 < budget < largest / MODEL_SPAN:
            largest /= MODEL_SPAN
        if largest not in self._solvers:
            self._solvers[largest] = Solver(self.problem.at(largest), self.settings, self._nominal, repeated=True)
        return self._solvers[largest]


def solve_first(solve: Callable[[Run], Solution], run: Run) -> Solution:
    """The first solve of a study, in half of the time. If that finds no allocation, it gets the rest too."""
    try:
        return solve(run.share(0.5))
    except SolveError as error:
        if isinstance(error, InfeasibleError) or run.remaining in (0, math.inf):
            raise
    return solve(run)
