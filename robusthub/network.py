"""A network with fixed hubs, and the cost of an allocation on it."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import pandas as pd

from .errors import InputError
from .support import checks
from .support.display import count
from .support.labels import Labels, alignment, as_list, listing, positions, quote
from .support.values import Value


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Network(Value):
    """Demand among n nodes, and the unit costs of routing it through k fixed hubs.

    One unit from i to j costs ``collection[i, a_i] + transfer[a_i, a_j] + distribution[j, a_j]``,
    where a_i is the hub of i. Lanes from a node to itself count. DataFrames are aligned by label.

    Parameters
    ----------
    demand
        (n, n), origins by destinations.
    collection, distribution
        (n, k) unit costs from a node to a hub, and from a hub to a node. By default they are equal.
    transfer
        (k, k) unit costs between hubs, with a zero diagonal. Need not be symmetric or a metric.
    nodes, hubs
        Labels. By default those of the DataFrames given, else 0, 1, 2...
    allowed
        (n, k) mask of the hubs that each node may use.
    coordinates
        (n, 2) x and y, for pictures. DataFrame columns named latitude and longitude make a map.

    Raises
    ------
    InputError
        If the shapes or the labels disagree, a number is negative or not finite, or a node has no allowed hub.

    Examples
    --------
    >>> import robusthub as rh
    >>> network = rh.Network(
    ...     demand=[[0, 10], [5, 0]], collection=[[1, 4], [4, 1]], transfer=[[0, 2], [2, 0]], hubs=["North", "South"]
    ... )
    >>> network.cost(["North", "South"])
    60.0
    """

    demand: np.ndarray
    collection: np.ndarray
    transfer: np.ndarray
    distribution: np.ndarray
    nodes: Labels
    hubs: Labels
    allowed: np.ndarray
    coordinates: np.ndarray | None
    geographic: bool = field(init=False)

    def __init__(
        self,
        demand: Any,
        collection: Any,
        transfer: Any,
        distribution: Any = None,
        *,
        nodes: Any = None,
        hubs: Any = None,
        allowed: Any = None,
        coordinates: Any = None,
    ) -> None:
        n, _ = checks.shape_of(demand, "demand", 2, "(nodes, nodes)")
        k, _ = checks.shape_of(transfer, "transfer", 2, "(hubs, hubs)")
        rows = checks.axis_of(nodes, "nodes", n, [demand, collection, distribution, allowed, coordinates])
        columns = checks.axis_of(hubs, "hubs", k, [collection, transfer, distribution, allowed], "columns")
        coordinates, geographic = checks.points(coordinates, rows)
        self._set(
            demand=checks.array(demand, "demand", rows, rows),
            collection=checks.array(collection, "collection", rows, columns),
            transfer=checks.square(transfer, "transfer", columns),
            distribution=checks.array(
                collection if distribution is None else distribution, "distribution", rows, columns
            ),
            nodes=rows.labels,
            hubs=columns.labels,
            allowed=_mask(allowed, rows, columns),
            coordinates=coordinates,
            geographic=geographic,
        )

    def cost(self, allocation: Any) -> float:
        """The nominal cost of an allocation: a mapping from node to hub, or hubs in node order.

        The cost of opening the hubs is left out.
        """
        return float(np.vdot(self.demand, self.route_costs(allocation)))

    def route_costs(self, allocation: Any) -> np.ndarray:
        """(n, n) cost of one unit on each lane."""
        return route_costs(self, hub_positions(self, allocation))

    def with_uniform_transfer(self, cost: float | None = None) -> "Network":
        """A copy in which every inter-hub cost is ``cost``; by default the largest of them."""
        cost = self.transfer.max() if cost is None else checks.number(cost, "cost")
        return self.replace(transfer=cost * (1 - np.eye(len(self.hubs))))

    def __repr__(self) -> str:
        return f"Network({count(len(self.nodes), 'node')}, hubs {listing(self.hubs)})"


class UnitCosts(Protocol):
    """The three costs of one unit: a network's own, or others in their place."""

    @property
    def collection(self) -> np.ndarray: ...
    @property
    def transfer(self) -> np.ndarray: ...
    @property
    def distribution(self) -> np.ndarray: ...


