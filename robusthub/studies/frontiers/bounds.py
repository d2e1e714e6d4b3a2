"""The lower bound of a frontier at every budget, from its solves at a few."""

import bisect
import itertools
from typing import NamedTuple

from ...evaluate import Line
from ...solution import relative_gap
from ..curve import BoundCurve, Curve
from .lines import SAME


class FrontierBounds(NamedTuple):
    """The curves that bound a frontier, by rising budget. No allocation's line is flatter than ``least_protection``."""

    stages: list[BoundCurve]
    least_protection: float

    def at(self, budget: float) -> float:
        """A valid lower bound at a budget."""
        return self._along(self.stages[bisect.bisect_left(self._later_starts, budget)].curve, budget)

    def gap(self, line: Line, low: float, high: float) -> float:
        """A line's largest gap between two budgets.

        The bound is linear between the solved budgets of one stage, so only they need a look.
        """
        starts = self._later_starts
        last = bisect.bisect_left(starts, high)
        first = min(bisect.bisect_right(starts, low * (1 + SAME)), last)
        edges = [low, *starts[first:last], high]
        gaps = []
        for (_, curve), (left, right) in zip(self.stages[first:], itertools.pairwise(edges), strict=False):
            corners = [left, right, *(budget for budget in curve.solved if left < budget < right)]
            budgets = [max(corner, min(curve.solved)) for corner in corners]  # Where rounding parts the two.
            gaps += [relative_gap(line.cost(budget), self._along(curve, budget)) for budget in budgets]
        return max(gaps)

    @property
    def _later_starts(self) -> list[float]:
        return [stage.start for stage in self.stages[1:]]

    def _along(self, curve: Curve, budget: float) -> float:
        unsolved = max(budget - max(curve.solved), 0.0)
        return curve.bound(budget) + unsolved * self.least_protection
