"""Branch and price against brute force. Listing would close such small trees at once, so most tests switch it off."""

import cvxpy as cp
import numpy as np
import pytest

import robusthub as rh
from robusthub.exact.lanes import lanes_of
from robusthub.pricing import generation, lister, shifts, tree
from robusthub.pricing.sieve import sieve
from robusthub.support.run import Run

from ..support import assert_optimal, costs_of, every_allocation, every_set, small_network


@pytest.fixture
def splits(monkeypatch):
    """Makes every tree branch to its end, and collects the splits."""
    made, split = [], tree._split
    monkeypatch.setattr(lister, "MAX_LISTED_NODES", 0)
    monkeypatch.setattr(tree, "_split", lambda *arguments: made.append(arguments) or split(*arguments))
    return made


def solve_without_constraints(seed):
    network, sigma = small_network(seed, n=6, k=3)
    allocations = every_allocation(network)
    for uncertainty in every_set(seed, network, sigma):
        best = costs_of(network, allocations, uncertainty)[1].min()
        assert_optimal(rh.solve(network, uncertainty, method="exact"), best)


def solve_with_capacities_and_an_equality(seed):
    network, sigma = small_network(4 * seed + 2, n=6, k=3)
    allocations, outflow = every_allocation(network), network.demand.sum(axis=1) + 1
    x = np.eye(3)[allocations]
    has_two = x[:, :, 0].sum(axis=1) == 2
    busiest = (outflow @ x).max(axis=1)
    limit = np.quantile(busiest[has_two], 0.2) + 1e-6
    feasible = allocations[has_two & (busiest <= limit)]
    for uncertainty in every_set(seed, network, sigma):
        solution = rh.solve(network, uncertainty, constraints=lambda x: [outflow @ x <= limit, cp.sum(x[:, 0]) == 2])
        assert (feasible == solution.hub_positions).all(axis=1).any()
        assert_optimal(solution, costs_of(network, feasible, uncertainty)[1].min())


@pytest.mark.parametrize("solve", [solve_without_constraints, solve_with_capacities_and_an_equality])
@pytest.mark.draws(4)
def test_every_set_in_trees_that_branch(seed, solve, splits):
    """A draw that is settled at the root is followed by others, until one is not."""
    for draw in range(seed, seed + 10_000, 1_000):
        solve(draw)
        if splits:
            break
    assert splits


def calls_of(monkeypatch, owner, name, counts):
    """Collects, for each call of a method, whether ``counts`` holds of its object just before."""
    calls, method = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda self, *more: calls.append(counts(self)) or method(self, *more))
    return calls


def test_bounds_hold_when_the_shifts_are_merged_to_make_room(splits, monkeypatch):
    monkeypatch.setattr(shifts, "MEMORY", 0)
    monkeypatch.setattr(shifts, "FEWEST_SHIFTS", 2)
    monkeypatch.setattr(generation, "MAX_ROUNDS", 12)
    merged = calls_of(monkeypatch, shifts.Shifts, "make_room", lambda self: len(self.changes) >= 2 and self.radius)
    for seed in range(4):
        solve_with_capacities_and_an_equality(seed)
    assert any(merged), "a ball's"
    assert None in merged, "a polytope's"


def test_bounds_hold_when_columns_are_dropped(splits, monkeypatch):
    monkeypatch.setattr(generation, "MAX_COLUMNS", 2)
    monkeypatch.setattr(generation, "MAX_ROUNDS", 8)  # With so few columns, a branch can go round in circles.
    dropped = calls_of(monkeypatch, generation.Generation, "_drop_idle_columns", lambda self: len(self.columns) > 2)
    for seed in range(3):
        solve_with_capacities_and_an_equality(seed)
    assert any(dropped)


def test_bounds_hold_when_the_tree_goes_depth_first(splits, monkeypatch):
    monkeypatch.setattr(tree, "MAX_WAITING", 0)
    dived = calls_of(monkeypatch, tree.Tree, "_store", lambda self: len(self._waiting) > 0 and len(self._diving) > 0)
    for seed in range(4):
        solve_with_capacities_and_an_equality(seed)
    assert any(dived)


@pytest.mark.parametrize("seed", [2, 4])
def test_an_equality_that_only_a_fractional_allocation_meets(seed, splits):
    network, sigma = small_network(seed, n=6, k=3)
    weights = np.random.default_rng(seed).uniform(1, 2, 6)
    for uncertainty in every_set(seed, network, sigma)[::4]:
        with pytest.raises(rh.InfeasibleError):
            rh.solve(network, uncertainty, constraints=lambda x: [weights @ x[:, 0] == weights.sum() / 2])
    assert splits


def test_an_odd_cycle_that_only_halves_can_meet():
    """Each two of three nodes must part, and there are two hubs."""
    network, _ = small_network(2, n=3, k=2)
    with pytest.raises(rh.InfeasibleError):
        rh.solve(network, constraints=lambda x: [x[i] + x[i - 1] <= 1 for i in range(3)])


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_holds_when_the_master_answers_at_random(seed, splits, monkeypatch):
    from robusthub.pricing.master import Mix

    rng = np.random.default_rng(seed)

    def nonsense(nominal, additions, radius, rows, planes, unit):
        shares = rng.dirichlet(np.ones(len(nominal)))
        return Mix(shares, 100 * rng.normal(size=len(additions)), rng.exponential(10, len(rows.group)), np.zeros(0))

    monkeypatch.setattr("robusthub.pricing.generation.solve_master", nonsense)
    monkeypatch.setattr("robusthub.pricing.generation.MAX_ROUNDS", 3)
    network, sigma = small_network(4 * seed + 2, n=5, k=3)
    allocations = every_allocation(network)
    feasible = allocations[np.eye(3)[allocations].sum(axis=1).max(axis=1) <= 2]
    for uncertainty in every_set(seed, network, sigma)[::3]:
        solution = rh.solve(network, uncertainty, constraints=lambda x: [cp.sum(x, axis=0) <= 2])
        assert_optimal(solution, costs_of(network, feasible, uncertainty)[1].min())


@pytest.mark.draws(10)
def test_the_sieve_keeps_the_optimum_at_any_demand_and_prices(seed):
    network, _ = small_network(seed, n=6, k=3)
    rng, allocations, nodes = np.random.default_rng(seed), every_allocation(network), np.arange(6)
    demand, prices = network.demand - rng.uniform(0, 2, (6, 6)), rng.uniform(0, 200, (6, 3))
    routes = [network.route_costs([network.hubs[at] for at in chosen]) for chosen in allocations]
    costs = (demand * np.array(routes)).sum(axis=(1, 2)) + prices[nodes, allocations].sum(axis=1)
    alive = network.allowed.copy()
    sieve(lanes_of(network, demand, prices), alive, allocations[0].copy(), Run())
    assert alive[nodes, allocations[costs.argmin()]].all()
    assert alive.sum() < network.allowed.sum()
