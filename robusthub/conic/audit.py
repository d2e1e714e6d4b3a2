"""Whether to believe what a solver says of a user's model. Each check gives a reason not to, or an empty string."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..constraints.argument import as_conditions
from ..improve.moves import polish
from ..problem import Problem
from ..support.display import amount
from ..support.run import Run
from .layout import ModelLayout

#: Solvers work to about 1e-9 of the largest number in a sum, so beyond this ratio the smallest is lost.
WIDEST = 1e7
#: The error that is put down to a solver's tolerances.
TOLERANCE = 1e-5
#: The same for the value of a solver other than these two, whose defaults may stop at a gap of 1e-4.
ACCURATE_SOLVERS, ROUGH_TOLERANCE = ("CLARABEL", "HIGHS"), 1e-3


def allowed_error(solver: str, size: float) -> float:
    """By how much a solver's value of this size may be off."""
    return size * (TOLERANCE if solver in ACCURATE_SOLVERS else ROUGH_TOLERANCE)


def doubt_of_costs(layout: ModelLayout, value: float) -> str:
    """The model holds a cost beside which this value is lost."""
    transport = layout.transport.at_nominal_costs
    demand = transport.network.demand.ravel()
    if not transport.is_nominal:
        demand = demand + transport.uncertainty.budget * abs(transport.loadings).max(axis=0).toarray().ravel()
    largest = (demand[layout.flat_lanes] * layout.dearest_routes).max(initial=0.0)
    if largest > WIDEST * abs(value):
        return f"the model holds costs of up to {largest:.3g}, beside a value of {value:.3g}"
    return ""


class Audit:
    """Checks an answer in the user's own numbers. ``added`` are the constraints that were written in CVXPY."""

    def __init__(self, problem: Problem, x: Any, added: list[Any]) -> None:
        self._given, self._x, self._added = problem, x, added
        self._linear_in_x = [row for row in added if _is_linear(row) and _holds_only(row, x)]
        linear_ids = {row.id for row in self._linear_in_x}
        self._others = [row for row in added if row.id not in linear_ids]

    def doubt_of_weights(self) -> str:
        """A constraint has weights too far apart for a solver to tell whether it is met."""
        blocks = [self._problem.rows.matrix] if self._problem.rows else []
        if linear := [row.expr == 0 for row in self._others if _is_linear(row)]:
            data, _, _ = cp.Problem(cp.Minimize(0), linear).get_problem_data("HIGHS", ignore_dpp=True)
            blocks.append(data[cp.settings.A])
        for smallest, largest in (span for block in blocks for span in _spans(block)):
            if largest > WIDEST * smallest:
                return f"a constraint has weights from {smallest:.3g} to {largest:.3g}"
        budget = self._problem.load_budget
        if budget > WIDEST and self._problem.has_protected_limits:
            return f"a capacity is protected at a budget of {budget:.3g}"
        return ""

    def doubt_of_breach(self) -> str:
        """The answer breaks a constraint, and the weights suggest more than the solver's tolerance."""
        return self.doubt_of_weights() if _breach(self._added) else ""

    def doubt_of_allocation(self) -> str:
        """A binary x breaks a constraint. Those that are linear in it are judged as `solve` judges them."""
        if breach := _breach(self._others):
            return f"its answer breaks a constraint by {breach:.3g}"
        return "" if self._problem.is_feasible(self._chosen) else "its allocation breaks a constraint"

    def doubt_of_low_value(self, value: float, is_exact: bool, error: float) -> str:
        """The value is below the access costs alone or, where it should be exact, the cost of its allocation."""
        least = self._problem.cost(self._chosen) if is_exact else self._problem.transport.floor(self._chosen)
        if value < least - error:
            return f"its answer costs at least {amount(least)}, and not {amount(value)}"
        return ""

    def doubt_of_high_value(self, value: float, error: float) -> str:
        """Moving single nodes leads to a feasible allocation that costs less than the value."""
        if self._others:
            return ""
        nearby = polish(self._problem, self._chosen, Run())
        cost = self._problem.cost(nearby)
        if value > cost + error and self._problem.is_feasible(nearby):
            return f"an allocation costs {amount(cost)}, which is less than its optimum of {amount(value)}"
        return ""

    @cached_property
    def _chosen(self) -> np.ndarray:
        return np.where(self._problem.network.allowed, self._x.value, -1).argmax(axis=1)

    @cached_property
    def _problem(self) -> Problem:
        """The problem, with those added constraints that are linear in x."""

        def linear_rows(x: Any) -> list[Any]:
            return [row.tree_copy({id(self._x): x}) for row in self._linear_in_x]

        written = as_conditions(linear_rows, self._given.network).constraints
        return replace(self._given, constraints=self._given.constraints + written)


def _compares(constraint: Any) -> bool:
    return isinstance(constraint, cp.constraints.Inequality | cp.constraints.Equality)


def _is_linear(constraint: Any) -> bool:
    return _compares(constraint) and constraint.expr.is_affine() and bool(constraint.variables())


def _holds_only(constraint: Any, x: Any) -> bool:
    return all(variable is x for variable in constraint.variables())


def _breach(constraints: list[Any]) -> float:
    """By how much the variables' values break the first constraint that they break; else 0."""
    for row in filter(_compares, constraints):
        size = 1 + sum(abs(side.value) for side in row.args)
        if (row.violation() > TOLERANCE * size).any():
            return float(np.max(row.violation()))
    return 0.0


def _spans(weights: Any) -> list[tuple[float, float]]:
    """The smallest and the largest size of a weight, in each row that has some."""
    sizes = sparse.csr_array(abs(weights))
    sizes.eliminate_zeros()
    return [(row.min(), row.max()) for row in np.split(sizes.data, sizes.indptr[1:-1]) if row.size]
