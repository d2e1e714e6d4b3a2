"""A region whose hubs each solve chooses for itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .errors import InputError
from .support import checks
from .support.display import count
from .support.labels import Labels, as_labels, listing, positions, quote
from .support.values import Value

if TYPE_CHECKING:
    from .region import Region


@dataclass(frozen=True, eq=False, init=False, repr=False)
class FreeHubs(Value):
    """A region, and which sets of hubs it may have. `Region.with_free_hubs` makes one.

    `compare`, `sweep`, `gap_table`, `frontier` and `report` take it in place of a network. Each of their solutions
    then has its own hubs, as ``solution.network.hubs``.

    Attributes
    ----------
    region
        The demand and the distances.
    n_hubs
        How many hubs open, or None for the number that costs least.
    opening_cost
        (n,) what a hub costs at each node, or None.
    max_distance
        A node may not use a hub that is farther from it, in either direction.
    candidates, required
        The nodes that may be hubs, and those of them that must be.

    Examples
    --------
    >>> import robusthub as rh
    >>> free = rh.datasets.random_region(8).with_free_hubs(2, required=[0])
    >>> free.replace(n_hubs=3)
    FreeHubs(8 nodes, 3 hubs from 8 candidates)
    """

    region: "Region"
    n_hubs: int | None
    opening_cost: np.ndarray | None
    max_distance: float | None
    candidates: Labels
    required: Labels

    def __init__(
        self,
        region: "Region",
        n_hubs: int | None,
        *,
        opening_cost: Any = None,
        max_distance: float | None = None,
        candidates: Any = None,
        required: Any = (),
    ) -> None:
        if n_hubs is None and opening_cost is None:
            raise InputError("n_hubs is None. Give a number of hubs, or an opening_cost that decides how many pay.")
        nodes = region.nodes
        fixed = positions(as_labels(required, "required"), nodes, "required", "nodes")
        listed = nodes if candidates is None else as_labels(candidates, "candidates")
        available = np.union1d(positions(listed, nodes, "candidates", "nodes"), fixed)
        self._set(
            region=region,
            n_hubs=_number_of_hubs(n_hubs, len(fixed), len(available)),
            opening_cost=None if opening_cost is None else _opening_costs(opening_cost, nodes, available),
            max_distance=None if max_distance is None else checks.number(max_distance, "max_distance", high=np.inf),
            candidates=tuple(nodes[at] for at in available),
            required=tuple(nodes[at] for at in fixed),
        )

    @property
    def nodes(self) -> Labels:
        """The region's nodes."""
        return self.region.nodes

    def positions(self, labels: Labels) -> np.ndarray:
        """The positions of some of the nodes."""
        return positions(labels, self.nodes, "hubs", "nodes")

    def _arguments(self) -> dict[str, Any]:
        """A node that was no candidate has no opening cost, so a copy must not take it for free."""
        if self.opening_cost is None:
            return super()._arguments()
        costs = self.opening_cost[self.positions(self.candidates)]
        return super()._arguments() | {"opening_cost": dict(zip(self.candidates, costs, strict=True))}

    def __repr__(self) -> str:
        hubs = "any number of hubs" if self.n_hubs is None else count(self.n_hubs, "hub")
        return f"FreeHubs({count(len(self.nodes), 'node')}, {hubs} from {count(len(self.candidates), 'candidate')})"


def _number_of_hubs(n_hubs: Any, required: int, available: int) -> int | None:
    if n_hubs is None:
        if not available:
            raise InputError("candidates is empty. Name at least one node.")
        return None
    if checks.whole(n_hubs, "n_hubs", 1) < required:
        raise InputError(f"n_hubs is {n_hubs}, but {required:,} hubs are required. Raise n_hubs, or require fewer.")
    if n_hubs > available:
        raise InputError(
            f"n_hubs is {n_hubs}, but there are only {count(available, 'candidate')}. "
            "Lower n_hubs, or name more candidates."
        )
    return int(n_hubs)


def _opening_costs(value: Any, nodes: Labels, candidates: np.ndarray) -> np.ndarray:
    """(n,) costs. A mapping may leave out the nodes that are no candidates."""
    if isinstance(value, pd.DataFrame | set | frozenset):
        raise InputError(
            f"opening_cost is a {type(value).__name__}. "
            "Give one number, a sequence in node order, or a mapping or Series by node."
        )
    if isinstance(value, Mapping | pd.Series):
        named = positions(as_labels(value.keys(), "opening_cost"), nodes, "opening_cost", "nodes")
        if missing := [nodes[at] for at in np.setdiff1d(candidates, named)]:
            raise InputError(
                f"opening_cost: nothing for {listing(missing)}. Give a cost for each candidate, "
                "or name in candidates the nodes that may be hubs."
            )
        costs = np.zeros(len(nodes))
        costs[named] = [checks.number(cost, f"opening_cost of node {quote(node)}") for node, cost in value.items()]
        return costs
    if isinstance(value, str | bytes) or not np.iterable(value):
        return np.full(len(nodes), checks.number(value, "opening_cost"))
    return np.array(checks.array(value, "opening_cost", checks.Axis(nodes, "nodes")))
