"""What `locate` is asked for, checked once."""

import itertools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..constraints import Capacity, as_side_constraints, split_constraints
from ..constraints.side import HubLimits, SideConstraints
from ..errors import InputError
from ..free_hubs import FreeHubs
from ..network import Network
from ..region import Region, within_reach

#: A set of hubs: node positions, rising.
Hubs = tuple[int, ...]

# Limits are widened by this share, so that rounding never makes a bound or a refusal false.
LEEWAY = 1 + 1e-9


class Candidates(NamedTuple):
    """The sets that hold the ``required`` nodes and some ``free`` ones: from ``fewest`` to ``most`` hubs in all."""

    required: np.ndarray
    free: np.ndarray
    fewest: int
    most: int

    @classmethod
    def only(cls, hubs: Hubs | np.ndarray) -> "Candidates":
        """One set."""
        required = np.array(hubs, dtype=np.intp)
        return cls(required, required[:0], len(required), len(required))

    @property
    def nodes(self) -> np.ndarray:
        """The required nodes, then the free ones."""
        return np.concatenate([self.required, self.free])

    @property
    def picks(self) -> range:
        """How many free nodes a set can hold. It is empty if there is no set."""
        return range(max(self.fewest - len(self.required), 0), min(self.most - len(self.required), len(self.free)) + 1)

    def decided(self, opened: np.ndarray, closed: np.ndarray) -> "Candidates":
        """The sets that are left when some of the free nodes, given by two masks, are opened and closed."""
        required = np.concatenate([self.required, self.free[opened]])
        return self._replace(required=required, free=self.free[~(opened | closed)])

    def has_at_most(self, most_sets: float) -> bool:
        """Whether there are no more sets than that."""
        totals = itertools.accumulate(math.comb(len(self.free), picks) for picks in self.picks)
        return all(total <= most_sets for total in totals)


@dataclass(frozen=True)
class Request:
    """The arguments of `locate` that say which hubs are possible and what they cost. Arrays are by node."""

    region: Region
    candidates: Candidates
    opening_cost: np.ndarray
    capacities: tuple[HubLimits, ...]
    max_distance: float | None
    #: [hub, node]: whether a candidate is near enough to serve the node.
    reach: np.ndarray

    def network(self, hubs: Hubs) -> Network:
        """The network with these hubs, held to the greatest distance."""
        labels = [self.region.nodes[hub] for hub in hubs]
        return self.region.with_hubs(labels, max_distance=self.max_distance)

    def constraints(self, hubs: Hubs, network: Network) -> SideConstraints | None:
        """The capacities of these hubs, on their network."""
        capacities = [
            Capacity(limit[list(hubs)], counts=counts, protected=protected)
            for limit, counts, protected in self.capacities
        ]
        return as_side_constraints(capacities, network)


def as_request(hubs: FreeHubs, constraints: Any) -> Request:
    """The sets of hubs to choose from, with their capacities checked."""
    region, required = hubs.region, hubs.positions(hubs.required)
    free = np.setdiff1d(hubs.positions(hubs.candidates), required)
    sets = Candidates(required, free, hubs.n_hubs or 1, hubs.n_hubs or len(hubs.candidates))
    opening = np.zeros(len(region.nodes)) if hubs.opening_cost is None else hubs.opening_cost.copy()
    capacities = _capacities(region, constraints)
    reach = np.zeros(region.distance.shape, dtype=bool)
    reach[sets.nodes] = within_reach(region, sets.nodes, hubs.max_distance, "candidate")
    return Request(region, sets, opening, capacities, hubs.max_distance, reach)


def _capacities(region: Region, constraints: Any) -> tuple[HubLimits, ...]:
    values, functions = split_constraints(constraints)
    capacities = [value for value in values if isinstance(value, Capacity)]
    if functions or len(capacities) < len(values):
        raise InputError(
            f"constraints holds a {'function' if functions else 'MaxMoves'}, which needs fixed hubs. "
            "locate takes only a Capacity: choose the hubs first, then give it to solve."
        )
    return tuple(HubLimits(each.limits(region.nodes, "nodes"), each.counts, each.protected) for each in capacities)
