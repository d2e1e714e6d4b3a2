import numpy as np
import pytest

import robusthub as rh
from robusthub.location.costs import CostModel
from robusthub.location.lagrangian import first_duals, relax
from robusthub.location.potentials import Potentials
from robusthub.location.problem import pose_location
from robusthub.location.stars import star_bounds
from robusthub.support.run import Run

from .brute_force import N, feasible_case, random_zone, sets_of, small_region


@pytest.mark.parametrize("seed", range(14))
def test_no_potential_falls_by_more_than_the_distance(seed):
    region = small_region(np.random.default_rng(seed), seed)
    potentials = Potentials(region.distance, region.demand, 1, Run()).around(np.arange(5))
    falls = (potentials[:, None] - potentials).max(axis=2)
    assert (falls <= region.distance + 1e-15 * abs(potentials).max()).all()


def test_on_a_plane_the_potentials_explain_nearly_all_of_the_distances():
    region = rh.datasets.random_region(60)
    potentials = Potentials(region.distance, region.demand, 1, Run()).fitted
    assert (potentials[:, None] - potentials).max(axis=2).sum() > 0.998 * region.distance.sum()


@pytest.mark.draws(63)
def test_every_bound_is_below_brute_force(seed):
    (region, n_hubs, uncertainty), options, true_costs = feasible_case(seed)
    best = min(true_costs.values())
    others = {name: value for name, value in options.items() if name != "constraints"}
    problem = pose_location(region.with_free_hubs(n_hubs, **others), uncertainty, options.get("constraints"))
    model, candidates = CostModel(problem, Run()), problem.request.candidates
    rng = np.random.default_rng(seed)
    for _ in range(seed % 3 if len(candidates.free) else 0):
        zoned = candidates.with_zone(random_zone(candidates, rng))
        candidates = zoned if min(true_costs, key=true_costs.get) in sets_of(zoned) else candidates
    costs = model.at_worst(np.array([0, 1]), np.arange(N) % 2)
    duals = first_duals(costs, candidates, 2)
    for _ in range(3):
        relaxed = relax(model, model.potentials, costs, candidates, duals, 1.05 * best, Run())
        duals = relaxed.duals
    assert relaxed.bound <= best * (1 + 1e-12)
    for hubs in sets_of(candidates):
        cost = true_costs[hubs]
        given_each = np.where(np.isin(candidates.free, hubs), relaxed.if_open, relaxed.if_closed)
        assert max(*given_each, *star_bounds(costs, np.array([hubs]))) <= cost * (1 + 1e-12)
