"""Solving a relaxation for its fractions and a valid bound."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from ..support.run import Run
from ..terms.base import Term, Uncertain
from .duality import Counterpart, Lagrangian, Linearised, multiplier
from .expressions import ModelExpressions
from .layout import ModelLayout
from .settings import Conic
from .solvers import run_solver


class Relaxed(NamedTuple):
    """The (n, k) fractions, if the solver left any, and a valid bound: inf if it is proven that nothing is feasible."""

    status: str
    timed_out: bool
    fractional: np.ndarray | None = None
    bound: float = 0.0


class Relaxation:
    """A model's relaxation, compiled once for its layout's budgets and all lower ones."""

    def __init__(self, layout: ModelLayout, settings: Conic) -> None:
        self.layout = layout
        self._settings = settings
        self._model = model = ModelExpressions(layout)
        self._budget = cp.Parameter(nonneg=True)
        self._load_budget = cp.Parameter(nonneg=True)
        self._transport = Counterpart(model.cost, self._budget)
        self._terms = [
            self._convex(total, term, model.units.objective, self._budget)
            for total, term in zip(model.terms, layout.terms, strict=True)
        ]
        self._excesses = [
            self._convex(total, excess, excess.size, self._load_budget)
            for total, excess in zip(model.excesses, layout.excesses, strict=True)
        ]
        paid = [cp.Variable(nonneg=True, name="paid") for _ in self._terms]
        self._paid_in_full = [term.expression <= each for term, each in zip(self._terms, paid, strict=True)]
        self._within_limits = [excess.expression <= 0 for excess in self._excesses]
        links = [link for function in self._functions for link in function.links]
        constraints = [*model.constraints, model.x.vector >= 0, *self._paid_in_full, *self._within_limits, *links]
        self._problem = cp.Problem(cp.Minimize(sum(paid, self._transport.expression)), constraints)

    def _convex(self, total: Uncertain, term: Term, unit: float, budget: Any) -> Counterpart | Linearised:
        if total.nominal.is_affine():
            return Counterpart(total, budget)
        return Linearised(total.nominal, term, unit, self._model.x.as_matrix())

    @property
    def _functions(self) -> list[Counterpart | Linearised]:
        return [self._transport, *self._terms, *self._excesses]

    def solve(self, budget: float, load_budget: float, run: Run) -> Relaxed:
        """Solve at these budgets. The solver stops in time to leave some for the bound and the rounding."""
        self._budget.value, self._load_budget.value = budget, load_budget
        seconds = run.remaining
        status = run_solver(self._problem, self._settings.solver, self._settings.solver_options, "bound", run)
        timed_out = status not in (cp.OPTIMAL, cp.INFEASIBLE) and run.remaining < 0.25 * seconds
        if status in cp.settings.SOLUTION_PRESENT:
            x = self._fractional()
            return Relaxed(status, timed_out, x, self._least(x, cost_price=1.0) * self._model.units.objective)
        # The duals are then a ray: prices at which every allocation overshoots, whatever it costs.
        if status in (cp.INFEASIBLE, cp.INFEASIBLE_INACCURATE):
            even_shares = self.layout.allowed / self.layout.allowed.sum(axis=1, keepdims=True)
            if self._least(even_shares, cost_price=0.0) > 0:
                return Relaxed(status, timed_out=False, bound=math.inf)
        return Relaxed(status, timed_out)

    def _fractional(self) -> np.ndarray:
        """(n, k) shares from the solver's values of x, however inaccurate they are."""
        x = np.zeros(self.layout.allowed.shape)
        x[self._model.x.has_variable] = np.nan_to_num(self._model.x.vector.value, posinf=0).clip(0, 1)
        x[x < 1e-7] = 0
        empty = np.flatnonzero(~x.any(axis=1))
        x[empty, self.layout.nearest[empty]] = 1
        return x / x.sum(axis=1, keepdims=True)

    def _least(self, x: np.ndarray, cost_price: float) -> float:
        """The least value of the Lagrangian at the solver's duals, or 0 if they are not to be had."""
        duals = [dual.value for rows in self._problem.constraints for dual in rows.dual_variables]
        if any(dual is None or not np.isfinite(dual).all() for dual in duals):
            return 0.0
        prices = [cost_price]
        prices += [min(multiplier(row).item(), cost_price) for row in self._paid_in_full]
        prices += [multiplier(row).item() for row in self._within_limits]
        multipliers = [multiplier(rows) for rows in self._model.constraints]
        for function, price in zip(self._functions, prices, strict=True):
            multipliers += function.multipliers(price, x)
        return self._lagrangian.least(multipliers)

    @cached_property
    def _lagrangian(self) -> Lagrangian:
        parts = [rows.expr for rows in self._model.constraints]
        return Lagrangian(parts + [part for function in self._functions for part in function.parts()])
