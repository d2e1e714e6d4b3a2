"""Breaking ties exactly: a tree over the allocations that cost no more than a known optimum."""

import math

import numpy as np

from ...pricing.goals import Goal
from ...pricing.rows import Rows
from ...pricing.shifts import Column, Shifts
from ...pricing.tree import Tree
from ...problem import Problem
from ...support.run import Run
from ...support.tolerances import TIE


class BestOfTies(Goal):
    """Of the allocations that cost no more than ``chosen`` in one problem, the cheapest in a second.

    The two have the same constraints.

    Attributes
    ----------
    had_rivals
        Whether the second cost was ever needed. If not, the first has no other optimum.
    """

    def __init__(self, first: Problem, second: Problem, chosen: np.ndarray) -> None:
        super().__init__(first)
        self.second, self.chosen = second, chosen
        self._tied_cost = first.cost(chosen) * (1 + TIE)
        self._second_cost = math.nan

    @property
    def had_rivals(self) -> bool:
        return not math.isnan(self._second_cost)

    @property
    def cutoff(self) -> float:
        return self._tied_cost * (1 + TIE) or 1e-200

    @property
    def cost_to_beat(self) -> float:
        if not self.had_rivals:
            self._second_cost = self.second.cost(self.chosen)
        return self._second_cost * (1 - TIE)

    def offer(self, chosen: np.ndarray) -> None:
        if np.array_equal(chosen, self.chosen) or self.problem.cost(chosen) > self._tied_cost:
            return
        if self.problem.is_feasible(chosen) and (cost := self.second.cost(chosen)) < self.cost_to_beat:
            self.chosen, self._second_cost = chosen.astype(np.intp), cost

    def settles(self, alive: np.ndarray, rows: Rows, run: Run) -> bool:
        """Solve for the second problem alone. That ends the branch, unless a better allocation is not tied.

        Without this, nodes that are indifferent would double the listing each.
        """
        goal = BetterSecond(self)
        is_finished = Tree(goal, Shifts(self.second.transport), rows, run).search(alive, [Column(self.chosen)])
        return is_finished and not goal.has_failed


class BetterSecond(Goal):
    """Improves the best of the ties under the second problem, and gives up at an improvement that is no tie."""

    def __init__(self, ties: BestOfTies) -> None:
        super().__init__(ties.second)
        self._ties = ties
        self.has_failed = False

    @property
    def cutoff(self) -> float:
        return 0.0 if self.has_failed else self._ties.cost_to_beat * (1 - 1e-10)

    def offer(self, chosen: np.ndarray) -> None:
        self._ties.offer(chosen)
        if self.problem.cost(chosen) < self.cutoff and self.problem.is_feasible(chosen):
            self.has_failed = True
