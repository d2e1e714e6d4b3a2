"""A good allocation to a set of hubs, quickly and without a proof. It ranks the sets in the local search."""

import math

import numpy as np

from ..support.compiling import summing_kernel
from .costs import HubCosts
from .numerics import HUGE


@summing_kernel
def _overflow(excess: float, deviation: float) -> float:
    """Scarf's bound on the mean overflow. With no deviation it is the overflow itself."""
    if deviation <= 0:
        return max(excess, 0.0)
    return max(excess, 0.0) + deviation * deviation / (2 * (math.hypot(excess, deviation) + abs(excess)))


@summing_kernel
def allocate(costs: HubCosts, hubs: np.ndarray, chosen: np.ndarray) -> float:
    """Fill ``chosen`` with each node's place in ``hubs``, and return the cost, with a penalty for any overload.

    It starts from the separable optimum and moves one node at a time. A hub's overflow pays its price. Over a hard
    limit it pays a fine, which rises for as long as the hub is overloaded.
    """
    demand, arriving, access, load, deviation = costs.demand, costs.arriving, costs.access, costs.load, costs.deviation
    n, k = len(demand), len(hubs)
    is_hub, between = np.zeros(n, dtype=np.bool_), np.empty((k, k))
    room, spread, fine, cost = np.empty(k), np.zeros(k), np.zeros(k), np.empty(k)
    for i in range(n):
        chosen[i] = 0
    for s in range(k):
        for i in range(n):
            if costs.separable[hubs[s], i] < costs.separable[hubs[chosen[i]], i]:
                chosen[i] = s
        for t in range(k):
            between[s, t] = costs.transfer[hubs[s], hubs[t]]
    for s in range(k):
        chosen[hubs[s]], is_hub[hubs[s]], room[s] = s, True, costs.limit[hubs[s]]
        fine[s] = costs.price[hubs[s]] if costs.price[hubs[s]] < HUGE else 0.0
    # What each node sends to, and receives from, the nodes of each hub.
    sent, received, first_fine = np.zeros((k, n)), np.zeros((k, n)), 0.0
    for j in range(n):
        s = chosen[j]
        room[s] -= load[hubs[s], j]
        spread[s] += deviation[hubs[s], j]
        first_fine += 0.05 * abs(access[hubs[s], j]) / max(costs.total_load, 1e-100)
        for i in range(n):
            sent[s, i] += arriving[j, i]
            received[s, i] += demand[j, i]
    overload = 0.0
    for _ in range(50):
        moved = False
        for i in range(n):
            if is_hub[i]:
                continue
            old = new = chosen[i]
            room[old] += load[hubs[old], i]
            spread[old] -= deviation[hubs[old], i]
            for s in range(k):
                cost[s] = access[hubs[s], i]
                if fine[s] > 0:
                    with_node = _overflow(load[hubs[s], i] - room[s], spread[s] + deviation[hubs[s], i])
                    cost[s] += fine[s] * (with_node - _overflow(-room[s], spread[s]))
            for t in range(k):
                for s in range(k):
                    cost[s] += sent[t, i] * between[s, t] + received[t, i] * between[t, s]
            for s in range(k):
                if cost[s] < cost[new] - 1e-12 * abs(cost[new]):
                    new = s
            room[new] -= load[hubs[new], i]
            spread[new] += deviation[hubs[new], i]
            if new != old:
                chosen[i], moved = new, True
                for j in range(n):
                    sent[old, j] -= arriving[i, j]
                    sent[new, j] += arriving[i, j]
                    received[old, j] -= demand[i, j]
                    received[new, j] += demand[i, j]
        overload = 0.0
        for s in range(k):
            if room[s] < 0 and costs.price[hubs[s]] >= HUGE:
                overload -= room[s]
                fine[s] = max(1.5 * fine[s], first_fine)
        if not moved and overload == 0:
            break
    total = 0.0
    for s in range(k):
        total += costs.opening[hubs[s]]
        if 0 < costs.price[hubs[s]] < HUGE:
            total += fine[s] * _overflow(-room[s], spread[s])
    for i in range(n):  # Afresh: a huge distance would magnify what rounding has left in the running sums.
        total += access[hubs[chosen[i]], i]
        onward = between[chosen[i]]
        for j in range(n):
            total += demand[i, j] * onward[chosen[j]]
    if overload > 0:
        total += costs.barred * (1 + overload / max(costs.total_load, overload))
    return total
