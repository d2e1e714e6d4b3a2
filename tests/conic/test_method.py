import cvxpy as cp
import numpy as np
import pytest

import robusthub as rh
from robusthub.improve.presolve import undominated, without_dead_ends

from ..support import INF, all_sets, assert_honest, costs_of, every_allocation, optimum, small_network


@pytest.mark.parametrize("seed", range(14))
def test_bounds_and_costs_bracket_the_optimum(seed):
    network, sigma = small_network(seed, uniform=seed % 4 == 2)
    for uncertainty in [None, *all_sets(seed, network, sigma)]:
        best = optimum(network, uncertainty)
        for name in "paper", "conic":
            assert_honest(rh.solve(network, uncertainty, method=name), best)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_the_relaxations_value(seed):
    network, sigma = small_network(seed, uniform=seed == 2)
    for uncertainty in [None, *all_sets(seed, network, sigma)]:
        relaxed = rh.formulate(network, uncertainty).solve()
        assert rh.solve(network, uncertainty, method="paper").lower_bound == pytest.approx(relaxed, rel=1e-6)


def test_presolve_keeps_an_optimum():
    dropped = 0
    for seed in range(60):
        network, sigma = small_network(seed)
        narrowed = network.replace(allowed=undominated(network, network.allowed))
        dropped += network.allowed.sum() - narrowed.allowed.sum()
        for uncertainty in None, *all_sets(seed, network, sigma)[:-1]:
            assert optimum(narrowed, uncertainty) == pytest.approx(optimum(network, uncertainty), rel=1e-12)
    assert dropped > 100


@pytest.mark.parametrize(
    ("solver", "p"), [("HIGHS", 1), ("HIGHS", INF), ("SCS", 1), ("SCS", 2), ("scs", 1.5), ("SCIPY", INF)]
)
def test_other_solvers_agree_with_clarabel(solver, p):
    network, sigma = small_network(2)
    ball = rh.NormBall(sigma, 1, p)
    expected = rh.formulate(network, ball).solve()
    assert rh.formulate(network, ball).solve(solver=solver) == pytest.approx(expected, rel=1e-5)
    solution = rh.solve(network, ball, method=rh.Conic(solver=solver, presolve=False))
    assert_honest(solution, optimum(network, ball))
    assert solution.lower_bound == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (rh.Conic(solver="HIGHS"), '"HIGHS" cannot take.*cones.*"CLARABEL"'),
        (rh.Conic(solver="NOPE"), '"NOPE" is not installed'),
        (rh.Conic(solver_options={"nonsense": 1}), "nonsense"),
    ],
)
def test_a_solver_is_refused_by_name(settings, message):
    with pytest.raises(rh.InputError, match=message):
        rh.solve(*rh.datasets.example(), method=settings)


@pytest.mark.parametrize("seed", range(6))
def test_an_inaccurate_solve_gives_a_weak_bound_and_not_a_wrong_one(seed):
    network, sigma = small_network(seed, n=7, k=3)
    limits = {"SCS": {"max_iters": 20}, "CLARABEL": {"max_iter": 2}}
    for uncertainty in [None, *all_sets(seed, network, sigma)]:
        for solver, options in limits.items():
            settings = rh.Conic(solver=solver, solver_options=options, rounds=20)
            assert_honest(rh.solve(network, uncertainty, method=settings), optimum(network, uncertainty))


@pytest.mark.parametrize("name", ["paper", "conic", "exact"])
@pytest.mark.parametrize("factor", [1e-6, 1e6])
@pytest.mark.parametrize("budget", [5, 10])  # The relaxation leaves a gap at the first, and none at the second.
def test_units_change_neither_allocation_nor_status(name, factor, budget):
    network, ball = rh.datasets.example()
    ball = ball.replace(budget=budget)
    plain = rh.solve(network, ball, method=name)
    costs = {each: factor * getattr(network, each) for each in ("collection", "transfer", "distribution")}
    more_demand = network.replace(demand=factor * network.demand), ball.replace(sigma=factor * ball.sigma)
    for problem in (network.replace(**costs), ball), more_demand:
        scaled = rh.solve(*problem, method=name)
        assert scaled.allocation.equals(plain.allocation)
        assert scaled.status == plain.status == ("feasible" if budget == 5 and name != "exact" else "optimal")


