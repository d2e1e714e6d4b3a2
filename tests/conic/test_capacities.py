"""Protected capacities in the conic method and in `formulate`, and proofs of infeasibility."""

import cvxpy as cp
import numpy as np
import pytest

import robusthub as rh
from robusthub.conic import relaxation
from robusthub.constraints import Capacity, MaxMoves
from robusthub.problem import pose
from robusthub.solving.settings import Settings
from robusthub.solving.solver import Solver
from robusthub.support.run import Run

from ..constraints.brute_force import COUNTS, worst_loads
from ..support import INF, all_sets, assert_honest, costs_of, every_allocation, small_network


def binding(network, uncertainty, counts, protected=True):
    """A limit halfway from the lowest that can be met to the free optimum's, and which allocations meet it."""
    allocations = every_allocation(network)
    busiest = worst_loads(network, allocations, uncertainty if protected else None, counts).max(axis=1)
    limit = 1.0001 * (busiest.min() + busiest[costs_of(network, allocations, uncertainty)[1].argmin()]) / 2
    return limit, busiest <= limit


def check_every_method(network, uncertainty, constraint, fits):
    """Each conic method and each model agrees with brute force over the allocations that fit."""
    feasible = every_allocation(network)[fits]
    best = costs_of(network, feasible, uncertainty)[1].min()
    relaxed = rh.formulate(network, uncertainty, constraints=constraint).solve()
    for method in "conic", "paper":
        solution = rh.solve(network, uncertainty, method=method, constraints=constraint)
        assert_honest(solution, best)
        assert solution.lower_bound >= relaxed * (1 - 1e-6)
        assert (feasible == solution.hub_positions).all(axis=1).any()
    if uncertainty is None or uncertainty.pooling_norm in (None, 1, INF):
        assert rh.formulate(network, uncertainty, constraints=constraint, integer=True).solve() == pytest.approx(best)


@pytest.mark.draws(3)
def test_a_capacity_agrees_with_brute_force_for_every_set_and_way_of_counting(seed):
    network, sigma = small_network(seed + 1, n=5, k=3)
    counts = COUNTS[seed % 3]
    for at, uncertainty in enumerate([None, *all_sets(seed, network, sigma)]):
        protected = (seed + at) % 10 != 3
        limit, fits = binding(network, uncertainty, counts, protected)
        check_every_method(network, uncertainty, Capacity(limit, counts=counts, protected=protected), fits)


@pytest.mark.draws(1)
def test_a_limit_on_moves_agrees_with_brute_force_for_every_set(seed):
    network, sigma = small_network(seed + 2, n=5, k=3)
    allocations = every_allocation(network)
    today = allocations[costs_of(network, allocations)[0].argmax()]
    for uncertainty in None, *all_sets(seed, network, sigma):
        check_every_method(network, uncertainty, MaxMoves(today, 2), (allocations != today).sum(axis=1) <= 2)


def test_the_budget_drives_a_second_order_cone_for_each_hub():
    network, sigma = small_network(2, n=6, k=3)
    ball = rh.NormBall(sigma, 1.5)
    limit, _ = binding(network, ball, "outgoing")
    outflow, deviation = network.demand.sum(axis=1), np.linalg.norm(sigma, axis=1)

    def by_hand(x):
        return [outflow @ x[:, s] + 1.5 * cp.norm2(cp.multiply(deviation, x[:, s])) <= limit for s in range(3)]

    model = rh.formulate(network, ball.replace(budget=0), constraints=Capacity(limit))
    assert model.problem.is_dpp()
    model.budget.value = 1.5
    assert model.solve() == pytest.approx(rh.formulate(network, ball, constraints=by_hand).solve(), rel=1e-6)
    assert model.solve() > 1.001 * rh.formulate(network, ball, constraints=Capacity(limit, protected=False)).solve()


def test_loads_are_protected_at_a_budget_of_their_own():
    network, sigma = small_network(2, n=6, k=3)
    ball = rh.NormBall(0.2 * sigma, 1.5)
    network = network.replace(collection=np.tile([1, 5, 6], (6, 1)), distribution=np.zeros((6, 3)))
    limit = 1.001 * network.demand.sum()  # It cannot bind at the forecast.
    fits = worst_loads(network, every_allocation(network), ball, "outgoing").max(axis=1) <= limit
    nominal = costs_of(network, every_allocation(network))[0]
    solver = Solver(pose(network, ball, Capacity(limit)), Settings("conic"))
    at_forecast, protected = (solver.solve(Run(), budget=0, load_budget=each) for each in (0, 1.5))
    assert 1.001 * at_forecast.cost < protected.lower_bound
    assert_honest(protected, nominal[fits].min())


def test_a_list_mixes_values_with_nonlinear_functions():
    network, _ = small_network(2, n=6, k=3)
    allocations, today = every_allocation(network), np.arange(6) % 3
    kept = ((allocations != today).sum(axis=1) <= 2) & (allocations[:, 0] != allocations[:, 1])
    constraints = [MaxMoves(today, 2), lambda x: [cp.max(x[0] + x[1]) <= 1]]
    value = rh.formulate(network, constraints=constraints, integer=True).solve()
    assert value == pytest.approx(costs_of(network, allocations[kept])[0].min())


@pytest.mark.parametrize("solver", ["CLARABEL", "SCS"])
def test_a_capacity_that_only_the_forecast_meets_is_proven_impossible(solver):
    network, sigma = small_network(2, n=5, k=2)
    capacity = Capacity(0.51 * network.demand.sum())
    for uncertainty in all_sets(2, network, sigma):
        assert (
            worst_loads(network, every_allocation(network), uncertainty, "outgoing").max(axis=1).min() > capacity.limit
        )
        with pytest.raises(rh.InfeasibleError):
            rh.solve(network, uncertainty, method=rh.Conic(solver=solver), constraints=capacity)


def test_a_false_claim_of_infeasibility_is_not_passed_on(monkeypatch):
    def claims_infeasible(*arguments, solve=relaxation.run_solver):
        solve(*arguments)
        return cp.INFEASIBLE

    monkeypatch.setattr(relaxation, "run_solver", claims_infeasible)
    network = rh.Network(np.ones((4, 4)), [[1, 5]] * 4, 1 - np.eye(2))
    with pytest.raises(rh.SolveError, match='"infeasible", which proves nothing') as raised:
        rh.solve(network, method="paper", constraints=Capacity(8))
    assert not isinstance(raised.value, rh.InfeasibleError)


@pytest.mark.parametrize("solver", ["CLARABEL", "HIGHS"])
def test_rows_whose_weights_span_1e10_are_never_falsely_impossible(solver):
    answered = 0
    for seed in range(20):
        network, _ = small_network(seed, n=6, k=2)
        rng, allocations = np.random.default_rng(seed), every_allocation(network)
        weights = np.round(10 ** rng.choice([0, 1, 9, 10], 6) * rng.uniform(1, 2, 6))
        loads = weights @ np.eye(2)[allocations]
        limits = loads[rng.integers(len(loads))]  # One allocation meets them exactly.
        try:
            solution = rh.solve(
                network, method=rh.Conic(solver=solver), constraints=lambda x, w=weights, most=limits: [w @ x <= most]
            )
        except rh.SolveError as error:
            assert not isinstance(error, rh.InfeasibleError)
            continue
        assert_honest(solution, costs_of(network, allocations[(loads <= limits).all(axis=1)])[0].min())
        answered += 1
    assert answered >= 10
