import json
import pickle

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import robusthub as rh
from robusthub.cli.app import app
from robusthub.pricing import generation, lister
from robusthub.problem import pose
from robusthub.solving.settings import Settings
from robusthub.solving.solver import Solver
from robusthub.support.run import Run
from robusthub.terms.bound_set import BoundSet
from robusthub.terms.excess import Excess

from ..constraints.brute_force import COUNTS, worst_loads
from ..support import INF, costs_of, every_allocation, every_set, optimum, small_network
from .brute_force import has_covariance, overflows, priced_costs


def draw(seed):
    """A network, a capacity that binds, and each set with each criterion that it can have."""
    network, sigma = small_network(seed, n=6, k=3)
    rng, counts = np.random.default_rng(seed), COUNTS[seed % 3]
    total = worst_loads(network, np.zeros(6, dtype=int), None, counts).sum()
    limit = np.where(rng.random(3) < 0.15, INF, rng.uniform(0.1, 0.6, 3) * total)
    price = rng.choice([0.3, 3, 30]) * rng.uniform(0.5, 2, 3)
    capacity = rh.Capacity(limit, counts=counts, protected=seed % 5 != 4, overflow_price=price)
    sets = every_set(seed, network, sigma / 4)
    cases = [(each, "worst") for each in sets[seed % 2 :: 2]] + [
        (each, "mean") for each in sets if has_covariance(each)
    ]
    return network, capacity, cases


def assert_best(solution, capacity, best):
    case = solution.network, solution.hub_positions, solution.uncertainty, capacity, solution.criterion
    figures = solution.nominal_cost, solution.cost, solution.overflow_cost
    assert np.allclose(figures, np.ravel(priced_costs(*case)), rtol=1e-9, atol=1e-9)
    assert solution.status == "optimal"
    assert solution.lower_bound <= best * (1 + 1e-9)
    assert solution.cost == pytest.approx(best, rel=1e-8)


