import numpy as np
import pytest

import robusthub as rh
from robusthub.location import tree
from robusthub.location.branching import doubtful_zone
from robusthub.location.candidates import Candidates

from .brute_force import random_zone, sets_of

NOBODY = np.zeros(0, dtype=np.intp)


@pytest.mark.draws(20)
def test_each_way_of_narrowing_keeps_just_the_sets_that_it_says(seed):
    rng = np.random.default_rng(seed)
    candidates = Candidates.among(NOBODY, np.arange(9), int(rng.integers(1, 4)), int(rng.integers(3, 6)))
    while len(candidates.free) and (sets := sets_of(candidates)):
        inside = random_zone(candidates, rng)
        nodes = {*candidates.free[inside]}
        assert sets_of(candidates.closing(inside)) == {hubs for hubs in sets if nodes.isdisjoint(hubs)}
        assert sets_of(candidates.with_zone(inside)) == {hubs for hubs in sets if not nodes.isdisjoint(hubs)}
        assert sets_of(candidates.opening(inside)) == {hubs for hubs in sets if nodes.issubset(hubs)}
        assert sets_of(candidates.settled()) == sets
        candidates = candidates.with_zone(inside).settled() if rng.random() < 0.7 else candidates.closing(inside)


def test_a_zone_takes_in_the_neighbours_of_half_a_hub():
    places, openness = np.array([0, 1, 2, 10, 11, 50.0]), np.array([0.3, 0.2, 0, 0.25, 0.25, 1])
    inside = doubtful_zone(Candidates.among(NOBODY, np.arange(6), 2, 2), openness, abs(places[:, None] - places))
    assert places[inside].tolist() in ([0, 1, 2], [10, 11])


def test_zones_and_the_distances_to_hubs_keep_the_tree_small(monkeypatch):
    relax, calls = tree.relax, []
    monkeypatch.setattr(tree, "relax", lambda *arguments: calls.append(1) or relax(*arguments))
    assert rh.locate(rh.datasets.random_region(300).replace(transfer_rate=0.7), 10).status == "optimal"
    assert len(calls) < 45  # It takes over 60 with either of the two alone.
