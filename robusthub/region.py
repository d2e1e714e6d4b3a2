"""Demand and distances before the hubs are chosen."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .errors import InfeasibleError, InputError
from .free_hubs import FreeHubs
from .network import Network
from .support import checks
from .support.display import count
from .support.labels import Labels, as_labels, positions, quote
from .support.values import Value


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Region(Value):
    """Demand and distances among n nodes, any of which could be a hub.

    Parameters
    ----------
    demand, distance
        (n, n), origins by destinations. ``distance`` has a zero diagonal and need not be a metric.
    nodes
        Labels. By default those of the DataFrames given, else 0, 1, 2...
    coordinates
        (n, 2) x and y, for pictures. DataFrame columns named latitude and longitude make a map.
    collection_rate, transfer_rate, distribution_rate
        Cost of one unit of demand over one unit of distance: to a hub, between hubs, and from a hub.

    Raises
    ------
    InputError
        If a shape or a label does not match, or a number is negative or not finite.

    Examples
    --------
    >>> import robusthub as rh
    >>> region = rh.Region([[0, 5], [2, 0]], [[0, 10], [10, 0]], nodes=["Ash", "Elm"], transfer_rate=0.5)
    >>> rh.solve(region.with_hubs(["Ash", "Elm"])).cost
    35.0
    """

    demand: np.ndarray
    distance: np.ndarray
    nodes: Labels
    coordinates: np.ndarray | None
    collection_rate: float
    transfer_rate: float
    distribution_rate: float
    geographic: bool = field(init=False)

    def __init__(
        self,
        demand: Any,
        distance: Any,
        *,
        nodes: Any = None,
        coordinates: Any = None,
        collection_rate: float = 1,
        transfer_rate: float = 1,
        distribution_rate: float = 1,
    ) -> None:
        n, _ = checks.shape_of(demand, "demand", 2, "(nodes, nodes)")
        axis = checks.axis_of(nodes, "nodes", n, [demand, distance, coordinates])
        coordinates, geographic = checks.points(coordinates, axis)
        self._set(
            demand=checks.array(demand, "demand", axis, axis),
            distance=checks.square(distance, "distance", axis),
            nodes=axis.labels,
            coordinates=coordinates,
            geographic=geographic,
            collection_rate=checks.number(collection_rate, "collection_rate"),
            transfer_rate=checks.number(transfer_rate, "transfer_rate"),
            distribution_rate=checks.number(distribution_rate, "distribution_rate"),
        )

    def with_hubs(self, hubs: Any, *, max_distance: float | None = None) -> Network:
        """The network with these nodes as hubs, in the order given. Each hub serves itself.

        Parameters
        ----------
        hubs
            The labels of some nodes.
        max_distance
            A node may not use a hub that is farther from it, in either direction.

        Returns
        -------
        Network

        Raises
        ------
        InputError
            If ``hubs`` is empty, or a label is no node.
        InfeasibleError
            If a node has no hub within ``max_distance``.

        Examples
        --------
        >>> import robusthub as rh
        >>> rh.datasets.example_region().with_hubs(["Paris", "Milan"])
        Network(36 nodes, hubs "Paris", "Milan")
        """
        if isinstance(hubs, int):
            raise InputError(
                f"hubs must be a list, but is {hubs}. For that one hub, put it in square brackets. "
                "To have so many hubs chosen, use locate or with_free_hubs."
            )
        at = positions(as_labels(hubs, "hubs"), self.nodes, "hubs", "nodes")
        if not len(at):
            raise InputError("hubs is empty. Name at least one node.")
        allowed = within_reach(self, at, max_distance, "hub").T
        allowed[at] = np.eye(len(at), dtype=bool)
        nodes, labels = checks.Axis(self.nodes, "nodes"), tuple(self.nodes[hub] for hub in at)
        axis = checks.Axis(labels, "hubs")
        # A search makes many networks. They share the region's arrays and labels, which are checked and read-only.
        network = Network.__new__(Network)
        network._set(
            demand=self.demand,
            collection=checks.array(self.collection_rate * self.distance[:, at], "collection", nodes, axis),
            transfer=checks.array(self.transfer_rate * self.distance[np.ix_(at, at)], "transfer", axis, axis),
            distribution=checks.array(self.distribution_rate * self.distance[at].T, "distribution", nodes, axis),
            nodes=self.nodes,
            hubs=labels,
            allowed=np.ascontiguousarray(allowed),
            coordinates=self.coordinates,
            geographic=self.geographic,
        )
        return network

    def with_free_hubs(
        self,
        n_hubs: int | None,
        *,
        opening_cost: Any = None,
        max_distance: float | None = None,
        candidates: Any = None,
        required: Any = (),
    ) -> FreeHubs:
        """The region with hubs that each solve chooses, for `compare`, `sweep`, `gap_table`, `frontier` and `report`.

        Parameters
        ----------
        n_hubs
            How many hubs to open. With ``opening_cost`` it may be None, for the number that costs least.
        opening_cost
            What a hub costs: one number, a sequence in node order, or a mapping or Series with every candidate.
        max_distance
            A node may not use a hub that is farther from it, in either direction.
        candidates, required
            The nodes that may be hubs (by default all), and those that must be.

        Returns
        -------
        FreeHubs
            A value to give in place of a network.

        Raises
        ------
        InputError
            If a label is no node, a candidate has no opening cost, or no set of hubs has that size.

        Examples
        --------
        >>> import robusthub as rh
        >>> rh.datasets.example_region().with_free_hubs(2, candidates=["Paris", "Milan", "Vienna"])
        FreeHubs(36 nodes, 2 hubs from 3 candidates)
        """
        return FreeHubs(
            self, n_hubs, opening_cost=opening_cost, max_distance=max_distance, candidates=candidates, required=required
        )

    def __repr__(self) -> str:
        rates = f"{self.collection_rate:g}, {self.transfer_rate:g}, {self.distribution_rate:g}"
        return f"Region({count(len(self.nodes), 'node')}, rates {rates})"


def within_reach(region: Region, hubs: np.ndarray, max_distance: Any, kind: str) -> np.ndarray:
    """[hub, node] mask of who is near enough. A node with no hub in reach, which ``kind`` names, is an error."""
    limit = math.inf if max_distance is None else checks.number(max_distance, "max_distance", high=math.inf)
    if limit == math.inf:
        return np.ones((len(hubs), len(region.nodes)), dtype=bool)
    apart = np.maximum(region.distance[hubs], region.distance.T[hubs])
    nearest = apart.min(axis=0)
    node = nearest.argmax()
    if nearest[node] > limit:
        hub = region.nodes[hubs[apart[:, node].argmin()]]
        raise InfeasibleError(
            f"No {kind} is within max_distance, {limit:,.10g}, of node {quote(region.nodes[node])}: the nearest, "
            f"{quote(hub)}, is {nearest[node]:,.10g} away. Raise max_distance, or add a {kind} near it."
        )
    return np.asarray(apart <= limit)
