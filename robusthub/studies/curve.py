"""What is known of the optimum as a function of the budget."""

import numpy as np

from ..solution import Solution


class Curve:
    """Solutions at some budgets. The optimum is concave in the budget and never falls, so they bound the rest."""

    def __init__(self) -> None:
        self.solved: dict[float, Solution] = {}

    def bound(self, budget: float) -> float:
        """A valid lower bound at any budget: the chord between its solved neighbours."""
        budgets = sorted(self.solved)
        if not budgets:
            return 0.0
        bounds = np.maximum.accumulate([self.solved[each].lower_bound for each in budgets])
        return float(np.interp(budget, budgets, bounds, left=0.0))

    def neighbours(self, budget: float) -> list[np.ndarray]:
        """The allocations found at the nearest solved budgets, below and above."""
        below = max((each for each in self.solved if each <= budget), default=None)
        above = min((each for each in self.solved if each > budget), default=None)
        return [self.solved[each].hub_positions for each in (below, above) if each is not None]
