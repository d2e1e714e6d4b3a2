"""The repair by itself. Branch and price would find the same optima without it, only later."""

import numpy as np
import pytest

import robusthub as rh
from robusthub.improve.incumbent import Incumbent
from robusthub.pricing.method import BranchAndPrice
from robusthub.problem import pose
from robusthub.support.run import Run

from ..constraints.brute_force import COUNTS, worst_loads
from ..support import costs_of, every_allocation, every_set, small_network
from ..terms.brute_force import priced_costs


def repaired(problem, start):
    best = Incumbent(problem)
    best.guess = start
    BranchAndPrice(problem, 0.0).repair(best, Run())
    return best.chosen


@pytest.mark.parametrize("kind", range(10))
def test_it_leads_from_an_overloaded_allocation_to_the_cheapest_that_fits(kind):
    """Under rows alone, cones, and cuts. It is a heuristic, so it may miss now and then."""
    excesses = []
    for seed in range(2, 26, 4):
        network, sigma = small_network(seed, n=7, k=3)
        uncertainty, counts = every_set(seed, network, sigma)[kind], COUNTS[seed % 3]
        allocations = every_allocation(network)
        busiest = worst_loads(network, allocations, uncertainty, counts).max(axis=1)
        limit = np.quantile(busiest, 0.1) * (1 + 1e-9)
        problem = pose(network, uncertainty, rh.Capacity(limit, counts=counts))
        found = repaired(problem, allocations[busiest.argmax()])
        if found is not None:
            assert worst_loads(network, found, uncertainty, counts).max() <= limit
            cheapest = costs_of(network, allocations[busiest <= limit])[0].min()
            excesses.append(costs_of(network, found)[0][0] / cheapest - 1)
    assert len(excesses) >= 4
    assert np.median(excesses) < 0.01


def test_it_swaps_where_no_single_move_fits():
    costs = np.array([[0.0, 9], [9, 0]])
    network = rh.Network(np.eye(2), costs, np.zeros((2, 2)))
    assert repaired(pose(network, None, rh.Capacity(1)), np.array([1, 0])).tolist() == [0, 1]


@pytest.mark.parametrize(("kind", "criterion"), [(0, "worst"), (2, "worst"), (7, "worst"), (3, "mean"), (7, "mean")])
def test_it_follows_a_priced_overflow_to_its_least(kind, criterion):
    """It sees the transport at the forecast, so that is what it is held to."""
    misses = 0
    for seed in range(2, 22, 4):
        network, sigma = small_network(seed, n=7, k=3)
        uncertainty, allocations = every_set(seed, network, sigma)[kind], every_allocation(network)
        capacity = rh.Capacity(network.demand.sum() / 3, overflow_price=8)
        costs = (
            costs_of(network, allocations)[0] + priced_costs(network, allocations, uncertainty, capacity, criterion)[2]
        )
        found = repaired(pose(network, uncertainty, capacity, criterion), allocations[costs.argmax()])
        misses += costs[(allocations == found).all(axis=1)].item() > costs.min() * (1 + 1e-9)
    assert misses <= 1
