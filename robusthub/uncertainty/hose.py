"""The hose set, in which only each node's totals are known, and the hybrid set, which also bounds each lane."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from ..network import Network
from ..support import checks
from .base import lane_loadings
from .norms import weighted_sum
from .rerouting import Rerouting
from .solved import Maximum, SolvedSet

TOTALS = ("apart", "together")


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Hose(SolvedSet):
    """The demands in which no node sends more, or receives more, than at the forecast.

    Without ``sigma`` the set is ``(1 - budget) u + budget h``, for the forecast u and any such demand h. With it, it
    is the hybrid set: each lane also stays within ``budget * sigma`` of the forecast. No lane is negative, and a
    node's lane to itself stays at its forecast. Each worst case is a transportation problem.

    Parameters
    ----------
    budget
        Without ``sigma``, the share of the demand that may change lanes, from 0 to 1. With it, any number of sigmas.
    sigma
        One number or (n, n), in units of demand. The hybrid set has no frontier, so use `sweep`.
    totals
        "apart" limits what a node sends, and what it receives. "together" limits only the sum of the two.

    Raises
    ------
    InputError
        If a sigma is negative or not finite, the budget is out of its range, or ``totals`` is another word.

    Examples
    --------
    Nodes 0 and 1 trade within one hub, and 2 and 3 within the other. In the worst case all of it crosses over.

    >>> import robusthub as rh
    >>> demand = [[0, 5, 0, 0], [5, 0, 0, 0], [0, 0, 0, 5], [0, 0, 5, 0]]
    >>> network = rh.Network(demand, collection=[[1, 1]] * 4, transfer=[[0, 3], [3, 0]])
    >>> rh.worst_case(network, [0, 0, 1, 1], rh.Hose())
    WorstCase(cost 100.00, nominal cost 40.00)
    """

    budget: float
    sigma: float | np.ndarray | None
    totals: str
    solving_steps: ClassVar[float] = 300

    def __init__(self, budget: float = 1, *, sigma: Any = None, totals: str = "apart") -> None:
        if sigma is None:
            self._set(sigma=None)
        else:
            self._keep_sigma(sigma)
        self._set(
            budget=checks.number(budget, "budget", high=min(self.max_budget, checks.LARGEST)),
            totals=checks.choice(totals, "totals", TOTALS),
        )

    @property
    def max_budget(self) -> float:  # type: ignore[override]
        return 1.0 if self.sigma is None else math.inf

    @property
    def linear_in_budget(self) -> bool:  # type: ignore[override]
        return self.sigma is None

    @property
    def _rerouting(self) -> Rerouting:
        """The lanes that can change, and the totals that hold them."""

        def pose() -> Rerouting:
            forecast = self._forecast
            may_move = np.broadcast_to(self.sigma is None or self.sigma > 0, forecast.demand.shape)
            return Rerouting(forecast.demand / forecast.unit, may_move, self.totals == "together")

        return self._forecast.remembered("program", None, pose)

    @property
    def _sigma_by_lane(self) -> np.ndarray:
        """The sigma of each lane that can change, in the forecast's unit."""
        moves = self._rerouting.moves
        return np.broadcast_to(np.asarray(self.sigma), moves.shape)[moves] / self._forecast.unit

    @property
    def _reach(self) -> tuple[np.ndarray, np.ndarray]:
        """How far each lane may fall, and how far it may rise."""
        lanes = self._rerouting
        if self.sigma is None:
            return self.budget * lanes.forecast, self.budget * lanes.most_rise
        reach = self.budget * self._sigma_by_lane
        return np.minimum(reach, lanes.forecast), np.minimum(reach, lanes.most_rise)

    def loadings(self, network: Network) -> sparse.csr_array:
        self._require_tie_to(network)
        return lane_loadings(self._forecast.unit * self._rerouting.moves, network)

    def _maximise(self, exposure: np.ndarray) -> Maximum:
        return self._rerouting.maximise(exposure, *self._reach)

    def admit(self, shift: np.ndarray) -> np.ndarray:
        return self._rerouting.admit(shift, *self._reach)

    def counterpart(self, exposure: Any, budget: Any) -> Any:
        """The dual of the transportation problem. Each total has a price, which its lanes pay."""
        import cvxpy as cp

        lanes = self._rerouting
        price = cp.Variable(lanes.totals.shape[0], nonneg=True, name="price_of_total")
        gain = exposure - lanes.totals.T @ price
        if self.sigma is None:
            rising, falling = weighted_sum(lanes.most_rise, cp.pos(gain)), weighted_sum(lanes.forecast, cp.neg(gain))
            return budget * (rising + falling)
        floor = cp.Variable(exposure.size, nonneg=True, name="price_of_zero")
        return budget * weighted_sum(self._sigma_by_lane, cp.abs(gain + floor)) + weighted_sum(lanes.forecast, floor)

    def is_monotone(self, network: Network) -> bool:
        return True
