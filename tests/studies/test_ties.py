"""Small whole numbers, full of ties, against brute force: with no constraint, a limit on moves, and a capacity."""

import numpy as np
import pytest

import robusthub as rh

from ..constraints.brute_force import COUNTS, worst_loads
from ..solving.test_no_false_claim import least_then_least, tied_problem
from ..support import INF, OneOrigin, costs_of, every_allocation

BUDGETS = [0.125, 0.25, 0.5, 0.75, 1]


def narrowest(network, allocations, uncertainty, at_forecast, fits):
    """The four costs of a comparison. A robust allocation that is a nominal optimum too serves as both."""
    nominal, worst = costs_of(network, allocations, uncertainty)
    of_nominal = least_then_least(nominal[at_forecast], worst[at_forecast])
    of_robust = least_then_least(worst[fits], nominal[fits])[::-1]
    return (*(of_robust if of_robust[0] == pytest.approx(of_nominal[0]) else of_nominal), *of_robust)


def four_costs(both):
    assert (both.status, both.robust.note) == ("optimal", "")
    return both.nominal.cost, both.worst_cost_of_nominal, both.robust.nominal_cost, both.robust.cost


@pytest.mark.draws(8)
def test_no_study_lets_a_tie_widen_a_gap(seed):
    network, sets = tied_problem(200 + seed)
    allocations, counts = every_allocation(network), COUNTS[seed % 3]
    today = np.random.default_rng(seed).integers(len(allocations))
    has_most, has_capacity = seed % 2 == 1, seed % 4 >= 2
    is_near = (allocations != allocations[today]).sum(axis=1) <= (2 if has_most else INF)
    for uncertainty in (each for each in sets if not (has_capacity and isinstance(each, OneOrigin))):

        def loads(budget, uncertainty=uncertainty):
            return worst_loads(network, allocations, uncertainty.replace(budget=budget), counts)

        limit = np.ceil(loads(0.125)[today]) + seed // 4 % 3 if has_capacity else INF
        constraints = [rh.MaxMoves(allocations[today], 2)] * has_most
        constraints += [rh.Capacity(limit, counts=counts)] * has_capacity

        def fits(budget, limit=limit, loads=loads):
            return is_near & (loads(budget) <= limit * (1 + 1e-13)).all(axis=1) if has_capacity else is_near

        expected = {
            budget: pytest.approx(narrowest(network, allocations, uncertainty.replace(budget=budget), fits(0), fitting))
            for budget in BUDGETS
            if (fitting := fits(budget)).any()
        }
        table = rh.sweep(network, uncertainty, budgets=BUDGETS, constraints=constraints)
        assert [four_costs(cell) for cell in table] == list(expected.values())
        table = rh.gap_table({"": (network, uncertainty.replace(budget=0.125))}, constraints=constraints)
        assert four_costs(table[0]) == expected[0.125]
        if uncertainty.linear_in_budget:
            found = rh.frontier(network, uncertainty, constraints=constraints)
            assert {budget: four_costs(found.compare(budget)) for budget in expected} == expected


def test_a_nominal_optimum_that_fits_only_at_the_forecast_still_sets_gap2():
    """Hubs 0 and 1 are equally cheap and both just full. Only the uncertain lane tells them apart."""
    for collection, distribution in ([2, 1, 4], [0, 1, 0]), ([1, 2, 4], [1, 0, 0]):
        network = rh.Network([[1, 0], [0, 0]], [collection, [0] * 3], np.zeros((3, 3)), [distribution, [0] * 3])
        found = rh.frontier(network, rh.NormBall([[0, 1], [0, 0]], 1), constraints=rh.Capacity([1, 1, 9]))
        assert found.breakpoints.tolist() == [0] and found.compare(1).worst_cost_of_nominal == 3


def test_a_table_says_when_the_work_on_ties_runs_out(monkeypatch):
    monkeypatch.setattr("robusthub.solving.ties.tie_breaker.STEPS", 0)
    monkeypatch.setattr("robusthub.solving.ties.tie_breaker.STEPS_A_LANE_AND_HUB", 0)
    table = rh.sweep(*rh.datasets.example(), budgets=[4, 4.5, 5])
    assert all(cell.robust.note for cell in table) and " ".join(str(table).split()).count("could narrow Gap1") == 1
