"""The nominal and the robust allocation at every budget up to some end, and how much of that is proven."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from ...solution import Solution, worst_status
from ..frontiers.lines import SAME
from ..posing import Posed, chosen_in


class ComparedRange(NamedTuple):
    """The budgets up to ``end`` that share their nominal and their robust allocation, in the terms of `posing`."""

    end: float
    nominal: np.ndarray
    robust: np.ndarray
    status: str
    optimality_gap: float

    @classmethod
    def of(cls, problem: Posed, nominal: Solution, robust: Solution) -> Self:
        """The two solutions at a problem's budget."""
        status = worst_status([nominal.status, robust.status])
        gap = max(nominal.optimality_gap, robust.optimality_gap)
        return cls(problem.budget, chosen_in(problem, nominal), chosen_in(problem, robust), status, gap)

    @property
    def moved(self) -> np.ndarray:
        """The positions of the nodes that change hub."""
        return np.flatnonzero(self.nominal != self.robust)


@dataclass(frozen=True)
class BudgetPath:
    """One problem's ranges, by rising budget.

    Attributes
    ----------
    problem
        At the set's own budget.
    is_grid
        Each range holds at its ``end`` alone.
    finding
        What `compare` gives at the set's own budget, if that was solved by itself.
    exhausted
        It is proven that no allocation meets the capacities past the last range; on a grid, at the next budget.
    impossible
        It is proven that none meets them at the set's own budget.
    constant
        It is proven that nothing changes at any budget, however large.
    stopped
        If the ranges end sooner than was wanted, and are not exhausted: the status that says why.
    """

    problem: Posed
    ranges: tuple[ComparedRange, ...]
    is_grid: bool = False
    finding: ComparedRange | None = None
    exhausted: bool = False
    impossible: bool = False
    constant: bool = False
    stopped: str = ""

    @property
    def end(self) -> float:
        return self.ranges[-1].end

    @property
    def status(self) -> str:
        """The worst status of a range, or "interrupted"."""
        if self.stopped == "interrupted":
            return self.stopped
        return worst_status(each.status for each in (*self.ranges, self.at(self.budget)))

    @property
    def budget(self) -> float:
        """The set's own budget, or the nearest that the ranges hold."""
        own = self.problem.budget
        if self.is_grid:
            return min((each.end for each in self.ranges), key=lambda end: abs(end - own))
        return min(own, self.end)

    @property
    def changes(self) -> list[float]:
        """The budgets at which the robust allocation changes; on a grid, the first that show each change."""
        pairs = [(before, after) for before, after in pairwise(self.ranges) if (before.robust != after.robust).any()]
        return [(after if self.is_grid else before).end for before, after in pairs]

    @property
    def is_flat(self) -> bool:
        """Whether it is proven that nothing changes up to its end, and that end is the one that was asked for."""
        return self.status == "optimal" and not (self.changes or self.exhausted or self.stopped)

    def at(self, budget: float) -> ComparedRange:
        """A budget's range. A breakpoint belongs to the range below it."""
        if self.finding and self.finding.end == budget:
            return self.finding
        return next(each for each in self.ranges if each.end >= budget * (1 - SAME))

    def proven(self) -> Self:
        """The path up to the first range that was left unfinished, unless that is its very first."""
        unfinished = [at for at, each in enumerate(self.ranges) if each.status in ("time_limit", "interrupted")]
        return self.cut(unfinished[0], self.status) if unfinished and unfinished[0] else self

    def cut(self, count: int, stopped: str) -> Self:
        """The path with only its first ranges."""
        return replace(self, ranges=self.ranges[:count], exhausted=False, constant=False, stopped=stopped)

    def with_finding(self, finding: ComparedRange) -> Self:
        """The path that also holds a comparison. If the ranges end below it, their ends and it make a grid."""
        if not self.is_grid and finding.end <= self.end:
            return replace(self, finding=finding)
        start = self.ranges[0]._replace(end=0.0)
        by_budget = {each.end: each for each in (start, *self.ranges, finding)}
        ranges = tuple(by_budget[budget] for budget in sorted(by_budget))
        return replace(self, ranges=ranges, is_grid=True, finding=finding)
