"""The passes that a large network cuts up, on small networks that are cut up all the same."""

import numpy as np
import pytest

import robusthub as rh
from robusthub.exact import dead_ends, hull
from robusthub.support import threads
from robusthub.terms import lane_sums

from ..support import INF, assert_optimal, costs_of, optimum, small_network


@pytest.fixture(autouse=True)
def cut_up(monkeypatch):
    for module in threads, dead_ends, hull:
        monkeypatch.setattr(module, "MANY_NODES", 2)
    monkeypatch.setattr(dead_ends, "SLICE", 1)
    monkeypatch.setattr(lane_sums, "BLOCK", 1)
    monkeypatch.setenv("OMP_NUM_THREADS", "3")


@pytest.mark.draws(8)
def test_the_optimum_is_that_of_brute_force(seed):
    network, sigma = small_network(seed, n=7)
    for ball in None, *(rh.NormBall(sigma, 1.5, p) for p in (1, 1.5, 2, INF)):
        assert_optimal(rh.solve(network, ball, method="exact"), optimum(network, ball))


def test_the_answer_does_not_depend_on_the_number_of_threads(monkeypatch):
    network = rh.datasets.random_network(40, 5)
    ball, answers = rh.NormBall(network.demand**2, 3), set()
    for count in "124":
        monkeypatch.setenv("OMP_NUM_THREADS", count)
        solution = rh.solve(network, ball, method="exact")
        answers.add((solution.cost, solution.lower_bound, solution.hub_positions.tobytes()))
    assert len(answers) == 1
    assert np.isclose(solution.cost, costs_of(network, solution.hub_positions, ball)[1], rtol=1e-13)


def test_a_worker_takes_one_thread():
    assert threads.thread_count() == 3
    with threads.as_worker():
        assert threads.thread_count() == 1
