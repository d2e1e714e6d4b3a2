"""Moving demand between lanes so that no node's total grows: the linear program behind a `Hose`."""

import numpy as np
from scipy import sparse

from ..support.tolerances import CANCELLATION
from .solved import Maximum


class Rerouting:
    """The shifts z of some lanes with ``totals @ z <= 0`` and ``-fall <= z <= rise``.

    Parameters
    ----------
    may_move
        (n, n) mask of the lanes that are uncertain.
    together
        Whether a node has one total, or one for what it sends and one for what it receives.

    Attributes
    ----------
    moves
        (n, n) mask of the lanes that can change. All vectors have an entry for each of these.
    forecast, most_rise
        The demand, and the most that the totals let it grow.
    totals
        A row for each total, with a 1 for each of its lanes.
    """

    def __init__(self, demand: np.ndarray, may_move: np.ndarray, together: bool) -> None:
        n, self._together = len(demand), together
        may_move = may_move & ~np.eye(n, dtype=bool)
        sent, received = (demand * may_move).sum(axis=1), (demand * may_move).sum(axis=0)
        if together:
            sent = received = sent + received
        room = np.minimum.outer(sent, received)
        self.moves = may_move & (room > 0)
        self.forecast = demand[self.moves]
        self.most_rise = (room[self.moves] - self.forecast).clip(0)

        origins, destinations = np.nonzero(self.moves)
        #: The two totals that each lane counts in.
        self._first, self._second = origins, destinations + (0 if together else n)
        places = np.append(self._first, self._second), np.tile(np.arange(len(origins)), 2)
        self.totals = sparse.csr_array((np.ones(2 * len(origins)), places), (n if together else 2 * n, len(origins)))

    def admit(self, shift: np.ndarray, fall: np.ndarray, rise: np.ndarray) -> np.ndarray:
        """The shift within its limits, with its rises scaled down wherever they pass the falls of a total."""
        shift = shift.clip(-fall, rise)
        gained, lost = self.totals @ shift.clip(0), self.totals @ -shift.clip(max=0)
        share = np.divide(lost, gained, out=np.ones(len(lost)), where=gained > lost)
        return np.where(shift > 0, shift * np.minimum(share[self._first], share[self._second]), shift)

    def maximise(self, exposure: np.ndarray, fall: np.ndarray, rise: np.ndarray) -> Maximum:
        """The best shift. Any prices of 0 or more on the totals give a bound, so none rests on the solver."""
        flow, prices = self._transport(exposure, fall + rise, self.totals @ fall)
        gain = exposure - prices @ self.totals
        bound = float(np.sum(np.where(gain > 0, rise, -fall) * gain))
        is_rounding = bound <= CANCELLATION * np.sum(fall * abs(exposure))  # As for a load that the totals fix.
        return Maximum(0 * flow, 0.0) if is_rounding else Maximum(self.admit(flow - fall, fall, rise), bound)

    def _transport(self, gain: np.ndarray, limit: np.ndarray, supply: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each lane's flow above its least, and each total's price."""
        from .simplex import transport

        if not self._together:
            return transport(self._first, self._second, gain, limit, supply)
        # Each node is both a source and a sink, and each lane runs both ways. The mean of the two copies is optimal.
        sources, sinks = np.append(self._first, self._second), np.append(self._second, self._first) + len(supply)
        flow, prices = transport(sources, sinks, np.tile(gain, 2), np.tile(limit, 2), np.tile(supply, 2))
        return flow.reshape(2, -1).mean(axis=0), prices.reshape(2, -1).mean(axis=0)