def _mask(allowed: Any, nodes: checks.Axis, hubs: checks.Axis) -> np.ndarray:
    if allowed is None:
        return np.ones((len(nodes.labels), len(hubs.labels)), dtype=bool)
    mask = checks.array(allowed, "allowed", nodes, hubs)
    for node, hub in np.argwhere((mask != 0) & (mask != 1))[:1]:
        raise InputError(
            f"allowed, node {quote(nodes.labels[node])}, hub {quote(hubs.labels[hub])}: "
            f"{mask[node, hub]:g} is not allowed. Give True or False."
        )
    for node in np.flatnonzero(~mask.any(axis=1))[:1]:
        raise InputError(f"allowed: node {quote(nodes.labels[node])} has no allowed hub. Allow at least one.")
    return mask == 1


def as_network(value: Any) -> Network:
    """The ``network`` argument of a public function."""
    return checks.instance(
        value, "network", Network, "A Region becomes one through .with_hubs(hubs). locate chooses the hubs."
    )


def hubs_in_order(network: Network, allocation: Any) -> list[Any]:
    """A user's allocation as the label of each node's hub. The labels are not checked yet."""
    if hasattr(type(allocation), "allocation"):
        raise InputError(f"allocation is a {type(allocation).__name__}. Give its .allocation.")
    if isinstance(allocation, pd.DataFrame) and {"node", "hub"} <= set(allocation.columns):
        allocation = allocation.set_index("node")["hub"]
    if isinstance(allocation, Mapping | pd.Series):
        items = list(allocation.items())
        order = alignment([node for node, _ in items], network.nodes, "allocation", "nodes")
        hubs = [items[at][1] for at in order]
    else:
        hubs = as_list(allocation, "allocation")
    if len(hubs) != len(network.nodes):
        raise InputError(
            f"allocation has {count(len(hubs), 'hub')}. Give one for each of {count(len(network.nodes), 'node')}."
        )
    return hubs


def hub_positions(network: Network, allocation: Any) -> np.ndarray:
    """A user's allocation as the position of each node's hub, the form used inside the package."""
    hubs = hubs_in_order(network, allocation)
    chosen = positions(hubs, network.hubs, "allocation", "hubs")
    for node in np.flatnonzero(~network.allowed[np.arange(len(chosen)), chosen])[:1]:
        options = [network.hubs[hub] for hub in np.flatnonzero(network.allowed[node])]
        raise InputError(
            f"allocation: node {quote(network.nodes[node])} may not use hub {quote(hubs[node])}. "
            f"It may use {listing(options)}."
        )
    return chosen


def labelled_allocation(network: Network, chosen: np.ndarray) -> pd.Series:
    """The inverse of `hub_positions`: the hub of each node, by label."""
    hubs = pd.Index(network.hubs, tupleize_cols=False)[chosen]
    return pd.Series(hubs, index=pd.Index(network.nodes, name="node", tupleize_cols=False), name="hub")


def unbarred(network: Network) -> Network:
    """The network in which any node may use any hub, as an allocation that is in use may well do."""
    return network if network.allowed.all() else restricted(network, np.ones_like(network.allowed))


def restricted(network: Network, allowed: np.ndarray) -> Network:
    """The network with another (n, k) mask, which leaves each node a hub. The other arrays are shared, not copied."""
    changed = copy.copy(network)
    changed._set(allowed=allowed)
    return changed


def route_costs(network: UnitCosts, chosen: np.ndarray) -> np.ndarray:
    """(n, n) unit costs, from hub positions."""
    nodes = np.arange(len(chosen))
    costs = network.transfer[:, chosen][chosen]
    costs += network.collection[nodes, chosen][:, None]
    costs += network.distribution[nodes, chosen]
    return costs


def access_costs(network: UnitCosts, demand: np.ndarray) -> np.ndarray:
    """(n, k) cost of collecting and distributing all of a node's demand through each hub."""
    return demand.sum(axis=1)[:, None] * network.collection + demand.sum(axis=0)[:, None] * network.distribution


def nearest_hubs(network: Network) -> np.ndarray:
    """The position of each node's nearest allowed hub."""
    return np.where(network.allowed, network.collection + network.distribution, np.inf).argmin(axis=1)
