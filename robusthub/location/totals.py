"""The separable cost of every set that is one move from a given one."""

import numpy as np

from ..support.compiling import summing_kernel
from .numerics import HUGE


@summing_kernel
def totals_with_each(separable: np.ndarray, entering: np.ndarray, least: np.ndarray) -> np.ndarray:
    """The total with each of some hubs opened, if each node now pays ``least``."""
    totals = np.empty(len(entering))
    for row in range(len(entering)):
        costs, total = separable[entering[row]], 0.0
        for i in range(len(least)):
            total += min(costs[i], least[i])
        totals[row] = total
    return totals


@summing_kernel
def totals_after_swaps(separable: np.ndarray, held: np.ndarray, entering: np.ndarray) -> np.ndarray:
    """[hub that opens, hub that closes] totals. In the last row no hub opens, and in the last column none closes."""
    n, k = separable.shape[1], len(held)
    first, second, nowhere = np.full(n, HUGE), np.full(n, HUGE), np.full(n, HUGE)
    owner = np.zeros(n, dtype=np.uintp)
    for s in range(k):
        for i in range(n):
            cost = separable[held[s], i]
            second[i] = min(second[i], max(cost, first[i]))
            if cost < first[i]:
                first[i], owner[i] = cost, s
    totals = np.zeros((len(entering) + 1, k + 1))
    for row in range(len(entering) + 1):
        costs, losses, total = separable[entering[row]] if row < len(entering) else nowhere, totals[row], 0.0
        for i in range(n):
            total += min(costs[i], first[i])
        # The nodes of the hub that closes fall back on their second hub, or on the one that opens.
        for i in range(n):
            losses[owner[i]] += min(costs[i], second[i]) - min(costs[i], first[i])
        for s in range(k + 1):
            losses[s] += total
    return totals
