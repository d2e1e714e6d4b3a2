"""A protected capacity, a cone for each hub, as the planes that touch it where they are needed.

Planes, unlike cones, also serve the propagation, the repair and the listing, and they hold in every branch.
"""

import math

import numpy as np

from ..constraints.side import SideConstraints
from ..evaluate import Objective
from ..terms.loads import Loads
from ..uncertainty import UncertaintySet
from .rows import NO_ROWS, Rows, loosened

# A plane's weights are sums over many lanes, so it gives way by more than a user's row does.
ROUNDING = 1e-13


def load_cuts(objective: Objective, side: SideConstraints | None, x: np.ndarray, tolerance: float) -> Rows:
    """A row for each hub whose worst load at the (n, k) shares x passes its limit by more than a share."""
    cuts, (n, k) = NO_ROWS, x.shape
    for capacity in side.protected if side and objective.protects_loads else ():
        loads = objective.loads(capacity.counts)
        for hub in np.flatnonzero(capacity.limit < math.inf):
            weights = loads.by_node + _protection_by_node(loads, objective.load_uncertainty, x[:, hub])
            if weights @ x[:, hub] > capacity.limit[hub] * (1 + tolerance):
                choices = np.arange(n) * k + hub
                cuts = cuts.plus(loosened(np.array([0, n]), choices, weights, capacity.limit[[hub]], ROUNDING))
    return cuts


def _protection_by_node(loads: Loads, uncertainty: UncertaintySet, shares: np.ndarray) -> np.ndarray:
    """(n,) weights whose sum over any nodes is at most their protection, and is as large as can be at these shares."""
    if loads.sizes is None:
        return uncertainty.worst_shift(loads.loadings @ shares) @ loads.loadings
    # The nodes vary independently, so the protection is submodular. Its convex envelope comes from adding the
    # nodes one by one, largest share first (Edmonds). Between allocations that is stronger than any one demand.
    order, q = np.argsort(-shares, kind="stable"), uncertainty.pooling_norm
    sizes = loads.sizes[order]
    if q == math.inf:
        norms = np.maximum.accumulate(sizes)
    else:
        with np.errstate(divide="ignore"):
            norms = sizes.max() * np.exp(np.logaddexp.accumulate(q * np.log(sizes / sizes.max())) / q)
    weights = np.empty(len(order))
    weights[order] = np.diff(norms, prepend=0) * uncertainty.protection(np.ones(1))
    return weights
