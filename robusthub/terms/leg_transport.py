"""The cost of transport where the unit costs are uncertain, and the demand is not."""

import numpy as np

from .base import Tangent
from .transport import Transport


class LegTransport(Transport):
    """The same sum, taken over the legs: the `forecast` is each leg's unit cost, and its `usage` is its load.

    Both list the (n, k) collection, the (k, k) transfer and the (n, k) distribution, each row by row.
    """

    moves_costs = True

    @property
    def at_nominal_costs(self) -> Transport:
        return Transport(self.network)

    @property
    def forecast(self) -> np.ndarray:
        network = self.network
        return np.concatenate([network.collection.ravel(), network.transfer.ravel(), network.distribution.ravel()])

    def usage(self, chosen: np.ndarray) -> np.ndarray:
        demand, chosen = self.network.demand, chosen.astype(np.intp)
        n, k = self.network.allowed.shape
        spokes = k * np.arange(n) + chosen
        collected = np.bincount(spokes, demand.sum(axis=1), n * k)
        transferred = np.bincount(np.add.outer(k * chosen, chosen).ravel(), demand.ravel(), k * k)
        distributed = np.bincount(spokes, demand.sum(axis=0), n * k)
        return np.concatenate([collected, transferred, distributed])

    def protection_alone(self) -> Transport:
        network = self.network
        free = network.replace(collection=0 * network.collection, transfer=0 * network.transfer, distribution=None)
        return LegTransport(free, self.bound_set.unbounded())

    def tangent_at(self, point: np.ndarray) -> Tangent:
        n, k = self.network.allowed.shape
        # A mix of shifts may lower a cost. With the nominal cost there, the point is still in the set.
        collection, transfer, distribution = np.split(np.maximum(point, self.forecast), [n * k, n * k + k * k])
        unit_costs = collection.reshape(n, k), transfer.reshape(k, k), distribution.reshape(n, k)
        return Tangent(self.network.demand, *unit_costs, np.zeros((n, k)))

    def active_lanes(self) -> np.ndarray:
        return self.network.demand > 0
