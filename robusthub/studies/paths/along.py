"""Solving along the budget: by a frontier where costs are lines in the budget, and otherwise on a grid."""

from dataclasses import replace

import numpy as np

from ...errors import InfeasibleError, SolveError
from ...evaluate import Line
from ...problem import Problem
from ...solving.settings import Settings
from ...support import checks
from ...support.round_numbers import round_steps
from ...support.run import Run
from ..comparing.comparison import excess_pct
from ..comparing.comparisons import Comparisons
from ..frontiers.frontier import BudgetRange
from ..frontiers.lines import coincide, line_of
from ..frontiers.tracing import trace
from ..posing import Posed, drifted
from ..series import solve_nominal
from .budget_path import BudgetPath, ComparedRange

GRID_STEPS = 20
#: By default a path ends this far past the first change, so that the change can be seen.
PAST_FIRST_CHANGE = 1.25


class FrontierPaths:
    """The paths of a problem whose costs are lines. Ties are settled towards the ``finding``, if there is one."""

    def __init__(self, problem: Posed, settings: Settings, finding: ComparedRange | None = None) -> None:
        self._problem, self._settings, self._finding = problem, settings, finding
        self._unit = problem.at(min(1, problem.uncertainty.max_budget))

    def up_to(self, end: float, run: Run) -> BudgetPath:
        """The path from 0 to a budget, or as far as any allocation is found."""
        end = min(end, self._problem.uncertainty.max_budget, checks.LARGEST)
        frontier = trace(self._problem, end, self._settings, run)
        exhausted = frontier.largest_budget is not None
        stopped = frontier.status if frontier.max_budget < end and not exhausted else ""
        return BudgetPath(self._problem, self._compared(frontier.ranges(), run), exhausted=exhausted, stopped=stopped)

    def past_first_change(self, run: Run) -> BudgetPath:
        """The path up to twice the set's budget, or past the first change if that is later."""
        largest = self._problem.uncertainty.max_budget
        path = self.up_to(2 * self._problem.budget, run)
        if not path.is_flat:
            return path
        search = run.share(0.5)
        try:
            beyond = trace(self._problem, largest, self._settings, search, first_only=True)
        except SolveError:
            return path
        if search.stopped:
            return replace(path, stopped=search.stopped)
        if (first := beyond.ranges()[0].end) < largest:
            return self.up_to(round_steps(PAST_FIRST_CHANGE * first, GRID_STEPS)[-1], run)
        return replace(path if path.end else self.up_to(1.0, run), constant=beyond.status == "optimal")

    def _compared(self, ranges: list[BudgetRange], run: Run) -> tuple[ComparedRange, ...]:
        """Each range beside the nominal allocation. As in `compare`, a tie never shows as a move."""
        nominal = ranges[0].chosen
        compared = [ComparedRange(each.end, nominal, each.chosen, each.status, each.optimality_gap) for each in ranges]
        if run.stopped:
            return tuple(compared)
        found = (self._finding.nominal, self._finding.robust) if self._finding else ()
        favourites = [line_of(self._unit, chosen) for chosen in (*found, nominal)]
        nominal_line = next(line for line in favourites if coincide(line, favourites[-1]))
        return tuple(self._untied(each, nominal_line, favourites, run) for each in compared)

    def _untied(self, compared: ComparedRange, nominal: Line, favourites: list[Line], run: Run) -> ComparedRange:
        """A range with the first of the favourites that is as good as its own allocation, or else the fewest moves."""
        if run.stopped:
            return compared
        problem, line = self._problem.at(compared.end), line_of(self._unit, compared.robust)
        equals = (each.chosen for each in favourites if coincide(each, line) and problem.is_feasible(each.chosen))
        robust: np.ndarray | None = next(equals, None)
        if robust is None:
            robust = drifted(problem, line.chosen, nominal.chosen, run)
        is_cheapest_too = not excess_pct(line.nominal, nominal.nominal)
        return compared._replace(nominal=robust if is_cheapest_too else nominal.chosen, robust=robust)


class GridPaths:
    """The paths of any problem, at round budgets and at the set's own. The ``finding`` is not solved again."""

    def __init__(self, problem: Posed, settings: Settings, finding: ComparedRange | None = None) -> None:
        self._problem, self._settings, self._finding = problem, settings, finding
        #: A mean cost is the same at every budget, which then serves only the limits that are protected.
        self._varies = problem.criterion != "mean" or problem.has_protected_limits

    def up_to(self, end: float, run: Run) -> BudgetPath:
        """The path from 0 to a budget, or as far as any allocation is found."""
        end = min(end, self._problem.uncertainty.max_budget, checks.LARGEST)
        if self._finding and not self._varies:
            return BudgetPath(self._problem, (self._finding,), is_grid=True, constant=True)
        steps = [budget for budget in round_steps(end, GRID_STEPS) if budget < end]
        budgets = sorted({*steps, min(self._problem.budget, end), end})
        comparisons, path = self._comparisons(end, run), BudgetPath(self._problem, (), is_grid=True)
        for done, budget in enumerate(budgets):
            path = self._extended(path, comparisons, budget, run.share(1 / (len(budgets) - done)))
            if path.exhausted or path.stopped:
                break
        return path

    def past_first_change(self, run: Run) -> BudgetPath:
        """The path up to twice the set's budget. If nobody moves, it doubles until each lane has a budget of 1."""
        problem = self._problem
        path = self.up_to(2 * problem.budget or 1.0, run)
        bound_set = problem.bound_set if isinstance(problem, Problem) else problem.demands
        largest = min(bound_set.loadings.shape[0], problem.uncertainty.max_budget)
        if not path.is_flat or path.constant or path.end >= largest:
            return path
        comparisons = self._comparisons(largest, run)
        while path.is_flat and path.end < largest:
            path = self._extended(path, comparisons, min(2 * path.end, largest), run)
        return path

    def _comparisons(self, end: float, run: Run) -> Comparisons:
        nominal = solve_nominal(self._problem.under(None), self._settings, run)
        return Comparisons(self._problem.at(end), self._settings, nominal)

    def _extended(self, path: BudgetPath, comparisons: Comparisons, budget: float, run: Run) -> BudgetPath:
        """The path with one more budget, or with the reason why it ends."""
        if self._finding and self._finding.end == budget:
            return replace(path, ranges=(*path.ranges, self._finding))
        if path.ranges and run.stopped:
            return replace(path, stopped=run.stopped)
        try:
            both = comparisons.at(budget, run)
        except SolveError as error:
            if not path.ranges:
                raise
            is_proven = isinstance(error, InfeasibleError)
            return replace(path, exhausted=is_proven, stopped="" if is_proven else run.stopped or "feasible")
        compared = ComparedRange.of(self._problem.at(budget), both.nominal, both.robust)
        return replace(path, ranges=(*path.ranges, compared))


def paths_of(problem: Posed, settings: Settings, finding: ComparedRange | None = None) -> FrontierPaths | GridPaths:
    """What solves a problem along the budget."""
    return (FrontierPaths if problem.costs_are_lines else GridPaths)(problem, settings, finding)
