"""The rows of a function of x that conflict, a closed hub under `MaxMoves`, and the load through a hub."""

import re

import cvxpy as cp
import numpy as np
import pytest

import robusthub as rh

from ..support import costs_of, every_allocation, small_network

NETWORK, BALL = rh.datasets.example()


def message(network, constraints):
    with pytest.raises(rh.InfeasibleError) as error:
        rh.solve(network, constraints=constraints)
    return str(error.value)


@pytest.mark.draws(12)
def test_the_rows_named_conflict_and_none_can_be_spared(seed):
    network, rng = small_network(seed, n=5, k=3)[0], np.random.default_rng(seed)
    weights, limits = rng.integers(-1, 2, (60, 15)), rng.integers(0, 2, 60)
    x = np.eye(3)[every_allocation(network)].reshape(-1, 15)
    meets = x @ weights.T <= limits
    assert not meets.all(axis=1).any()
    text = message(network, lambda x: [weights @ cp.vec(x, order="C") <= limits])
    named = list(map(int, re.findall(r"item 1, entry \[(\d+)\]", text)))
    if "more" not in text.splitlines()[-1].replace("more term", ""):
        assert not meets[:, named].all(axis=1).any()
    assert named and all(meets[:, np.setdiff1d(named, row)].all(axis=1).any() for row in named)


def test_three_rows_of_many_are_named_by_their_labels():
    lyon, nantes = map(NETWORK.nodes.index, ["Lyon", "Nantes"])
    slack = [lambda x: [x[i] + x[j] <= 2 for i in range(10) for j in range(18)]]
    text = message(NETWORK, [*slack, lambda x: [x[lyon] == x[nantes], x[lyon, 2] >= 1, x[nantes, 2] <= 0]])
    lead, *rows = text.split("\n  ")
    assert "Of 907 rows on x, these " in lead and "cannot hold together" in lead
    assert rows == [
        "function 2, item 1, entry [2]: x[Lyon, Milan] - x[Nantes, Milan] == 0",
        "function 2, item 2: x[Lyon, Milan] >= 1",
        "function 2, item 3: x[Nantes, Milan] <= 0",
    ]


def test_a_row_may_conflict_with_another_constraint():
    today, lyon = rh.solve(NETWORK).allocation, NETWORK.nodes.index("Lyon")
    text = message(NETWORK, [rh.MaxMoves(today, 0), lambda x: [x <= 1, x[lyon, 4] == 1]])
    assert "this one cannot hold with the other constraints" in text and text.endswith("item 2: x[Lyon, Madrid] == 1")


def test_the_nodes_of_a_closed_hub_must_move_and_count():
    region = rh.datasets.random_region(7, seed=1)
    today, network = np.array([0, 1, 2, 2, 0, 0, 0]), region.with_hubs([0, 1])
    allocations = every_allocation(network)
    for most in 2, 3:
        best = costs_of(network, allocations[(allocations != today).sum(axis=1) <= most])[0].min()
        assert rh.solve(network, constraints=rh.MaxMoves(today, most)).cost == pytest.approx(best)
    assert "Today's hub has closed for 2 nodes, but at most 1 may move." in message(network, rh.MaxMoves(today, 1))


def test_a_misspelt_hub_does_not_pass_for_a_closed_one_in_silence():
    today = rh.solve(NETWORK).allocation
    with pytest.warns(rh.Notice, match='"Viena" is neither a hub nor a node.* Did you mean "Vienna"'):
        rh.solve(NETWORK, constraints=rh.MaxMoves(today.replace({"Vienna": "Viena"}), 20))
    with pytest.raises(rh.InputError, match='"0" is not one of the 5 hubs'):
        rh.solve(NETWORK, constraints=rh.MaxMoves([0] * 36, 20))


def test_the_load_through_a_hub_counts_each_unit_once():
    today = rh.solve(NETWORK).allocation
    table = rh.hub_loads(NETWORK, today, BALL, counts="through")
    for hub, row in table.iterrows():
        lanes = np.array([[hub in (one, other) for other in today] for one in today])
        assert row["load"] == pytest.approx(NETWORK.demand[lanes].sum())
        assert row["worst_load"] - row["load"] == pytest.approx(BALL.budget * np.linalg.norm(BALL.sigma[lanes]))
    with pytest.raises(rh.InputError, match='counts is "through", but the capacity limits the outgoing load'):
        rh.hub_loads(NETWORK, today, capacity=rh.Capacity(1), counts="through")
