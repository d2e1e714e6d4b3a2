"""What hubs cost at one demand in the set. No allocation's worst case is below its cost there."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..support.run import Run
from ..support.tolerances import CANCELLATION
from ..terms.bound_set import BoundSet
from ..terms.loads import COUNTS, node_loads
from ..terms.transport import Transport, without_negative_lanes
from ..uncertainty import UncertaintySet
from .numerics import HUGE
from .potentials import Potentials, net_flows
from .request import LEEWAY, Request


class HubCosts(NamedTuple):
    """A request at one demand, as the kernels read it. Any node may be a hub. The arrays are C-ordered."""

    #: [origin, destination] and [destination, origin]: the demand between different nodes, none of it negative.
    demand: np.ndarray
    arriving: np.ndarray
    #: [hub, hub]: the cost of transferring one unit.
    transfer: np.ndarray
    #: [hub, node]: the cost of collecting and distributing all the node's demand there, or ``barred``.
    access: np.ndarray
    #: [hub, node]: access and a share of the transfers. The sum over nodes, each at its hub, bounds the cost.
    separable: np.ndarray
    #: [hub]: the cost of opening it.
    opening: np.ndarray
    #: [hub, node] and [hub]: what the node adds to the hub's load, and the limit on that, or HUGE.
    load: np.ndarray
    limit: np.ndarray
    #: The limits of the open hubs sum to this at least.
    total_load: float
    #: More than any allocation costs.
    barred: float
    #: The most by which rounding can have raised a bound that is made of these costs.
    error: float


class Routing(NamedTuple):
    """The part of `HubCosts` that changes with the demand, for some hubs, with no choice barred."""

    demand: np.ndarray
    arriving: np.ndarray
    access: np.ndarray
    #: The most by which rounding can have raised a bound that is made of it.
    error: float


class CostModel:
    """A request's costs and loads at the demands of a set."""

    def __init__(self, request: Request, uncertainty: UncertaintySet | None, run: Run) -> None:
        self.request, self._run, region = request, run, request.region
        self.potentials = Potentials(region.distance, region.demand, region.transfer_rate, run.share(0.2))
        any_network = region.with_hubs(region.nodes[:1])
        self._transport = Transport(any_network, BoundSet(any_network, uncertainty))
        self.is_nominal = self._transport.is_nominal
        # Unit costs, each [hub, node].
        self._collection = np.ascontiguousarray(region.collection_rate * region.distance.T)
        self._transfer = np.ascontiguousarray(region.transfer_rate * region.distance)
        self._distribution = np.ascontiguousarray(region.distribution_rate * region.distance)
        self._longest_route = self._collection.max() + self._transfer.max() + self._distribution.max()
        # Only the tightest capacity enters the bound. Each set of hubs is solved under all of them.
        self._capacity = min(
            request.capacities,
            key=lambda each: np.median(each.limit[request.candidates.nodes]) / len(COUNTS[each.counts]),
            default=None,
        )

    def at_forecast(self) -> HubCosts:
        """The costs and loads at the nominal demand."""
        demand = self.request.region.demand
        return self._costs(demand, self._loads(demand))

    def at_worst(self, hubs: np.ndarray, chosen: np.ndarray) -> HubCosts:
        """The costs and loads at the demands that are worst for one allocation, and so bad for those like it."""
        load = self._loads(self.request.region.demand)
        if self._capacity and self._capacity.protected:
            for hub in np.unique(chosen):
                served = chosen == hub
                counted = sum(np.expand_dims(served, 1 - end) * 1.0 for end in COUNTS[self._capacity.counts])
                worst = self._worst_demand(np.broadcast_to(counted, load.shape))
                load[served] = node_loads(worst, self._capacity.counts)
        return self._costs(self.costliest_demand(hubs, np.eye(len(hubs))[:, chosen]), load)

    def costliest_demand(self, hubs: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """A demand in the set that is costly when each node uses these hubs in its [hub, node] shares."""
        route_costs = shares.T @ (self._transfer[np.ix_(hubs, hubs)] @ shares)
        route_costs += np.einsum("hi,hi->i", self._collection[hubs], shares)[:, None]
        route_costs += np.einsum("hj,hj->j", self._distribution[hubs], shares)
        worst = self._worst_demand(route_costs)
        # With huge distances, the refunds of negative lanes would drown everything else.
        if worst.min() < 0 and self._longest_route > 1e3 * np.median(route_costs):
            return without_negative_lanes(self.request.region.demand, worst)
        return worst

    def _worst_demand(self, usage: np.ndarray) -> np.ndarray:
        """The (n, n) demand in the set that costs most, at what each lane pays for a unit."""
        return self._transport.worst_point(usage.ravel()).reshape(usage.shape)

    def routing(self, demand: np.ndarray, hubs: np.ndarray) -> Routing:
        """What these hubs cost at a demand. The transfers of negative lanes are bounded, and added to the access."""
        access = self._collection[hubs] * demand.sum(axis=1) + self._distribution[hubs] * demand.sum(axis=0)
        positive = np.ascontiguousarray(demand.clip(min=0))
        np.fill_diagonal(positive, 0)
        size = positive.sum() * self.potentials.largest
        if demand.min() < 0:
            negative = demand.clip(max=0)
            size -= negative.sum() * self._longest_route
            np.fill_diagonal(negative, 0)
            # Such a lane from hub h, to node j at hub g, refunds at most transfer(h, j) + detour(j, g) a unit.
            access += self._transfer[hubs] @ negative.T + self._detours.T[hubs] * negative.sum(axis=0)
        return Routing(positive, np.ascontiguousarray(positive.T), access, float(4 * CANCELLATION * size))

    def _loads(self, demand: np.ndarray) -> np.ndarray:
        """[hub, node] loads, the same at every hub."""
        loads = node_loads(demand, self._capacity.counts) if self._capacity else np.zeros(len(demand))
        return np.tile(loads, (len(demand), 1))

    def _costs(self, demand: np.ndarray, load: np.ndarray) -> HubCosts:
        request, nodes = self.request, np.arange(len(demand))
        routing = self.routing(demand, nodes)
        limit = np.minimum(self._capacity.limit * LEEWAY, HUGE) if self._capacity else np.full(len(nodes), HUGE)
        fitted = self.potentials.fitted
        allowed = request.reach & _fits(load, limit)
        barred = 2 * (abs(demand).sum() * self._longest_route + request.opening_cost.sum()) or 1.0
        return HubCosts(
            demand=routing.demand,
            arriving=routing.arriving,
            transfer=self._transfer,
            access=np.where(allowed, routing.access, barred),
            separable=np.where(allowed, separable_costs(routing, fitted, fitted), barred),
            opening=request.opening_cost,
            load=load,
            limit=limit,
            total_load=max(float(load[request.candidates.nodes].min(axis=0).sum()), self._worst_total_load),
            barred=float(barred),
            error=routing.error,
        )

    @cached_property
    def _worst_total_load(self) -> float:
        """The most that all hubs must hold at once."""
        demand = self.request.region.demand
        if self._capacity and self._capacity.protected:
            demand = self._worst_demand(np.ones(demand.shape))
        return float(node_loads(demand, self._capacity.counts).sum()) if self._capacity else 0.0

    @cached_property
    def _detours(self) -> np.ndarray:
        """[node, hub]: the most by which a transfer to the hub passes one to the node. In a metric, their distance."""
        detours = np.tile(self._transfer.max(axis=0), (len(self._transfer), 1))  # Valid too, if time runs out.
        for node, to_node in enumerate(self._transfer.T):
            if not self._run.stopped:
                detours[node] = (self._transfer - to_node[:, None]).max(axis=0)
        return detours


def separable_costs(routing: Routing, at_hubs: np.ndarray, places: np.ndarray) -> np.ndarray:
    """[hub, node] costs whose sum bounds an allocation's, and closely so if the nodes' hubs are at ``places``.

    ``at_hubs`` and ``places`` hold potentials, a row for each hub and for each node.
    """
    return np.asarray(routing.access + at_hubs @ net_flows(routing.demand, routing.arriving, places).T)


def _fits(load: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """[hub, node] mask of the nodes that a hub could hold beside itself, with the help of every negative load."""
    extra = load.clip(min=0)
    room = limit - extra.diagonal() - load.clip(max=0).sum(axis=1)
    np.fill_diagonal(extra, 0)
    return np.asarray(extra <= room[:, None])
