"""Choosing among equally good allocations, exactly, within a fixed amount of work."""

import math

import numpy as np

from ...improve.incumbent import Incumbent
from ...problem import Problem
from ...support.run import Run
from ...support.tolerances import TIE
from ..methods import Methods, hull_takes
from .moves import park_idle_nodes

# The work for one question, counted in steps so that answers repeat: about a second, and more for a large network.
STEPS, STEPS_A_LANE_AND_HUB = 1e9, 20
JUST_BELOW = 0.999


class TieBreaker:
    """Breaks the ties of one problem, at any budget. Each answer says whether it is proven."""

    def __init__(self, problem: Problem, methods: Methods) -> None:
        self._problem, self._methods = problem, methods
        self._nominal_is_unique = False
        #: For each allocation, the least budget at which it is known to be a robust optimum.
        self._optimal_from: dict[bytes, float] = {}

    def safest_nominal(self, chosen: np.ndarray, budget: float, run: Run) -> tuple[np.ndarray, bool]:
        """Of the nominal optima, of which ``chosen`` is one, that with the least worst case."""
        if self._nominal_is_unique:
            return chosen, True
        robust = self._problem.at(budget, load_budget=0.0)
        chosen, is_proven, had_rivals = self._best(robust.at_forecast(), robust, robust, chosen, run)
        self._nominal_is_unique = is_proven and not had_rivals
        return chosen, is_proven

    def cheapest_robust(self, chosen: np.ndarray, budget: float, run: Run) -> tuple[np.ndarray, bool]:
        """Of the robust optima, of which ``chosen`` is one, that with the least nominal cost."""
        # Worst cases are lines in the budget. One that ties here and starts lower would win at every lower budget.
        are_lines = self._problem.costs_are_lines
        if are_lines and self._optimal_from.get(chosen.tobytes(), math.inf) <= JUST_BELOW * budget:
            return chosen, True
        if hull_takes(self._problem):
            found = self._optimum_just_below(chosen, budget, run)
            if found is not None:
                self._optimal_from[found.tobytes()] = JUST_BELOW * budget
                return found, True
        robust = self._problem.at(budget)
        chosen, is_proven, _ = self._best(robust, robust.at_forecast(budget), robust, chosen, run)
        self._optimal_from[chosen.tobytes()] = budget
        return chosen, is_proven

    def _optimum_just_below(self, chosen: np.ndarray, budget: float, run: Run) -> np.ndarray | None:
        """The optimum of a slightly lower budget, if it is proven and ties here. The hull often knows it already."""
        problem, best = self._problem.at(budget), Incumbent(self._problem.at(JUST_BELOW * budget))
        best.offer(chosen)
        self._methods.hull.solve(best, self._limited(run))
        if best.gap > 1e-9:
            return None
        if np.array_equal(best.start, chosen):
            return chosen
        is_tied = problem.cost(best.start) <= problem.cost(chosen) * (1 + TIE)
        return park_idle_nodes(problem, best.start) if is_tied else None

    def _limited(self, run: Run) -> Run:
        network = self._problem.network
        return run.with_steps(STEPS + STEPS_A_LANE_AND_HUB * network.demand.size * len(network.hubs))

    def _best(
        self, first: Problem, second: Problem, robust: Problem, chosen: np.ndarray, run: Run
    ) -> tuple[np.ndarray, bool, bool]:
        """The best in the second problem of the optima of the first; whether that is proven; whether it had rivals.

        ``robust`` is the one of the two that has the set.
        """
        from .goals import BestOfTies

        goal = BestOfTies(first, second, chosen)
        is_proven = self._methods.branch_and_price.search(goal, chosen, robust, self._limited(run))
        if goal.chosen is not chosen:
            chosen = park_idle_nodes(robust, goal.chosen)
        return chosen, is_proven, goal.had_rivals
