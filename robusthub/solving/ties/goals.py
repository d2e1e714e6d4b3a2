"""Breaking ties exactly: a tree over the allocations that cost no more than a known optimum."""

import math

import numpy as np

from ...constraints.side import SideConstraints
from ...evaluate import TIE, Objective
from ...exact.effort import Effort
from ...pricing.goals import Goal
from ...pricing.rows import Rows
from ...pricing.shifts import Column, Shifts
from ...pricing.tree import Tree


class BestOfTies(Goal):
    """Of the allocations that cost no more than ``chosen`` under one objective, the cheapest under a second.

    Attributes
    ----------
    had_rivals
        Whether the second objective was ever needed. If not, the first has no other optimum.
    """

    def __init__(self, first: Objective, second: Objective, side: SideConstraints | None, chosen: np.ndarray) -> None:
        super().__init__(first, first, side)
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
        if np.array_equal(chosen, self.chosen) or self.objective.cost(chosen) > self._tied_cost:
            return
        if self.objective.meets(self.side, chosen) and (cost := self.second.cost(chosen)) < self.cost_to_beat:
            self.chosen, self._second_cost = chosen.astype(np.intp), cost

    def settles(self, alive: np.ndarray, rows: Rows, effort: Effort) -> bool:
        """Solve for the second objective alone. That ends the branch, unless a better allocation is not tied.

        Without this, nodes that are indifferent would double the listing each.
        """
        goal = BetterSecond(self)
        is_finished = Tree(goal, Shifts(self.second), rows, effort).search(alive, [Column(self.chosen)])
        return is_finished and not goal.has_failed


class BetterSecond(Goal):
    """Improves the best of the ties under the second objective, and gives up at an improvement that is no tie."""

    def __init__(self, ties: BestOfTies) -> None:
        super().__init__(ties.second, ties.objective, ties.side)
        self._ties = ties
        self.has_failed = False

    @property
    def cutoff(self) -> float:
        return 0.0 if self.has_failed else self._ties.cost_to_beat * (1 - 1e-10)

    def offer(self, chosen: np.ndarray) -> None:
        self._ties.offer(chosen)
        if self.objective.cost(chosen) < self.cutoff and self.loads_objective.meets(self.side, chosen):
            self.has_failed = True
