"""`Capacity` and `MaxMoves` as values: what they take, what they refuse, and the rows that they state."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import robusthub as rh
from robusthub.constraints import Capacity, MaxMoves, hub_loads
from robusthub.problem import pose

from ..support import INF, every_allocation, small_network

DEMAND = [[1, 2, 0], [4, 0, 8], [0, 16, 32]]
TINY = rh.Network(DEMAND, np.ones((3, 2)), 1 - np.eye(2), nodes=["a", "b", "c"], hubs=["North", "South"])
TODAY = {"a": "North", "b": "North", "c": "South"}


@pytest.mark.parametrize(("counts", "loads"), [("outgoing", [15, 48]), ("incoming", [23, 40]), ("both", [38, 88])])
def test_loads_are_the_sums_done_by_hand(counts, loads):
    table = hub_loads(TINY, TODAY, capacity=Capacity({"south": 80}, counts=counts))
    assert table.to_dict("list") == {
        "nodes": [2, 1],
        "load": loads,
        "worst_load": loads,
        "capacity": [INF, 80],
        "worst_use_pct": [0, pytest.approx(loads[1] / 0.8)],
    }
    assert list(table.index) == ["North", "South"]


@pytest.mark.parametrize(
    ("limit", "limits"),
    [
        (5, [5, 5]),
        (np.array(5), [5, 5]),
        ([5, INF], [5, INF]),
        (np.array([0, 7]), [0, 7]),
        (pd.Series({"South": 7, " north": 5}), [5, 7]),
        ({}, [INF, INF]),
    ],
)
def test_every_form_of_limit_binds_to_the_hubs_and_pickles(limit, limits):
    capacity = pickle.loads(pickle.dumps(Capacity(limit))).replace(counts="both")
    assert pose(TINY, None, capacity).capacities[0].limit.tolist() == limits


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Capacity({"Nort": 5}), '"Nort" is not one of the 2 hubs. Did you mean "North"'),
        (lambda: Capacity({"North": -5}), 'hub "North" is -5'),
        (lambda: Capacity(pd.Series({"South": np.nan})), 'hub "South" is nan'),
        (lambda: Capacity({"North": 1, "north": 2}), '"north" is repeated'),
        (lambda: Capacity([1, None]), 'hub 2 of 2 is "None"'),
        (lambda: Capacity([1, 2, 3]), '3 limits. Give one for each of the 2 hubs ."North", "South"'),
        (lambda: Capacity("many"), 'capacity is "many"'),
        (lambda: Capacity(np.ones((2, 1))), "hub 1 of 2"),
        (lambda: Capacity(5, counts="in"), 'counts is "in"'),
        (lambda: Capacity(5, protected="no"), 'protected is "no"'),
        (lambda: MaxMoves(TODAY, -1), "most is -1"),
        (lambda: MaxMoves({"a": "North"}, 1), 'nothing for "b", "c"'),
        (lambda: [Capacity(5), 5], "item 2 is a int"),
    ],
)
def test_bad_input_names_the_place_and_the_value(make, message):
    with pytest.raises(rh.InputError, match=message):
        pose(TINY, None, make())


def test_the_rows_of_a_list_hold_where_each_of_its_items_does():
    network, _ = small_network(1, n=6, k=3)
    allocations, outflow = every_allocation(network), network.demand.sum(axis=1)
    today, limit = np.zeros(6, dtype=int), 0.6 * outflow.sum()  # Some nodes are barred from today's hub.
    problem = pose(network, None, [Capacity(limit), MaxMoves(today, 4), lambda x: x[:, 2].sum() <= 2])
    wanted = [
        np.bincount(a, outflow).max() <= limit and (a != today).sum() <= 4 and sum(a == 2) <= 2 for a in allocations
    ]
    assert [problem.is_feasible(a) for a in allocations] == wanted
    assert 0 < sum(wanted) < len(wanted)


def test_values_need_no_cvxpy():
    code = (
        "import sys, robusthub as rh; from robusthub.problem import pose; network = rh.datasets.example()[0];"
        "pose(network, None, [rh.Capacity(5)]); assert 'cvxpy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_solution_in_place_of_its_allocation_is_told_the_remedy():
    solution = rh.solve(rh.datasets.random_network(3, 2), method="exact")
    with pytest.raises(rh.InputError, match=r"is a Solution\. Give its \.allocation"):
        rh.MaxMoves(solution, 1)


def test_todays_allocation_is_an_answer_when_there_is_no_time():
    network, ball = rh.datasets.example()
    today = rh.solve(network).allocation
    solution = rh.solve(network, ball, constraints=MaxMoves(today, 1), time_limit=0)
    assert (solution.status, solution.allocation.tolist()) == ("time_limit", today.tolist())
