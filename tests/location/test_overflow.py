"""`locate` with overflow at a price, under both criteria, against every set of hubs and every allocation."""

import functools
import itertools

import numpy as np
import pytest

import robusthub as rh
from robusthub.location.costs import CostModel
from robusthub.location.lagrangian import first_duals, relax
from robusthub.location.problem import pose_location
from robusthub.support.run import Run

from ..constraints.brute_force import COUNTS, worst_loads
from ..support import INF, every_allocation
from ..terms.brute_force import has_covariance, priced_costs
from .brute_force import N, small_region, small_set


class PricedCase:
    """A small region with limits and prices by node, and perhaps a hard capacity too."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.region, self.criterion = small_region(rng, (0, 2, 4, 5)[seed % 4]), ("worst", "mean")[seed // 2 % 2]
        sets = (small_set(rng, kind) for kind in itertools.count(seed) if kind % 9 != 1)
        self.uncertainty = next(each for each in sets if self.criterion == "worst" or has_covariance(each))
        self.n_hubs, self.opening = int(rng.integers(2, 4)), np.zeros(N)
        if rng.random() < 0.3:
            self.n_hubs, self.opening = None, rng.uniform(0, 15, N)
        counts = COUNTS[rng.integers(3)]
        whole = self.region.demand.sum() * (2 if counts == "both" else 1)
        limits = np.where(rng.random(N) < 0.1, INF, whole * rng.uniform(0.1, 0.6, N))
        prices = 10 ** rng.uniform(-0.5, 1.5) * rng.uniform(0.5, 1, N) * (rng.random(N) < 0.9)
        self.priced = rh.Capacity(limits, counts=counts, protected=rng.random() < 0.85, overflow_price=prices)
        self.hard = rh.Capacity(self.region.demand.sum() * rng.uniform(0.8, 1.6, N)) if seed % 5 == 0 else None
        self.free = self.region.with_free_hubs(self.n_hubs, opening_cost=self.opening)
        self.options = {"constraints": list(filter(None, [self.priced, self.hard])), "criterion": self.criterion}
        sizes = [self.n_hubs] if self.n_hubs else range(1, N + 1)
        self.sets = [hubs for size in sizes for hubs in itertools.combinations(range(N), size)]

    def costs(self, hubs, uncertainty, allocations=None):
        """The nominal cost, the cost and the overflow's part of it. The cost is inf where a hard limit is broken."""
        network, at = self.region.with_hubs(hubs), list(hubs)
        allocations = every_allocation(network) if allocations is None else np.atleast_2d(allocations)
        priced = self.priced.replace(
            limit=np.take(self.priced.limit, at), overflow_price=np.take(self.priced.overflow_price, at)
        )
        nominal, cost, overflow = priced_costs(network, allocations, uncertainty, priced, self.criterion)
        if self.hard:
            loads = worst_loads(network, allocations, uncertainty, "outgoing")
            cost = np.where((loads <= np.take(self.hard.limit, at)).all(axis=1), cost, INF)
        return nominal + self.opening[at].sum(), cost + self.opening[at].sum(), overflow

    @functools.cache  # noqa: B019
    def least_costs(self, uncertainty):
        return {hubs: self.costs(hubs, uncertainty)[1].min() for hubs in self.sets}

    def check(self, solution):
        uncertainty = solution.uncertainty
        own = np.ravel(self.costs(solution.network.hubs, uncertainty, solution.hub_positions))
        assert [solution.nominal_cost, solution.cost, solution.overflow_cost] == pytest.approx(own, rel=1e-9, abs=1e-9)
        assert solution.cost == pytest.approx(min(self.least_costs(uncertainty).values()), rel=1e-7)
        assert (solution.status, solution.criterion) == ("optimal", self.criterion)

    def locate(self):
        return rh.locate(self.region, self.n_hubs, self.uncertainty, opening_cost=self.opening, **self.options)


def feasible_case(seed):
    cases = map(PricedCase, itertools.count(seed, 1000))
    return next(case for case in cases if min(case.least_costs(case.uncertainty).values()) < INF)


@pytest.mark.draws(20)
def test_locate_equals_brute_force(seed):
    case = feasible_case(seed)
    case.check(case.locate())


