"""What hubs cost at one demand in the set. No allocation's worst case is below its cost there."""

from typing import NamedTuple

import numpy as np

from ..support.run import Run
from ..support.tolerances import CANCELLATION
from ..terms.transport import without_negative_lanes
from .load_model import load_model
from .numerics import HUGE
from .potentials import net_flows
from .problem import LocationProblem
from .stopping import check_time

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
    #: [hub, node]: what the node adds to the hub's load and, under the criterion "mean", to the load's deviation.
    load: np.ndarray
    deviation: np.ndarray
    #: [hub]: the limit on its load, or HUGE; and the price of a unit over it, which is HUGE for a hard limit.
    limit: np.ndarray
    price: np.ndarray
    #: The limits of the open hubs sum to this at least. It is 0 unless they are hard.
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
        self.request, self._run = problem.request, run
        self._unit = problem.region_costs(run)
        self.potentials = self._unit.potentials
        self._transport = problem.outline.transport
        self.is_nominal = self._transport.is_nominal
        self.loads = load_model(problem)

    def at_forecast(self) -> HubCosts:
        """The costs and loads at the nominal demand."""
        demand = self.request.region.demand
        load = np.tile(self.loads.by_node, (len(demand), 1)) if self.loads else np.zeros(demand.shape)
        return self._costs(demand, load, np.zeros(demand.shape))

    def at_worst(self, hubs: np.ndarray, chosen: np.ndarray) -> HubCosts:
        """The costs and loads at the demands that are worst for one allocation, and so bad for those like it."""
        served = np.eye(len(hubs))[:, chosen]
        load = deviation = np.zeros((len(chosen), len(chosen)))
        if self.loads:  # A candidate gets the loads of the hub that serves it.
            load, deviation = (np.ascontiguousarray(rows[chosen]) for rows in self.loads.tangents(served))
            check_time(self._run)
        return self._costs(self.costliest_demand(hubs, served), load, deviation)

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
        check_time(self._run)
        worst = self._transport.worst_point(route_costs.ravel()).reshape(route_costs.shape)
        # With huge distances, the refunds of negative lanes would drown everything else.
        if worst.min() < 0 and unit.longest_route > 1e3 * np.median(route_costs):
            return without_negative_lanes(self.request.region.demand, worst)
        return worst

    def routing(self, demand: np.ndarray, hubs: np.ndarray | slice) -> Routing:
        """What these hubs cost at a demand. The transfers of negative lanes are bounded, and added to the access."""
        unit = self._unit
        check_time(self._run)
        access = unit.collection[hubs] * demand.sum(axis=1)
        access += unit.distribution[hubs] * demand.sum(axis=0)
        check_time(self._run)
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

    def _costs(self, demand: np.ndarray, load: np.ndarray, deviation: np.ndarray) -> HubCosts:
        request, fitted, loads = self.request, self.potentials.fitted, self.loads
        routing = self.routing(demand, slice(None))
        check_time(self._run)
        is_barred, total_load = ~request.reach, 0.0
        most = abs(demand).sum() * self._unit.longest_route + request.opening_cost.sum()
        if loads and loads.is_hard:
            is_barred |= ~_fits(load, loads.limit)
            total_load = max(float(load.min(axis=0).sum()), loads.worst_total)
        elif loads:
            most += loads.price.max() * (abs(load) + abs(deviation)).max(axis=0).sum()
        check_time(self._run)
        separable, barred = separable_costs(routing, fitted, fitted), float(2 * most) or 1.0
        routing.access[is_barred] = separable[is_barred] = barred
        check_time(self._run)
        return HubCosts(
            demand=routing.demand,
            arriving=routing.arriving,
            transfer=self._unit.transfer,
            access=routing.access,
            separable=separable,
            opening=request.opening_cost,
            load=load,
            deviation=deviation,
            limit=loads.limit if loads else np.full(len(demand), HUGE),
            price=loads.price if loads else np.zeros(len(demand)),
            total_load=total_load,
            barred=barred,
            error=routing.error,
        )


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
