"""Studies in which each solve chooses its hubs, against every set of hubs and every allocation."""

import itertools
import pickle

import numpy as np
import pytest

import robusthub as rh
from robusthub.location.choose import Location

from ..constraints.brute_force import COUNTS
from ..location.brute_force import N, allocation_costs, loads_of, small_region, small_set
from ..support import INF


class Draw:
    """A small region with free hubs, a set and perhaps a capacity; and brute force for them."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.region = small_region(rng, (0, 2, 4)[seed % 3])  # On a plane, full of ties, or no metric.
        self.uncertainty = small_set(rng, 2 + seed % 7)
        n_hubs, self.options = int(rng.integers(2, 4)), {"candidates": [0, 1, 3, 5]}
        if rng.random() < 0.4:
            n_hubs, self.options["opening_cost"] = None, rng.integers(1, 12, N).astype(float)
        if rng.random() < 0.2:
            self.options["required"] = [5]
        self.free = self.region.with_free_hubs(n_hubs, **self.options)
        sets = (hubs for size in range(1, 5) for hubs in itertools.combinations(self.options["candidates"], size))
        required = {*self.options.get("required", ())}
        self.sets = [hubs for hubs in sets if n_hubs in (None, len(hubs)) and required <= {*hubs}]
        self.capacity = None
        if seed % 2:
            counts = COUNTS[rng.integers(3)]
            whole = loads_of(self.region.with_hubs([0]), np.zeros(N, dtype=int), None, counts).item()
            self.capacity = rh.Capacity(whole * rng.uniform(0.7, 1.3, N), counts=counts, protected=rng.random() < 0.7)
        self.options["constraints"] = self.capacity

    def costs(self, uncertainty, **changes):
        """The nominal cost and the worst case of every choice. The second is inf where it breaks a limit."""
        pairs = [allocation_costs(self.region, hubs, uncertainty, self.options | changes) for hubs in self.sets]
        return [np.concatenate(each) for each in zip(*pairs, strict=True)]

    def check(self, solution):
        """It is a proven optimum, and its costs are those of its own hubs and allocation."""
        hubs, uncertainty = solution.network.hubs, solution.uncertainty
        [nominal], [worst] = allocation_costs(self.region, hubs, uncertainty, self.options, solution.hub_positions)
        best = self.costs(uncertainty)[1].min()
        assert hubs in self.sets and solution.status == "optimal"
        assert [solution.nominal_cost, solution.cost, solution.cost] == pytest.approx([nominal, worst, best], rel=1e-8)
        assert solution.lower_bound <= best * (1 + 1e-9)

    def check_ties(self, both):
        """The nominal choice is the safest of the nominal optima, and the robust one the cheapest of its ties."""
        uncertainty = both.robust.uncertainty
        (nominal, worst), at_forecast = self.costs(uncertainty), self.costs(None)[1]
        is_nominal_optimum, is_robust_optimum = (each <= each.min() * (1 + 1e-12) for each in (at_forecast, worst))
        assert both.robust.nominal_cost == pytest.approx(nominal[is_robust_optimum].min(), rel=1e-9)
        if not (is_nominal_optimum & is_robust_optimum).any():
            worst = self.costs(uncertainty, constraints=None)[1]
        assert both.worst_cost_of_nominal == pytest.approx(worst[is_nominal_optimum].min(), rel=1e-9)


@pytest.mark.draws(10)
def test_a_sweep_agrees_with_brute_force(seed):
    draw = Draw(seed)
    budgets = draw.uncertainty.budget * np.array([0, 1, 0.05, 0.1, 0.5, 0.75])
    table = rh.sweep(draw.free, draw.uncertainty, budgets=budgets, constraints=draw.capacity)
    is_possible = [draw.costs(draw.uncertainty.with_budget(budget))[1].min() < INF for budget in budgets]
    assert list(table.to_frame()["status"]) == ["optimal" if each else "infeasible" for each in is_possible]
    draw.check(table[0].nominal)
    for both in table:
        draw.check(both.robust)
        draw.check_ties(both)
        assert len(both.moved) == (both.nominal.allocation != both.robust.allocation).sum() == both.row()["moved"]
    alone = rh.compare(draw.free, table[-1].robust.uncertainty, constraints=draw.capacity)
    assert [alone.gap1_pct, alone.gap2_pct] == pytest.approx([table[-1].gap1_pct, table[-1].gap2_pct], abs=1e-7)


@pytest.mark.draws(7)
def test_a_frontier_agrees_with_brute_force(seed):
    draw = Draw(seed)
    if not draw.uncertainty.linear_in_budget:
        draw.uncertainty = rh.NormBall(draw.uncertainty.sigma, 1, 1.5)
    found = rh.frontier(draw.free, draw.uncertainty, constraints=draw.capacity)
    assert found.status == "optimal"
    for each, row in zip(found.ranges(), found.to_frame().itertuples(), strict=True):
        end = min(each.end, 1e3 * (1 + each.start))
        for share in 0.001, 0.999:
            solution = found.at(each.start + share * (end - each.start))
            draw.check(solution)
        assert row.hubs == ", ".join(map(str, solution.network.hubs))
        assert solution.cost == pytest.approx(row.nominal_cost + solution.uncertainty.budget * row.protection)
    assert list(found.allocations().iloc[:, -1]) == list(solution.allocation)
    if found.largest_budget is not None:
        assert draw.costs(draw.uncertainty.with_budget(1.001 * found.largest_budget + 1e-9))[1].min() == INF
    assert str(pickle.loads(pickle.dumps(found))) == str(found)


@pytest.fixture(scope="module")
def example():
    return rh.datasets.example_region().with_free_hubs(4), rh.datasets.example()[1]


def test_only_tables_with_free_hubs_name_them(example):
    free, ball = example
    fixed = rh.datasets.example()[0]
    table = rh.gap_table({"free": (free, ball.replace(budget=20)), "fixed": (fixed, ball)})
    rows, both = table.to_frame(), table[0]
    assert list(rows["k"]) == [4, 5]
    assert rows["nominal_hubs"][0] == ", ".join(rh.locate(free.region, 4).network.hubs) != rows["robust_hubs"][0]
    assert rows["robust_hubs"][1] == ", ".join(fixed.hubs)
    opened = {*both.robust.network.hubs} - {*both.nominal.network.hubs}
    assert opened == {*both.opened} and len(both.closed) == len(opened) and f"opens {both.opened[0]}" in str(both)
    assert "robust_hubs" not in rh.compare(fixed, ball).to_frame()
    assert "hubs" not in rh.frontier(fixed, ball).to_frame()


def test_the_map_shows_the_hubs_that_open_and_close(example):
    both = rh.compare(example[0], example[1].replace(budget=20))
    ax = rh.plot.comparison(both)
    places = dict(zip(example[0].nodes, example[0].region.coordinates.tolist(), strict=True))
    closing, opening = (marks.get_offsets().tolist() for marks in ax.collections[-2:])
    assert closing == [places[hub] for hub in both.closed] and opening == [places[hub] for hub in both.opened]


def test_a_cell_whose_hubs_are_unproven_says_so(example, monkeypatch):
    monkeypatch.setattr("robusthub.location.tree.HubTree.is_finished", property(lambda tree: True))
    table = rh.sweep(*example, budgets=[5])
    assert table[0].status == "feasible" and "choice of hubs is not proven" in " ".join(table.notes)
    assert rh.frontier(*example, max_budget=5).status == "feasible"


def test_what_needs_fixed_hubs_is_refused(example):
    free, ball = example
    with pytest.raises(rh.InputError, match="MaxMoves, which needs fixed hubs"):
        rh.sweep(free, ball, budgets=[1], constraints=rh.MaxMoves({}, 1))
    with pytest.raises(rh.InputError, match="with_free_hubs"):
        rh.sweep(free.region, ball, budgets=[1])
    with pytest.raises(rh.InputError, match="locate"):
        rh.solve(free, ball)
    with pytest.raises(rh.InputError, match='nothing for "Rome"'):
        free.replace(candidates=["Paris"], n_hubs=1, opening_cost={"Paris": 1}).replace(candidates=["Paris", "Rome"])


def test_ties_between_sets_of_hubs_never_widen_a_gap():
    """Either end of a pair is an equally good hub at the forecast. Only node 1's own lane is uncertain."""
    distance = abs(np.subtract.outer([0, 1, 10, 11], [0, 1, 10, 11]))
    for uncertain in 0, 1:
        sigma = np.diag(np.arange(4) == uncertain) * 1.0
        both = rh.compare(rh.Region(np.eye(4), distance).with_free_hubs(2), rh.NormBall(sigma, 1))
        assert uncertain in both.nominal.network.hubs and both.gap2_pct == 0 and both.moved.empty


