"""A user's CVXPY constraints on the demand, as the matrices of a conic program: to solve, and to dualise."""

from collections.abc import Callable
from typing import Any, NamedTuple

import clarabel
import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import CLARABEL, dims_to_solver_cones
from scipy import sparse

from ..errors import InputError, SolveError
from ..support.patience import is_overdue, raise_if_overdue
from .cones import ShortCones, Subject, cone_of_row, in_dual_cones, point_near
from .norms import weighted_sum
from .solved import Centre, Maximum

#: By how much a point may break a scaled row, and by what share of the cost a bound may pass the point's value.
FEASIBILITY, GAP = 1e-7, 1e-7
SETTINGS = {"max_threads": 1, "direct_solve_method": "qdldl"}
#: A tolerance, and the share of the way to a cone's edge that a step may go. Each pair is tried if those before it
#: fall short: a point can drift as the gap closes, and power cones need short steps.
ATTEMPTS = (1e-10, 0.99), (1e-9, 0.8), (1e-8, 0.95), (1e-8, 0.6)
SCALING_ROUNDS = 6
INFEASIBLE = "PrimalInfeasible", "AlmostPrimalInfeasible"
UNBOUNDED = "DualInfeasible", "AlmostDualInfeasible"


class ConicForm(NamedTuple):
    """The x with ``limits - matrix @ x`` in some cones. x is the shift of each lane, and then any other variables."""

    matrix: sparse.csc_array
    limits: np.ndarray
    #: CVXPY's account of the cones, in the order of the rows.
    cones: Any
    lanes: int

    def scales(self) -> tuple[np.ndarray, np.ndarray]:
        """Factors for the rows, and for the columns of the other variables, that make the largest entry of each 1.

        The sizes of the shifts and the limits are known. They spread through the rows to the other variables.
        """
        if not len(self.limits):
            return np.zeros(0), np.ones(self.matrix.shape[1])
        sizes = abs(sparse.hstack([self.matrix, self.limits[:, None]], format="csr"))
        cone, columns = cone_of_row(self.cones), np.ones(sizes.shape[1])
        others = columns[self.lanes : -1]
        others[:] = 0
        for _ in range(SCALING_ROUNDS):
            largest = np.zeros(len(cone))
            np.maximum.at(largest, cone, _largest(sizes * columns, axis=1))
            rows = _inverse(largest)[cone]
            others[:] = _inverse(_largest(sizes * rows[:, None], axis=0)[self.lanes : -1])
        return np.where(rows > 0, rows, 1), np.where(columns > 0, columns, 1)[:-1]

    def scaled(self, rows: np.ndarray, columns: np.ndarray) -> "ConicForm":
        """The same shifts, with the rows and the columns multiplied by such factors."""
        return self._replace(matrix=sparse.csc_array(self.matrix * rows[:, None] * columns), limits=self.limits * rows)

    def fault(self) -> str:
        """Why this is no set to protect against, in words that follow its name. Empty if it is one."""
        at_forecast = self._replace(matrix=self.matrix[:, self.lanes :], lanes=0)
        if not at_forecast._has_point():
            if self._has_point():
                return "does not hold the forecast. Loosen its constraints, or centre them on the network's demand"
            return "is empty: no demand meets its constraints. Loosen them"
        # A set that is unbounded is so along almost any direction, or along its opposite.
        direction = np.random.default_rng(0).uniform(1, 2, self.lanes)
        for sign in 1, -1:
            if str(self._solve(sign * direction, 1e-3).status) in UNBOUNDED:
                return "is unbounded. Give each lane a least and a greatest demand, or bound their sums"
        return ""

    def _has_point(self) -> bool:
        if not self.matrix.shape[1]:  # The solver needs a variable.
            return self._replace(matrix=sparse.csc_array((len(self.limits), 1)))._has_point()
        return str(self._solve(np.zeros(self.lanes)).status) not in INFEASIBLE

    def maximise(self, exposure: np.ndarray, forecast: np.ndarray) -> Maximum:
        """The best shift, and a bound. The solver's word is taken for neither.

        For duals y in the dual cones, and the residual ``r = c - A'y``, each point has ``c . x <= b . y + r . x``.
        """
        gains = np.append(exposure, np.zeros(self.matrix.shape[1] - self.lanes))
        for attempt in ATTEMPTS:
            answer = self._solve(exposure, *attempt)
            x, duals = np.array(answer.x), np.array(answer.z)
            residual = gains - duals @ self.matrix
            bound = np.sum(self.limits * duals) + np.sum(abs(residual) * (1 + abs(x)))
            value, size = np.sum(gains * x), np.sum(abs(exposure) * (forecast + abs(x[: self.lanes])))
            if self._holds(answer) and abs(bound - value) <= GAP * max(size, 1.0):
                return Maximum(x[: self.lanes], float(max(bound, value)))
        raise SolveError(
            f'No worst case over the ConvexSet could be proven: Clarabel ended with the status "{answer.status}". '
            "Check that the set is bounded, and write its constraints with numbers of like size."
        )

    def nearest(self, shift: np.ndarray) -> np.ndarray:
        """The admitted shift that is nearest to one. If the solver finds none, that of the forecast."""
        size = max(abs(shift).max(initial=0.0), 1.0)
        weights = (np.arange(self.matrix.shape[1]) < self.lanes) / size
        for attempt in ATTEMPTS:
            answer = self._solve(shift / size, *attempt, sparse.diags_array(weights, format="csc"))
            if self._holds(answer):
                return np.array(answer.x[: self.lanes])
        return np.zeros(self.lanes)

    def _holds(self, answer: Any) -> bool:
        """Whether an answer's point lies in the set."""
        x = np.array(answer.x)
        if not np.isfinite(x).all():
            return False
        slack = self.limits - self.matrix @ x
        breach = abs(slack - point_near(slack, np.array(answer.s), self.cones))
        return bool((breach <= FEASIBILITY * (1 + abs(self.matrix) @ abs(x))).all())

    def _solve(self, exposure: np.ndarray, tolerance: float = 1e-8, step: float = 0.99, quadratic: Any = None) -> Any:
        size = self.matrix.shape[1]
        quadratic = sparse.csc_array((size, size)) if quadratic is None else quadratic
        costs = np.append(-exposure, np.zeros(size - self.lanes))
        settings = SETTINGS | {"max_step_fraction": step, "min_switch_step_length": 1e-3, "max_iter": 500}
        settings |= {"tol_gap_abs": tolerance, "tol_gap_rel": tolerance, "tol_feas": min(tolerance, 1e-8)}
        parsed, cones = CLARABEL.parse_solver_opts(False, settings), dims_to_solver_cones(self.cones)
        raise_if_overdue()
        solver = clarabel.DefaultSolver(quadratic, costs, self.matrix, self.limits, cones, parsed)
        solver.set_termination_callback(lambda _: is_overdue())
        answer = solver.solve()
        if str(answer.status) != "Solved":
            raise_if_overdue()
        return answer


