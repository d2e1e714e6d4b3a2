"""The exposure of a model's cost as a CVXPY expression, with as few entries as its set allows.

Where the protection is a norm, entries can be pooled into their norm. All constant entries become one. So do all
those that hang on one node's choice: that pool is linear in the node's x, exact at every allocation, and no weaker
between them.
"""

from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from ..uncertainty.norms import group_norms
from .indexing import Choices, Flows, Routes, matrix
from .layout import ModelLayout
from .scales import Scales, typical_size


def cost_exposure(layout: ModelLayout, x: Choices, costs: Any, settled_costs: np.ndarray, units: Scales) -> Any:
    """The set's loadings times the route costs, in ``units``.

    Parameters
    ----------
    costs
        The route costs of the layout's lanes, in ``units``.
    settled_costs
        Those of all lanes, in the user's numbers: 0 but for the lanes among settled nodes.
    """
    # Factors go into the matrix. For HiGHS, CVXPY bounds a scalar times `costs` wrongly on some SciPy versions.
    loadings = layout.loadings[:, layout.flat_lanes] * (units.route_cost / units.exposure)
    constant = layout.loadings @ settled_costs / units.exposure
    norm = layout.transport.bound_set.norm
    if not (norm and layout.settled.any()):
        return loadings @ costs + constant

    lanes_held = np.diff(loadings.indptr)
    is_constant = lanes_held == 0
    on_one_node = (lanes_held == 1) & (np.diff(layout.loadings.indptr) == 1)
    on_one_node[on_one_node] = ~layout.coupled[loadings[on_one_node].indices]
    rest = ~is_constant & ~on_one_node

    lone = loadings[on_one_node]
    node_pools = _node_pools(layout, x, lone.indices, lone.data / units.route_cost, norm)
    constant_pool = group_norms(constant, is_constant.astype(int), 2, norm)[1:]
    return cp.hstack([node_pools, constant_pool, loadings[rest] @ costs + constant[rest]])


def _node_pools(layout: ModelLayout, x: Choices, lanes: np.ndarray, loadings: np.ndarray, norm: float) -> Any:
    """For each node, the norm of ``loadings * f`` over those of these lanes that hang on it, as linear in its x."""
    network = layout.network
    origins, destinations = (ends[lanes] for ends in layout.lanes)
    nodes = np.where(layout.settled[origins], destinations, origins)
    lane, hub = np.nonzero(layout.allowed[nodes])
    i, j = origins[lane], destinations[lane]
    s = np.where(layout.settled[i], layout.nearest[i], hub)
    t = np.where(layout.settled[j], layout.nearest[j], hub)
    f = network.collection[i, s] + network.transfer[s, t] + network.distribution[j, t]
    norm_of_choice = group_norms(loadings[lane] * f, x.column[nodes[lane], hub], x.size, norm)

    members = np.unique(nodes)
    pool, hub = np.nonzero(layout.allowed[members])
    column = x.column[members[pool], hub]
    return matrix(norm_of_choice[column], pool, column, (len(members), x.size)) @ x.vector


def leg_exposure(layout: ModelLayout, x: Choices, routing: Routes | Flows | None) -> tuple[Any, float]:
    """Where the costs are uncertain: the set's loadings times the loads of the legs, and the unit that it is in."""
    demand, loadings = layout.network.demand, layout.transport.loadings
    n, k = layout.allowed.shape
    collection, transfer, distribution = loadings[:, : n * k], loadings[:, n * k : -n * k], loadings[:, -n * k :]
    by_choice = collection * demand.sum(axis=1).repeat(k) + distribution * demand.sum(axis=0).repeat(k)

    # A lane with a settled end loads a link that is linear in the x of its other end.
    at_settled, hubs = layout.allowed & layout.settled[:, None], sparse.eye_array(k)
    leaving = sparse.kron(at_settled.T @ demand, hubs, format="csr")
    arriving = sparse.kron(at_settled.T @ demand.T * ~layout.settled, hubs, format="csr")
    reversed_links = np.arange(k * k).reshape(k, k).T.ravel()
    by_choice = (by_choice + transfer @ (leaving + arriving[reversed_links])) * layout.allowed.ravel()

    exposures = loadings @ layout.transport.usage(layout.nearest)
    unit = typical_size(np.minimum(exposures, layout.ceiling.level) if layout.ceiling else exposures, loadings.data)
    exposure = x.times(sparse.csr_array(by_choice / unit))
    return exposure if routing is None else exposure + (transfer / unit) @ routing.link_loads(), unit
