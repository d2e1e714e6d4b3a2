"""A capacity on one network, as numbers."""

from typing import NamedTuple

import numpy as np


class HubLimits(NamedTuple):
    """A capacity on one network. ``limit`` is in hub order, with inf for a hub that has none."""

    limit: np.ndarray
    counts: str
    protected: bool

    @property
    def limited_hubs(self) -> list[int]:
        """The positions of the hubs that have a limit."""
        return np.flatnonzero(self.limit < np.inf).tolist()
