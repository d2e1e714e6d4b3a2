"""What hubs cost at one demand in the set. No allocation's worst case is below its cost there."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..support.run import Run
from ..support.tolerances import CANCELLATION
from ..terms.loads import COUNTS, node_loads
from ..terms.transport import Transport, without_negative_lanes
from .numerics import HUGE
from .potentials import net_flows
from .problem import LocationProblem
from .request import LEEWAY

#: A costly demand is sought for the shares of so many hubs at most, since the time grows with their number.
MOST_SHARED = 128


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
    """A problem's costs and loads at the demands of its set."""

    def __init__(self, problem: LocationProblem, run: Run) -> None:
        self.request, self._run, request = problem.request, run, problem.request
        self._unit = problem.region_costs(run)
        self.potentials = self._unit.potentials
        self._transport = Transport(request.any_network, problem.demands)
        self._guarded = self._transport.at(problem.load_budget)
        self.is_nominal = self._transport.is_nominal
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
                if self._run.stopped:
                    break
                served = chosen == hub
                counted = sum(np.expand_dims(served, 1 - end) * 1.0 for end in COUNTS[self._capacity.counts])
                worst = _worst_demand(self._guarded, np.broadcast_to(counted, load.shape))
                load[served] = node_loads(worst, self._capacity.counts)
        return self._costs(self.costliest_demand(hubs, np.eye(len(hubs))[:, chosen]), load)

    def costliest_demand(self, hubs: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """A demand in the set that is costly when each node uses these hubs in its [hub, node] shares."""
        if self.is_nominal:
            return self.request.region.demand
        if len(hubs) > MOST_SHARED:
            busiest = np.argsort(-shares.sum(axis=1), kind="stable")[:MOST_SHARED]
            hubs, shares = hubs[busiest], shares[busiest] / shares[busiest].sum(axis=0).clip(min=1e-9)
        unit = self._unit
        route_costs = shares.T @ (unit.transfer[np.ix_(hubs, hubs)] @ shares)
        route_costs += np.einsum("hi,hi->i", unit.collection[hubs], shares)[:, None]
        route_costs += np.einsum("hj,hj->j", unit.distribution[hubs], shares)
        worst = _worst_demand(self._transport, route_costs)
        # With huge distances, the refunds of negative lanes would drown everything else.
        if worst.min() < 0 and unit.longest_route > 1e3 * np.median(route_costs):
            return without_negative_lanes(self.request.region.demand, worst)
        return worst

    def routing(self, demand: np.ndarray, hubs: np.ndarray | slice) -> Routing:
        """What these hubs cost at a demand. The transfers of negative lanes are bounded, and added to the access."""
        unit = self._unit
        access = unit.collection[hubs] * demand.sum(axis=1)
        access += unit.distribution[hubs] * demand.sum(axis=0)
        positive = np.ascontiguousarray(demand.clip(min=0))
        np.fill_diagonal(positive, 0)
        size = positive.sum() * self.potentials.largest
        if demand.min() < 0:
            negative = demand.clip(max=0)
            size -= negative.sum() * unit.longest_route
            np.fill_diagonal(negative, 0)
            # Such a lane from hub h, to node j at hub g, refunds at most transfer(h, j) + detour(j, g) a unit.
            access += unit.transfer[hubs] @ negative.T + unit.detours(self._run)[hubs] * negative.sum(axis=0)
        return Routing(positive, np.ascontiguousarray(positive.T), access, float(4 * CANCELLATION * size))

    def _loads(self, demand: np.ndarray) -> np.ndarray:
        """[hub, node] loads, the same at every hub."""
        if not self._capacity:
            return np.zeros(demand.shape)
        return np.tile(node_loads(demand, self._capacity.counts), (len(demand), 1))

    def _costs(self, demand: np.ndarray, load: np.ndarray) -> HubCosts:
        request, fitted = self.request, self.potentials.fitted
        routing = self.routing(demand, slice(None))
        limit, is_barred, total_load = np.full(len(demand), HUGE), ~request.reach, 0.0
        if self._capacity:
            limit = np.minimum(self._capacity.limit * LEEWAY, HUGE)
            is_barred |= ~_fits(load, limit)
            total_load = max(float(load[request.candidates.nodes].min(axis=0).sum()), self._worst_total_load)
        barred = 2 * (abs(demand).sum() * self._unit.longest_route + request.opening_cost.sum()) or 1.0
        separable = separable_costs(routing, fitted, fitted)
        routing.access[is_barred] = separable[is_barred] = barred
        return HubCosts(
            demand=routing.demand,
            arriving=routing.arriving,
            transfer=self._unit.transfer,
            access=routing.access,
            separable=separable,
            opening=request.opening_cost,
            load=load,
            limit=limit,
            total_load=total_load,
            barred=float(barred),
            error=routing.error,
        )

    @cached_property
    def _worst_total_load(self) -> float:
        """The most that all hubs must hold at once."""
        demand = self.request.region.demand
        if self._capacity and self._capacity.protected:
            demand = _worst_demand(self._guarded, np.ones(demand.shape))
        return float(node_loads(demand, self._capacity.counts).sum()) if self._capacity else 0.0


def _worst_demand(transport: Transport, usage: np.ndarray) -> np.ndarray:
    """The (n, n) demand in the set that costs most, at what each lane pays for a unit."""
    return transport.worst_point(usage.ravel()).reshape(usage.shape)


def separable_costs(routing: Routing, at_hubs: np.ndarray, places: np.ndarray) -> np.ndarray:
    """[hub, node] costs whose sum bounds an allocation's, and closely so if the nodes' hubs are at ``places``.

    ``at_hubs`` and ``places`` hold potentials, a row for each hub and for each node.
    """
    separable = at_hubs @ net_flows(routing.demand, routing.arriving, places).T
    separable += routing.access
    return np.asarray(separable)


def _fits(load: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """[hub, node] mask of the nodes that a hub could hold beside itself, with the help of every negative load."""
    extra = load.clip(min=0)
    room = limit - extra.diagonal() - load.clip(max=0).sum(axis=1)
    np.fill_diagonal(extra, 0)
    return np.asarray(extra <= room[:, None])
