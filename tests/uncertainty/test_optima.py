"""Every method and study under the sets that have no formula in tests/support.py, against brute force."""

import itertools
import pickle
from functools import cache

import numpy as np
import pytest

import robusthub as rh

from ..support import all_sets, costs_of, every_allocation, optimum, small_network
from .definitions import KINDS, Direct, as_convex_set, set_of

COUNTS = "outgoing", "both", "incoming"
every_kind = pytest.mark.parametrize("kind", KINDS)


def close(value):
    return pytest.approx(value, rel=2e-6, abs=1e-6)


class BruteForce:
    def __init__(self, kind, seed):
        self.network, self.sigma = small_network(seed, *((4, 3) if seed % 3 == 1 else (5, 2)))
        self.uncertainty = set_of(kind, seed, self.network, self.sigma)
        self.direct = Direct(self.network, self.uncertainty)
        self.allocations = every_allocation(self.network)
        self.nominal = costs_of(self.network, self.allocations)[0]
        self.costs = np.array([self.direct.cost(each) for each in self.allocations])

    def loads(self, counts):
        """(allocations, hubs) worst loads."""
        load = cache(lambda nodes: self.direct.load(np.array(nodes), counts))
        return np.array([[load(tuple(each == hub)) for hub in self.network.hubs] for each in self.allocations])

    def assert_honest(self, solution, costs):
        assert solution.cost == close(costs[(self.allocations == solution.hub_positions).all(axis=1)][0])
        assert solution.lower_bound <= costs.min() * (1 + 1e-6) + 1e-6

    def assert_optimal(self, solution, costs):
        self.assert_honest(solution, costs)
        assert (solution.status, solution.cost) == ("optimal", close(costs.min()))


brute_force = cache(BruteForce)


@every_kind
@pytest.mark.draws(3)
def test_each_worst_case_and_optimum_equals_brute_force(kind, seed):
    known = brute_force(kind, seed)
    network, uncertainty = known.network, known.uncertainty
    for allocation, cost in zip(known.allocations[::3], known.costs[::3], strict=True):
        case = rh.worst_case(network, allocation, uncertainty)
        assert case.cost == close(cost)
        assert (case.demand * case.route_costs).sum() == close(cost)
        assert case.nominal_cost + case.lanes()["extra_cost"].sum() + case.legs()["extra_cost"].sum() == close(cost)
    known.assert_optimal(rh.solve(network, uncertainty), known.costs)


@every_kind
@pytest.mark.draws(2)
def test_capacities_and_overflow_equal_brute_force(kind, seed):
    known, counts = brute_force(kind, seed), COUNTS[seed % 3]
    network, uncertainty, loads = known.network, known.uncertainty, known.loads(counts)
    limit = 1.001 * np.quantile(loads.max(axis=1), 0.3, method="lower")
    fitting = np.where(loads.max(axis=1) <= limit, known.costs, np.inf)
    capacity = rh.Capacity(limit, counts=counts)
    known.assert_optimal(rh.solve(network, uncertainty, constraints=capacity), fitting)
    assert rh.formulate(network, uncertainty, constraints=capacity).solve() <= fitting.min() * (1 + 1e-6)

    paying = known.costs + 3 * (loads - 0.8 * limit).clip(0).sum(axis=1)
    priced = rh.Capacity(0.8 * limit, counts=counts, overflow_price=3)
    known.assert_optimal(rh.solve(network, uncertainty, constraints=priced), paying)
    known.assert_honest(rh.solve(network, uncertainty, constraints=priced, method="conic"), paying)
    with pytest.raises(rh.InfeasibleError):
        rh.solve(network, uncertainty, constraints=rh.Capacity(0.99 * loads.max(axis=1).min(), counts=counts))


@every_kind
@pytest.mark.draws(2)
def test_the_counterpart_is_exact_at_an_allocation_and_its_duals_give_its_bound(kind, seed):
    known = brute_force(kind, seed)
    network, uncertainty = known.network, known.uncertainty
    at = len(known.allocations) // 2
    fixed = np.eye(len(network.hubs))[known.allocations[at]]
    for formulation in ("lp1", "lp2", "lp2prime", "lp3") if kind == "costs" else ("lp1",):
        wider = uncertainty.with_budget(min(2 * uncertainty.budget, uncertainty.max_budget))
        model = rh.formulate(network, wider, formulation=formulation, constraints=lambda x: [x == fixed])
        model.budget.value = uncertainty.budget
        assert model.solve() == close(known.costs[at])
        relaxed = rh.formulate(network, uncertainty, formulation=formulation).solve()
        for presolve in False, True:
            rounded = rh.solve(network, uncertainty, method=rh.Conic(formulation, presolve=presolve))
            known.assert_honest(rounded, known.costs)
            assert rounded.lower_bound >= relaxed * (1 - 1e-4)


