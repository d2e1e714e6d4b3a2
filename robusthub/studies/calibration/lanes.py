"""The lanes that a history uses. A calibration works on these alone, so its time follows their number."""

import numpy as np
from scipy import sparse

from ...network import Network, nearest_hubs
from ...region import Region
from ...support.stack import Stack


class LanesInUse:
    """Some of the n * n lanes, in rising order. A demand or a cost on them is a vector with an entry for each."""

    def __init__(self, n: int, *stacks: Stack) -> None:
        lanes = np.unique(np.concatenate([stack.lanes() for stack in stacks]))
        # Where most lanes are in use, it is quicker to take them all than to pick them out.
        self._has_all = 2 * len(lanes) > n * n
        self.n, self.lanes = n, np.arange(n * n) if self._has_all else lanes
        self.origins, self.destinations = np.divmod(self.lanes.astype(np.int32), n)
        self._starts = np.searchsorted(self.origins, np.arange(n + 1)).astype(np.int32)

    def __len__(self) -> int:
        return len(self.lanes)

    def amounts(self, stack: Stack) -> sparse.csr_array:
        """(layers, lanes) the amounts of a stack that uses no other lanes."""
        return stack.matrix if self._has_all else stack.matrix[:, self.lanes]

    def square(self, values: np.ndarray) -> np.ndarray:
        """A vector as an (n, n) array, with 0 on the other lanes."""
        flat = np.zeros(self.n * self.n)
        flat[self.lanes] = values
        return flat.reshape(self.n, self.n)

    def route_costs(self, network: Network | Region, demand: np.ndarray) -> np.ndarray:
        """What a unit costs on each lane, under an allocation that is made for a forecast. A region's go direct.

        Such an allocation looks cheaper at the forecast than it will turn out, and the errors must include that.
        """
        if isinstance(network, Region):
            return network.distance.ravel()[self.lanes]
        chosen, nodes = _good_allocation(network, self._matrix(demand)), np.arange(self.n)
        to_hubs = network.transfer[chosen] + network.collection[nodes, chosen][:, None]
        distribution = network.distribution[nodes, chosen]
        if self._has_all:
            return (to_hubs.take(chosen, axis=1) + distribution).ravel()
        return to_hubs[self.origins, chosen[self.destinations]] + distribution[self.destinations]

    def _matrix(self, demand: np.ndarray) -> np.ndarray | sparse.csr_array:
        shape = self.n, self.n
        return (
            demand.reshape(shape)
            if self._has_all
            else sparse.csr_array((demand, self.destinations, self._starts), shape)
        )


def _good_allocation(network: Network, demand: np.ndarray | sparse.csr_array) -> np.ndarray:
    """All nodes move to their best hubs at once, for as long as that pays. It is near enough to a solve."""
    nodes, ones, own, arriving = np.arange(demand.shape[0]), np.ones(demand.shape[0]), demand.diagonal(), demand.T
    access = (demand @ ones)[:, None] * network.collection + (arriving @ ones)[:, None] * network.distribution
    best = chosen = nearest_hubs(network)
    least = np.inf
    while True:
        to_others, from_others = network.transfer.T[chosen], network.transfer[chosen]
        transfers = demand @ to_others + arriving @ from_others - own[:, None] * (to_others + from_others)
        cost = (access + transfers / 2)[nodes, chosen].sum()  # Each transfer is counted at both its ends.
        if cost >= least:
            return best
        best, least = chosen, cost
        at_hubs = np.where(network.allowed, access + transfers, np.inf)
        gains = at_hubs.min(axis=1) < at_hubs[nodes, best]
        if not gains.any():
            return best
        chosen = np.where(gains, at_hubs.argmin(axis=1), best)
