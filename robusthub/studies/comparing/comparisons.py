"""Comparisons of one problem at many budgets, each helped by those before."""

import time
from dataclasses import replace

import numpy as np

from ...problem import Problem
from ...solution import TOLERANCE, Solution, judged
from ...solving.settings import Settings
from ...support.run import Run
from ..curve import Curve
from ..series import Series
from .comparison import Comparison, as_comparison, compare_at


class Comparisons:
    """Compares at the problem's budget or any lower one."""

    def __init__(self, problem: Problem, settings: Settings, nominal: Solution) -> None:
        self._series = Series(problem, settings, nominal)
        self._nominal, self._proves = nominal, settings.proves
        self._curve = Curve(concave=problem.optimum_is_concave)
        self._are_lines = self._curve.concave and problem.costs_are_lines
        #: Those at budgets above 0 whose costs and ties are all proven.
        self._settled: dict[float, Comparison] = {}

    def at(self, budget: float, run: Run) -> Comparison:
        """The comparison at a budget."""
        neighbours = self._curve.around(budget)
        below, above = map(self._settled.get, neighbours)
        if self._are_lines and below and above and _have_same_allocations(below, above):
            return self._recosted(below, budget)
        offers = [self._curve.solved[each].hub_positions for each in neighbours if each in self._curve.solved]
        bound = self._curve.bound(budget)
        solver = self._series.solver(budget)
        comparison = compare_at(self._nominal, solver, budget, run, offers, bound)
        if solver.problem.has_protected_limits:  # An impossible cell will say up to which budget there is an answer.
            solver.feasibility.offer(comparison.robust.hub_positions)
        if self._proves:
            self._curve.solved[budget] = comparison.robust
            if budget > 0 and comparison.status == "optimal" and not comparison.robust.note:
                self._settled[budget] = comparison
        return comparison

    def _recosted(self, known: Comparison, budget: float) -> Comparison:
        """A line that is lowest at two budgets is so between them, and no other line ties with it there."""
        started = time.perf_counter()
        problem = self._series.problem.at(budget)
        nominal, robust = known.nominal, known.robust
        cost = problem.cost(robust.hub_positions)
        is_same = np.array_equal(nominal.hub_positions, robust.hub_positions)
        worst_cost_of_nominal = cost if is_same else problem.cost(nominal.hub_positions)
        bound, seconds = self._curve.bound(budget), time.perf_counter() - started
        robust = replace(robust, uncertainty=problem.uncertainty, cost=cost, lower_bound=bound, seconds=seconds)
        return as_comparison(nominal, judged(robust, TOLERANCE), worst_cost_of_nominal, problem)


def _have_same_allocations(one: Comparison, other: Comparison) -> bool:
    pairs = (one.nominal, other.nominal), (one.robust, other.robust)
    return all(np.array_equal(first.hub_positions, second.hub_positions) for first, second in pairs)
