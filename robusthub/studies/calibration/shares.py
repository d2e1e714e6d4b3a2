"""Forecasts of each lane's share in the total demand."""

import numpy as np
from scipy import sparse

from ...support.stack import stored_row
from .lanes import LanesInUse
from .smoothing import WEIGHTS, CandidateErrors, ratio

#: A lane has closed once the last period in which it was used keeps less than this share of its weight.
FORGOTTEN = 1e-3


class Shares:
    """The lanes' smoothed shares, as the periods of (periods, lanes) amounts become known one by one.

    The weight is the one that has best foretold the nodes' shares. The lanes are many more, so their sums are kept
    only for the weights that get used, and are brought up to date only when they are asked for.
    """

    def __init__(self, lanes: LanesInUse, amounts: sparse.csr_array, horizon: int) -> None:
        self._lanes, self._amounts, self._known = lanes, amounts, 0
        self._errors, self._node_sums = CandidateErrors(horizon), np.zeros((len(WEIGHTS), 2 * lanes.n))
        self._lane_sums: dict[float, tuple[np.ndarray, int]] = {}
        # Periods in which nothing moved do not count towards closing a lane.
        self._busy_periods, self._last_used = 0, np.zeros(len(lanes), dtype=np.int32)
        #: The newest period's weight.
        self.weight = 0.0

    def advance(self) -> None:
        """Learn the next period."""
        used, amounts = stored_row(self._amounts, self._known)
        lanes = self._lanes
        by_node = np.hstack([np.bincount(ends[used], amounts, lanes.n) for ends in (lanes.origins, lanes.destinations)])
        self.weight = float(WEIGHTS[self._errors.best_after(by_node, by_node.sum())])
        self._node_sums = (1 - WEIGHTS[:, None]) * self._node_sums + by_node
        self._errors.add(ratio(self._node_sums, self._node_sums.sum(axis=1, keepdims=True)))
        self._known += 1
        self._busy_periods += bool(len(used))
        self._last_used[used] = self._busy_periods

    def of(self, total: float) -> np.ndarray:
        """Each lane's part of a total."""
        sums = self._sums()
        if self.weight:
            memory = np.log(FORGOTTEN) / np.log(1 - self.weight)
            sums = sums * (self._last_used >= self._busy_periods - int(memory))
        return sums * (total / (sums.sum() or np.inf))

    def _sums(self) -> np.ndarray:
        """Each lane's discounted sum of the known periods, at the present weight."""
        sums, as_of = self._lane_sums.get(self.weight) or (np.zeros(len(self._lanes)), 0)
        starts, left = self._amounts.indptr[as_of : self._known + 1], 1 - self.weight
        discounts = np.repeat(left ** np.arange(self._known - as_of)[::-1], np.diff(starts))
        entries = slice(starts[0], starts[-1])
        sums *= left ** (self._known - as_of)
        np.add.at(sums, self._amounts.indices[entries], discounts * self._amounts.data[entries])
        self._lane_sums[self.weight] = sums, self._known
        return sums
