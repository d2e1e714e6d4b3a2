"""What is known of the optimum as a function of the budget."""

import math
from typing import NamedTuple

import numpy as np

from ..evaluate import Line
from ..moved import former_names
from ..solution import Solution

__getattr__ = former_names({"Stage": "studies.curve.BoundCurve"})


class Curve:
    """Solutions at some budgets. The optimum never falls as the budget grows, so they bound the rest.

    It is also ``concave``, unless a protected capacity rules out more and more allocations.
    """

    concave = True  # For a curve that version 0.1 pickled.

    def __init__(self, concave: bool = True) -> None:
        self.solved: dict[float, Solution] = {}
        self.concave = concave

    def bound(self, budget: float) -> float:
        """A valid lower bound at any budget: the chord between its solved neighbours, or else the one below."""
        budgets = sorted(each for each in self.solved if self.concave or each <= budget)
        if not budgets:
            return 0.0
        bounds = np.maximum.accumulate([self.solved[each].lower_bound for each in budgets])
        return float(np.interp(budget, budgets, bounds, left=0.0))

    def drop_weak_bounds(self) -> None:
        """Forget each unproven solution whose bound is below the chord of its neighbours. The curve is concave."""
        kept: list[float] = []
        for budget in sorted(self.solved):
            while len(kept) > 1 and self._is_weak(kept[-2], kept[-1], budget):
                del self.solved[kept.pop()]
            kept.append(budget)

    def _is_weak(self, below: float, budget: float, above: float) -> bool:
        solution, ends = self.solved[budget], [self.solved[below].lower_bound, self.solved[above].lower_bound]
        return solution.optimality_gap > 0 and solution.lower_bound < float(np.interp(budget, [below, above], ends))

    def around(self, budget: float) -> tuple[float, float]:
        """The nearest solved budgets, below and above. Either is infinite if there is none."""
        below = max((each for each in self.solved if each <= budget), default=-math.inf)
        return below, min((each for each in self.solved if each > budget), default=math.inf)


class BoundCurve(NamedTuple):
    """The optimum among the allocations that fit at the budgets just above ``start``: a bound for all higher ones."""

    start: float
    curve: Curve


class Trace(NamedTuple):
    """The ranges of a frontier, each with its line and the budget at which it ends, and what proves them."""

    lines: list[Line]
    ends: list[float]
    stages: list[BoundCurve]
    #: No allocation's line is flatter.
    least_protection: float = 0.0
    #: No allocation fits at any higher budget.
    infeasible_above: float = math.inf
