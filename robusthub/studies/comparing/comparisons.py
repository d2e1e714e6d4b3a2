"""Comparisons of one problem at many budgets, each helped by those before."""

import time
from dataclasses import replace

import numpy as np

from ...solution import TOLERANCE, Solution, judged
from ...solving.settings import Settings
from ...support.run import Run
from ..curve import Curve
from ..posing import Posed, chosen_in
from ..series import series_of
from .compare import as_comparison, compare_at
from .comparison import Comparison


class Comparisons:
    """Compares at the problem's budget or any lower one."""

    def __init__(self, problem: Posed, settings: Settings, nominal: Solution) -> None:
        self._problem, self._series = problem, series_of(problem, settings, nominal)
        self._nominal, self._proves = nominal, settings.proves
        self._curve = Curve(concave=problem.optimum_is_concave)
        self._are_lines = self._curve.concave and problem.costs_are_lines
        #: Those at budgets above 0 whose costs and ties are all proven.
        self._settled: dict[float, Comparison] = {}

    def at(self, budget: float, run: Run) -> Comparison:
        """The comparison at a budget."""
        neighbours, solved = self._curve.around(budget), self._curve.solved
        below, above = map(self._settled.get, neighbours)
        if self._are_lines and below and above and np.array_equal(self._chosen(below), self._chosen(above)):
            return self._recosted(below, budget)
        offers = [chosen_in(self._problem, solved[each]) for each in neighbours if each in solved]
        problem, bound = self._problem.at(budget), self._curve.bound(budget)
        comparison = compare_at(self._nominal, problem, self._series, run, offers, bound)
        if self._proves:
            solved[budget] = comparison.robust
            if budget > 0 and comparison.status == "optimal" and not comparison.robust.note:
                self._settled[budget] = comparison
        return comparison

    def _chosen(self, comparison: Comparison) -> list[np.ndarray]:
        """The nominal and the robust allocation."""
        return [chosen_in(self._problem, each) for each in (comparison.nominal, comparison.robust)]

    def _recosted(self, known: Comparison, budget: float) -> Comparison:
        """A line that is lowest at two budgets is so between them, and no other line ties with it there."""
        started = time.perf_counter()
        problem, (plain, guarded) = self._problem.at(budget), self._chosen(known)
        cost = problem.cost(guarded)
        worst_cost_of_nominal = cost if np.array_equal(plain, guarded) else problem.cost(plain)
        bound, seconds = self._curve.bound(budget), time.perf_counter() - started
        robust = replace(known.robust, uncertainty=problem.uncertainty, cost=cost, lower_bound=bound, seconds=seconds)
        return as_comparison(known.nominal, judged(robust, TOLERANCE), worst_cost_of_nominal, problem)
