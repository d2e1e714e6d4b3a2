"""Huge costs, which users write to bar a hub or a link, and which no solver can weigh against ordinary ones.

A model under a ceiling has no choice of hub, and no transfer on a lane, that alone would cost more than the ceiling.
The optimum is then at least the lower of that model's value and the cheapest thing barred. The ceiling starts low,
and is raised until all that it bars is far dearer than the value.
"""

import math

import numpy as np

from ..network import access_costs
from ..terms.transport import Transport

#: How far the ceiling is above the value that is expected. Solvers are accurate over this range.
HEADROOM = 1e3


class Ceiling:
    """What a model leaves out if its value is expected to be about ``level``.

    Parameters
    ----------
    demand
        (n, n), in the set and nowhere negative. So no worst case is below any part of the cost at this demand.

    Attributes
    ----------
    affordable
        (n, k) mask of the allowed choices under the ceiling.
    dearest_transfer
        (n, n): the highest transfer cost that each lane may pay.
    least_barred
        No allocation that uses something barred costs less. It is inf if nothing is barred.
    """

    def __init__(self, transport: Transport, demand: np.ndarray, level: float) -> None:
        self._transport, self._demand = transport, demand
        self.level = level
        network, height = transport.network, HEADROOM * level

        access = access_costs(network, demand)
        self.affordable = network.allowed & (access <= height)
        barred_choices = access[network.allowed & ~self.affordable]

        link_costs = np.unique(network.transfer)
        between_nodes = demand * ~np.eye(len(demand), dtype=bool)
        with np.errstate(divide="ignore", over="ignore"):
            payable = np.searchsorted(link_costs, height / between_nodes, side="right")
        self.dearest_transfer = link_costs[payable - 1]
        limited = payable < len(link_costs)
        barred_transfers = between_nodes[limited] * link_costs[payable[limited]]
        self.least_barred = float(np.append(barred_choices, barred_transfers).min(initial=math.inf))

    @property
    def route_cost(self) -> float:
        """The cost of a route, if all were equal and came to ``level``."""
        transport = self._transport
        protection = 0.0 if transport.is_nominal else transport.uncertainty.protection(transport.loadings.sum(axis=1))
        return self.level / float(transport.network.demand.sum() + protection)

    def raised_for(self, value: float) -> "Ceiling | None":
        """The next ceiling, given the value under this one, which is inf if there is none. None if this one will do."""
        if HEADROOM * value <= self.least_barred:
            return None
        return Ceiling(self._transport, self._demand, min(value, self.least_barred))

    def after_failure(self, known_cost: float) -> "Ceiling | None":
        """The next ceiling if the solver has failed under this one. An allocation's cost may be a better level."""
        if 2 * self.level < known_cost < self.least_barred:
            return Ceiling(self._transport, self._demand, known_cost)
        return self.raised_for(known_cost) if known_cost >= self.least_barred else None


def first_ceiling(transport: Transport) -> Ceiling | None:
    """The ceiling to begin with, or None if no cost is huge."""
    transport, network = transport.at_nominal_costs, transport.network
    costs = np.concatenate(
        [network.collection[network.allowed], network.distribution[network.allowed], network.transfer.ravel()]
    )
    cheapest = costs[costs > 0].min(initial=math.inf)
    if costs.max() <= HEADROOM * cheapest:
        return None
    demand = _widespread_demand(transport)
    if not demand.any():
        return None
    free_transfers = np.where(network.allowed, access_costs(network, demand), np.inf).min(axis=1).sum()
    if costs.max() * demand.mean() * len(demand) <= HEADROOM * free_transfers:
        return None
    return Ceiling(transport, demand, max(free_transfers, cheapest * demand[demand > 0].min()))


def _widespread_demand(transport: Transport) -> np.ndarray:
    """A demand in the set that is nowhere negative, and is positive on as many lanes as we can easily make it."""
    forecast = transport.network.demand
    if transport.is_nominal:
        return forecast
    uncertainty, ball = transport.uncertainty, transport.bound_set
    if ball.norm and ball.lane_sigma is not None:
        even_shift = ball.radius / forecast.size ** (1 - 1 / ball.norm)
        return forecast + even_shift / 2 * ball.lane_sigma
    loadings = transport.loadings
    only_raises = loadings.min(axis=1).toarray().ravel() >= 0
    demands = [forecast]
    for direction in np.ones(len(only_raises)), only_raises.astype(float):
        change = uncertainty.admit(uncertainty.budget * direction) @ loadings
        demand = forecast + change.reshape(forecast.shape)
        if (demand >= -forecast / 4).all():  # The mean with the forecast makes up for that much.
            demands.append(demand)
    return np.mean(demands, axis=0)
