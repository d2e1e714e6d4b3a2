import numpy as np
import pytest

import robusthub as rh
from robusthub.location.costs import CostModel
from robusthub.location.lagrangian import first_duals, relax
from robusthub.location.potentials import fit_potentials
from robusthub.location.request import as_request
from robusthub.location.stars import star_bounds
from robusthub.support.run import Run

from ..support import INF
from .brute_force import N, small_case, small_region


@pytest.mark.parametrize("seed", range(14))
def test_no_potential_falls_by_more_than_the_distance(seed):
    region = small_region(np.random.default_rng(seed), seed)
    potentials = fit_potentials(region.distance, region.demand, Run())
    falls = (potentials[:, None] - potentials).max(axis=2)
    assert (falls <= region.distance + 1e-15 * abs(potentials).max()).all()


def test_on_a_plane_the_potentials_explain_nearly_all_of_the_distances():
    region = rh.datasets.random_region(60)
    potentials = fit_potentials(region.distance, region.demand, Run())
    assert (potentials[:, None] - potentials).max(axis=2).sum() > 0.998 * region.distance.sum()


@pytest.mark.draws(63)
def test_every_bound_is_below_brute_force(seed):
    (region, n_hubs, uncertainty), options, true_costs = small_case(seed)
    best = min(true_costs.values())
    if best == INF:
        return
    constraints = options.pop("constraints", None)
    request = as_request(region.with_free_hubs(n_hubs, **options), constraints)
    model, candidates = CostModel(request, uncertainty, Run()), request.candidates
    costs = model.at_worst(np.array([0, 1]), np.arange(N) % 2)
    duals = first_duals(costs, candidates, 2)
    for _ in range(3):
        relaxed = relax(model, model.potentials, costs, candidates, duals, 1.05 * best, Run())
        duals = relaxed.duals
    assert relaxed.bound <= best * (1 + 1e-12)
    for hubs, cost in true_costs.items():
        given_each = np.where(np.isin(candidates.free, hubs), relaxed.if_open, relaxed.if_closed)
        assert max(*given_each, *star_bounds(costs, np.array([hubs]))) <= cost * (1 + 1e-12)
