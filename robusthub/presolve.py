"""Choices of hub that can be dropped whatever the demand."""

import numpy as np

from .network import Network


def undominated(network: Network) -> np.ndarray:
    """The (n, k) mask of the allowed choices that no other choice dominates.

    Hub r dominates hub s for a node if moving the node from s to r raises no route cost, out or in,
    whichever hub is at the other end. Some optimum then avoids s, provided that the set of demands is
    monotone and there are no side constraints.
    """
    transfer = network.transfer
    # [r, s]: the most that a transfer's cost can rise by leaving from, or arriving at, r in place of s.
    leaving = (transfer[:, None, :] - transfer[None, :, :]).max(axis=2)
    arriving = (transfer.T[:, None, :] - transfer.T[None, :, :]).max(axis=2)
    kept = network.allowed.copy()
    for r in range(len(transfer)):
        dominated = (
            kept[:, [r]]  # Only a choice still standing removes another, so one of two equals survives.
            & (network.collection[:, [r]] + leaving[r] <= network.collection)
            & (network.distribution[:, [r]] + arriving[r] <= network.distribution)
        )
        dominated[:, r] = False
        kept &= ~dominated
    return kept
