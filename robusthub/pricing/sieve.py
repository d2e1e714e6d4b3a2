"""Goldstein's test for lanes with no penalty, where it comes down to dot products.

What another node's best reply saves per unit of demand then depends only on the two hubs that are compared. Under
constraints most choices stay open through many searches, and this drops them some ten times as fast.
"""

import numpy as np

from ..exact.lanes import SLICE, Lanes, lone_cost
from ..support.compiling import kernel, summing_kernel
from ..support.run import Run

MAX_REPLIES = 20_000_000


def sieve(lanes: Lanes, alive: np.ndarray, chosen: np.ndarray, run: Run) -> None:
    """Do most of the work of `drop_dead_ends`, on the same ``alive`` and ``chosen``."""
    n, k = alive.shape
    if lanes.penalty.weight or 2 * n * k * k > MAX_REPLIES:
        return
    replies = np.empty((2, k, k, n))
    _tabulate(lanes.transfer, alive, 0, n, replies)
    batch_size, has_changed = max(1, 10 * SLICE // (n * k)), True
    while has_changed and not run.stopped:
        before = np.count_nonzero(alive)
        for first in range(0, n, batch_size):
            if not run.stopped:
                _drop(lanes, first, min(first + batch_size, n), alive, chosen, replies)
        run.spend(before * n // 2)
        has_changed = np.count_nonzero(alive) - n < 0.95 * (before - n)


@kernel
def _tabulate(transfer: np.ndarray, alive: np.ndarray, first: int, last: int, replies: np.ndarray) -> None:
    """replies[0, s, b, j]: the least by which a unit to node j costs more from hub s than from b. [1]: from node j."""
    k = len(transfer)
    hubs = np.empty(k, dtype=np.intp)
    for j in range(first, last):
        count = 0
        for t in range(k):
            hubs[count] = t
            count += alive[j, t]
        for s in range(k):
            for b in range(k):
                there = back = np.inf
                for t in hubs[:count]:
                    there = min(there, transfer[s, t] - transfer[b, t])
                    back = min(back, transfer[t, s] - transfer[t, b])
                replies[0, s, b, j], replies[1, s, b, j] = there, back


@summing_kernel
def _least_sum(demand: np.ndarray, replies: np.ndarray, opposite: np.ndarray) -> float:
    """The least that some lanes add. A negative one is cheapest where the ``opposite`` move would be."""
    total = 0.0
    for j in range(len(demand)):
        total += max(demand[j], 0.0) * replies[j] + max(-demand[j], 0.0) * opposite[j]
    return total


@kernel
def _drop(lanes: Lanes, first: int, last: int, alive: np.ndarray, chosen: np.ndarray, replies: np.ndarray) -> None:
    """Move the nodes ``first`` to ``last`` to their best hubs, and drop their dead ends."""
    n, k = alive.shape
    demand, _, collection, transfer, distribution, _, _ = lanes
    lanes_of_node, by_hub, access = np.empty((2, n)), np.empty((2, k)), np.empty(k)
    for i in range(first, last):
        options = 0
        for s in range(k):
            by_hub[0, s] = by_hub[1, s] = 0.0
            options += alive[i, s]
        if options == 1:
            continue
        for j in range(n):
            lanes_of_node[0, j] = sent = demand[i, j] if j != i else 0.0
            lanes_of_node[1, j] = received = demand[j, i] if j != i else 0.0
            by_hub[0, chosen[j]] += sent
            by_hub[1, chosen[j]] += received

        best, least = 0, np.inf
        for s in range(k):
            if alive[i, s]:
                access[s], transfers = lone_cost(lanes, i, s), 0.0
                for t in range(k):
                    access[s] += by_hub[0, t] * collection[i, s] + by_hub[1, t] * distribution[i, s]
                    transfers += by_hub[0, t] * transfer[s, t] + by_hub[1, t] * transfer[t, s]
                if access[s] + transfers < least:
                    best, least = s, access[s] + transfers
        chosen[i] = best

        dropped = False
        for s in range(k):
            if alive[i, s] and s != best:
                margin = access[s] - access[best]
                for way in range(2):
                    margin += _least_sum(lanes_of_node[way], replies[way, s, best], replies[way, best, s])
                if margin >= 0:
                    alive[i, s], dropped = False, True
        if dropped:
            _tabulate(transfer, alive, i, i + 1, replies)