def test_every_setting_has_its_effect():
    network = rh.datasets.random_network(12, 5, (0, 10), seed=0)
    rough = rh.Conic("lp2", rounds=1, polish=False, presolve=False)
    first = rh.solve(network, method=rough)
    assert rh.solve(network, method=rough.replace(polish=True)).cost < first.cost
    assert rh.solve(network, method=rough.replace(formulation="lp1")).lower_bound > first.lower_bound
    for name, rounding in (("geometric", rh.geometric_rounding), ("kleinberg_tardos", rh.kleinberg_tardos_rounding)):
        solution = rh.solve(network, method=rough.replace(formulation="lp3", rounding=name, rounds=3), seed=5)
        split = solution.fractional.max(axis=1) < 1
        assert split.any()
        assert solution.hub_positions[split].tolist() in rounding(solution.fractional[split], 3, 5).tolist()


def test_the_budget_is_a_parameter_and_the_model_is_of_the_right_class():
    network, sigma = small_network(2)
    model = rh.formulate(network, rh.NormBall(sigma, 0))
    assert isinstance(model.budget, cp.Parameter) and model.x.shape == network.allowed.shape
    assert model.problem.is_dpp() and not model.problem.is_qp()
    model.budget.value = 4
    assert model.solve() == pytest.approx(rh.formulate(network, rh.NormBall(sigma, 4)).solve(), rel=1e-6)
    for p in 1, INF:
        ball = rh.NormBall(sigma, 2, p)
        assert rh.formulate(network, ball, integer=True).solve() == pytest.approx(optimum(network, ball))


def test_lanes_without_demand_or_uncertainty_get_no_variables():
    network = rh.datasets.random_network(8, 3)
    one_lane = network.replace(demand=np.eye(8, k=7))
    assert sum(v.size for v in rh.formulate(one_lane, formulation="lp1").problem.variables()) == 8 * 3 + 3 * 3


def test_a_model_too_large_is_refused_before_it_is_built():
    network = rh.datasets.random_network(400, 10)
    with pytest.raises(rh.SolveError, match=r'7,984,000 variables, and the limit is.*method="exact"'):
        rh.solve(network, method=rh.Conic("lp1", presolve=False))
    with pytest.raises(rh.SolveError, match="limit"):
        rh.formulate(network, formulation="lp1")


def test_a_model_too_slow_still_gives_an_answer_and_says_why():
    network = rh.datasets.random_network(100, 10)
    solution = rh.solve(network, method="paper", time_limit=0.05)
    assert_honest(solution, rh.solve(network).cost)
    assert solution.status == "time_limit"
    assert solution.lower_bound > 0


@pytest.mark.parametrize(
    ("file", "hubs", "p"),
    [("ap25.txt", "2 7 14 17 18", 1.5), ("ap25.txt", "2 7 14 17 18", 10), ("ap50.txt", "4 14 28 33 35", 2)],
)
def test_a_model_that_stalls_near_its_optimum_still_gives_its_value(data, file, hubs, p):
    network = rh.read_orlib(data / "ap" / file).with_hubs(hubs.split()).with_uniform_transfer()
    ball = rh.NormBall(network.demand * np.random.default_rng(0).lognormal(size=network.demand.shape), 6, p)
    model = rh.formulate(network, ball)
    assert model.solve() == pytest.approx(rh.solve(network, ball, method="paper").lower_bound, rel=1e-6)
    assert model.problem.solver_stats.solver_name == "CLARABEL"


@pytest.mark.parametrize("seed", range(4))
def test_a_norm_near_one_does_not_overflow(seed):
    network, sigma = small_network(seed)
    near, one = (rh.formulate(network, rh.NormBall(sigma, 2, p)) for p in (1.0001, 1))
    assert near.solve() == pytest.approx(one.solve(), rel=1e-3)
    ball = rh.NormBall(sigma, 2, 1.0001)
    assert_honest(rh.solve(network, ball, method="conic"), optimum(network, ball))


@pytest.mark.draws(12)
def test_dead_ends_are_in_no_optimum_at_any_budget(seed):
    dropped = 0
    for draw in range(4 * seed, 4 * seed + 4):
        network, sigma = small_network(draw, n=6, k=3)
        allocations = every_allocation(network)
        for ball in (rh.NormBall(sigma, 0, p) for p in (1.2, 2, INF)):
            kept = without_dead_ends(network, network.allowed, sigma + 0.1, ball.q)
            dropped += (kept != network.allowed).sum()
            for budget in 0, 1, 100:
                costs = costs_of(network, allocations, ball.replace(sigma=sigma + 0.1, budget=budget))[1]
                assert kept[np.arange(6), allocations[costs <= costs.min() * (1 + 1e-14)]].all()
    assert dropped
