"""One problem at many budgets."""

import math
from collections.abc import Callable, Iterable
from typing import Protocol

import numpy as np

from ..errors import InfeasibleError, SolveError
from ..location.locator import Locator
from ..problem import Problem
from ..solution import Solution
from ..solving.settings import Settings
from ..solving.solver import Solver
from ..solving.ties.pair import solve_pair
from ..support.run import Run
from .posing import Posed

# A conic model is scaled for one budget. Far below it, the costs drown in the solver's tolerance.
MODEL_SPAN = 100


class Series(Protocol):
    """What a study needs in order to solve a problem, at its budget or any lower one, with fixed hubs or free ones.

    ``offers`` are allocations to beat, in the terms of `posing`, and ``bound`` is a valid lower bound.
    """

    @property
    def settings(self) -> Settings: ...

    def check(self) -> None:
        """Raise InputError now if the method cannot take the set."""

    def solve_nominal(self, run: Run) -> Solution:
        """The solution with no set. An InfeasibleError says why there is none."""

    def solve(
        self,
        run: Run,
        budget: float,
        offers: Iterable[np.ndarray] = (),
        bound: float = 0.0,
        load_budget: float | None = None,
    ) -> Solution:
        """The solution at a budget, with the constraints held at ``load_budget`` if that is another."""

    def solve_pair(
        self, nominal: Solution, budget: float, run: Run, offers: Iterable[np.ndarray] = (), bound: float = 0.0
    ) -> tuple[Solution, Solution, float]:
        """The nominal and the robust solution with their ties settled, and the worst case of the first."""

    def safest_nominal(self, nominal: Solution, budget: float, run: Run) -> np.ndarray:
        """Of the allocations that tie with a nominal optimum, that with the least worst case at a budget."""

    def explain(self, budget: float, run: Run) -> InfeasibleError:
        """The error for a budget at which a solve has proven that there is no allocation."""


class FixedHubSeries:
    """The `Series` of a `Problem`. Its solvers keep their work from one budget to the next."""

    def __init__(self, problem: Problem, settings: Settings, nominal: Solution | None, repeated: bool) -> None:
        self.problem, self.settings, self._nominal, self._repeated = problem, settings, nominal, repeated
        self._solvers: dict[float, Solver] = {}

    def _solver(self, budget: float) -> Solver:
        """The solver for a budget. A method that proves has only one."""
        largest = self.problem.budget
        while not self.settings.proves and 0 < budget < largest / MODEL_SPAN:
            largest /= MODEL_SPAN
        if largest not in self._solvers:
            self._solvers[largest] = Solver(self.problem.at(largest), self.settings, self._nominal, self._repeated)
        return self._solvers[largest]

    def check(self) -> None:
        self._solver(self.problem.budget).check()

    def solve_nominal(self, run: Run) -> Solution:
        return Solver(self.problem.under(None), self.settings, repeated=self._repeated).solve_or_explain(run)

    def solve(
        self,
        run: Run,
        budget: float,
        offers: Iterable[np.ndarray] = (),
        bound: float = 0.0,
        load_budget: float | None = None,
    ) -> Solution:
        return self._solver(max(budget, load_budget or 0.0)).solve(run, budget, offers, bound, load_budget=load_budget)

    def solve_pair(
        self, nominal: Solution, budget: float, run: Run, offers: Iterable[np.ndarray] = (), bound: float = 0.0
    ) -> tuple[Solution, Solution, float]:
        solver = self._solver(budget)
        pair = solve_pair(nominal, solver, budget, run, offers, bound)
        if self._repeated and self.problem.has_protected_limits:
            solver.feasibility.offer(pair[1].hub_positions)  # An error will say up to which budget there is an answer.
        return pair

    def safest_nominal(self, nominal: Solution, budget: float, run: Run) -> np.ndarray:
        return self._solver(0.0).tie_breaker.safest_nominal(nominal.hub_positions, budget, run)[0]

    def explain(self, budget: float, run: Run) -> InfeasibleError:
        return self._solver(budget).explain(budget, run)


def series_of(problem: Posed, settings: Settings, nominal: Solution | None = None, repeated: bool = True) -> Series:
    """What solves a problem. ``nominal`` and ``repeated`` are as for `Solver`."""
    if isinstance(problem, Problem):
        return FixedHubSeries(problem, settings, nominal, repeated)
    return Locator(problem, settings)


def solve_nominal(problem: Posed, settings: Settings, run: Run, repeated: bool = True) -> Solution:
    """A problem's solution with no set, as the first solve of a study."""
    return solve_first(series_of(problem, settings, repeated=repeated).solve_nominal, run)


def solve_first(solve: Callable[[Run], Solution], run: Run) -> Solution:
    """The first solve of a study, in half of the time. If that finds no allocation, it gets the rest too."""
    try:
        return solve(run.share(0.5))
    except SolveError as error:
        if isinstance(error, InfeasibleError) or run.remaining in (0, math.inf):
            raise
    return solve(run)
