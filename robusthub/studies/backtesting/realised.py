"""What became of an allocation at the demand that really came."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...constraints.hub_limits import HubLimits
from ...network import Network, route_costs
from ...support.stack import Stack
from ...terms.loads import COUNTS


class Realised(NamedTuple):
    """Each period's cost, the overflow's part of it, and for each capacity the (periods, k) loads."""

    cost: np.ndarray
    overflow_cost: np.ndarray
    loads: list[np.ndarray]


def realised(network: Network, chosen: np.ndarray, capacities: Sequence[HubLimits], periods: Stack) -> Realised:
    """The outcome of an allocation, given as hub positions, in some periods that are in the network's order."""
    at_hubs = np.eye(len(network.hubs))[chosen]
    overflow_cost, loads = np.zeros(len(periods)), []
    for capacity in capacities:
        loads.append(sum(periods.by_node(end) for end in COUNTS[capacity.counts]) @ at_hubs)
        overflow_cost += [capacity.overflow_cost(each, len(chosen)) for each in loads[-1]]
    transport = periods.matrix @ route_costs(network, chosen).ravel()
    return Realised(transport + overflow_cost, overflow_cost, loads)
