"""Some `HubNorm`s as the repair sees them: the true value of each, kept up to date as nodes move."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..support.compiling import kernel
from ..terms.base import HubNorm


class Cones(NamedTuple):
    """A `HubNorm` for each of k hubs, or for none. Arrays by node hold the m movable nodes alone.

    For the 0/1 vector x of a hub's nodes, its excess is ``a . x - limit`` and its spread ``radius * (x' G x) ** root``.
    """

    #: (k, m) a, and (m, m) G.
    by_node: np.ndarray
    gram: np.ndarray
    radius: float
    root: float
    is_mean: bool
    #: (k,) the excess, (k,) ``x' G x``, and (k, m) ``G x``.
    linear: np.ndarray
    quadratic: np.ndarray
    cross: np.ndarray


NO_CONES = Cones(np.zeros((0, 0)), np.zeros((0, 0)), 0.0, 1.0, False, np.zeros(0), np.zeros(0), np.zeros((0, 0)))


def of_one_kind(norms: Sequence[HubNorm | None]) -> list[HubNorm]:
    """The norms, if each has a hub of its own and they differ only in their linear parts. Otherwise none."""
    known = [norm for norm in norms if norm]
    kinds = {(id(norm.gram), norm.radius, norm.root, norm.is_mean) for norm in known}
    return known if len(kinds) == 1 and len({norm.hub for norm in known}) == len(norms) else []


def cones_of(norms: list[HubNorm], chosen: np.ndarray, movable: np.ndarray, k: int) -> Cones:
    """The cones of some norms of one kind, at an allocation. A hub that has none is far below its limit."""
    if not norms:
        return NO_CONES
    x, by_node, limit = np.eye(k)[chosen], np.zeros((k, len(chosen))), np.full(k, 1e100)
    for norm in norms:
        by_node[norm.hub], limit[norm.hub] = norm.by_node, norm.limit * (1 - 1e-11)
    kind = norms[0]
    if kind.gram is None:
        cross, gram = 0 * x, np.zeros((len(movable), len(movable)))
    else:
        cross, gram = kind.gram @ x, np.ascontiguousarray(kind.gram[np.ix_(movable, movable)])
    return Cones(
        np.ascontiguousarray(by_node[:, movable]),
        gram,
        float(kind.radius),
        kind.root,
        kind.is_mean,
        (by_node * x.T).sum(axis=1) - limit,
        (cross * x).sum(axis=0),
        np.ascontiguousarray(cross[movable].T),
    )


@kernel
def overload(cones: Cones, hub: int, joins: int, leaves: int) -> float:
    """The value of a hub's norm if one node joined it and one left. -1 is no node."""
    excess, quadratic = cones.linear[hub], cones.quadratic[hub]
    if joins >= 0:
        excess += cones.by_node[hub, joins]
        quadratic += cones.gram[joins, joins] + 2 * cones.cross[hub, joins]
    if leaves >= 0:
        excess -= cones.by_node[hub, leaves]
        quadratic += cones.gram[leaves, leaves] - 2 * cones.cross[hub, leaves]
    if joins >= 0 and leaves >= 0:
        quadratic -= 2 * cones.gram[joins, leaves]
    quadratic = max(quadratic, 0.0)
    if cones.is_mean:
        return (excess + np.sqrt(excess**2 + cones.radius**2 * quadratic)) / 2
    return excess + cones.radius * (np.sqrt(quadratic) if cones.root == 0.5 else quadratic**cones.root)


@kernel
def add_node(cones: Cones, hub: int, node: int, sign: float) -> None:
    """Add a node to a hub, or with a sign of -1 take it away."""
    cones.linear[hub] += sign * cones.by_node[hub, node]
    cones.quadratic[hub] += cones.gram[node, node] + 2 * sign * cones.cross[hub, node]
    for other in range(len(cones.gram)):
        cones.cross[hub, other] += sign * cones.gram[node, other]
