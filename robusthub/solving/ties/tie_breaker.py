"""Choosing among equally good allocations, exactly, within a fixed amount of work."""

import math

import numpy as np

from ...constraints.side import SideConstraints
from ...evaluate import TIE, Objective
from ...exact.effort import Effort
from ...improve.incumbent import Incumbent
from ...improve.moves import park_idle_nodes
from ...support.run import Run
from ...uncertainty import NormBall
from ..methods import Methods

# The work for one question, counted in steps so that answers repeat: about a second, and more for a large network.
STEPS, STEPS_A_LANE_AND_HUB = 1e9, 20
JUST_BELOW = 0.999


class TieBreaker:
    """Breaks the ties of one network and set, at any budget. Each answer says whether it is proven."""

    def __init__(self, objective: Objective, side: SideConstraints | None, methods: Methods) -> None:
        self._objective, self._side, self._methods = objective, side, methods
        self._nominal_is_unique = False
        #: For each allocation, the least budget at which it is known to be a robust optimum.
        self._optimal_from: dict[bytes, float] = {}

    def safest_nominal(self, chosen: np.ndarray, budget: float, run: Run) -> tuple[np.ndarray, bool]:
        """Of the nominal optima, of which ``chosen`` is one, that with the least worst case."""
        if self._nominal_is_unique:
            return chosen, True
        chosen, is_proven, had_rivals = self._best(0.0, budget, chosen, run)
        self._nominal_is_unique = is_proven and not had_rivals
        return chosen, is_proven

    def cheapest_robust(self, chosen: np.ndarray, budget: float, run: Run) -> tuple[np.ndarray, bool]:
        """Of the robust optima, of which ``chosen`` is one, that with the least nominal cost."""
        # Worst cases are lines in the budget. One that ties here and starts lower would win at every lower budget.
        are_lines = self._objective.uncertainty.linear_in_budget
        if are_lines and self._optimal_from.get(chosen.tobytes(), math.inf) <= JUST_BELOW * budget:
            return chosen, True
        if self._side is None and isinstance(self._objective.uncertainty, NormBall):
            found = self._optimum_just_below(chosen, budget, run)
            if found is not None:
                self._optimal_from[found.tobytes()] = JUST_BELOW * budget
                return found, True
        chosen, is_proven, _ = self._best(budget, 0.0, chosen, run)
        self._optimal_from[chosen.tobytes()] = budget
        return chosen, is_proven

    def _optimum_just_below(self, chosen: np.ndarray, budget: float, run: Run) -> np.ndarray | None:
        """The optimum of a slightly lower budget, if it is proven and ties here. The hull often knows it already."""
        objective, best = self._objective.at(budget), Incumbent(self._objective.at(JUST_BELOW * budget), None)
        best.offer(chosen)
        self._methods.search.solve_within(best, self._effort(run))
        if best.gap > 1e-9:
            return None
        if np.array_equal(best.start, chosen):
            return chosen
        is_tied = objective.cost(best.start) <= objective.cost(chosen) * (1 + TIE)
        return park_idle_nodes(objective, best.start, None) if is_tied else None

    def _effort(self, run: Run) -> Effort:
        network = self._objective.network
        return Effort(run, STEPS + STEPS_A_LANE_AND_HUB * network.demand.size * len(network.hubs))

    def _best(self, first: float, second: float, chosen: np.ndarray, run: Run) -> tuple[np.ndarray, bool, bool]:
        """The best at the second budget of the optima at the first; whether that is proven; whether it had rivals."""
        from .goals import BestOfTies

        goal = BestOfTies(self._objective.at(first), self._objective.at(second), self._side, chosen)
        is_proven = self._methods.branch_and_price.break_ties(goal, self._effort(run))
        if goal.chosen is not chosen:
            chosen = park_idle_nodes(goal.objective.at(max(first, second), first), goal.chosen, self._side)
        return chosen, is_proven, goal.had_rivals
