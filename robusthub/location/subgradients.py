"""The kernels of the Lagrangian bound: steps in the prices, and in the separable costs."""

from typing import NamedTuple

import numpy as np

from ..support.compiling import finite_kernel, summing_kernel
from ..support.tolerances import CANCELLATION
from .costs import HubCosts
from .knapsacks import Knapsacks, best_tolls, hub_value
from .numerics import HUGE

#: One call of `ascend` takes this many steps.
STEPS = 15
#: The weight of the newest allocation in the mean one.
ALLOCATION_WEIGHT = 0.08
#: The share of the last direction that the next one keeps.
MOMENTUM = 0.6


class Subgradients(NamedTuple):
    """What the steps carry along, and change in place."""

    #: By node: the prices, the best of the last call, the last direction, and how far each price moves along it.
    prices: np.ndarray
    best_prices: np.ndarray
    direction: np.ndarray
    stride: np.ndarray
    #: By candidate: the tolls on its load and on its deviation, and as in `HubBound`.
    tolls: np.ndarray
    deviation_tolls: np.ndarray
    if_open: np.ndarray
    if_closed: np.ndarray
    #: [candidate, node]: the mean of the last steps' allocations.
    shares: np.ndarray


@summing_kernel
def mean_allocation(shares: np.ndarray, separable: np.ndarray) -> np.ndarray:
    """The [hub, node] shares, scaled to sum to 1. A node that had no hub of late gets its cheapest."""
    m, n = shares.shape
    totals, least, cheapest = np.full(n, 1e-3), np.full(n, HUGE), np.zeros(n, dtype=np.intp)
    for hub in range(m):
        for i in range(n):
            totals[i] += shares[hub, i]
            cheapest[i] = hub if separable[hub, i] < least[i] else cheapest[i]
            least[i] = min(least[i], separable[hub, i])
    scaled = np.empty((m, n))
    for hub in range(m):
        for i in range(n):
            scaled[hub, i] = (shares[hub, i] + 1e-3 * (cheapest[i] == hub)) / totals[i]
    return scaled


@finite_kernel
def blend(
    old: np.ndarray,
    new: np.ndarray,
    weight: float,
    costs: HubCosts,
    hubs: np.ndarray,
    shares: np.ndarray,
    prices: np.ndarray,
) -> None:
    """Make ``new`` a weighted mean of both separable costs, and move each price so that the node's savings stay."""
    for row in range(len(hubs)):
        access = costs.access[hubs[row]]
        for i in range(len(prices)):
            change = weight * (new[row, i] - old[row, i]) if access[i] < costs.barred else 0.0
            new[row, i] = old[row, i] + change
            prices[i] += change * shares[row, i]


@finite_kernel
def ascend(
    problem: Knapsacks, separable: np.ndarray, ascent: Subgradients, cutoff: float, error: float, pace: float
) -> float:
    """Take some subgradient steps in the prices. Returns the best bound that they met."""
    m, n = separable.shape
    prices, direction, shares = ascent.prices, ascent.direction, ascent.shares
    values, is_open, served = np.empty(m), np.empty(m, dtype=np.bool_), np.empty((m, n))
    best = -HUGE
    weight = (1 - ALLOCATION_WEIGHT) ** STEPS
    for hub in range(m):
        for i in range(n):
            shares[hub, i] *= weight
    for _ in range(STEPS):
        _open_hubs(problem, separable, ascent, values, is_open, served)
        bound = size = 0.0
        for i in range(n):
            bound += prices[i]
            size += abs(prices[i])
            direction[i] = 1 + MOMENTUM * direction[i]
        weight /= 1 - ALLOCATION_WEIGHT
        for hub in range(m):
            if is_open[hub]:
                bound += values[hub]
                size += abs(values[hub]) + problem.opening[hub] + ascent.tolls[hub] * problem.limit[hub]
                for i in range(n):
                    direction[i] -= served[hub, i]
                    shares[hub, i] += ALLOCATION_WEIGHT * weight * served[hub, i]
        bound -= CANCELLATION * size + error
        _bound_each_hub(problem, values, is_open, bound, ascent)
        if bound > best:
            best = bound
            for i in range(n):
                ascent.best_prices[i] = prices[i]
        if bound >= cutoff:
            break
        length = 0.0
        for i in range(n):
            length += ascent.stride[i] * direction[i] ** 2
        # The aim is a little past the cutoff, so that the steps do not die away just short of it.
        shortfall = min(cutoff - bound + 0.2 * (cutoff - best) + 1e-4 * cutoff, 0.3 * size + 1e-9 * cutoff)
        step = pace * shortfall / max(length, 1.0)
        for i in range(n):
            prices[i] += step * ascent.stride[i] * direction[i]
    return best


