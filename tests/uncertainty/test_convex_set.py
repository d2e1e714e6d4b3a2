import pickle

import cvxpy as cp
import numpy as np
import pytest

import robusthub as rh
from robusthub.support import patience
from robusthub.uncertainty.conic_form import ConicForm

from ..support import costs_of, every_allocation, optimum, small_network
from .definitions import Direct, as_convex_set

NETWORK = rh.datasets.random_network(4, 2, seed=3)
U, HUBS = NETWORK.demand + 20, np.array([0, 1, 1, 0])
NETWORK = NETWORK.replace(demand=U)


def with_own_variable(d, budget):
    share = cp.Variable(4, nonneg=True)
    return [d == U + cp.diag(budget * share) @ U, cp.sum(share) <= 1]


CONES = {
    "own variable": with_own_variable,
    "second order": lambda d, budget: [cp.norm2(d / U - 1, axis=1) <= budget, cp.norm(d / U - 1, "fro") <= 0.4],
    "exponential": lambda d, budget: [cp.sum(cp.kl_div(d, U)) <= budget * U.sum()],
    "power": lambda d, budget: [cp.pnorm(cp.vec(d / U - 1, order="C"), 2.7, approx=False) <= budget],
    "long power": lambda d, budget: [cp.geo_mean(cp.vec(2 - d / U, order="C"), approx=False) >= 1 - budget, d >= 0],
    "semidefinite": lambda d, budget: [cp.sigma_max(d / U - 1) <= budget],
    "one constraint": lambda d, budget: cp.abs(d - U) <= budget * U,
}


@pytest.mark.parametrize("name", CONES)
def test_each_kind_of_cone_has_its_worst_case_and_its_counterpart(name):
    listed = rh.ConvexSet(lambda d, budget: np.ravel(CONES[name](d, budget)).tolist(), 0.3)
    cost, uncertainty = Direct(NETWORK, listed).cost(HUBS), rh.ConvexSet(CONES[name], 0.3)
    assert cost > 1.01 * NETWORK.cost(HUBS)
    assert rh.worst_case(NETWORK, HUBS, uncertainty).cost == pytest.approx(cost, rel=1e-6)
    model = rh.formulate(NETWORK, uncertainty.replace(budget=0.5), constraints=lambda x: [x == np.eye(2)[HUBS]])
    model.budget.value = 0.3
    assert model.solve() == pytest.approx(cost, rel=1e-5)
    assert model.problem.solve("CLARABEL", ignore_dpp=True) * model.scale == pytest.approx(cost, rel=1e-5)
    if name in ("own variable", "one constraint"):
        assert model.solve("HIGHS") == pytest.approx(cost, rel=1e-5)
    else:
        with pytest.raises(rh.InputError, match="cannot take this model's cones"):
            model.solve("HIGHS")


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (lambda d, budget: [d >= 2, d <= 1], "is empty"),
        (lambda d, budget: [d >= U, cp.sum(d) <= U.sum() - 1], "is empty"),
        (lambda d, budget: [d >= 0, d <= 0.999 * U], "does not hold the forecast"),
        (lambda d, budget: [cp.norm(d - 2 * U, "fro") <= budget], "does not hold the forecast"),
        (lambda d, budget: [d >= 0], "is unbounded"),
        (lambda d, budget: [d <= 2 * U], "is unbounded"),
        (lambda d, budget: [cp.abs(d - U)[1:] <= budget], "is unbounded"),
        (lambda d, budget: [cp.sum(d) == U.sum()], "is unbounded"),
        (lambda d, budget: [], "is unbounded"),
        (lambda d, budget: [d <= U, cp.abs(d) >= 1], "not convex: constraint 1"),
        (lambda d, budget: [d == U + cp.Variable(boolean=True)], "not convex: it has integer"),
        (lambda d, budget: [d >= 0, True], "constraint 1 is a bool"),
        (lambda d, budget: None, "constraint 0 is a NoneType"),
        (lambda d: [d >= 0], "raised TypeError"),
        (lambda d, budget: [d >= 0, d <= np.ones((5, 5))], "raised ValueError"),
        (lambda d, budget: [d >= 0, d <= np.nan * U], "cannot be read|not finite"),
        (lambda d, budget: [d >= 0, d <= cp.Parameter()], "a parameter with no value"),
        ([], "Give a function"),
    ],
)
def test_a_fault_is_named(constraints, message):
    with pytest.raises(rh.InputError, match=message):
        rh.solve(NETWORK, rh.ConvexSet(constraints))


