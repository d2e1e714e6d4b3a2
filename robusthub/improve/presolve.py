"""Choices of hub that can be dropped before any model or search."""

import numpy as np

from ..network import Network
from ..support.tolerances import CANCELLATION

# The test for dead ends holds a table of pairs of choices, and is left out where that would be larger than this.
MOST_PAIRS, PASSES = 3_000_000, 4


def route_cost_range(network: Network, alive: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most that each lane's route can cost, with these (n, k) choices."""
    limits = []
    for sign in 1, -1:
        collection = np.where(alive, sign * network.collection, np.inf)
        distribution = np.where(alive, sign * network.distribution, np.inf)
        least = np.full(network.demand.shape, np.inf)
        for hub, transfer in enumerate(sign * network.transfer.T):
            np.minimum(least, (collection + transfer).min(axis=1)[:, None] + distribution[:, hub], out=least)
        limits.append(sign * least)
    return limits[0], limits[1]


def undominated(network: Network, allowed: np.ndarray) -> np.ndarray:
    """The (n, k) mask of the allowed choices that no other choice dominates.

    Hub r dominates hub s for a node if moving the node from s to r raises no route cost, out or in,
    whichever hub is at the other end. Some optimum then avoids s, provided that the set of demands is
    monotone and the problem has no constraint and no further term.
    """
    transfer = network.transfer
    kept = allowed.copy()
    for r in range(len(transfer)):
        if not (kept[:, r] & (kept.sum(axis=1) > 1)).any():
            continue
        # For each hub s, the most that a transfer's cost can rise by leaving from, or arriving at, r in its place.
        leaving, arriving = (transfer[r] - transfer).max(axis=1), (transfer.T[r] - transfer.T).max(axis=1)
        dominated = (
            kept[:, [r]]  # Only a choice still standing removes another, so one of two equals survives.
            & (network.collection[:, [r]] + leaving <= network.collection)
            & (network.distribution[:, [r]] + arriving <= network.distribution)
        )
        dominated[:, r] = False
        kept &= ~dominated
    return kept


def without_dead_ends(network: Network, allowed: np.ndarray, sigma: np.ndarray, q: float) -> np.ndarray:
    """The (n, k) mask of the allowed choices, less those that lose to another hub whatever the other nodes do.

    That is Goldstein's test. Both the nominal cost and the q-th power of the risk ``||sigma * f||_q`` are sums over
    lanes. A choice that adds to each is in no optimum of a plain problem, at any budget of that ball.
    """
    kept, chosen = allowed.copy(), np.where(allowed, network.collection + network.distribution, np.inf).argmin(axis=1)
    for _ in range(PASSES):
        nodes, hubs = np.nonzero(kept)
        rows = np.flatnonzero(kept.sum(axis=1)[nodes] > 1)
        if not 0 < len(rows) * len(nodes) <= MOST_PAIRS:
            break
        i, s, j, t = nodes[rows, None], hubs[rows, None], nodes, hubs
        there = network.collection[i, s] + network.transfer[s, t] + network.distribution[j, t]
        back = network.collection[j, t] + network.transfer[t, s] + network.distribution[i, s]
        own = network.collection[i, s] + network.distribution[i, s]  # A node's lane to itself, whatever t is.
        there, back = np.where(i == j, own, there), np.where(i == j, 0.0, back)

        costs = network.demand[i, j] * there + network.demand[j, i] * back
        by_hub = np.full(kept.shape, np.inf)
        by_hub[nodes[rows], hubs[rows]] = costs[:, hubs == chosen[nodes]].sum(axis=1)
        chosen[nodes[rows]] = by_hub.argmin(axis=1)[nodes[rows]]
        best = np.searchsorted(rows, np.flatnonzero(hubs == chosen[nodes])[nodes[rows]])
        loses = _always_dearer(costs, best, nodes)
        risks = np.array([sigma[i, j] * there, sigma[j, i] * back])
        loses &= _always_dearer(((risks / (risks.max() or 1.0)) ** q).sum(axis=0), best, nodes)
        kept[nodes[rows[loses]], hubs[rows[loses]]] = False
        if not loses.any():
            break
    return kept


def _always_dearer(costs: np.ndarray, best: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """Which rows of pair costs sum to more than their ``best`` rows do, with any one column for each of the nodes."""
    extra = (1 - CANCELLATION) * costs - (1 + CANCELLATION) * costs[best]
    starts = np.flatnonzero(np.diff(nodes, prepend=-1))
    return np.minimum.reduceat(extra, starts, axis=1).sum(axis=1) > 0