@summing_kernel
def _open_hubs(
    problem: Knapsacks,
    separable: np.ndarray,
    ascent: Subgradients,
    values: np.ndarray,
    is_open: np.ndarray,
    served: np.ndarray,
) -> None:
    """Solve the relaxation: each hub's opening cost less its refunds, which hubs open, and whom these serve.

    A hub's value holds at any toll. The best toll is found only for a hub that would open at its last one.
    """
    m = len(separable)
    prices, exact = ascent.prices, np.zeros(m, dtype=np.bool_)
    for hub in range(m):
        values[hub] = hub_value(problem, separable, prices, hub, ascent.tolls[hub], ascent.deviation_tolls[hub])
        is_open[hub] = False
    opened = 0
    while opened < problem.most:
        hub = opened
        if opened >= problem.required:
            least, zone = HUGE, opened - problem.required + 1
            for other in range(problem.required, m):
                is_eligible = zone > problem.n_zones or problem.zone[other] == zone
                if is_eligible and not is_open[other] and values[other] < least:
                    hub, least = other, values[other]
            if opened >= problem.fewest and least >= 0:
                break
        if exact[hub]:
            is_open[hub] = True
            opened += 1
            continue
        exact[hub] = True
        toll, deviation_toll = best_tolls(problem, separable, prices, hub, served[hub])
        if toll != ascent.tolls[hub]:
            ascent.tolls[hub], ascent.deviation_tolls[hub] = toll, deviation_toll
            values[hub] = hub_value(problem, separable, prices, hub, toll, deviation_toll)


@finite_kernel
def _bound_each_hub(
    problem: Knapsacks, values: np.ndarray, is_open: np.ndarray, bound: float, ascent: Subgradients
) -> None:
    """Raise the bounds with each free hub open and closed: to go against the relaxation costs one exchange."""
    zone, zones = problem.zone, problem.n_zones + 1
    held, worst_open, best_closed = np.zeros(zones), np.full(zones, -HUGE), np.full(zones, HUGE)
    for hub in range(problem.required, len(values)):
        if is_open[hub]:
            worst_open[zone[hub]] = max(worst_open[zone[hub]], values[hub])
            held[zone[hub]] += 1
        else:
            best_closed[zone[hub]] = min(best_closed[zone[hub]], values[hub])
    # The hub that could leave or enter for one of any zone. A value of 0 stands for none.
    opened = problem.required + held.sum()
    leaving = 0.0 if opened < problem.most else -HUGE
    entering = 0.0 if opened > problem.fewest else HUGE
    for at in range(zones):
        entering = min(entering, best_closed[at])
        if at == 0 or held[at] > 1:
            leaving = max(leaving, worst_open[at])
    for hub in range(problem.required, len(values)):
        at = zone[hub]
        if is_open[hub]:
            extra = (entering if at == 0 or held[at] > 1 else best_closed[at]) - values[hub]
            ascent.if_closed[hub] = max(ascent.if_closed[hub], bound + extra * (1 - CANCELLATION))
        else:
            extra = values[hub] - max(leaving, worst_open[at])
            ascent.if_open[hub] = max(ascent.if_open[hub], bound + extra * (1 - CANCELLATION))
