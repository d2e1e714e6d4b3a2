"""A ball within a box, CVaR, the hose, a set written in CVXPY and uncertain costs, beside the integer model."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np

import robusthub as rh

from .instances import ap, history, lognormal
from .integer_peers import integer_model
from .measure import Rows, seconds, timed

TIME_LIMIT = 20


def ball_within_box(forecast: np.ndarray, sigma: np.ndarray, d: Any, budget: Any) -> list[Any]:
    z = cp.Variable(forecast.shape)
    return [d == forecast + cp.multiply(sigma, z), cp.norm(z, "fro") <= budget, cp.abs(z) <= 1]


def sets_on(network: rh.Network) -> Iterator[tuple[str, rh.UncertaintySet, str]]:
    """Each set with its name, and the solver that takes its integer model."""
    yield "`BoxedBall` of 10", rh.BoxedBall(network.demand * lognormal(network), 10), "SCIP"
    yield "`CVaR` of 100 scenarios", rh.CVaR(history(network, 100)), "HIGHS"
    for totals in "apart", "together":
        yield f"`Hose(1)`, {totals}", rh.Hose(1, totals=totals), "HIGHS"
        yield f"`Hose(0.5, sigma=demand)`, {totals}", rh.Hose(0.5, sigma=network.demand, totals=totals), "HIGHS"
    rng = np.random.default_rng(0)
    shares = rng.random(network.collection.shape), rng.random(network.transfer.shape)
    yield "`UncertainCosts` of 3, p = 2", rh.UncertainCosts(*shares, 3), "SCIP"
    for budget in 5, 20:
        yield f"`UncertainCosts` of {budget}, boxed p = 1", rh.UncertainCosts(*shares, budget, 1, boxed=True), "HIGHS"


def cases() -> Iterator[tuple[str, rh.Network, rh.UncertaintySet, str]]:
    for n in 100, 200:
        network = ap(n, 10)
        for name, uncertainty, solver in sets_on(network):
            yield f"{name}, AP{n}/10", network, uncertainty, solver
    network = ap(50, 5)
    written = rh.ConvexSet(partial(ball_within_box, network.demand, network.demand * lognormal(network)), 10)
    yield "A ball of 10 within a box, as a `ConvexSet`, AP50/5", network, written, "SCIP"


def _row(name: str, network: rh.Network, uncertainty: rh.UncertaintySet, solver: str) -> dict[str, str]:
    ours, solution = timed(rh.solve, network, uncertainty, time_limit=TIME_LIMIT)
    result = "proven" if solution.status == "optimal" else f"gap {100 * solution.optimality_gap:.3f}%"
    formulation = "lp2" if uncertainty.moves_costs else "lp1"
    peer = integer_model(solver, network, uncertainty, formulation=formulation, time_limit=TIME_LIMIT)
    return {"Work": name, "Ours": seconds(ours), "Result": result} | peer.beside(ours, solution.cost)


def more_sets() -> Rows:
    return [_row(*case) for case in cases()]
