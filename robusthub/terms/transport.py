"""The cost of transport: collection, transfer and distribution, at the forecast and in the worst case."""

import copy

import numpy as np
from scipy import sparse

from ..network import Network, access_costs, route_costs
from ..uncertainty import UncertaintySet
from .base import Tangent
from .bound_set import BoundSet
from .lane_sums import cost_and_risk


class Transport:
    """The first term of every cost: ``(forecast + shift @ loadings) . usage``, at the worst shift that the set admits.

    What is uncertain is the demand, so the `forecast` is that of each lane, and an allocation's `usage` of a lane is
    its route cost. An allocation is given as hub positions. Alone among the terms, this one joins pairs of nodes, so
    the search and the formulations are written for it.
    """

    #: Whether the set moves the unit costs, and not the demand.
    moves_costs = False

    def __init__(self, network: Network, bound_set: BoundSet | None = None) -> None:
        self.network = network
        self.bound_set = bound_set or BoundSet(network)

    @property
    def uncertainty(self) -> UncertaintySet:
        return self.bound_set.uncertainty

    @property
    def loadings(self) -> sparse.csr_array:
        return self.bound_set.loadings

    @property
    def n_loadings(self) -> int:
        """About how many numbers a worst case is made from."""
        return 0 if self.is_nominal else self.bound_set.n_loadings

    @property
    def is_nominal(self) -> bool:
        """Whether the set holds the forecast alone."""
        return self.bound_set.is_certain

    @property
    def is_monotone(self) -> bool:
        """True if it is certain that the worst case never falls when a route cost rises."""
        return self.is_nominal or self.bound_set.is_monotone

    @property
    def solving_steps(self) -> float:
        """About how many steps a solver takes for one worst case. A closed form takes none."""
        return 0.0 if self.is_nominal else self.uncertainty.solving_steps * self.loadings.shape[0]

    @property
    def at_nominal_costs(self) -> "Transport":
        """The term with only its demand uncertain. No allocation costs more there."""
        return self

    @property
    def forecast(self) -> np.ndarray:
        """The nominal value of all that is uncertain, as a vector."""
        return self.network.demand.ravel()

    def usage(self, chosen: np.ndarray) -> np.ndarray:
        """What an allocation pays for one unit of each entry of the `forecast`."""
        return route_costs(self.network, chosen).ravel()

    def at(self, budget: float) -> "Transport":
        """The same term at another budget."""
        changed = copy.copy(self)
        changed.bound_set = self.bound_set.at(budget)
        return changed

    def protection_alone(self) -> "Transport":
        """The term with a forecast of 0 and the same loadings. It ranks allocations as ever larger budgets do."""
        return Transport(self.network.replace(demand=0 * self.network.demand), self.bound_set.unbounded())

    def cost_parts(self, chosen: np.ndarray) -> tuple[float, float]:
        """The nominal cost, and the protection that the worst case adds to it."""
        if self.is_nominal:
            return cost_and_risk(self.network, chosen)
        bound_set = self.bound_set
        if bound_set.norm and bound_set.lane_sigma is not None:
            nominal, risk = cost_and_risk(self.network, chosen, bound_set.lane_sigma, bound_set.norm)
            return nominal, bound_set.radius * risk
        usage = self.usage(chosen)
        protection = self.uncertainty.protection(self.loadings @ usage)
        # einsum, since a threaded BLAS rounds differently in a worker than in the main process.
        return float(np.einsum("l,l", self.forecast, usage)), protection

    def value(self, chosen: np.ndarray) -> float:
        """The worst-case cost."""
        return sum(self.cost_parts(chosen))

    def tangent(self, chosen: np.ndarray) -> Tangent:
        """The tangent that touches at an allocation: the cost at the point of the set that is worst for it."""
        return self.tangent_at(self.forecast if self.is_nominal else self.worst_point(self.usage(chosen)))

    def worst_point(self, usage: np.ndarray) -> np.ndarray:
        """The point of the set that costs most at some usage."""
        if self.is_nominal:
            return self.forecast
        return self.forecast + self.bound_set.worst_change(usage)

    def tangent_at(self, point: np.ndarray) -> Tangent:
        """The cost at one point of the set."""
        network = self.network
        demand, no_prices = point.reshape(network.demand.shape), np.zeros(network.allowed.shape)
        return Tangent(demand, network.collection, network.transfer, network.distribution, no_prices)

    def active_lanes(self) -> np.ndarray:
        """(n, n) mask of the lanes that have demand or uncertainty."""
        return (self.network.demand > 0) | self.bound_set.moved_lanes()

    def idle_nodes(self) -> np.ndarray:
        """(n,) mask of the nodes that no such lane touches."""
        if self.network.demand.sum(axis=1).all():
            return np.zeros(len(self.network.nodes), dtype=bool)
        active = self.active_lanes()
        return np.asarray(~(active.any(axis=0) | active.any(axis=1)))

    def floor(self, chosen: np.ndarray) -> float:
        """A quick lower bound for every allocation: transfers are free, at a point of the set."""
        worst = self.tangent(chosen)
        access = access_costs(worst, worst.demand if worst.demand.min() >= 0 else self.network.demand)
        return float(np.where(self.network.allowed, access, np.inf).min(axis=1).sum())


def without_negative_lanes(nominal: np.ndarray, demand: np.ndarray) -> np.ndarray:
    """A demand, drawn back towards the nominal one until no lane is negative. It stays in any set that holds both."""
    change = demand - nominal
    falling = change < 0
    share = (nominal[falling] / -change[falling]).min(initial=1.0)
    return np.asarray((nominal + share * change).clip(0))
