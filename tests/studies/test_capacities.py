"""Comparisons, sweeps and frontiers under a capacity, against brute force."""

import itertools
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest

import robusthub as rh
from robusthub.solving.solver import Solver
from robusthub.studies.frontiers.jumps import JumpTracer

from ..constraints.brute_force import COUNTS, worst_loads
from ..support import INF, all_sets, costs_of, every_allocation, small_network

SETS = range(8)
GAMMA_BUDGET = 4


class Case:
    """A small network with capacities that bind, and every allocation's cost and loads."""

    def __init__(self, seed, which, counts):
        self.network, sigma = small_network(seed, n=5)
        self.uncertainty = all_sets(seed, self.network, sigma)[which]
        self.allocations, self.counts = every_allocation(self.network), counts
        rng = np.random.default_rng(seed)
        # The limits are those that one allocation just meets, in whole numbers, so that some are met exactly.
        self.limit = np.ceil(self.loads(rng.uniform(0, 1))[rng.integers(len(self.allocations))])
        self.limit[0] = INF if seed % 4 == 3 else self.limit[0]
        self.limit = np.maximum(self.limit, 0.9 * np.median(self.limit[1:]) // 1 * (seed % 2))
        self.capacity = rh.Capacity(self.limit, counts=counts)

    def loads(self, budget):
        return worst_loads(self.network, self.allocations, self.uncertainty.replace(budget=budget), self.counts)

    def fits(self, budget):
        return (self.loads(budget) <= self.limit * (1 + 1e-13)).all(axis=1)

    def optimum(self, budget):
        costs = costs_of(self.network, self.allocations, self.uncertainty.replace(budget=budget))[1]
        return costs[self.fits(budget)].min(initial=INF)

    def row_of(self, solution):
        return (self.allocations == solution.hub_positions).all(axis=1).argmax()

    def assert_optimal(self, solution, budget):
        assert solution.status == "optimal" and self.fits(budget)[self.row_of(solution)]
        assert solution.cost == pytest.approx(self.optimum(budget), rel=1e-8)

    def telling_budgets(self):
        """Just below and above each budget at which an allocation stops fitting, and some between."""
        base, top = self.loads(0), min(self.uncertainty.max_budget, 1e6)
        growth = self.loads(1) - base
        room = np.divide(self.limit - base, growth, out=np.full_like(base, INF), where=growth > 1e-9)
        ends = np.unique(room.min(axis=1)[self.fits(0)].clip(0, top))
        budgets = np.r_[0, top, ends * (1 - 1e-7), ends * (1 + 1e-7) + 1e-9, np.linspace(0, ends.max(), 7)[:-1]]
        return budgets[budgets <= top], ends.max()


def case_of(seed, sets):
    """Successive seeds go through every set with every way of counting."""
    pairs = list(itertools.product(sets, COUNTS))
    return Case(seed, *pairs[seed % len(pairs)])


@pytest.mark.draws(len(SETS) * len(COUNTS))
def test_sweeps_equal_brute_force(seed):
    case = case_of(seed, SETS)
    budgets = np.array([0, 0.1, 0.25, 0.5, 0.75, 1]) * min(case.uncertainty.max_budget, 3)
    table = rh.sweep(case.network, case.uncertainty, budgets=budgets, constraints=case.capacity)
    rows = table.to_frame()
    assert rows["status"].tolist() == ["optimal" if case.fits(budget).any() else "infeasible" for budget in budgets]
    assert rows.columns[-1] == "overload_of_nominal_pct"
    for cell, (_, row) in zip(table, rows.iterrows(), strict=False):
        case.assert_optimal(cell.robust, row["budget"])
        case.assert_optimal(cell.nominal, 0)
        excess = case.loads(row["budget"])[case.row_of(cell.nominal)] - case.limit
        overloaded = np.flatnonzero(excess > 1e-9)
        with np.errstate(divide="ignore"):
            most = (100 * excess[overloaded] / case.limit[overloaded]).max(initial=0)
        assert row["overload_of_nominal_pct"] == pytest.approx(most)
        assert dict(cell.overloads[["hub", "overload"]].to_numpy()) == pytest.approx({s: excess[s] for s in overloaded})
        assert cell.gap1_pct >= 0 and (cell.gap2_pct >= 0 or most > 0)


@pytest.mark.draws((len(SETS) - 1) * len(COUNTS))
def test_frontiers_equal_brute_force(seed):
    case = case_of(seed, [which for which in SETS if which != GAMMA_BUDGET])
    found = rh.frontier(case.network, case.uncertainty, constraints=case.capacity)
    assert found.status == "optimal"
    budgets, largest = case.telling_budgets()
    assert found.largest_budget == (None if case.fits(budgets[1]).any() else pytest.approx(largest, abs=1e-12))
    for budget in [*budgets, *found.breakpoints]:
        if case.fits(budget).any():
            case.assert_optimal(found.at(budget), budget)
        else:
            with pytest.raises(rh.InfeasibleError, match="the largest budget"):
                found.at(budget)
    some = budgets[:: max(len(budgets) // 4, 1)]
    for (planned, true), regret in zip(itertools.product(some, some), found.regret(some).to_numpy().flat, strict=True):
        if case.fits(planned).any() and case.fits(true)[case.row_of(found.at(planned))]:
            cost = costs_of(case.network, found.at(planned).hub_positions, case.uncertainty.replace(budget=true))[1]
            assert cost[0] == pytest.approx(case.optimum(true) * (1 + regret / 100))
        else:
            assert np.isnan(regret)


@pytest.mark.draws(len(SETS))
def test_a_capacity_at_the_forecast_rules_out_the_same_allocations_at_every_budget(seed):
    case = Case(seed, seed % len(SETS), COUNTS[seed % 3])
    network, uncertainty, capacity = case.network, case.uncertainty, case.capacity.replace(protected=False)
    budgets = np.linspace(0, min(uncertainty.max_budget, 20), 6)
    expected = [
        costs_of(network, case.allocations[case.fits(0)], uncertainty.replace(budget=q))[1].min() for q in budgets
    ]
    table = rh.sweep(network, uncertainty, budgets=budgets, constraints=capacity)
    assert [cell.robust.cost for cell in table] == pytest.approx(expected)
    if uncertainty.linear_in_budget:
        found = rh.frontier(network, uncertainty, constraints=capacity)
        assert found.status == "optimal" and [found.at(budget).cost for budget in budgets] == pytest.approx(expected)


@pytest.fixture
def two_towns():
    """Each town sends itself 4, give or take 1, and would rather use hub "near". Together they fill it at Q = 1."""
    network = rh.Network(4 * np.eye(2), [[1, 2], [1, 3]], np.zeros((2, 2)), hubs=["near", "far"])
    return network, rh.NormBall(np.eye(2), 2, p=INF), rh.Capacity({"near": 10, "far": 7})


def test_a_comparison_names_the_overloaded_hubs(two_towns):
    network, ball, capacity = two_towns
    result = rh.compare(network, ball, constraints=capacity)
    assert (result.gap1_pct, result.gap2_pct) == pytest.approx((50, -100 / 3))
    assert result.overloads.to_numpy().tolist() == [["near", "outgoing", 12, 10, 2, 20]]
    assert "would overload 1 hub" in str(result) and result.to_frame()["overload_of_nominal_pct"][0] == 20
    at_forecast = rh.compare(network, ball, constraints=capacity.replace(protected=False))
    assert (at_forecast.gap2_pct, at_forecast.overload_of_nominal_pct) == (0, 20)
    assert "the robust allocation can overload near." in str(at_forecast) and "forecast" not in str(result)
    assert "overload_of_nominal_pct" not in rh.compare(network, ball).to_frame()
    with pytest.raises(rh.InfeasibleError, match="The largest budget that any allocation withstands is 3"):
        rh.compare(network, ball.replace(budget=5), constraints=capacity)


def test_an_impossible_cell_is_a_row(two_towns):
    network, ball, capacity = two_towns
    table = rh.sweep(network, ball, budgets=[1, 3, 4, 5], constraints=capacity)
    assert table.to_frame()["status"].tolist() == ["optimal", "optimal", "infeasible", "infeasible"]
    assert " ".join(str(table).split()).count("The largest budget that any allocation withstands is 3") == 1
    assert "Partial" not in str(table) and "Overload" in table.to_latex()
    heavy = network.replace(demand=20 * np.eye(2))
    rows = rh.gap_table({"heavy": (heavy, ball), "light": (network, ball)}, constraints=capacity).to_frame()
    assert rows["status"].tolist() == ["infeasible", "optimal"] and "fits no hub" in rows["error"][0]
    ax = rh.plot.sweep(table)
    plt.close()
    assert "no allocation fits" in [text.get_text() for text in ax.get_legend().get_texts()]
    assert ax.get_xlim()[1] > 5 and ax.figure.axes[1].lines[0].get_ydata()[:2].tolist() == [0, 40]


def test_a_frontier_jumps_and_ends(two_towns):
    network, ball, capacity = two_towns
    found = pickle.loads(pickle.dumps(rh.frontier(network, ball, constraints=capacity)))
    assert (found.jumps.tolist(), found.max_budget, found.largest_budget) == ([1], 3, 3)
    assert found.to_frame()["jump_pct"].tolist() == [0, 50]
    assert [found.at(budget).cost for budget in (1, 1 + 1e-12, 3)] == pytest.approx([20, 30, 42])
    assert str(found.compare(2)) == str(rh.compare(network, ball, constraints=capacity))
    assert "ends at 3, the largest budget" in str(found)
    labels = [text.get_text() for text in rh.plot.frontier(found).get_legend().get_texts()]
    plt.close()
    assert {"jump: a hub is full", "no allocation withstands more than 3"} <= set(labels)
    assert rh.frontier(network, ball, max_budget=2, constraints=capacity).largest_budget is None
    full = rh.frontier(network, ball, constraints=rh.Capacity([8, 7]))
    assert full.breakpoints.tolist() == [0] and full.at(0).cost == 16 and full.status == "optimal"
    with pytest.raises(rh.InfeasibleError, match="fits no hub"):
        rh.frontier(network, ball, constraints=rh.Capacity(3))


def test_a_slow_walk_leaves_valid_bounds_ahead_of_it(monkeypatch):
    case = Case(1, 2, "outgoing")
    monkeypatch.setattr(JumpTracer, "_walk", lambda self, run: None)
    found = rh.frontier(case.network, case.uncertainty, constraints=case.capacity)
    assert found.status == "feasible" and found.at(found.max_budget).lower_bound > found.at(0).cost
    for budget in np.linspace(0, found.max_budget, 20):
        solution = found.at(budget)
        assert solution.lower_bound <= case.optimum(budget) * (1 + 1e-9) and case.fits(budget)[case.row_of(solution)]


def test_an_end_that_is_not_proven_is_not_claimed(two_towns, monkeypatch):
    network, ball, capacity = two_towns
    solve = Solver.solve

    def cannot_tell(self, *given, **more):
        try:
            return solve(self, *given, **more)
        except rh.InfeasibleError:
            raise rh.SolveError("None was found.") from None

    monkeypatch.setattr(Solver, "solve", cannot_tell)
    found = rh.frontier(network, ball, constraints=capacity)
    assert (found.max_budget, found.largest_budget, found.status) == (3, None, "feasible")
    with pytest.raises(rh.SolveError, match="One may exist") as raised:
        found.at(4)
    assert not isinstance(raised.value, rh.InfeasibleError)
