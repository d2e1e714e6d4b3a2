"""What an impossible model says, against brute force and sums done by hand."""

import numpy as np
import pytest

import robusthub as rh
from robusthub.constraints import Capacity, MaxMoves, words
from robusthub.constraints.packing import cannot_be_packed
from robusthub.problem import pose
from robusthub.solving.impossible import Feasibility
from robusthub.support.display import budget_text
from robusthub.support.run import Run

from ..constraints.brute_force import COUNTS, worst_loads
from ..support import all_sets, every_allocation, small_network


def shortfall(network, uncertainty, constraints):
    return words.shortfall(pose(network, uncertainty, constraints).constraints, Run())


@pytest.mark.parametrize("seed", range(9))
def test_counting_never_rules_out_a_model_that_has_an_answer(seed):
    network, sigma = small_network(seed, n=5, k=3)
    allocations, counts, rng = every_allocation(network), COUNTS[seed % 3], np.random.default_rng(seed)
    for uncertainty in all_sets(seed, network, sigma):
        loads = worst_loads(network, allocations, uncertainty, counts)
        for at in rng.integers(len(loads), size=3):
            today = rng.integers(3, size=5)
            just_met = [Capacity(loads[at], counts=counts), MaxMoves(today, int((today != allocations[at]).sum()))]
            assert not shortfall(network, uncertainty, just_met)
        assert shortfall(network, uncertainty, Capacity(0.1, counts=counts))


@pytest.mark.parametrize("seed", range(3))
def test_the_largest_budget_is_that_of_brute_force(seed):
    network, sigma = small_network(seed + 1, n=5, k=2)
    allocations, counts = every_allocation(network), COUNTS[seed]
    for uncertainty in all_sets(seed, network, sigma):

        def busiest(budget, uncertainty=uncertainty):
            return worst_loads(network, allocations, uncertainty.with_budget(budget), counts).max(axis=1)

        def find(budget, run, busiest=busiest):
            if not len(fitting := allocations[busiest(budget) <= limit]):  # noqa: B023
                raise rh.InfeasibleError
            return fitting[0]

        limit = busiest(0.7 * uncertainty.budget).min()
        feasibility = Feasibility(pose(network, uncertainty, Capacity(limit, counts=counts)), find)
        feasibility.narrow(uncertainty.budget, Run())
        if busiest(uncertainty.budget).min() > limit:
            assert feasibility.is_settled
            assert feasibility.withstood == pytest.approx(0.7 * uncertainty.budget, rel=2e-6)
        else:
            assert feasibility.withstood >= uncertainty.budget


def test_a_search_that_cannot_tell_claims_only_what_it_found():
    network = rh.Network(np.eye(4), np.ones((4, 2)), 1 - np.eye(2))

    def find(budget, run):
        if budget > 0:
            raise rh.SolveError
        return np.array([0, 0, 0, 1])

    feasibility = Feasibility(pose(network, rh.NormBall(np.eye(4), 9, p=np.inf), Capacity(4.5)), find)
    assert "There is an answer up to a budget of 0.5, and none from" in str(feasibility.error(9, Run()))
    assert feasibility.impossible > 1.25  # Two nodes at each hub withstand that much.


def test_a_printed_budget_is_never_above_the_true_one():
    assert [budget_text(budget) for budget in (2 / 3, 0.3, 1e7 - 1, 0)] == ["0.666666", "0.3", "9.99999e+06", "0"]


@pytest.mark.draws(6)
def test_packing_is_ruled_out_only_where_brute_force_agrees(seed):
    network, sigma = small_network(seed, n=7, k=3)
    allocations, counts, rng = every_allocation(network), COUNTS[seed % 2], np.random.default_rng(seed)
    for p in 1.03, 1.5, 2, 9:
        ball = rh.NormBall(sigma * rng.choice([0.02, 1, 1e6]), 2, p)
        worst, loads = worst_loads(network, allocations, ball, counts), pose(network, ball).demands.loads(counts)
        for shape in np.ones(3), rng.uniform(0.3, 1, 3), np.array([1, 0.7, np.inf]):
            tightest = (worst / shape).max(axis=1).min()
            assert not cannot_be_packed(loads, ball, (tightest + 1e-300) * shape, network.allowed)


def test_hubs_that_could_take_any_one_demand_but_not_each_its_own_worst():
    """Four hubs of nine nodes need 9 + 2 * 3 each, 60 in all, while no one demand passes 36 + 2 * 6."""
    network = rh.Network(np.eye(36), np.ones((36, 4)), 1 - np.eye(4))
    ball = rh.NormBall(np.eye(36), 2)
    assert "a worst case of its own" in shortfall(network, ball, Capacity(14.9))
    assert rh.solve(network, ball, constraints=Capacity(15)).status == "optimal"


TOWNS = rh.Network(np.diag([6.0, 4, 3, 1]), np.ones((4, 2)), 1 - np.eye(2), nodes=list("ABCD"), hubs=["X", "Y"])
AT_X = ["X"] * 4


@pytest.mark.parametrize(
    ("constraints", "budget", "message"),
    [
        (
            Capacity([5, 5.5]),
            None,
            'Node "A" fits no hub. At the forecast its outgoing load is 6.00, .* "Y", takes 5.50',
        ),
        (Capacity([6, 7]), None, "sum to 13.00. At the forecast the outgoing load of all nodes is 14.00: .* of 1.00"),
        (Capacity([12, 2]), None, "The nodes cannot be packed into the hubs"),
        (Capacity([6, 7]), 1, "even at a budget of 0"),
        (Capacity(10), 2, "at a budget of 2. .* The largest budget that any allocation withstands is 1.5. "),
        ([Capacity(7), MaxMoves(AT_X, 1)], None, r'within 1 move. At least 2 nodes must move \(2 from "X"\)'),
        ([Capacity(7), lambda x: [x[0] == x[1]]], None, "the capacities and the other constraints"),
    ],
)
def test_an_impossible_model_says_why(constraints, budget, message):
    """At a budget of 1.5, each of two hubs has 7 at the forecast and 1.5 more from each of its two nodes."""
    with pytest.raises(rh.InfeasibleError, match=message):
        rh.solve(TOWNS, budget and rh.NormBall(np.eye(4), budget, p=np.inf), constraints=constraints)
