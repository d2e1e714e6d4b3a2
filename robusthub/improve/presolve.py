"""Choices of hub that can be dropped whatever the demand."""

import numpy as np

from ..network import Network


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
