"""Tracing a frontier on which the same allocations are feasible at every budget.

An allocation's worst case is a line in the budget, so the optimum is the lower envelope of such lines.
Solving where two known lines cross either finds a new line or proves that crossing to be a breakpoint.
"""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...evaluate import Line
from ...problem import Problem
from ...solution import Solution
from ...solving.solver import Solver
from ...support import checks
from ...support.display import count
from ...support.run import Run
from ..curve import BoundCurve, Curve, Trace
from ..posing import Posed, chosen_in
from ..series import Series, solve_first
from .lines import SAME, envelope, line_of

# The steps for a first look at a budget: a fraction of a second. A look that finds a new
# line needs no proof, so the long proofs wait until they are known to be needed, and go from the lowest budget up.
GLANCE_STEPS = 3e8


class CrossingTracer:
    """Finds the lines of a frontier, and the bounds that prove it. ``unit`` is the problem at a budget of 1."""

    def __init__(self, unit: Posed, series: Series, max_budget: float, run: Run) -> None:
        self._unit, self._series, self._settings, self._run = unit, series, series.settings, run
        # With free hubs, a solve at the largest finite budget takes the place of `_limit_solver`.
        beyond = math.inf if isinstance(unit, Problem) else checks.LARGEST
        self._max_budget = max_budget if max_budget <= checks.LARGEST else beyond
        self._lines: dict[bytes, Line] = {}
        self._curve = Curve()
        self._least_protection = 0.0
        #: How often the solve at each budget was cut short. It is inf once one has run to its end.
        self._tries: dict[float, float] = {}
        run.line["task"] = lambda: f"{count(len(self._tries), 'budget')} solved"

    def trace(self, first_only: bool = False) -> Trace:
        """Solve at the ends of the ranges until none moves. With ``first_only``, only at those of the first."""
        nominal = solve_first(lambda run: self._solve(0.0, run), self._run)
        self._tries[0.0] = 1 if nominal.status == "time_limit" else math.inf
        self._probe(self._max_budget, 0.4)
        while not self._run.stopped:
            corners = self._corners()[: 2 if first_only else None]
            fewest = min(self._tries.get(budget, 0) for budget in corners)
            if fewest == math.inf:
                break
            due = [budget for budget in corners if self._tries.get(budget, 0) == fewest]
            self._probe(due[0], 1 / len(due) if fewest else 0.5)
        self._curve.drop_weak_bounds()
        top = min(self._max_budget, checks.LARGEST)
        lines, breakpoints = envelope(self._lines.values(), top)
        return Trace(lines, [*breakpoints, top], [BoundCurve(0.0, self._curve)], self._least_protection)

    def _corners(self) -> list[float]:
        """The ends of the ranges. One that is within rounding of a budget already tried is given as that."""
        crossings = np.minimum(envelope(self._lines.values(), self._max_budget)[1], checks.LARGEST)
        tried = np.array(list(self._tries))
        nearest = tried[abs(crossings[:, None] - tried).argmin(axis=1)]
        crossings = np.where(abs(nearest - crossings) <= SAME * crossings, nearest, crossings)
        return [0.0, *crossings.tolist(), self._max_budget]

    def _probe(self, budget: float, share: float) -> None:
        """Solve at a budget, in a share of the time that is left."""
        tries = self._tries.get(budget, 0)
        is_glance = self._settings.proves and not tries
        solution = self._solve(budget, self._run.share(share).with_steps(GLANCE_STEPS if is_glance else math.inf))
        needs_steps = is_glance and solution.optimality_gap > self._settings.target_gap
        needs_time = solution.status == "time_limit" and share < 1
        self._tries[budget] = tries + 1 if needs_steps or needs_time else math.inf

    def _solve(self, budget: float, run: Run) -> Solution:
        lines = self._lines.values()
        if budget == math.inf:
            offers = [min(lines, key=lambda line: line.protection).chosen]
            solution = self._limit_solver.solve(run, None, offers, self._least_protection)
            self._least_protection = solution.lower_bound
        else:
            offers = [min(lines, key=lambda line: line.cost(budget)).chosen] if lines else []
            bound = self._curve.bound(budget)
            solution = self._series.solve(run, budget, offers, bound)
            self._curve.solved[budget] = solution
        chosen = chosen_in(self._unit, solution)
        if chosen.tobytes() not in self._lines:
            self._lines[chosen.tobytes()] = line_of(self._unit, chosen)
        return solution

    @cached_property
    def _limit_solver(self) -> Solver:
        """At an infinite budget only the protection counts: the loadings stay, and the nominal demand goes."""
        assert isinstance(self._unit, Problem)
        return Solver(
            replace(self._unit, transport=self._unit.transport.protection_alone()), self._settings, repeated=True
        )
