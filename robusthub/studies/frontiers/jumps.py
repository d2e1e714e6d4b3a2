"""Tracing a frontier under a protected capacity, which rules out more allocations as the budget grows.

The optimum jumps where an allocation stops fitting, so solves at two budgets say nothing of those between.
But with the loads protected at one fixed budget, the optimum is concave again, and is a bound at all higher
budgets. So each range is proven by two solves, one at each end, both with the loads protected at its start.
"""

import itertools
import math

import numpy as np

from ...errors import InfeasibleError, SolveError
from ...solution import Solution
from ...solving.impossible import withstood_budget
from ...support import checks
from ...support.display import count
from ...support.run import Run
from ..curve import BoundCurve, Curve, Trace
from ..posing import Posed, chosen_in, fixed_hubs
from ..series import Series, solve_first
from .lines import ORIGIN, SAME, Edge, LinePiece, broken_envelope, line_of, next_range

SURVEY_BUDGETS = 12


class JumpTracer:
    """Finds the pieces of a frontier, and the bounds that prove it. ``unit`` is the problem at a small budget."""

    def __init__(self, unit: Posed, series: Series, max_budget: float, run: Run) -> None:
        self._unit, self._series, self._max_budget = unit, series, min(max_budget, checks.LARGEST)
        self._proves, self._run = series.settings.proves, run
        self._pieces: list[LinePiece] = []
        #: It is proven that no allocation fits at any higher budget.
        self._infeasible_above = math.inf
        #: Where the walk stands. The ranges below are settled.
        self._edge = ORIGIN
        self._first_only = False
        self._walked = {ORIGIN: Curve()}
        self._surveyed: dict[float, Solution] = {}
        run.line["task"] = lambda: f"{count(len(self._walked) - 1, 'range')} up to budget {self._edge.budget:.6g}"

    def _stages(self) -> list[BoundCurve]:
        """The bounds, by rising budget."""
        stages = [BoundCurve(edge.budget, curve) for edge, curve in self._walked.items() if curve.solved]
        for budget in sorted(self._surveyed):
            if self._edge.budget < budget and not self._is_finished:
                stages.append(BoundCurve(budget, Curve()))
                stages[-1].curve.solved[budget] = self._surveyed[budget]
        return stages

    def trace(self, first_only: bool = False) -> Trace:
        """Prove the ranges from the lowest budget up. If that is too slow, also take a look at the rest.

        With ``first_only``, end once a breakpoint is proven.
        """
        self._first_only = first_only
        nominal = self._walked[ORIGIN].solved[0.0] = solve_first(lambda run: self._solve(run, 0.0, 0.0), self._run)
        if self._proves and nominal.status == "optimal":  # The first range may be too short to tell ties apart.
            self._add(self._series.safest_nominal(nominal, self._unit.budget, self._run.share(0.2)), fits_at=0.0)
        try:
            self._walk(self._run.share(0.6))
            if not self._is_finished:
                self._survey(self._run.share(0.5))
                self._walk(self._run)
        except KeyboardInterrupt:  # From a solve that had no allocation yet.
            self._run.interrupt.set()
        lines, ends = broken_envelope(self._pieces, self._max_budget)
        return Trace(lines, ends, self._stages(), infeasible_above=self._infeasible_above)

    @property
    def _is_finished(self) -> bool:
        if self._first_only and self._edge.budget > broken_envelope(self._pieces, self._max_budget)[1][0]:
            return True
        reached_the_top = self._edge != ORIGIN and self._edge.budget == self._max_budget
        return reached_the_top or self._edge.budget >= self._infeasible_above

    def _walk(self, run: Run) -> None:
        """Solve at the start of the next range, and at its end until that stops moving. Then step on."""
        while not self._is_finished:
            start = self._edge
            curve = self._walked[start]
            budget = start.budget
            if _is_settled(curve, budget):
                found = next_range(self._pieces, start, self._max_budget)
                assert found is not None
                line, end = found
                budget = end.budget
                if _is_settled(curve, budget) or line.protection == 0:
                    self._edge = end
                    self._walked[end] = Curve()
                    continue
            if run.stopped:
                return
            try:
                curve.solved[budget] = self._solve(run, budget, start.beyond)
            except InfeasibleError:
                self._infeasible_above = start.budget
            except SolveError:
                return
            if not _is_settled(curve, budget):
                return

    def _survey(self, run: Run) -> None:
        """Solve at a few budgets ahead of the walk: ever higher ones until one fails, then in the widest gaps."""
        asked, ceiling = [self._edge.budget], math.inf
        for _ in range(SURVEY_BUDGETS):
            if run.stopped:
                return
            if ceiling == math.inf and max(asked) < self._max_budget:
                budget = min(max(2 * max(asked), 1.0), self._max_budget)
            else:
                gaps = itertools.pairwise(sorted(each for each in asked if each <= ceiling))
                low, high = max(gaps, key=lambda gap: gap[1] - gap[0])
                budget = (low + high) / 2
            asked.append(budget)
            try:
                self._surveyed[budget] = self._solve(run.share(0.2), budget, budget)
            except SolveError as error:
                ceiling = budget
                if isinstance(error, InfeasibleError):
                    self._infeasible_above = budget

    def _solve(self, run: Run, budget: float, load_budget: float) -> Solution:
        """The least worst case at one budget, among the allocations that fit at another."""
        fitting = [piece.line for piece in self._pieces if piece.end.budget >= load_budget]
        offers = [min(fitting, key=lambda line: line.cost(budget)).chosen] if fitting else []
        # Only the last stages can hold the best bound. They protected the loads at no higher budget.
        bound = max(curve.bound(budget) for curve in list(self._walked.values())[-2:])
        solution = self._series.solve(run, budget, offers, bound, load_budget)
        self._add(chosen_in(self._unit, solution), fits_at=load_budget)
        return solution

    def _add(self, chosen: np.ndarray, fits_at: float) -> None:
        self._pieces.append(LinePiece(line_of(self._unit, chosen), self._end_of(chosen, fits_at)))

    def _end_of(self, chosen: np.ndarray, fits_at: float) -> Edge:
        """The last budget at which an allocation fits, and one just above at which it is refused."""
        unit, positions, _ = fixed_hubs(self._unit, chosen)

        def fits(budget: float) -> bool:
            return unit.at(budget).is_feasible(positions)

        if fits(self._max_budget):
            return Edge(math.inf, math.inf)
        last = max(withstood_budget(unit, positions), fits_at)
        step = SAME / 10 * last or 1e-15
        while fits(beyond := min(last + step, self._max_budget)):
            step *= 4
        # The two lie far apart only where a full hub's load grows by little more than rounding.
        while beyond - last > SAME * max(last, 1):
            middle = (last + beyond) / 2
            last, beyond = (middle, beyond) if fits(middle) else (last, middle)
        return Edge(last, beyond)


def _is_settled(curve: Curve, budget: float) -> bool:
    """Whether a solve at this budget has run to its end."""
    near = (solution for each, solution in curve.solved.items() if abs(each - budget) <= SAME * budget)
    return any(solution.status in ("optimal", "feasible") for solution in near)
