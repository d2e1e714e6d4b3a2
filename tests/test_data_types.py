import pickle

import numpy as np
import pandas as pd
import pytest

import robusthub as rh

from .support import INF

DEMAND = np.array([[1.0, 2, 0], [3, 0, 4], [0, 5, 6]])
COLLECTION = np.array([[1.0, 4], [2, 2], [5, 1]])
TRANSFER = np.array([[0.0, 3], [7, 0]])
NODES, HUBS = ["Oslo", "Chicago", "Rome"], ["N", "S"]


def network(**changes):
    given = {"demand": DEMAND, "collection": COLLECTION, "transfer": TRANSFER, "nodes": NODES, "hubs": HUBS}
    return rh.Network(**given | changes)


def spoiled(value):
    demand = DEMAND.astype(object)
    demand[1, 2] = value
    return demand


def test_cost_is_the_sum_done_by_hand():
    by_hand = 1 * 2 + 2 * 3 + 3 * 3 + 4 * (2 + 3 + 1) + 5 * (1 + 7 + 2) + 6 * 2
    mapping = {"rome": "S", "Oslo": "n", "Chicago": "N"}
    for allocation in ["N", "N", "S"], mapping, pd.Series(mapping):
        assert network().cost(allocation) == by_hand


def test_data_frames_are_aligned_by_label():
    demand = pd.DataFrame(DEMAND, NODES, NODES).iloc[:, ::-1]
    collection = pd.DataFrame(COLLECTION, NODES, HUBS).iloc[::-1]
    aligned = rh.Network(demand, collection, pd.DataFrame(TRANSFER, HUBS, HUBS).iloc[::-1, ::-1])
    assert (aligned.nodes, aligned.hubs) == (tuple(NODES), tuple(HUBS))
    assert np.array_equal(aligned.route_costs(["N", "S", "S"]), network().route_costs(["N", "S", "S"]))
    assert np.array_equal(aligned.demand, DEMAND)


def test_a_set_keeps_its_labels_until_it_meets_a_network():
    ball = rh.NormBall(pd.DataFrame(DEMAND, NODES, NODES).iloc[::-1, ::-1], 1).replace(budget=2, p=3)
    expected = rh.worst_case(network(), list("NNS"), rh.NormBall(DEMAND, 2, 3)).cost
    assert rh.worst_case(network(), list("NNS"), pickle.loads(pickle.dumps(ball))).cost == expected


def test_region_uses_each_direction_and_its_rates():
    distance = np.array([[0.0, 1, 2], [3, 0, 4], [5, 6, 0]])
    region = rh.Region(DEMAND, distance, nodes=[4, 5, 6], collection_rate=3, transfer_rate=0.5, distribution_rate=2)
    made = region.with_hubs(["6", 4.0])
    assert made.hubs == (6, 4)
    assert made.route_costs([4, 6, 6])[[1, 0], [0, 1]].tolist() == [3 * 4 + 0.5 * 5, 0.5 * 2 + 2 * 6]
    assert made.allowed.tolist() == [[False, True], [True, True], [True, False]]
    assert made.with_uniform_transfer().transfer.tolist() == [[0, 2.5], [2.5, 0]]


def test_values_are_frozen_copies():
    demand = DEMAND.copy()
    made = network(demand=demand)
    demand[0, 0] = 99
    assert made.demand[0, 0] == 1
    for each in made, pickle.loads(pickle.dumps(made)), made.replace(transfer=2 * TRANSFER):
        assert not each.demand.flags.writeable and not each.allowed.flags.writeable
    with pytest.raises(AttributeError):
        made.demand = demand


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: network(demand=spoiled(np.nan)), 'demand, lane "Chicago" to "Rome": nan'),
        (lambda: network(demand=spoiled(INF)), '"Rome": inf'),
        (lambda: network(demand=spoiled(-2)), '"Rome": -2'),
        (lambda: network(demand=spoiled("12 t")), '"12 t"'),
        (lambda: network(demand=[[1, 2], [3]]), "unequal length"),
        (lambda: network(collection=-COLLECTION), 'collection, node "Oslo", hub "N": -1'),
        (lambda: network(collection=COLLECTION.T), r"collection has shape \(2, 3\).*\(3, 2\)"),
        (lambda: network(transfer=TRANSFER + 1), '"N" to itself is 1'),
        (lambda: network(nodes=[4, "4", 5]), '"4" is repeated'),
        (lambda: network(nodes="abc"), "must be a list"),
        (lambda: network(allowed=[[1, 0], [0, 0], [1, 1]]), '"Chicago" has no allowed hub'),
        (lambda: network().replace(demands=DEMAND), 'Did you mean "demand"'),
        (lambda: network().cost({"Oslo": "N", "Chicgo": "N", "Rome": "S"}), 'Did you mean "Chicago"'),
        (lambda: network().cost({"Oslo": "N", "Rome": "S"}), 'nothing for "Chicago"'),
        (lambda: network(allowed=[[1, 0]] * 3).cost(list("NSN")), '"Chicago" may not use hub "S"'),
        (lambda: rh.Region(DEMAND, 1 - np.eye(3), nodes=NODES).with_hubs(["Rom"]), 'Did you mean "Rome"'),
        (lambda: rh.NormBall(1, 1, p=0.5), "p is 0.5"),
        (lambda: rh.NormBall(1, -1), "budget is -1"),
        (lambda: rh.NormBall(1, INF), "budget is inf"),
        (lambda: rh.Scenarios([DEMAND], 2), "from 0 to 1"),
        (lambda: rh.solve(network(), rh.NormBall(np.ones((2, 2)), 1)), "network has 3 nodes"),
        (lambda: rh.solve(network(), method="fast"), '"auto"'),
        (lambda: rh.solve(network(), time_limit=-1), "time_limit is -1"),
        (lambda: rh.solve(rh.datasets.random_region(3)), "with_hubs"),
        (lambda: rh.Conic(rounds=0), "rounds is 0"),
        (lambda: rh.datasets.random_network(3, 2, (5, 1)), "upper end"),
    ],
)
def test_bad_input_names_the_place_and_the_value(make, message):
    with pytest.raises(rh.InputError, match=message):
        make()


def test_history_slices_and_mean():
    history = rh.History(np.stack([DEMAND, 3 * DEMAND, 8 * DEMAND]), nodes=NODES, periods=list("abc"))
    assert history[:2].periods == ("a", "b")
    assert history[:2].mean.loc["Chicago", "Rome"] == 8
    assert history[-1].loc["Oslo", "Oslo"] == 8


def test_generators_repeat_with_their_seed():
    first, again, other = (rh.datasets.random_region(9, seed).demand for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)
    assert rh.datasets.random_network(4, 3, 10).transfer.tolist() == (10 - 10 * np.eye(3)).tolist()
