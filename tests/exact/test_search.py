import os
import subprocess
import sys

import numpy as np
import pytest

import robusthub as rh
from robusthub.exact import search

from ..support import (
    INF,
    all_sets,
    assert_honest,
    assert_optimal,
    ctrl_c_after,
    hard_network,
    optimum,
    published,
    small_network,
)

NORMS = [1, 1.001, 1.05, 1.5, 2, 3, 50, INF]


def frustrated(seed, n=8, k=4):
    """Each node prefers a few hubs, and the hubs are far from a metric: the bound alone rarely closes it."""
    rng = np.random.default_rng(seed)
    transfer = rng.choice([0.0, 10.0], (k, k)) * (1 - np.eye(k))
    allowed = rng.random((n, k)).argsort(axis=1) < 3
    demand = rng.random((n, n)) * (1 - np.eye(n))
    return rh.Network(demand, 0.1 * rng.random((n, k)), transfer, allowed=allowed)


@pytest.mark.parametrize("seed", range(40))
def test_search_equals_brute_force(seed):
    network, sigma = small_network(seed)
    assert_optimal(rh.solve(network, method="exact"), optimum(network))
    for p in NORMS:
        for budget in 0.2, 30:
            ball = rh.NormBall(sigma, budget, p)
            assert_optimal(rh.solve(network, ball, method="exact"), optimum(network, ball))


@pytest.mark.parametrize("triples", [0, search.MAX_TRIPLES])
def test_branching_equals_brute_force(monkeypatch, triples):
    branched, pivot = [], search.Search._pivot
    monkeypatch.setattr(search.Search, "_pivot", lambda *given: branched.append(1) or pivot(*given))
    monkeypatch.setattr(search, "MAX_TRIPLES", triples)
    for seed in range(40):
        network = frustrated(seed, k=7)
        for ball in None, rh.NormBall(network.demand[::-1] ** 4, 3, NORMS[seed % len(NORMS)]):
            assert_optimal(rh.solve(network, ball, method="exact"), optimum(network, ball))
    assert len(branched) > 10


def test_search_agrees_with_highs_beyond_brute_force():
    for seed in range(3):
        network = frustrated(seed, n=16, k=7)
        assert rh.solve(network, method="exact").cost == pytest.approx(rh.formulate(network, integer=True).solve())


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("method", ["exact", "auto"])
def test_every_set_equals_brute_force(seed, method):
    network, sigma = small_network(seed, uniform=seed % 4 == 2)
    for uncertainty in all_sets(seed, network, sigma):
        solution = rh.solve(network, uncertainty, method=method)
        assert_honest(solution, optimum(network, uncertainty))
        assert solution.status == "optimal"


def test_published_optima(data):
    rows = list(published(data, "ap_optima.csv"))
    assert len(rows) == 28
    for row, network in rows:
        solution = rh.solve(network)
        assert (solution.cost, solution.status) == (pytest.approx(row.optimum, abs=0.011), "optimal")


def test_auto_says_what_ran():
    network, ball = rh.datasets.example()
    relaxed = rh.solve(network, ball.replace(budget=10))
    assert relaxed.method == "conic" and np.allclose(relaxed.fractional.sum(axis=1), 1)
    assert rh.solve(network).method == "conic+exact"
    large = rh.solve(rh.datasets.random_network(60, 8))
    assert (large.method, large.fractional) == ("exact", None)


@pytest.mark.parametrize("method", ["auto", "exact", "conic", "paper"])
def test_degenerate_problems(method):
    network, sigma = small_network(2)
    cases = [
        (rh.Network([[2]], [[3, 1]], 1 - np.eye(2)), 1),
        (rh.Network(np.ones((3, 3)), np.ones((3, 1)), [[0]]), 1),
        (network.replace(demand=0 * sigma), 0),
        (network.replace(demand=0 * sigma), sigma),
        (network.replace(collection=0 * network.collection, distribution=None, transfer=0 * network.transfer), 1),
        (network, 0),
    ]
    for problem, spread in cases:
        for uncertainty in rh.NormBall(spread, 0), rh.NormBall(spread, 2), rh.GammaBudget(spread, 1):
            result = rh.compare(problem, uncertainty, method=method)
            assert_honest(result.robust, optimum(problem, uncertainty))
            assert not result.to_frame().drop(columns="p").isna().any(axis=None)


def test_a_node_without_demand_goes_to_its_nearest_hub():
    network = rh.Network([[1, 0], [0, 0]], [[1, 2, 2], [5, 4, 3]], 9 - 9 * np.eye(3))
    for method in "exact", "conic", "paper":
        assert rh.solve(network, method=method).allocation.tolist() == [0, 2]


def test_deadline_and_ctrl_c_return_a_valid_answer(capsys):
    network, ball = hard_network(), rh.NormBall(10, 5)
    quick = rh.solve(network, time_limit=0)
    late = rh.solve(network, time_limit=2.6, progress=True)
    assert "gap" in capsys.readouterr().err
    with ctrl_c_after(2.3):
        stopped = rh.solve(network, ball)
    assert capsys.readouterr().err == ""
    assert (quick.status, late.status, stopped.status) == ("time_limit", "time_limit", "interrupted")
    assert 0 < quick.lower_bound < late.lower_bound < late.cost < quick.cost
    assert stopped.lower_bound < rh.worst_case(network, late.allocation, ball).cost


def test_a_loose_tolerance_ends_the_search():
    solution = rh.solve(hard_network(), tolerance=0.3)
    assert solution.status == "optimal" and 0 < solution.optimality_gap <= 0.3


def test_too_many_open_choices_give_an_unproven_answer(monkeypatch):
    monkeypatch.setattr(search, "MAX_CHOICES", 5)
    network = frustrated(0)
    solution = rh.solve(network, rh.NormBall(1, 1), method="exact")
    assert_honest(solution, optimum(network, rh.NormBall(1, 1)))
    assert solution.status == "feasible" and "allowed" in solution.note


def test_first_call_says_that_it_compiles_and_needs_no_cache_folder(tmp_path):
    program = "import robusthub as rh; print(rh.solve(rh.datasets.example()[0], method='exact').status)"

    def run(before="", **settings):
        done = subprocess.run(
            [sys.executable, "-c", before + program], env=os.environ | settings, capture_output=True, text=True
        )
        assert done.stdout == "optimal\n", done.stderr
        return done.stderr

    assert run(NUMBA_CACHE_DIR=str(tmp_path)).count("Compiling") == 1
    assert run(NUMBA_CACHE_DIR=str(tmp_path)) == ""
    no_folder = "from numba.core import caching; caching.CacheImpl._locator_classes.clear(); "
    assert "Compiling" in run(no_folder, NUMBA_CACHE_DIR=str(tmp_path))


@pytest.mark.draws(12)
def test_settling_nodes_for_all_searches_loses_no_optimum(seed, monkeypatch):
    monkeypatch.setattr("robusthub.exact.hull.MANY_NODES", 0)
    network, sigma = small_network(seed, n=7, k=3)
    network = network.replace(transfer=0.3 * network.transfer)
    for p, budget in (2, 0.3), (2, 30), (1.5, 3), (4, 3):
        ball = rh.NormBall(sigma, budget, p)
        assert_optimal(rh.solve(network, ball, method="exact"), optimum(network, ball))