@pytest.mark.draws(8)
def test_solve(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(lister, "MAX_LISTED_NODES", 0)
    network, capacity, cases = draw(seed)
    for uncertainty, criterion in cases:
        costs = priced_costs(network, every_allocation(network), uncertainty, capacity, criterion)[1]
        assert_best(rh.solve(network, uncertainty, constraints=capacity, criterion=criterion), capacity, costs.min())


@pytest.mark.draws(3)
def test_beside_a_hard_capacity_and_a_limit_on_moves(seed):
    network, capacity, cases = draw(seed)
    allocations = every_allocation(network)
    for uncertainty, criterion in cases:
        busiest = worst_loads(network, allocations, uncertainty, "both").max(axis=1)
        today, limit = allocations[busiest.argmin()], np.quantile(busiest, 0.3) * (1 + 1e-9)
        fits = (busiest <= limit) & ((allocations != today).sum(axis=1) <= 3)
        constraints = [capacity, rh.Capacity(limit, counts="both"), rh.MaxMoves(today, 3)]
        solution = rh.solve(network, uncertainty, constraints=constraints, criterion=criterion)
        assert_best(
            solution, capacity, priced_costs(network, allocations[fits], uncertainty, capacity, criterion)[1].min()
        )


@pytest.mark.draws(3)
def test_compare_and_sweep_with_their_ties(seed):
    network, capacity, cases = draw(3 * seed)
    allocations = every_allocation(network)
    for uncertainty, criterion in [case for case in cases if case[0]]:
        options = {"constraints": capacity, "criterion": criterion}
        table = rh.sweep(network, uncertainty, budgets=[uncertainty.budget / 2, 0], **options)
        for both in rh.compare(network, uncertainty, **options), table[0], table[1]:
            nominal, cost, overflow = priced_costs(network, allocations, both.robust.uncertainty, capacity, criterion)
            assert_best(both.nominal, capacity, nominal.min())
            assert_best(both.robust, capacity, cost.min())
            assert both.worst_cost_of_nominal == pytest.approx(cost[nominal <= nominal.min() * (1 + 1e-12)].min())
            assert both.robust.nominal_cost == pytest.approx(nominal[cost <= cost.min() * (1 + 1e-12)].min())
            at = (allocations == both.nominal.hub_positions).all(axis=1)
            assert both.overflow_cost_of_nominal == pytest.approx(overflow[at].item(), abs=1e-9)


@pytest.mark.draws(2)
def test_the_cones_of_a_model(seed):
    network, capacity, cases = draw(seed + 1)
    chosen = every_allocation(network)[seed]
    for uncertainty, criterion in cases:
        options = {"constraints": capacity, "criterion": criterion}
        best = priced_costs(network, every_allocation(network), uncertainty, capacity, criterion)[1].min()
        relaxed = rh.formulate(network, uncertainty, formulation="lp1", **options).solve()
        rounded = rh.solve(network, uncertainty, method=rh.Conic("lp1"), **options)
        assert rounded.lower_bound == pytest.approx(relaxed, rel=1e-4)
        assert rounded.lower_bound <= best * (1 + 1e-9) <= rounded.cost * (1 + 2e-9)
        options["constraints"] = [capacity, lambda x: [x == np.eye(3)[chosen]]]
        fixed = rh.formulate(network, uncertainty, formulation="lp1", **options).solve()
        assert fixed == pytest.approx(
            priced_costs(network, chosen, uncertainty, capacity, criterion)[1].item(), rel=1e-5
        )


@pytest.mark.draws(4)
def test_a_price_of_zero_is_no_limit_and_a_huge_one_is_a_hard_limit(seed):
    network, sigma = small_network(seed, n=6, k=3)
    allocations = every_allocation(network)
    for uncertainty in every_set(seed, network, sigma)[seed % 2 :: 2]:
        busiest = worst_loads(network, allocations, uncertainty, "outgoing").max(axis=1)
        limit = np.quantile(busiest, 0.1) * (1 + 1e-6)
        free = rh.solve(network, uncertainty, constraints=rh.Capacity(limit, overflow_price=0))
        assert (free.cost, free.overflow_cost) == (pytest.approx(optimum(network, uncertainty)), 0)
        hard = costs_of(network, allocations[busiest <= limit], uncertainty)[1].min()
        for price in 1e9, 1e15:
            steep = rh.solve(network, uncertainty, constraints=rh.Capacity(limit, overflow_price=price))
            assert (steep.status, steep.cost, steep.overflow_cost) == ("optimal", pytest.approx(hard), 0)


def test_the_mean_overflow_is_reached_by_two_points_and_passed_by_no_sample():
    """Scarf (1958): the worst distribution has its two points at the limit, plus and minus hypot(e, s)."""
    network, ball = rh.Network([[90.0]], [[1.0]], [[0.0]]), rh.NormBall(24, 3)
    solution = rh.solve(network, ball, constraints=rh.Capacity(100, overflow_price=2), criterion="mean")
    points, shares = np.array([74, 126]), np.array([36, 16]) / 52
    assert (shares @ points, shares @ (points - 90) ** 2) == pytest.approx((90, 24**2))
    assert solution.overflow_cost == pytest.approx(2 * shares @ (points - 100).clip(0))
    assert (solution.cost, solution.nominal_cost) == pytest.approx((196, 180))
    assert 2 * (np.random.default_rng(0).normal(90, 24, 10_000) - 100).clip(0).mean() < solution.overflow_cost


def test_a_result_shows_transport_and_each_overflow():
    network, ball = rh.datasets.example()
    capacity = rh.Capacity(5000, overflow_price=400)
    for criterion, name in ("worst", "Worst-case cost"), ("mean", "Mean cost"):
        both = rh.compare(network, ball, constraints=capacity, criterion=criterion)
        solution = pickle.loads(pickle.dumps(both.robust))
        table = rh.hub_loads(network, solution.allocation, ball, capacity=capacity, criterion=criterion)
        assert np.allclose(table["overflow"], overflows(network, solution.hub_positions, ball, capacity, criterion))
        assert table["overflow_cost"].sum() == pytest.approx(solution.overflow_cost)
        assert str(solution).startswith(name)
        assert f"overflow {solution.overflow_cost:,.2f}" in str(solution)
        assert "Overloaded" not in str(solution)
        assert f"{solution.overflow_cost:,.2f}" in str(both)
        written = [text.get_text() for text in rh.plot.loads(solution).texts]
        assert written == [f"{cost:,.2f}" for cost in table["overflow_cost"] if cost]


@pytest.mark.parametrize(
    ("price", "message"),
    [
        (-1, "overflow_price is -1. Give a number from 0"),
        (np.nan, "overflow_price is nan"),
        (INF, "For a hard limit, use a Capacity with no price"),
        ({"X": 1, "Y": None}, 'overflow_price of hub "Y" is'),
        ({"X": 1}, 'overflow_price: nothing for "Y"'),
        ({"X": 1, "Z": 2}, '"Z"'),
        ([1, 2, 3], "overflow_price has 3 prices. Give one for each of the 2 hubs"),
        (pd.DataFrame({"price": [1]}), "overflow_price is a DataFrame"),
    ],
)
def test_a_wrong_price(price, message):
    network = rh.Network(np.eye(2), np.ones((2, 2)), 1 - np.eye(2), hubs=["X", "Y"])
    with pytest.raises(rh.InputError, match=message):
        rh.solve(network, constraints=rh.Capacity(1, overflow_price=price))


def test_what_cannot_work_is_refused_at_once():
    network, ball = rh.datasets.example()
    options = {"constraints": rh.Capacity(5000, overflow_price=1), "criterion": "mean"}
    with pytest.raises(rh.InputError, match="GammaBudget.* has no covariance. Give an Ellipsoid"):
        rh.solve(network, rh.GammaBudget(ball.sigma, 3), **options)
    with pytest.raises(rh.InputError, match="p=1. has no covariance"):
        rh.sweep(network, ball, budgets=[1], norms=[2, 1], **options)
    with pytest.raises(rh.InputError, match="has no frontier.* Use sweep"):
        rh.frontier(network, ball, **options)
    with pytest.raises(rh.InputError, match='criterion is "average"'):
        rh.solve(network, ball, criterion="average")
    with pytest.raises(rh.InfeasibleError, match="--overflow-price"):
        rh.solve(network, ball, constraints=rh.Capacity(100))


def test_the_mean_without_a_price_fits_the_peak_at_the_least_nominal_cost():
    network, sigma = small_network(2, n=6, k=3)
    allocations, gamma = every_allocation(network), rh.NormBall(sigma, 1, 1)
    busiest = worst_loads(network, allocations, gamma, "outgoing").max(axis=1)
    options = {"constraints": rh.Capacity(np.quantile(busiest, 0.05) * (1 + 1e-9)), "criterion": "mean"}
    best = costs_of(network, allocations[busiest <= options["constraints"].limit])[0].min()
    for solution in rh.solve(network, gamma, **options), rh.frontier(network, gamma, max_budget=1, **options).at(1):
        assert (solution.cost, solution.nominal_cost) == pytest.approx((best, best))
    assert rh.compare(network, gamma, criterion="mean").robust.cost == pytest.approx(optimum(network))


def test_the_shell_takes_a_price_or_a_file_of_prices(tmp_path):
    network, ball = rh.datasets.example()
    prices = pd.Series(100.0 * np.arange(1, len(network.hubs) + 1), pd.Index(network.hubs, name="hub"), name="price")
    prices.to_csv(tmp_path / "prices.csv")
    for given, price in ("400", 400), (str(tmp_path / "prices.csv"), prices):
        command = ["solve", "--example", "--capacity", "5000", "--overflow-price", given, "--criterion", "mean"]
        printed = json.loads(CliRunner().invoke(app, [*command, "--format", "json"]).stdout)
        solution = rh.solve(network, ball, constraints=rh.Capacity(5000, overflow_price=price), criterion="mean")
        assert (printed["criterion"], printed["overflow_cost"]) == ("mean", pytest.approx(solution.overflow_cost))
    assert (
        "--overflow-price needs --capacity"
        in CliRunner().invoke(app, ["solve", "--example", "--overflow-price", "1"]).output
    )


@pytest.mark.parametrize("criterion", ["worst", "mean"])
@pytest.mark.parametrize("price", [1e15, 1e60])
def test_a_steep_price_is_proven_in_few_rounds(price, criterion, monkeypatch):
    monkeypatch.setattr(lister, "MAX_LISTED_NODES", 0)
    for seed in range(2, 7):
        network, sigma = small_network(seed, n=6, k=3)
        ball, allocations = rh.NormBall(sigma / 4, 1), every_allocation(network)
        load = worst_loads(network, allocations, ball, "outgoing")[:, 0].mean()
        capacity = rh.Capacity([load, load, INF], overflow_price=price)
        solver = Solver(pose(network, ball, capacity, criterion), Settings("exact"))
        solution = solver.solve(Run().with_steps(150 * generation.OVERHEAD))
        assert_best(solution, capacity, priced_costs(network, allocations, ball, capacity, criterion)[1].min())


@pytest.mark.parametrize("criterion", ["worst", "mean"])
@pytest.mark.parametrize("ball", [None, rh.NormBall(0, 1)])
def test_a_hub_that_is_just_full_pays_nothing_for_rounding(ball, criterion):
    network = rh.Network(np.diag([0.1, 0.2]), [[1, 5], [1, 5]], 1 - np.eye(2))
    solution = rh.solve(network, ball, constraints=rh.Capacity([0.3, 0], overflow_price=1e60), criterion=criterion)
    assert (solution.status, solution.cost, solution.overflow_cost) == ("optimal", pytest.approx(0.6), 0)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_limit_that_no_load_can_reach_is_none_at_any_price():
    network, sigma = small_network(2, n=6, k=3)
    ball = rh.NormBall(sigma, 1)
    solution = rh.solve(network, ball, constraints=rh.Capacity([1e300, 0, 0], overflow_price=1e60))
    assert (solution.status, solution.hub_positions.tolist()) == ("optimal", [0] * 6)


@pytest.mark.parametrize("p", [1, 1.001, 1.5, 2, INF])
def test_no_plane_is_above_the_load_of_small_nodes_beside_a_huge_one(p):
    network = small_network(2, n=4, k=2)[0]
    allocations = every_allocation(network)
    for huge in 10.0 ** np.arange(6, 18):
        ball = rh.NormBall(np.diag([huge, 0, 1.3, 0.7]), 2, p)
        plane = Excess(BoundSet(network, ball.on(network)), "outgoing", 0, 0.0).tangent(np.ones((4, 2)))
        heights = (allocations == 0) @ plane.weights
        with np.errstate(over="ignore"):
            loads = worst_loads(network, allocations, ball, "outgoing")[:, 0]
        assert (heights <= loads * (1 + 1e-13)).all()
        assert heights[0] == pytest.approx(rh.hub_loads(network, allocations[0], ball)["worst_load"][0], rel=1e-13)
