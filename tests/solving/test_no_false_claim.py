"""Awkward numbers against brute force. ``pytest --draws 100`` runs a hundred times as many."""

import cvxpy as cp
import numpy as np
import pytest

import robusthub as rh

from ..support import INF, OneOrigin, assert_optimal, costs_of, every_allocation, every_set, small_network


def with_huge_costs(seed, network):
    """Some hubs, some links or both are barred, by one huge cost or by several."""
    rng = np.random.default_rng(seed)
    exponents = rng.uniform(6, 60 if seed % 10 == 9 else 30, 1 if seed % 4 else 3).round()

    def barred(costs, share):
        return np.where(rng.random(costs.shape) < share, 10 ** rng.choice(exponents, costs.shape), costs)

    on_hubs, on_links = [(0.25, 0), (0, 0.4), (0.15, 0.25)][rng.integers(3)]
    return network.replace(
        collection=barred(network.collection, on_hubs),
        distribution=barred(network.distribution, on_hubs / 2),
        transfer=barred(network.transfer, on_links) * (1 - np.eye(len(network.hubs))),
    )


def check(network, uncertainty, feasible, **options):
    """The answer is the proven optimum of the feasible allocations, or a proof that there are none."""
    if not len(feasible):
        with pytest.raises(rh.InfeasibleError):
            rh.solve(network, uncertainty, **options)
        return
    solution = rh.solve(network, uncertainty, **options)
    assert (feasible == solution.hub_positions).all(axis=1).any()
    assert_optimal(solution, costs_of(network, feasible, uncertainty)[1].min())


@pytest.mark.draws(12)
def test_huge_costs(seed):
    network, sigma = small_network(seed, n=4 + seed % 3, k=3 + seed % 2)
    network = with_huge_costs(seed, network)
    allocations, most = every_allocation(network), (len(network.nodes) + 1) // 2
    few = allocations[np.eye(len(network.hubs))[allocations].sum(axis=1).max(axis=1) <= most]
    for uncertainty in every_set(seed, network, sigma):
        check(network, uncertainty, allocations, method="auto" if seed % 6 == 0 else "exact")
        check(network, uncertainty, few, constraints=lambda x: [cp.sum(x, axis=0) <= most])


@pytest.mark.draws(12)
def test_rows_whose_weights_span_ten_powers(seed):
    network, sigma = small_network(seed, n=6, k=2 + seed % 2)
    rng, allocations = np.random.default_rng(seed), every_allocation(network)
    shape = (3, *network.allowed.shape)
    weights = rng.integers(-9 * (seed % 2), 10, shape) * 10 ** rng.choice([0, 0, 0, 5, 9, 10], shape)
    weights *= rng.random(shape) < 0.6
    sums = weights[:, np.arange(6), allocations].sum(axis=2)  # Whole numbers, so they are exact.
    limits = sums[:, rng.integers(len(allocations))] - rng.choice([0, 0, 0, 1], 3)
    is_equal = seed % 3 == 0
    meets = (sums <= limits[:, None]).all(axis=0) & ((sums[0] == limits[0]) | (not is_equal))
    unit = 2.0 ** rng.integers(-40, 10)

    def rows(x):
        left = [cp.sum(cp.multiply(unit * row, x)) for row in weights]
        first = left[0] == unit * limits[0] if is_equal else left[0] <= unit * limits[0]
        return [first, left[1] <= unit * limits[1], left[2] <= unit * limits[2]]

    for uncertainty in every_set(seed, network, sigma):
        check(network, uncertainty, allocations[meets], constraints=rows)


@pytest.mark.parametrize("draw", [23, 33])
def test_a_row_met_exactly_beside_huge_negative_weights(draw):
    test_rows_whose_weights_span_ten_powers(draw)


def tied_problem(seed):
    """Small whole numbers, with many lanes empty."""
    rng = np.random.default_rng(seed)
    n, k = rng.integers(2, 6), rng.integers(2, 5)

    def draw(*shape, share=1.0):
        return rng.integers(0, 4, shape) * (rng.random(shape) < share)

    network = rh.Network(draw(n, n, share=0.5), draw(n, k), draw(k, k) * (1 - np.eye(k)), draw(n, k))
    sigma = draw(n, n, share=0.5)
    sets = [rh.NormBall(sigma, 1, p) for p in (1, 2, INF)] + [rh.GammaBudget(sigma, 1 + seed % 2)]
    return network, [*sets, rh.Scenarios(draw(2, n, n)), rh.Ellipsoid(draw(1, n, n) - 1, 1), OneOrigin(1)]


def least_then_least(first, second):
    """The least of one cost, and the least of the other among its ties."""
    return first.min(), second[first <= first.min() * (1 + 1e-12)].min()


@pytest.mark.draws(16)
def test_ties_never_widen_a_gap(seed):
    network, sets = tied_problem(seed)
    allocations, options = every_allocation(network), {"method": "auto" if seed % 8 == 0 else "exact"}
    if seed % 3 == 2:
        most = (len(network.nodes) + 1) // 2
        allocations = allocations[np.eye(len(network.hubs))[allocations].sum(axis=1).max(axis=1) <= most]
        options["constraints"] = lambda x: [cp.sum(x, axis=0) <= most]
    for uncertainty in sets:
        nominal, worst = costs_of(network, allocations, uncertainty)
        both = rh.compare(network, uncertainty, **options)
        assert (both.status, both.robust.note) == ("optimal", "")
        assert (both.nominal.cost, both.worst_cost_of_nominal) == pytest.approx(least_then_least(nominal, worst))
        assert (both.robust.cost, both.robust.nominal_cost) == pytest.approx(least_then_least(worst, nominal))


@pytest.mark.draws(4)
def test_ties_in_a_sweep(seed):
    network, sets = tied_problem(100 + seed)
    allocations, budgets = every_allocation(network), [0.25, 0.5, 0.75, 1]
    for uncertainty in sets:
        for budget, both in zip(budgets, rh.sweep(network, uncertainty, budgets=budgets), strict=True):
            nominal, worst = costs_of(network, allocations, uncertainty.replace(budget=budget))
            assert both.worst_cost_of_nominal == pytest.approx(least_then_least(nominal, worst)[1])
            assert both.robust.nominal_cost == pytest.approx(least_then_least(worst, nominal)[1])


def test_many_nodes_without_nominal_demand_are_no_burden():
    """Forty nodes are free at the forecast, which makes 4 ** 40 ties. Only the set cares where they go."""
    network = rh.datasets.random_network(50, 4, seed=2)
    busy = np.arange(50) < 10
    network, ball = network.replace(demand=network.demand * np.outer(busy, busy)), rh.NormBall(20, 3)
    both = rh.compare(network, ball)
    allowed = np.where(busy[:, None], np.eye(4)[both.nominal.hub_positions], 1)
    assert both.robust.note == ""
    assert both.worst_cost_of_nominal == pytest.approx(rh.solve(network.replace(allowed=allowed), ball).cost)


def test_the_note_says_when_the_work_on_ties_runs_out(monkeypatch):
    monkeypatch.setattr("robusthub.solving.ties.tie_breaker.STEPS", 0)
    monkeypatch.setattr("robusthub.solving.ties.tie_breaker.STEPS_A_LANE_AND_HUB", 0)
    both = rh.compare(*rh.datasets.example())
    assert both.status == "optimal" and "could narrow Gap1 or Gap2" in str(both)
