"""A constraint's `HubNorms` as the repair sees them: each hub's true excess, kept up to date as nodes move."""

from typing import NamedTuple

import numpy as np

from ..constraints.base import HubNorms
from ..support.compiling import kernel


class Cones(NamedTuple):
    """``a . x + radius * (x' G x) ** root`` for the nodes x of each of k hubs, or of none.

    Arrays by node hold the m movable nodes alone.
    """

    #: (m,) a, and (m, m) G.
    by_node: np.ndarray
    gram: np.ndarray
    radius: float
    root: float
    #: (k,) ``a . x`` less the limit, (k,) ``x' G x``, and (k, m) ``G x``.
    linear: np.ndarray
    quadratic: np.ndarray
    cross: np.ndarray


NO_CONES = Cones(np.zeros(0), np.zeros((0, 0)), 0.0, 1.0, np.zeros(0), np.zeros(0), np.zeros((0, 0)))


def cones_of(norms: HubNorms | None, chosen: np.ndarray, movable: np.ndarray) -> Cones:
    """The cones at an allocation."""
    if norms is None:
        return NO_CONES
    x = np.eye(len(norms.limit))[chosen]
    cross = norms.gram @ x
    return Cones(
        norms.by_node[movable],
        np.ascontiguousarray(norms.gram[np.ix_(movable, movable)]),
        float(norms.radius),
        norms.root,
        np.bincount(chosen, norms.by_node, len(norms.limit)) - norms.limit * (1 - 1e-11),
        (cross * x).sum(axis=0),
        np.ascontiguousarray(cross[movable].T),
    )


@kernel
def overload(cones: Cones, hub: int, joins: int, leaves: int) -> float:
    """By how much a hub's worst load would pass its limit if one node joined it and one left. -1 is no node."""
    linear, quadratic = cones.linear[hub], cones.quadratic[hub]
    if joins >= 0:
        linear += cones.by_node[joins]
        quadratic += cones.gram[joins, joins] + 2 * cones.cross[hub, joins]
    if leaves >= 0:
        linear -= cones.by_node[leaves]
        quadratic += cones.gram[leaves, leaves] - 2 * cones.cross[hub, leaves]
    if joins >= 0 and leaves >= 0:
        quadratic -= 2 * cones.gram[joins, leaves]
    quadratic = max(quadratic, 0.0)
    return linear + cones.radius * (np.sqrt(quadratic) if cones.root == 0.5 else quadratic**cones.root)


@kernel
def add_node(cones: Cones, hub: int, node: int, sign: float) -> None:
    """Add a node to a hub, or with a sign of -1 take it away."""
    cones.linear[hub] += sign * cones.by_node[node]
    cones.quadratic[hub] += cones.gram[node, node] + 2 * sign * cones.cross[hub, node]
    for other in range(len(cones.by_node)):
        cones.cross[hub, other] += sign * cones.gram[node, other]
