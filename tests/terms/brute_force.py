"""Costs with overflow, from the definitions."""

import numpy as np

import robusthub as rh

from ..constraints.brute_force import worst_loads
from ..support import costs_of


def has_covariance(uncertainty):
    return uncertainty is None or isinstance(uncertainty, rh.Ellipsoid) or getattr(uncertainty, "p", 0) == 2


def overflows(network, allocations, uncertainty, capacity, criterion):
    """(allocations, hubs) units over the limits, which are in hub order."""
    limit, counts = np.minimum(capacity.limit, 1e150), capacity.counts
    load = worst_loads(network, allocations, None, counts)
    if uncertainty is None or not capacity.protected:
        return (load - limit).clip(0)
    if criterion == "worst":
        return (worst_loads(network, allocations, uncertainty, counts) - limit).clip(0)
    deviation = worst_loads(network, allocations, uncertainty.with_budget(1), counts) - load
    return (load - limit + np.hypot(load - limit, deviation)) / 2


def priced_costs(network, allocations, uncertainty, capacity, criterion):
    """Each allocation's nominal cost, its cost under the criterion, and the overflow's part of that."""
    nominal, worst = costs_of(network, allocations, uncertainty)
    price = np.broadcast_to(capacity.overflow_price, len(network.hubs))
    overflow = overflows(network, allocations, uncertainty, capacity, criterion) @ price
    at_forecast = nominal + overflows(network, allocations, None, capacity, criterion) @ price
    return at_forecast, (worst if criterion == "worst" else nominal) + overflow, overflow
