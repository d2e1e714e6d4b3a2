"""A history of rare lanes: its set invites no hedging, and nothing takes the memory of the dense array."""

import tracemalloc

import numpy as np
import pytest

import robusthub as rh
from robusthub.support.stack import Stack

from ..test_history import sparse_log

NETWORK = rh.datasets.random_region(30, seed=1).with_hubs(range(4))


def trips(seed, periods=60):
    """About 100 trips a period on 900 lanes, whose number swings widely."""
    rng = np.random.default_rng(seed)
    rates = 100 * NETWORK.demand / NETWORK.demand.sum()
    return rh.History(rng.poisson(rates * rng.lognormal(0, 0.3, (periods, 1, 1))))


@pytest.mark.parametrize("seed", range(3))
def test_the_factors_take_no_lane_below_zero_and_keep_the_spread_of_cost(seed):
    history = trips(seed)
    fitted = rh.calibrate(NETWORK, history, horizon=1)
    ellipsoid, forecast = fitted.uncertainty, fitted.network.demand
    assert (forecast - ellipsoid.budget * np.linalg.norm(ellipsoid.factors, axis=0)).min() >= 0
    solution = rh.solve(fitted.network, ellipsoid)
    costs = rh.backtest({"robust": solution}, history[-20:]).costs["robust"]
    assert (solution.cost - solution.nominal_cost) / ellipsoid.budget == pytest.approx(costs.std(), rel=0.35)


def test_the_robust_allocation_costs_no_more_on_later_periods():
    means = sum(rh.rolling_backtest(NETWORK, trips(seed), horizon=10).costs.mean() for seed in range(3))
    assert means["robust"] <= 1.002 * means["nominal"]


def test_a_steady_lane_keeps_its_own_errors_beside_rare_ones():
    demands = trips(0).demands.copy()
    demands[:, 5, 6] = 2000 + np.resize([-200, 200], 60)
    demands[:, 7, 8] = 4000 + np.resize([-400, 400], 60)
    network = NETWORK.replace(demand=demands.mean(axis=0))
    factors = rh.calibrate(network, demands, horizon=1, forecasts=[network.demand] * 60).uncertainty.factors
    assert factors[:, 7, 8] == pytest.approx(2 * factors[:, 5, 6]) and factors[:, 5, 6].any()


def test_nothing_asks_for_the_dense_array(monkeypatch):
    log, names = sparse_log(n=200, days=600, rows=3000)
    history = rh.read_history(log)
    region = rh.datasets.random_region(200)
    network = rh.Region(region.demand, region.distance, nodes=names).with_hubs(names[:3])
    capacity = rh.Capacity(2, overflow_price=1)

    def use(history):
        for fitted in rh.calibrate(network, history), rh.calibrate(network, history, horizon=1):
            solution = rh.solve(fitted.network, fitted.uncertainty, time_limit=0)
            rh.backtest({"robust": solution}, history, constraints=capacity)
        rh.rolling_backtest(network, history, start=len(history) - 1, forecasts=history, time_limit=0)

    monkeypatch.setattr(Stack, "dense", property(lambda _: pytest.fail("The dense array was asked for.")))
    use(history[:5])  # It loads the libraries.
    tracemalloc.start()
    use(history)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 600 * 200 * 200 * 8 / 4  # A quarter of the dense array. A solve alone takes an eighth.


@pytest.mark.parametrize(("horizon", "words"), [(None, "covariance of 60 periods"), (1, "errors of .* lanes")])
def test_a_calibration_that_is_too_large_is_refused(monkeypatch, horizon, words):
    history = trips(0)
    monkeypatch.setattr("robusthub.support.stack.MAX_AMOUNTS", 10_000)
    with pytest.raises(rh.InputError, match=f"{words}.*limit of 10,000"):
        rh.calibrate(NETWORK, history, horizon=horizon)
    with pytest.raises(rh.InputError, match="60 periods.*limit of 10,000"):
        rh.simulate(NETWORK, rh.NormBall(1, 1), 60)
