"""The same problems in other tools. Each gets the instance in the form that suits it best."""

import functools
import time
from typing import Any
from unittest import mock

import numpy as np

import robusthub as rh

TOULBAR2_LIMIT = 30


def toulbar2(network: rh.Network) -> tuple[float, float, bool]:
    """Seconds of search alone, the cost of its allocation, and whether it finished. Run it in a new process.

    Its default settings are used: virtual arc consistency made it 2 to 10 times slower on four of these instances.
    """
    import pytoulbar2

    demand, transfer = network.demand, network.transfer
    own = demand.sum(axis=1)[:, None] * network.collection + demand.sum(axis=0)[:, None] * network.distribution
    options = [np.flatnonzero(row) for row in network.allowed]
    problem = pytoulbar2.CFN(resolution=4)
    for i, hubs in enumerate(options):
        problem.AddVariable(f"x{i}", range(len(hubs)))
        problem.AddFunction([i], own[i, hubs].tolist())
        for j in range(i):
            pair = (demand[j, i] * transfer + demand[i, j] * transfer.T)[np.ix_(options[j], hubs)]
            problem.AddFunction([j, i], pair.ravel().tolist())
    started = time.perf_counter()
    found = problem.Solve(timeLimit=TOULBAR2_LIMIT)
    spent = time.perf_counter() - started
    chosen = found and [network.hubs[hubs[pick]] for hubs, pick in zip(options, found[0], strict=True)]
    finished = found is not None and problem.Limit is None and spent < TOULBAR2_LIMIT
    return spent if finished else TOULBAR2_LIMIT, network.cost(chosen) if found else np.inf, finished


def rsome(network: rh.Network, ball: rh.NormBall) -> float:
    """The value of the paper's counterpart in RSOME on ECOS, with unordered pairs and an objective of about 1."""
    import ecos
    import rsome as rso
    from rsome import eco_solver, ro

    (n, k), demand = network.allowed.shape, network.demand
    unit = network.collection.mean()
    scale, (i, j) = demand.sum() * unit, np.triu_indices(n, 1)
    model = ro.Model()
    x, differ, risk = model.dvar((n, k)), model.dvar((len(i), k)), model.dvar()
    leaving, arriving = ((costs / unit * x).sum(axis=1) for costs in (network.collection, network.distribution))
    transfer = network.transfer.max() / unit / 2 * differ.sum(axis=1)
    costs = rso.concat([leaving[i] + arriving[j] + transfer, leaving[j] + arriving[i] + transfer, leaving + arriving])
    lanes = np.r_[i, j, :n], np.r_[j, i, :n]
    model.min((demand[lanes] * unit / scale) @ costs + risk)
    model.st(x >= 0, x <= network.allowed.astype(float), x.sum(axis=1) == 1)
    model.st(differ >= x[i] - x[j], differ >= x[j] - x[i])
    model.st(rso.norm(ball.budget * ball.sigma[lanes] * unit / scale * costs) <= risk)
    with mock.patch("ecos.solve", functools.partial(ecos.solve, verbose=False)):  # RSOME has no such switch.
        model.solve(eco_solver, display=False)
    return model.get() * scale


def scip_as_printed(network: rh.Network, ball: rh.NormBall) -> tuple[float, float]:
    """SCIP's own seconds on the paper's counterpart, scaled and on unordered pairs, and its allocation's worst case."""
    import cvxpy as cp

    (n, k), unit = network.allowed.shape, network.collection.mean()
    x, (i, j) = cp.Variable((n, k), boolean=True), np.triu_indices(n, 1)
    leaving, arriving = (cp.sum(cp.multiply(each, x), axis=1) for each in (network.collection, network.distribution))
    transfer = network.transfer.max() / 2 * cp.sum(cp.abs(x[i] - x[j]), axis=1)
    terms = [leaving[i] + arriving[j] + transfer, leaving[j] + arriving[i] + transfer, leaving + arriving]
    costs, lanes = cp.Variable(n * n), (np.r_[i, j, :n], np.r_[j, i, :n])
    size = ball.sigma.mean()
    risk = ball.budget * cp.norm2(cp.multiply(ball.sigma[lanes] / size, costs))
    rows = [cp.sum(x, axis=1) == 1, x <= network.allowed, costs >= cp.hstack(terms) / unit]
    problem = cp.Problem(cp.Minimize(network.demand[lanes] / size @ costs + risk), rows)
    problem.solve("SCIP")
    chosen = [network.hubs[at] for at in x.value.argmax(axis=1)]
    return problem.solver_stats.solve_time, rh.worst_case(network, chosen, ball).cost


def hub_median_model(region: rh.Region, n_hubs: int) -> tuple[Any, Any, list[Any]]:
    """Ernst and Krishnamoorthy's flow model of choosing the hubs: its [node, hub] x, its cost and its rows."""
    import cvxpy as cp
    from scipy import sparse

    n, demand, distance = len(region.nodes), region.demand, region.distance
    sent, received = demand.sum(axis=1)[:, None], demand.sum(axis=0)[:, None]
    x, flow = cp.Variable((n, n), boolean=True), cp.Variable((n, n * n), nonneg=True)
    ones, eye = np.ones((n, 1)), sparse.eye_array(n)
    incidence = sparse.kron(eye, ones) - sparse.kron(ones, eye)
    access = region.collection_rate * sent * distance + region.distribution_rate * received * distance.T
    cost = cp.sum(cp.multiply(access, x)) + region.transfer_rate * cp.sum(flow @ distance.ravel())
    hubs = cp.reshape(cp.diag(x), (1, n), order="C")
    rows = [cp.sum(x, axis=1) == 1, cp.sum(hubs) == n_hubs, x <= ones @ hubs]
    return x, cost, [*rows, flow @ incidence == cp.multiply(sent, x) - demand @ x]


def hub_median(region: rh.Region, n_hubs: int) -> tuple[float, float]:
    """HiGHS's own seconds on that model, and its value."""
    import cvxpy as cp

    _, cost, rows = hub_median_model(region, n_hubs)
    problem = cp.Problem(cp.Minimize(cost), rows)
    problem.solve("HIGHS", mip_rel_gap=1e-6)
    return problem.solver_stats.solve_time, problem.value
