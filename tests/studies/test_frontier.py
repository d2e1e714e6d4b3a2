from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse

import robusthub as rh
from robusthub.solving.solver import Solver

from ..solving.test_no_false_claim import with_huge_costs
from ..support import INF, OneOrigin, all_sets, costs_of, every_allocation, optimum, small_network


def true_breakpoints(network, uncertainty, end):
    nominal, worst = costs_of(network, every_allocation(network), uncertainty.replace(budget=1))
    slope, budget, found = worst - nominal, 0.0, []
    while True:
        costs = nominal + budget * slope
        now = np.where(costs <= costs.min() * (1 + 1e-11), slope, INF).argmin()
        safer = slope < slope[now] * (1 - 1e-11)
        budget = ((nominal[safer] - nominal[now]) / (slope[now] - slope[safer])).min(initial=INF)
        if budget >= end:
            return found
        found.append(budget)


@pytest.mark.draws(24)
def test_frontier_equals_brute_force(seed):
    network, sigma = small_network(seed)
    sets = [rh.NormBall(sigma, 1, p) for p in (1, 1.05, 1.5, 2, 3, 50, INF)]
    for uncertainty in sets + (all_sets(seed, network, sigma)[-3:] if seed % 24 < 5 else []):
        end = min(INF if seed % 2 else 3, uncertainty.max_budget)
        found = rh.frontier(network, uncertainty, max_budget=INF if seed % 2 else 3)
        assert found.status == "optimal"
        # As reciprocals: a huge breakpoint comes from two slopes that differ in their last digits.
        expected = 1 / np.array(true_breakpoints(network, uncertainty, end))
        assert 1 / found.breakpoints == pytest.approx(expected, rel=1e-8, abs=1e-13)
        for budget in 0, 0.3, min(end, 500):
            solution = found.at(budget)
            assert solution.status == "optimal"
            assert solution.cost == pytest.approx(optimum(network, uncertainty.replace(budget=budget)), rel=1e-9)


def test_frontier_tables():
    network, ball = rh.datasets.example()
    found, direct = rh.frontier(network, ball), rh.compare(network, ball)
    ranges = found.to_frame().query(f"from_budget < {ball.budget} < to_budget").iloc[0]
    assert ranges["nominal_cost"] + ball.budget * ranges["protection"] == pytest.approx(direct.robust.cost)
    assert (ranges["gap1_pct"], ranges["moved"]) == (pytest.approx(direct.gap1_pct), len(direct.moved))
    assert found.allocations()[ball.budget].tolist() == direct.robust.allocation.tolist()
    regret = found.regret([0, ball.budget]).to_numpy()
    assert regret == pytest.approx(np.array([[0, direct.gap2_pct], [direct.gap1_pct, 0]]))


def test_frontier_says_what_is_not_proven():
    network, ball = rh.datasets.example()
    found = rh.frontier(network, ball, time_limit=0)
    assert set(found.to_frame()["status"]) == {"time_limit"}
    assert "Not proven for the budgets 0 to" in str(found)
    assert found.at(7).lower_bound <= rh.solve(network, ball.replace(budget=7)).cost
    with pytest.raises(rh.InputError, match="sweep"):
        rh.frontier(network, rh.GammaBudget(1, 1))
    with pytest.raises(rh.InputError, match="from 0 to 2"):
        rh.frontier(network, ball, max_budget=2).at(3)


@dataclass(frozen=True)
class Trend(rh.UncertaintySet):
    """Demand moves from the forecast towards a target, and beyond it. The loadings depend on the demand."""

    target: np.ndarray
    budget: float

    def loadings(self, network):
        return sparse.csr_array((self.target - network.demand).reshape(1, -1))

    def worst_shift(self, exposure):
        return self.budget * (exposure > 0)

    def admit(self, shift):
        return shift.clip(0, self.budget)

    def counterpart(self, exposure, budget):
        return budget * cp.sum(cp.pos(exposure))

    def is_monotone(self, network):
        return False