def conic_form(function: Callable[..., Any], forecast: Centre, budget: float) -> ConicForm:
    """The form of a user's constraints at one budget, scaled."""
    form = _form_of(_posed(function, forecast, budget), forecast)
    return form.scaled(*form.scales())


def support(function: Callable[..., Any], forecast: Centre, usual_budget: float, exposure: Any, budget: Any) -> Any:
    """The protection in CVXPY, by duality: the least ``b . y`` over the y in the dual cones with ``A'y = c``.

    ``cvxpy.suppfunc`` does the same, but takes neither a parameter nor a power cone.
    """
    if isinstance(budget, cp.Expression):
        form, rate = _affine_forms(function, forecast, usual_budget)
    else:
        form = conic_form(function, forecast, budget)
        rate, budget = form._replace(matrix=0 * form.matrix, limits=0 * form.limits), 0.0
    duals = cp.Variable(len(form.limits), name="dual_of_set")
    paid = form.matrix.T @ duals
    if rate.matrix.count_nonzero():
        paid = paid + budget * (rate.matrix.T @ duals)
    others = [paid[form.lanes :] == 0] if paid.size > form.lanes else []
    rows = [paid[: form.lanes] == exposure, *others, *in_dual_cones(duals, form.cones)]
    return weighted_sum(form.limits, duals) + budget * weighted_sum(rate.limits, duals) + Subject(rows)