@pytest.mark.parametrize("kind", ["boxed", "cvar", "hose", "hybrid", "costs"])
def test_the_integer_model_of_a_polyhedral_set_is_solved_by_highs(kind):
    known = brute_force(kind, 1)
    assert rh.formulate(known.network, known.uncertainty, integer=True).solve() == close(known.costs.min())
    priced, paying = (
        rh.Capacity(5, overflow_price=3),
        known.costs + 3 * (known.loads("outgoing") - 5).clip(0).sum(axis=1),
    )
    written = [] if kind == "costs" else [as_convex_set(known.uncertainty, known.network)]
    for uncertainty in known.uncertainty, *written:
        assert rh.formulate(known.network, uncertainty, integer=True, constraints=priced).solve() == close(paying.min())


@pytest.mark.parametrize("formulation", ["lp1", "lp2"])
def test_uncertain_costs_count_the_links_of_nodes_that_have_no_choice(formulation):
    network, _ = small_network(4, 6, 3)
    settled = network.replace(allowed=np.vstack([np.eye(3)[[0, 2, 1, 2]], [[1, 1, 1], [1, 1, 0]]]))
    costs = rh.UncertainCosts(0, np.arange(9).reshape(3, 3), 1, np.inf)
    dearer = settled.replace(transfer=settled.transfer * (1 + costs.links))
    bound = rh.solve(settled, costs, method=rh.Conic(formulation)).lower_bound
    assert bound == close(rh.solve(dearer, method=rh.Conic("lp1")).lower_bound)


@pytest.mark.parametrize("kind", ["hose", "hybrid", "costs"])
def test_a_tree_that_branches_agrees_with_highs(kind, monkeypatch):
    monkeypatch.setattr("robusthub.pricing.lister.MAX_LISTED_NODES", 3)
    network = rh.datasets.random_network(8, 3, seed=2)
    uncertainty = set_of(kind, 1, network, network.demand)
    solution = rh.solve(network, uncertainty)
    assert (solution.status, solution.cost) == (
        "optimal",
        close(rh.formulate(network, uncertainty, integer=True).solve()),
    )


@pytest.mark.draws(1)
def test_each_closed_form_written_as_a_convex_set_gives_the_same_optimum(seed):
    network, sigma = small_network(seed)
    for uncertainty in all_sets(seed, network, sigma):
        solution = rh.solve(network, as_convex_set(uncertainty, network))
        assert (solution.status, solution.cost) == ("optimal", close(optimum(network, uncertainty)))


@every_kind
def test_a_sweep_and_a_frontier_agree_with_single_solves(kind):
    network, sigma = small_network(2)
    uncertainty, budgets = set_of(kind, 0, network, sigma), [0, 0.2, 0.5, 1]
    norms = [1, 2] if kind in ("boxed", "costs") else None
    table = rh.sweep(network, uncertainty, budgets=budgets, norms=norms)
    sets = [uncertainty.replace(p=p) for p in norms] if norms else [uncertainty]
    costs = [rh.solve(network, each.replace(budget=budget)).cost for each in sets for budget in budgets]
    assert [cell.robust.cost for cell in table] == close(costs)
    assert str(pickle.loads(pickle.dumps(table))[-1]) == str(table[-1])
    if not uncertainty.linear_in_budget:
        with pytest.raises(rh.InputError, match="has no frontier"):
            rh.frontier(network, uncertainty)
        return
    found = rh.frontier(network, uncertainty)
    assert found.status == "optimal"
    for budget in 0.3, min(50, uncertainty.max_budget):
        assert found.at(budget).cost == close(rh.solve(network, uncertainty.replace(budget=budget)).cost)


@pytest.mark.parametrize("kind", KINDS[:-1])
@pytest.mark.draws(1)
def test_locate_equals_the_best_of_all_hubs(kind, seed):
    region = rh.datasets.random_region(5, seed=seed)
    uncertainty = set_of(kind, seed + 1, region.with_hubs(region.nodes[:1]), region.demand)
    for capacity in None, rh.Capacity(rh.hub_loads(region.with_hubs([0]), [0] * 5, uncertainty)["worst_load"][0] * 0.9):
        best = np.inf
        for hubs in itertools.combinations(region.nodes, 2):
            try:
                best = min(best, rh.solve(region.with_hubs(hubs), uncertainty, constraints=capacity).cost)
            except rh.InfeasibleError:
                continue
        found = rh.locate(region, 2, uncertainty, constraints=capacity)
        assert (found.status, found.cost) == ("optimal", close(best))
