"""The backtests charge the overflow that really happened."""

import itertools

import numpy as np
import pytest
from matplotlib.figure import Figure

import robusthub as rh

from .test_forecasting import NETWORK
from .test_rolling import SWING

HISTORY = rh.simulate(NETWORK, SWING, 16)
LIMITS, PRICES = {0: 16, 3: 21}, {0: 30, 3: 50}
PRICED = rh.Capacity(LIMITS, overflow_price=PRICES)


def by_hand(allocation, demand, counts="outgoing"):
    """A period's transport and overflow."""
    by_node = (counts != "incoming") * demand.sum(axis=1) + (counts != "outgoing") * demand.sum(axis=0)
    loads = {hub: by_node[np.array(allocation) == hub].sum() for hub in LIMITS}
    overflow = sum(PRICES[hub] * max(loads[hub] - LIMITS[hub], 0) for hub in LIMITS)
    return NETWORK.replace(demand=demand).cost(list(allocation)), overflow


@pytest.mark.parametrize("counts", ["outgoing", "incoming", "both"])
def test_a_solution_and_a_bare_allocation_pay_under_the_solutions_capacity(counts):
    solution = rh.solve(NETWORK, SWING, constraints=PRICED.replace(counts=counts), criterion="mean")
    result = rh.backtest({"solved": solution, "bare": [0, 3, 3, 3]}, HISTORY)
    for name, allocation in ("solved", solution.allocation), ("bare", [0, 3, 3, 3]):
        transport, overflow = np.transpose([by_hand(allocation, demand, counts) for demand in HISTORY.demands])
        assert overflow.any() and result.overflow_costs[name].to_numpy() == pytest.approx(overflow)
        assert result.costs[name].to_numpy() == pytest.approx(transport + overflow)
        assert result.to_frame().loc[name, "overflow_cost"] == pytest.approx(overflow.mean())
    assert result.promised.tolist() == pytest.approx(
        [solution.cost, sum(by_hand([0, 3, 3, 3], NETWORK.demand, counts))]
    )


def test_a_given_capacity_charges_a_plan_that_ignored_it():
    plans = {"blind": rh.solve(NETWORK)}
    expected = [sum(by_hand(plans["blind"].allocation, demand)) for demand in HISTORY.demands]
    assert rh.backtest(plans, HISTORY, constraints=PRICED).costs["blind"].tolist() == pytest.approx(expected)
    assert rh.backtest(plans, HISTORY).overflow_costs is None
    assert rh.backtest(plans, HISTORY, constraints=rh.Capacity(1)).overflow_costs is None


def test_limits_follow_their_hubs_to_another_network():
    plans = {"solved": rh.solve(NETWORK, constraints=PRICED)}
    turned = rh.Region(NETWORK.demand, 1 - np.eye(4)).with_hubs([3, 1, 0]).replace(allowed=None)
    assert rh.backtest(plans, HISTORY, network=turned).overflow_costs.equals(rh.backtest(plans, HISTORY).overflow_costs)


@pytest.mark.parametrize("criterion", ["worst", "mean"])
def test_each_period_of_a_rolling_test_pays_for_the_best_allocation_by_brute_force(criterion):
    result = rh.rolling_backtest(NETWORK, HISTORY, start=12, constraints=PRICED, criterion=criterion)
    for known in range(12, 16):
        fitted = rh.calibrate(NETWORK, HISTORY[:known], horizon=1)
        costs = {(0, *free, 3): None for free in itertools.product([0, 3], repeat=2)}
        for allocation in costs:
            fixed = rh.MaxMoves(list(allocation), 0)
            costs[allocation] = rh.solve(
                fitted.network, fitted.uncertainty, constraints=[PRICED, fixed], criterion=criterion
            ).cost
        best = min(costs, key=costs.get)
        assert result.promises.loc[known, "robust"] == pytest.approx(costs[best])
        assert result.costs.loc[known, "robust"] == pytest.approx(sum(by_hand(best, HISTORY.demands[known])))
    assert "overflow that really happened" in str(result)
    assert ("the risk was" in str(result)) == (criterion == "worst")
    legend = [text.get_text() for text in rh.plot.backtest(result, Figure().add_subplot()).get_legend().texts]
    assert "paid for overflow" in legend and ("mean cost planned for" in legend) == (criterion == "mean")


def test_an_unknown_criterion_is_refused():
    with pytest.raises(rh.InputError, match="criterion"):
        rh.rolling_backtest(NETWORK, HISTORY, criterion="median")
