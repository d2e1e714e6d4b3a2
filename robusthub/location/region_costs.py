"""What a region's legs cost for one unit, whatever the demand."""

import numpy as np

from ..region import Region
from ..support.run import Run
from .potentials import Potentials
from .stopping import check_time


class RegionCosts:
    """The unit costs of a region in which any node may be a hub.

    Attributes
    ----------
    collection, transfer, distribution
        [hub, node], C-ordered.
    longest_route
        No lane pays more for a unit.
    """

    def __init__(self, region: Region, run: Run) -> None:
        self.potentials = Potentials(region.distance, region.demand, region.transfer_rate, run.share(0.2))
        check_time(run)
        self.collection = np.multiply(region.collection_rate, region.distance.T, order="C")
        check_time(run)
        self.transfer = region.transfer_rate * region.distance
        self.distribution = region.distribution_rate * region.distance
        rates = region.collection_rate + region.transfer_rate + region.distribution_rate
        self.longest_route = rates * float(region.distance.max())
        self._detours: np.ndarray | None = None

    def detours(self, run: Run) -> np.ndarray:
        """[hub, node]: the most by which a transfer to the hub passes one to the node. In a metric, their distance."""
        if self._detours is None:
            transfer, run = self.transfer, run.share(0.3)
            detours = np.tile(transfer.max(axis=0), (len(transfer), 1))  # Valid too, if time runs out.
            for node, to_node in enumerate(transfer.T):
                if not run.stopped:
                    detours[node] = (transfer - to_node[:, None]).max(axis=0)
            self._detours = np.ascontiguousarray(detours.T)
        return self._detours
