"""Solving a relaxation for its fractions and a valid bound."""

import time
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from .plan import Plan
from .program import Program
from .settings import Conic
from .solvers import run_solver


class Relaxed(NamedTuple):
    """CVXPY's status; the (n, k) fractions if there are any; a valid bound; and the shift behind it."""

    status: str
    timed_out: bool
    fractional: np.ndarray | None = None
    bound: float = 0.0
    shift: np.ndarray | None = None


class Relaxation:
    """A plan's relaxation, compiled once for the plan's budget and every lower one."""

    def __init__(self, plan: Plan, settings: Conic) -> None:
        self.program, self.settings = Program(plan), settings
        self.budget = cp.Parameter(nonneg=True)
        cost, rows = self.program.nominal, list(self.program.constraints)
        exposure, uncertainty, self.definition = self.program.exposure, plan.objective.uncertainty, None
        if exposure is not None:
            if (
                not uncertainty.is_smooth
            ):  # At a kink, only the dual of this definition tells the worst shift.
                exposure = cp.Variable(exposure.size, name="exposure")
                self.definition = self.program.exposure - exposure == 0
                rows.append(self.definition)
            cost = cost + self.program.weight * uncertainty.counterpart(exposure, self.budget)
        self.problem = cp.Problem(cp.Minimize(cost), rows)

    def solve(self, budget: float, seconds: float) -> Relaxed:
        """Solve at a budget. The solver stops early enough to leave time for the bound and the rounding."""
        program, deadline = self.program, time.perf_counter() + seconds
        self.budget.value = budget
        status = run_solver(
            self.problem,
            self.settings.solver,
            self.settings.solver_options,
            lambda: 0.8 * (deadline - time.perf_counter()),
        )
        timed_out = status != cp.OPTIMAL and deadline - time.perf_counter() < 0.25 * seconds
        if status not in cp.settings.SOLUTION_PRESENT:
            return Relaxed(status, timed_out)
        fractional, shift = program.fractional(program.x.value), None
        if not all(
            np.isfinite(row.dual_value).all()
            for row in self.problem.constraints
            if row.dual_value is not None
        ):
            return Relaxed(status, timed_out, fractional)
        uncertainty = program.plan.objective.uncertainty.with_budget(budget)
        if self.definition is not None and self.definition.dual_value is not None:
            shift = uncertainty.admit(np.ravel(self.definition.dual_value) / program.weight)
        elif program.exposure is not None:
            shift = uncertainty.worst_shift(
                np.nan_to_num(np.ravel(program.exposure.value), posinf=0, neginf=0)
            )
        return Relaxed(status, timed_out, fractional, program.dual_bound(shift), shift)
