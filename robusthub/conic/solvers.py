"""Calling CVXPY's solvers: which can take a model, their settings, and what their answers mean."""

import math
import signal
from collections.abc import Mapping
from functools import partial
from typing import Any, Literal

import cvxpy as cp
from cvxpy.problems.problem import SolverStats

from ..errors import InputError, SolveError
from ..support.labels import listing, quote
from ..support.run import Run
from ..terms.bound_set import BoundSet
from .limits import IN_PROCESS
from .threads import clarabel_in_thread, highs_in_thread

TIME_LIMITS = {"CLARABEL": "time_limit", "HIGHS": "time_limit", "SCS": "time_limit_secs"}
DEFAULTS: dict[str, dict[str, Any]] = {
    # One thread: workers do not fight over cores, and a result is the same in all of them.
    "CLARABEL": {"max_threads": 1, "tol_gap_rel": 1e-9, "tol_feas": 1e-9},
    "SCS": {"eps_abs": 1e-7, "eps_rel": 1e-7, "max_iters": 20_000},
    "HIGHS": {"mip_rel_gap": 1e-9, "mip_feasibility_tolerance": 1e-8},
}
# Clarabel often stalls just short of those tolerances. Any duals serve for a bound, but a value must be accurate.
AFTER_A_STALL: dict[str, dict[str, Any]] = {
    "bound": {"accept_unknown": True},
    "value": {"reduced_tol_gap_abs": 1e-7, "reduced_tol_gap_rel": 1e-7, "reduced_tol_feas": 1e-7},
}
# With its own long steps, Clarabel gives up on about one in five models with thousands of power cones.
POWER_CONES = {"max_step_fraction": 0.8, "min_switch_step_length": 1e-3, "max_iter": 500}
SCS_INTERRUPTED = -5
#: The status of a solve that the run did not wait for.
STOPPED = "stopped"
#: Of the time that is left once a model is compiled. The rest is for the bound and the rounding.
SOLVERS_SHARE = 0.8


class SolverFailure(SolveError, cp.SolverError):
    """A solver gave no value that can be trusted. CVXPY's name for that catches it too."""


def takes(solver: str, bound_set: BoundSet | None, integer: bool = False) -> bool:
    """Whether a solver can take a set's counterpart. Asked of CVXPY, on an exposure that is as short as can be."""
    if bound_set is None or not bound_set.loadings.nnz:
        cost = cp.sum(exposure := cp.Variable(2, boolean=integer))
    else:
        exposure = cp.Variable(2 if bound_set.norm else bound_set.loadings.shape[0], boolean=integer)
        cost = bound_set.uncertainty.counterpart(exposure, 1.0)
    try:
        cp.Problem(cp.Minimize(cost), [exposure >= 0]).get_problem_data(solver)
    except cp.SolverError:
        return False
    return True


def require(solver: str, bound_set: BoundSet | None, integer: bool = False) -> None:
    """Refuse a solver that is missing or cannot take the model, and name one that can."""
    installed = cp.installed_solvers() if solver not in DEFAULTS else []
    if installed and solver not in installed:
        raise InputError(f"Solver {quote(solver)} is not installed. Choose from {listing(installed, most=20)}.")
    if not takes(solver, bound_set, integer):
        needs = [] if takes("HIGHS", bound_set) else ["cones"]
        needs += ["integer variables"] if integer else []
        able = next((name for name in [*DEFAULTS, *cp.installed_solvers()] if takes(name, bound_set, integer)), None)
        remedy = f"Use {quote(able)}." if able else 'Install SCIP, or use solve(method="exact").'
        raise InputError(
            f"Solver {quote(solver)} cannot take this model's {' and '.join(needs) or 'constraints'}. {remedy}"
        )


def run_solver(
    problem: Any, solver: str, options: Mapping[str, Any] | None, wanted: Literal["bound", "value"], run: Run
) -> str:
    """Solve, and return CVXPY's status. Values and duals are set wherever the solver left some."""
    after_a_stall = AFTER_A_STALL[wanted] if solver == "CLARABEL" else {}
    settings = DEFAULTS.get(solver, {}) | after_a_stall | dict(options or {})
    data, chain, inverse = problem.get_problem_data(solver, solver_opts=settings)
    settings = _fitted(settings, solver, data, SOLVERS_SHARE * run.remaining)
    verbose = settings.pop("verbose", False)
    # No warm start: it would make a result depend on the past.
    through_cvxpy = partial(chain.solve_via_data, problem, data, False, verbose, settings)
    try:
        if solver == "CLARABEL":
            raw = clarabel_in_thread(data, verbose, settings, run)
        elif solver == "HIGHS" and wanted == "bound":  # An integer model, left in a thread, might never end.
            raw = highs_in_thread(through_cvxpy, run)
        else:
            raw = through_cvxpy()
    except (TypeError, ValueError) as error:
        if not options:
            raise
        raise InputError(f"solver_options {dict(options)}: {error} See the settings of {solver}.") from error
    except cp.SolverError:
        return str(cp.SOLVER_ERROR)
    if raw is None:
        return STOPPED
    if solver == "SCS" and raw["info"]["status_val"] == SCS_INTERRUPTED:
        signal.raise_signal(signal.SIGINT)  # SCS takes Ctrl-C for itself and reports a failure.
        return STOPPED
    solution = chain.invert(raw, inverse)
    if solution.status == cp.OPTIMAL_INACCURATE and (solver, wanted) == ("CLARABEL", "value"):
        solution.status = cp.OPTIMAL  # It has met the reduced tolerances.
    if solution.status in cp.settings.SOLUTION_PRESENT + cp.settings.INF_OR_UNB:
        problem.unpack(solution)  # Unlike unpack_results, it neither warns nor raises.
        problem._solver_stats = SolverStats.from_dict(solution.attr, solver)
    return str(solution.status)


def _fitted(settings: dict[str, Any], solver: str, data: dict[str, Any], seconds: float) -> dict[str, Any]:
    """The settings, with those added that depend on the compiled model and on the time that is left."""
    settings = dict(settings)
    if solver in TIME_LIMITS and seconds < math.inf:
        name = TIME_LIMITS[solver]
        settings[name] = min(max(seconds, 1e-3), settings.get(name, math.inf))  # SCS reads 0 as no limit.
    if solver == "CLARABEL" and len(data[cp.settings.C]) <= IN_PROCESS:
        settings.setdefault("direct_solve_method", "qdldl")  # Its own pick is up to three times slower here.
    if solver == "CLARABEL" and data[cp.settings.DIMS].p3d:
        settings = POWER_CONES | settings
    return settings