def test_a_budget_between_two_with_the_same_hubs_needs_no_solve(example, monkeypatch):
    solve, budgets = Location.solve, []
    monkeypatch.setattr(Location, "solve", lambda self, *_: budgets.append(self.best.problem.budget) or solve(self))
    table = rh.sweep(*example, budgets=[10, 15, 20])
    assert budgets == [0, 10, 20]
    assert table[1].robust.cost == pytest.approx(rh.locate(example[0].region, 4, table[1].robust.uncertainty).cost)


def test_workers_give_the_same_table(example):
    one, two = (rh.sweep(*example, budgets=[1, 20], n_jobs=n_jobs).to_frame() for n_jobs in (1, 2))
    columns = ["gap1_pct", "gap2_pct", "moved", "robust_hubs", "status"]
    assert one[columns].round(9).equals(two[columns].round(9))


@pytest.mark.parametrize("method", ["conic", "paper"])
def test_a_method_that_rounds_claims_no_more_than_it_knows(method):
    draw = Draw(4)
    both = rh.compare(draw.free, draw.uncertainty, method=method)
    hubs, best = both.robust.network.hubs, draw.costs(draw.uncertainty)[1].min()
    _, [worst] = allocation_costs(draw.region, hubs, draw.uncertainty, draw.options, both.robust.hub_positions)
    assert both.robust.cost == pytest.approx(worst) and both.robust.lower_bound <= best * (1 + 1e-9)


def test_a_table_of_mean_costs_says_so(example):
    table = rh.sweep(*example, budgets=[1], criterion="mean")
    assert "is a mean cost" in str(table) and "Mean cost" in table.to_latex() and "Worst case" not in table.to_latex()
    assert rh.plot.budget_map(table).get_title() == "What protection saves on average"