@pytest.mark.parametrize("seed", range(6))
def test_a_set_whose_loadings_depend_on_the_demand(seed):
    network, _ = small_network(seed, n=4)
    target = network.demand * np.random.default_rng(seed).lognormal(0, 1, (4, 4))
    nominal, at_target = costs_of(network, every_allocation(network), rh.Scenarios([target]))
    found = rh.frontier(network, Trend(target, 1))
    assert found.status == "optimal"
    for budget in 0, 0.5, 20, 1e9:
        assert found.at(budget).cost == pytest.approx((nominal + budget * (at_target - nominal)).min())


def test_the_loadings_of_a_surge_outlast_the_nominal_demand():
    network, _ = small_network(4, n=6, k=3)
    expected = true_breakpoints(network, OneOrigin(1), INF)
    assert expected and rh.frontier(network, OneOrigin(1)).breakpoints == pytest.approx(expected)


@pytest.mark.draws(8)
def test_huge_costs_and_ties(seed):
    network, sigma = small_network(3 * seed)
    network = with_huge_costs(seed, network)
    sets = all_sets(seed, network, sigma)
    for uncertainty in sets[:4] + ([*sets[5:], OneOrigin(1)] if seed % 8 < 3 else []):
        found = rh.frontier(network, uncertainty)
        assert found.status == "optimal"
        budgets = [0, 1e-25, 1e-9, 0.3, 1, 1e3, 1e15, 1e40, *found.breakpoints, *(1.5 * found.breakpoints)]
        for budget in filter(lambda budget: budget <= min(found.max_budget, 1e60), budgets):
            solution, best = found.at(budget), optimum(network, uncertainty.replace(budget=budget))
            assert solution.lower_bound <= best * (1 + 1e-9) and solution.cost <= best * (1 + 1e-6)


@pytest.mark.parametrize("largest", [INF, 1e30])
def test_a_conic_model_is_scaled_for_the_budget_at_hand(largest):
    network, ball = rh.datasets.example()
    assert rh.frontier(network, ball, max_budget=largest, method="conic").at(5).optimality_gap < 1e-3
    if largest < INF:
        assert rh.sweep(network, ball, budgets=[5, largest], method="conic")[0].robust.optimality_gap < 1e-3


def test_a_solve_that_was_cut_short_is_taken_up_again(monkeypatch):
    solve, asked = Solver.solve, []

    def out_of_time_at_first(self, run, budget=None, *known, **more):
        asked.append(budget)
        return solve(self, run if asked.count(budget) > 1 else run.share(0), budget, *known, **more)

    expected = rh.frontier(*rh.datasets.example())
    monkeypatch.setattr(Solver, "solve", out_of_time_at_first)
    found = rh.frontier(*rh.datasets.example(), time_limit=600)
    assert found.status == "optimal" and found.breakpoints == pytest.approx(expected.breakpoints)


def test_short_looks_that_prove_nothing_are_followed_by_proofs(monkeypatch):
    network, sigma = small_network(4, n=6, k=3)
    ellipsoid = all_sets(4, network, sigma)[-1]
    monkeypatch.setattr("robusthub.studies.frontiers.crossings.GLANCE_STEPS", 0)
    found = rh.frontier(network, ellipsoid, max_budget=1e100)
    assert found.status == "optimal" and found.breakpoints == pytest.approx(true_breakpoints(network, ellipsoid, INF))


def test_a_method_that_gives_up_at_once_does_not_blame_the_time_limit(monkeypatch):
    solve = Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda self, run, *known, **more: solve(self, run.share(0), *known, **more))
    assert rh.frontier(*rh.datasets.example(), time_limit=600).status == "feasible"


def test_a_frontier_compares_as_compare_does():
    network, ball = rh.datasets.example()
    found = rh.frontier(network, ball)
    for budget in 0, 0.5, 5, 100:
        assert str(found.compare(budget)) == str(rh.compare(network, ball.replace(budget=budget)))
