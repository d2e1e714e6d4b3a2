"""Legs, against sums taken lane by lane."""

import itertools
import math
from collections import defaultdict

import numpy as np
import pytest

import robusthub as rh

from ...support import costs_of, every_allocation, every_set, small_network


def lanes_by_leg(chosen):
    """For each leg, the (n, n) mask of the lanes that take it."""
    n = len(chosen)
    masks = defaultdict(lambda: np.zeros((n, n)))
    for i, j in itertools.product(range(n), repeat=2):
        masks["collection", i, chosen[i]][i, j] = masks["distribution", chosen[j], j][i, j] = 1
        if chosen[i] != chosen[j]:
            masks["transfer", chosen[i], chosen[j]][i, j] = 1
    return masks


@pytest.mark.draws(8)
def test_legs_carry_their_lanes_and_sum_to_the_cost(seed):
    network, sigma = small_network(seed)
    chosen = np.random.default_rng(seed).choice(every_allocation(network))
    masks = {leg: mask for leg, mask in lanes_by_leg(chosen).items() if (mask * network.demand).any()}
    for uncertainty in every_set(seed, network, sigma):
        legs = rh.leg_loads(network, chosen, uncertainty).set_index(["kind", "origin", "destination"])
        assert legs["cost"].sum() == pytest.approx(costs_of(network, chosen)[0][0])
        assert legs["load"].to_dict() == pytest.approx({leg: (m * network.demand).sum() for leg, m in masks.items()})
        assert ("worst_load" in legs) == (uncertainty is not None)


@pytest.mark.draws(3)
def test_a_legs_worst_load_is_the_worst_case_when_it_alone_costs_anything(seed):
    network, sigma = small_network(seed, n=5)
    chosen = np.random.default_rng(seed).choice(every_allocation(network))
    for uncertainty in every_set(seed, network, sigma)[1:]:
        for leg in rh.leg_loads(network, chosen, uncertainty).itertuples():
            costs = {kind: 0 * getattr(network, kind) for kind in ("collection", "transfer", "distribution")}
            ends = leg.origin, leg.destination
            costs[leg.kind][ends[::-1] if leg.kind == "distribution" else ends] = 1
            assert leg.worst_load == pytest.approx(costs_of(network.replace(**costs), chosen, uncertainty)[1][0])


def three_towns():
    """A, B and C stand at 0, 1 and 5. A sends 25 to C, and B sends 0.1 + 0.2."""
    distance = abs(np.subtract.outer([0, 1, 5], [0, 1, 5]))
    demand = [[0, 0, 25], [0, 0.1, 0.2], [0, 0, 0]]
    return rh.Region(demand, distance, nodes=list("ABC")).with_hubs(["B", "C"])


def test_whole_vehicles_by_hand():
    legs = rh.leg_loads(three_towns(), list("BBC"), vehicle=10).set_index(["origin", "destination"])
    assert legs.loc[[("A", "B"), ("B", "C")], ["vehicles", "fill_pct", "cost_in_vehicles"]].to_numpy() == pytest.approx(
        np.array([[3, 250 / 3, 30], [3, 84, 120]])
    )


def test_rounding_error_takes_no_further_vehicle():
    legs = rh.leg_loads(three_towns(), list("BBC"), vehicle=0.3).query("kind == 'collection' and origin == 'B'")
    assert legs["load"].item() > 0.3 and legs["vehicles"].item() == 1


def test_a_kind_with_no_size_pays_for_its_load():
    legs = rh.leg_loads(three_towns(), list("BBC"), vehicle={"transfer": 20})
    assert legs["cost_in_vehicles"].sum() == 25 + 40 * 4
    assert legs["vehicles"].dropna().tolist() == [2]


@pytest.mark.parametrize(
    ("vehicle", "message"),
    [
        (0, "vehicle is 0"),
        (-1, "vehicle is -1"),
        (math.inf, "finite"),
        ("big", '"big"'),
        ({}, "empty"),
        ({"transfr": 1}, 'Did you mean "transfer"'),
        ({"transfer": 0}, "vehicle for transfer is 0"),
    ],
)
def test_a_bad_vehicle_is_named(vehicle, message):
    with pytest.raises(rh.InputError, match=message):
        rh.leg_loads(three_towns(), list("BBC"), vehicle=vehicle)