def test_an_infinite_limit_is_no_limit():
    top = np.where(np.eye(4), U, np.inf)
    uncertainty = rh.ConvexSet(lambda d, budget: [d >= 0, d <= top, cp.sum(d) <= U.sum()])
    dearest = (NETWORK.route_costs(HUBS) * (1 - np.eye(4))).max()
    assert rh.worst_case(NETWORK, HUBS, uncertainty).cost >= dearest * U.sum() * (1 - 1e-7)


@pytest.mark.parametrize("scale", [1e-12, 1e15])
def test_the_unit_of_demand_does_not_matter(scale):
    network, sigma = small_network(2)
    network = network.replace(demand=scale * network.demand)
    for uncertainty in rh.NormBall(scale * sigma, 2), rh.GammaBudget(scale * sigma, 2.5):
        solution = rh.solve(network, as_convex_set(uncertainty, network))
        assert (solution.status, solution.cost / optimum(network, uncertainty)) == ("optimal", pytest.approx(1))
    hose, chosen = rh.Hose(0.5), solution.allocation
    written = rh.worst_case(network, chosen, as_convex_set(hose, network))
    assert written.cost / rh.worst_case(network, chosen, hose).cost == pytest.approx(1)


def test_a_set_that_grows_ever_faster_gets_a_true_sweep_and_no_conic_model():
    network, sigma = small_network(4)
    squared = rh.ConvexSet(lambda d, budget: [cp.abs(d - network.demand) <= budget**2 * sigma])
    budgets = [0, 0.5, 1, 2, 4]
    for budget, cell in zip(budgets, rh.sweep(network, squared, budgets=budgets), strict=True):
        best = costs_of(network, every_allocation(network), rh.NormBall(sigma, budget**2, np.inf))[1].min()
        assert (cell.robust.cost, cell.robust.lower_bound) == pytest.approx((best, best))
    with pytest.raises(rh.InputError, match="enter its constraints linearly"):
        rh.formulate(network, squared)


def test_a_result_pickles_with_its_lambda_and_its_set_serves_another_forecast():
    uncertainty = rh.ConvexSet(lambda d, budget: [d >= 0, d <= (1 + budget) * U])
    stored = pickle.loads(pickle.dumps(rh.compare(NETWORK, uncertainty))).robust
    assert repr(stored.uncertainty) == "ConvexSet(constraints=<lambda>, budget=1)"
    for network in NETWORK, NETWORK.replace(demand=1.5 * U):
        assert rh.solve(network, stored.uncertainty).cost == pytest.approx(2 * rh.solve(NETWORK).cost)
    with pytest.raises(rh.InputError, match="does not hold the forecast"):
        rh.solve(NETWORK.replace(demand=3 * U), stored.uncertainty)


@pytest.mark.parametrize("finished", [0, 1])
def test_the_time_limit_ends_a_worst_case_and_keeps_those_that_were_finished(finished, monkeypatch):
    network, ball = rh.datasets.example()
    uncertainty, maximise, calls = as_convex_set(ball, network).on(network), ConicForm.maximise, []

    def running_out(form, *arguments):
        calls.append(form)
        if len(calls) > finished:
            patience._LENT.get().deadline = -np.inf
        return maximise(form, *arguments)

    monkeypatch.setattr(ConicForm, "maximise", running_out)
    if not finished:
        with pytest.raises(rh.SolveError, match="time limit ended before a worst case"):
            rh.solve(network, uncertainty, time_limit=1000)
        return
    solution = rh.solve(network, uncertainty, time_limit=1000)
    assert solution.status == "time_limit"
    assert solution.cost == pytest.approx(costs_of(network, solution.hub_positions, ball)[1][0])
    assert solution.lower_bound <= rh.solve(network, ball).cost < solution.cost
