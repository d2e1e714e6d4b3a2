import cvxpy as cp
import numpy as np
import pytest

import robusthub as rh

from ..support import OneOrigin, all_sets, small_network
from .definitions import KINDS, set_of


@pytest.mark.draws(1)
def test_every_set_of_the_package_passes(seed):
    network, sigma = small_network(seed, n=4)
    fields = [set_of(kind, seed, network, sigma) for kind in KINDS]
    for uncertainty in *all_sets(seed, network, sigma), *fields, OneOrigin(0), rh.NormBall(0, 1):
        assert rh.check_set(uncertainty, network) is None


def box(self, exposure):
    return np.full(len(exposure), self.budget)


FAULTS = [
    ("admit", OneOrigin, lambda self, shift: shift),
    ("admit", OneOrigin, lambda self, shift: shift.clip(0, self.budget)),
    ("admit", OneOrigin, lambda self, shift: 0 * shift),
    ("admit", OneOrigin, lambda self, shift: shift[1:]),
    ("counterpart", OneOrigin, lambda self, exposure, budget: budget * cp.sum(exposure)),
    ("counterpart", OneOrigin, lambda self, exposure, budget: budget * cp.max(exposure) / 2),
    ("counterpart", OneOrigin, lambda self, exposure, budget: self.budget * cp.max(exposure)),
    ("counterpart", OneOrigin, lambda self, exposure, budget: budget * cp.min(exposure)),
    ("worst_shift", OneOrigin, lambda self, exposure: self.budget * (exposure == exposure.min())),
    ("worst_shift", OneOrigin, lambda self, exposure: self.budget * exposure / exposure.sum()),
    ("worst_shift", OneOrigin, box),
    ("worst_shift", rh.NormBall, box),
    ("linear_in_budget", rh.GammaBudget, True),
    ("pooling_norm", OneOrigin, 2),
    ("can_matter", OneOrigin, lambda self, low, high: low < low.max()),
    ("loadings", OneOrigin, lambda self, network: np.eye(network.demand.size)),
    ("loadings", OneOrigin, lambda self, network: self.budget * OneOrigin.loadings(self, network)),
    ("is_monotone", rh.Ellipsoid, lambda self, network: True),
]


@pytest.mark.parametrize(("member", "base", "wrong"), FAULTS)
def test_a_fault_is_named(member, base, wrong):
    network, sigma = small_network(2, n=5)
    arguments = {OneOrigin: [], rh.Ellipsoid: [[sigma - 9]]}.get(base, [sigma])
    with pytest.raises(rh.InputError, match=f"^Wrong.{member} "):
        rh.check_set(type("Wrong", (base,), {member: wrong})(*arguments, 1.5), network)


@pytest.mark.parametrize("max_budget", [np.inf, 10])
def test_a_frontier_refuses_a_set_that_only_claims_to_be_linear(max_budget):
    network, ball = rh.datasets.example()
    forgetful = type("Forgetful", (rh.GammaBudget,), {"linear_in_budget": True})(ball.sigma, 1)
    with pytest.raises(rh.InputError, match="Forgetful.linear_in_budget is True, but .* use sweep"):
        rh.frontier(network, forgetful, max_budget=max_budget)
