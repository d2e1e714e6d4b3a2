"""What `locate` is asked for, checked once."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..constraints import Capacity, split_constraints
from ..constraints.hub_limits import HubLimits
from ..errors import InputError
from ..free_hubs import FreeHubs
from ..network import Network
from ..region import Region, within_reach
from .candidates import Candidates, Hubs

# Limits are widened by this share, so that rounding never makes a bound or a refusal false.
LEEWAY = 1 + 1e-9


@dataclass(frozen=True)
class Request:
    """The arguments of `locate` that say which hubs are possible and what they cost. Arrays are by node."""

    free_hubs: FreeHubs
    candidates: Candidates
    opening_cost: np.ndarray
    capacities: tuple[HubLimits, ...]
    #: [hub, node]: whether a candidate is near enough to serve the node.
    reach: np.ndarray
    #: Whether a proof goes on until the time limit. Otherwise a large one gets a fixed amount of work.
    is_timed: bool = False

    @property
    def region(self) -> Region:
        return self.free_hubs.region

    @property
    def max_distance(self) -> float | None:
        return self.free_hubs.max_distance

    @property
    def hard_capacities(self) -> list[HubLimits]:
        """Those that have no overflow price."""
        return [capacity for capacity in self.capacities if capacity.price is None]

    def opening_cost_of(self, hubs: Hubs) -> float:
        """What it costs to open these hubs."""
        return float(self.opening_cost[list(hubs)].sum())

    def network(self, hubs: Hubs) -> Network:
        """The network with these hubs, held to the greatest distance."""
        labels = [self.region.nodes[hub] for hub in hubs]
        return self.region.with_hubs(labels, max_distance=self.max_distance)

    def limits(self, hubs: Hubs) -> list[HubLimits]:
        """The capacities of these hubs."""
        return [capacity.of_hubs(list(hubs)) for capacity in self.capacities]


def as_request(hubs: FreeHubs, constraints: Any, is_timed: bool = False) -> Request:
    """The sets of hubs to choose from, with their capacities checked."""
    region, required = hubs.region, hubs.positions(hubs.required)
    free = np.setdiff1d(hubs.positions(hubs.candidates), required)
    sets = Candidates.among(required, free, hubs.n_hubs or 1, hubs.n_hubs or len(hubs.candidates))
    opening = np.zeros(len(region.nodes)) if hubs.opening_cost is None else hubs.opening_cost.copy()
    capacities = _capacities(region, constraints)
    reach = np.zeros(region.distance.shape, dtype=bool)
    reach[sets.nodes] = within_reach(region, sets.nodes, hubs.max_distance, "candidate")
    return Request(hubs, sets, opening, capacities, reach, is_timed)


def _capacities(region: Region, constraints: Any) -> tuple[HubLimits, ...]:
    values, functions = split_constraints(constraints)
    capacities = [value for value in values if isinstance(value, Capacity | HubLimits)]
    if functions or len(capacities) < len(values):
        raise InputError(
            f"constraints holds a {'function' if functions else 'MaxMoves'}, which needs fixed hubs. "
            "With free hubs, as in locate, give only a Capacity: choose the hubs first, then give it to solve."
        )
    return tuple(each.by_label(region.nodes, "nodes") if isinstance(each, Capacity) else each for each in capacities)
