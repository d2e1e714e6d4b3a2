"""HiGHS and SCIP on the plain integer model, with one thread and a limit on time."""

import math
import multiprocessing
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import numpy as np

import robusthub as rh

from .measure import off, ratio, seconds
from .peers import hub_median_model

TIME_LIMIT = 60
#: A solver that overruns its limit by this many seconds, as in the presolve of a large model, is stopped.
GRACE = 5


def _options(solver: str, time_limit: float = TIME_LIMIT) -> dict[str, Any]:
    if solver == "SCIP":
        return {"scip_params": {"limits/time": time_limit, "limits/gap": 1e-6, "lp/threads": 1}}
    return {"time_limit": time_limit, "mip_rel_gap": 1e-6, "threads": 1}


class Outcome(NamedTuple):
    """A solver's own seconds, whether it ended with a proof, and the cost of its allocation (inf for none)."""

    solver: str
    seconds: float
    is_proven: bool
    cost: float

    def beside(self, our_seconds: float, our_cost: float) -> dict[str, str]:
        """The cells that compare it with our solve."""
        name = {"HIGHS": "HiGHS"}.get(self.solver, self.solver)
        return {
            "Peer": f"{name}, {seconds(self.seconds)}" + ("" if self.is_proven else ", not proven"),
            "Ratio": ratio(self.seconds / our_seconds),
            "Its cost": off(self.cost, our_cost) if self.cost < math.inf else "none found",
        }


def integer_model(
    solver: str,
    network: rh.Network,
    uncertainty: rh.UncertaintySet | None = None,
    constraints: rh.Capacity | None = None,
    formulation: str = "lp1",
    criterion: str = "worst",
    time_limit: float = TIME_LIMIT,
) -> Outcome:
    """Solve ``formulate(..., integer=True)`` in a process of its own. Building the model is not counted."""
    options = {"constraints": constraints, "criterion": criterion}
    return _apart(solver, time_limit, _solve, solver, network, uncertainty, formulation, options, time_limit)


def _apart(solver: str, time_limit: float, work: Callable[..., None], *arguments: Any) -> Outcome:
    """The outcome that some work sends from a process of its own, which is killed if it overruns."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=work, args=(theirs, *arguments))
    process.start()
    theirs.close()
    try:
        ours.recv()
        return ours.recv() if ours.poll(time_limit + GRACE) else Outcome(solver, time_limit, False, math.inf)
    finally:
        process.kill()
        process.join()


def _solve(
    pipe: Connection,
    solver: str,
    network: rh.Network,
    uncertainty: rh.UncertaintySet | None,
    formulation: str,
    options: dict[str, Any],
    time_limit: float,
) -> None:
    """Send word when the model is built, and then the outcome."""
    from robusthub.problem import pose  # Version 0.2 imports this module too, and has no such function.

    model = rh.formulate(network, uncertainty, formulation=formulation, integer=True, **options)
    data, chain, inverse = model.problem.get_problem_data(solver)
    pipe.send("built")
    raw = chain.solve_via_data(model.problem, data, solver_opts=_options(solver, time_limit))
    spent, is_proven, has_allocation = _report(solver, raw)
    cost = math.inf
    if has_allocation:
        x = np.reshape(chain.invert(raw, inverse).primal_vars[model.x.id], model.x.shape, order="F")
        cost = pose(network, uncertainty and uncertainty.on(network), **options).cost(x.argmax(axis=1))
    pipe.send(Outcome(solver, spent if is_proven else time_limit, is_proven, cost))


def scip_location(region: rh.Region, n_hubs: int, ellipsoid: rh.Ellipsoid, capacity: rh.Capacity) -> Outcome:
    """The flow model of choosing the hubs, with a cone for each candidate's mean overflow of outgoing load."""
    return _apart("SCIP", TIME_LIMIT, _locate, region, n_hubs, ellipsoid, capacity)


def _locate(pipe: Connection, region: rh.Region, n_hubs: int, ellipsoid: rh.Ellipsoid, capacity: rh.Capacity) -> None:
    import cvxpy as cp

    x, cost, rows = hub_median_model(region, n_hubs)
    n = len(region.nodes)
    by_origin = ellipsoid.loadings(region.with_hubs(region.nodes[:1])).toarray().reshape(-1, n, n).sum(axis=2)
    deviations = np.linalg.qr(by_origin, mode="r") @ x
    excess = region.demand.sum(axis=1) @ x - capacity.limit * cp.diag(x)  # A closed hub's is 0.
    overflow = (excess + cp.norm(cp.vstack([excess, deviations]), axis=0)) / 2
    problem = cp.Problem(cp.Minimize(cost + capacity.overflow_price * cp.sum(overflow)), rows)
    data, chain, _ = problem.get_problem_data("SCIP")
    pipe.send("built")
    # With its NLP solver on, SCIP has hung on this model.
    parameters = _options("SCIP")["scip_params"] | {"nlp/disable": True}
    raw = chain.solve_via_data(problem, data, solver_opts={"scip_params": parameters})
    spent, is_proven, has_allocation = _report("SCIP", raw)
    pipe.send(Outcome("SCIP", spent, is_proven, raw["model"].getObjVal() if has_allocation else math.inf))


def _report(solver: str, raw: dict[str, Any]) -> tuple[float, bool, bool]:
    """The solver's seconds, whether it ended with a proof, and whether it has an allocation."""
    if solver == "SCIP":
        scip = raw["model"]
        return scip.getSolvingTime(), scip.getStatus() in ("optimal", "gaplimit", "infeasible"), scip.getNSols() > 0
    has_allocation = raw["info"].objective_function_value < math.inf
    return raw["run_time"], raw["model_status"] in ("kOptimal", "kInfeasible"), has_allocation