def _affine_forms(function: Callable[..., Any], forecast: Centre, usual_budget: float) -> tuple[ConicForm, ConicForm]:
    """The form at a budget of 0, and how much it changes with each unit of the budget."""
    budget = cp.Parameter(nonneg=True, value=usual_budget)
    problem = _posed(function, forecast, budget)
    if not problem.is_dpp():
        raise InputError(
            "A conic model needs the budget of a ConvexSet to enter its constraints linearly, as in "
            '`cp.norm2(z) <= budget`. Write them so, or use method="exact".'
        )
    usual = _form_of(problem, forecast)
    budget.value, scales = 0.0, usual.scales()
    usual, at_zero = usual.scaled(*scales), _form_of(problem, forecast).scaled(*scales)
    matrix, limits = (usual.matrix - at_zero.matrix) / usual_budget, (usual.limits - at_zero.limits) / usual_budget
    return at_zero, usual._replace(matrix=matrix, limits=limits)


def _posed(function: Callable[..., Any], forecast: Centre, budget: Any) -> Any:
    """A problem with the user's constraints, whose objective numbers the lanes."""
    demand = cp.Variable(forecast.demand.shape, name="demand")
    try:
        rows = function(demand, budget)
    except Exception as error:
        remedy = "It gets an (n, n) CVXPY variable, and a budget that is a number or a cvxpy.Parameter."
        raise InputError(f"The function of a ConvexSet raised {type(error).__name__}: {error} {remedy}") from error
    rows = list(rows) if isinstance(rows, list | tuple) else [rows]
    for at, row in enumerate(rows):
        if not isinstance(row, cp.Constraint):
            raise InputError(f"ConvexSet: constraint {at} is a {type(row).__name__}. Return CVXPY constraints.")
        if not row.is_dcp():
            raise InputError(
                f"The ConvexSet is not convex: constraint {at} breaks CVXPY's rules. "
                "Write it as convex <= concave, or as affine == affine."
            )
    problem = cp.Problem(cp.Minimize(np.arange(1, demand.size + 1) @ cp.vec(demand, order="C")), rows)
    if any(parameter.value is None for parameter in problem.parameters()):
        raise InputError("The constraints of the ConvexSet hold a parameter with no value. Give it one.")
    if problem.is_mixed_integer():
        raise InputError("The ConvexSet is not convex: it has integer variables. Make them continuous.")
    return problem


def _form_of(problem: Any, forecast: Centre) -> ConicForm:
    """The problem's constraints, with the shift from the forecast in place of the demand."""
    try:
        data, _, _ = problem.get_problem_data(ShortCones())
    except ValueError as error:
        raise InputError(f"The constraints of the ConvexSet cannot be read: {error}") from error
    numbers, lanes = data[cp.settings.C], forecast.demand.size
    matrix = sparse.csc_array(data[cp.settings.A])[:, np.argsort(np.where(numbers > 0, numbers, np.inf), kind="stable")]
    limits, cones = data[cp.settings.B], data[cp.settings.DIMS]
    is_void = (limits == np.inf) & np.isin(np.arange(len(limits)), cones.zero + np.arange(cones.nonneg))
    if not (np.isfinite(limits[~is_void]).all() and np.isfinite(matrix.data).all()):
        raise InputError("The constraints of the ConvexSet hold a number that is not finite. Look for a division by 0.")
    matrix = sparse.csc_array(matrix * ~is_void[:, None])
    limits = np.where(is_void, 1.0, limits) - matrix[:, :lanes] @ forecast.demand.ravel()
    # What the subtraction leaves of a row that the forecast meets exactly is rounding, which scaling would magnify.
    limits[abs(limits) <= 1e-13 * (abs(matrix[:, :lanes]) @ forecast.demand.ravel())] = 0
    units = np.where(np.arange(len(numbers)) < lanes, forecast.unit, 1.0)
    return ConicForm(sparse.csc_array(matrix * units), limits, cones, lanes)


def _largest(sizes: Any, axis: int) -> np.ndarray:
    return sizes.max(axis=axis).toarray().ravel()


def _inverse(sizes: np.ndarray) -> np.ndarray:
    return np.divide(1, sizes, out=np.zeros(len(sizes)), where=sizes > 0)