@pytest.mark.draws(12)
def test_the_tree_finds_the_optimum_alone(seed, no_search):
    case = feasible_case(seed + 100)
    case.check(case.locate())


@pytest.mark.draws(24)
def test_every_bound_is_below_brute_force(seed):
    case = feasible_case(seed)
    true_costs = case.least_costs(case.uncertainty)
    problem = pose_location(case.free, case.uncertainty, **case.options)
    model, candidates = CostModel(problem, Run()), problem.request.candidates
    costs = model.at_worst(np.array([0, 1]), np.arange(N) % 2)
    duals = first_duals(costs, candidates, 2)
    for _ in range(3):
        relaxed = relax(model, model.potentials, costs, candidates, duals, 1.05 * min(true_costs.values()), Run())
        duals = relaxed.duals
    for hubs, cost in true_costs.items():
        given_each = np.where(np.isin(candidates.free, hubs), relaxed.if_open, relaxed.if_closed)
        assert max(relaxed.bound, *given_each) <= cost * (1 + 1e-12)


@pytest.mark.parametrize("criterion", ["worst", "mean"])
def test_the_bound_holds_most_of_the_overflow(criterion):
    """Every hub overflows here, so a bound that left the price out would fall short by far."""
    region = rh.datasets.random_region(30)
    ball = rh.NormBall(region.demand, 1)
    capacity = rh.Capacity(region.demand.sum() / 3.2, overflow_price=4000)
    found = rh.locate(region, 3, ball, constraints=capacity, criterion=criterion)
    problem = pose_location(region.with_free_hubs(3), ball, capacity, criterion)
    model, candidates = CostModel(problem, Run()), problem.request.candidates
    costs = model.at_worst(np.array(found.network.hubs), found.hub_positions)
    duals = first_duals(costs, candidates, 3)
    for _ in range(3):
        relaxed = relax(model, model.potentials, costs, candidates, duals, found.cost, Run())
        duals = relaxed.duals
    assert found.cost - relaxed.bound < 0.3 * found.overflow_cost


@pytest.mark.draws(6)
def test_a_sweep_with_free_hubs_agrees_with_brute_force(seed):
    case = feasible_case(seed + 3)
    uncertainty = case.uncertainty or rh.NormBall(case.region.demand, 0.2)
    table = rh.sweep(case.free, uncertainty, budgets=[0, uncertainty.budget], **case.options)
    case.check(table[0].nominal)
    for both in table:
        case.check(both.robust)
        _, [cost], [overflow] = case.costs(
            both.nominal.network.hubs, both.robust.uncertainty, both.nominal.hub_positions
        )
        assert both.overflow_cost_of_nominal == pytest.approx(overflow, abs=1e-9)
        assert cost == INF or both.worst_cost_of_nominal == pytest.approx(cost)


def test_no_price_is_no_limit_and_a_huge_price_is_a_hard_one():
    region, ball = rh.datasets.example_region(), rh.datasets.example()[1].with_budget(1)
    free, hard = (rh.locate(region, 3, ball, constraints=each) for each in (None, rh.Capacity(13_000)))
    at_no_price, at_huge = (
        rh.locate(region, 3, ball, constraints=rh.Capacity(13_000, overflow_price=price)) for price in (0, 1e9)
    )
    assert free.network.hubs != hard.network.hubs
    assert at_no_price.allocation.equals(free.allocation) and at_huge.allocation.equals(hard.allocation)


def test_errors():
    region = rh.datasets.random_region(6)
    priced = rh.Capacity({3: 1.0}, overflow_price=1)
    with pytest.raises(rh.InputError, match="has no covariance"):
        rh.locate(region, 2, rh.GammaBudget(1, 1), constraints=priced, criterion="mean")
    with pytest.raises(rh.InputError, match='overflow_price: nothing for "3"'):
        rh.locate(region, 2, constraints=priced.replace(overflow_price={2: 1}))
    with pytest.raises(rh.InputError, match="has no frontier"):
        rh.frontier(region.with_free_hubs(2), rh.NormBall(1, 1), constraints=priced)
    with pytest.raises(rh.InfeasibleError, match="--overflow-price"):
        rh.locate(region, 2, constraints=rh.Capacity(0.4 * region.demand.sum()))
