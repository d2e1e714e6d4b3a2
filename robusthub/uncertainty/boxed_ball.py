"""A ball within a box."""

import bisect
import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from ..network import Network
from ..support import checks
from .base import NormedSet, lane_loadings
from .norms import fill_largest, norm_expression, shrink, steepest


@dataclass(frozen=True, eq=False, init=False, repr=False)
class BoxedBall(NormedSet):
    """A `NormBall` in which no lane moves by more than its sigma.

    With ``z = (d - u) / sigma`` around the forecast u, the set is ``||z||_p <= budget`` and ``|z| <= 1``. Up to a
    budget of 1 it is the ball, and at p = 1 it is `GammaBudget`. It has no frontier, so use `sweep`.

    Parameters
    ----------
    sigma
        One number or (n, n): the most that each lane may move, in units of demand.
    budget
        The ball's radius. At most ``budget ** p`` lanes can be at their extreme at once.
    p
        Any norm from 1 to inf.

    Raises
    ------
    InputError
        If a sigma or the budget is negative or not finite, or p is below 1.

    Examples
    --------
    >>> import robusthub as rh
    >>> network = rh.Network([[0, 10], [10, 0]], collection=[[1], [1]], transfer=[[0]])
    >>> boxed = rh.BoxedBall([[0, 1], [4, 0]], budget=1.25)
    >>> rh.worst_case(network, [0, 0], boxed).demand.round(6).tolist()
    [[0.0, 10.75], [14.0, 0.0]]
    """

    sigma: float | np.ndarray
    budget: float
    p: float
    linear_in_budget: ClassVar[bool] = False

    def __init__(self, sigma: Any, budget: float, p: float = 2) -> None:
        self._keep_sigma(sigma)
        self._set(budget=checks.number(budget, "budget"), p=checks.number(p, "p", 1, math.inf))

    def loadings(self, network: Network) -> sparse.csr_array:
        return lane_loadings(self.sigma, network)

    def worst_shift(self, exposure: np.ndarray) -> np.ndarray:
        """The largest exposures are at the box, and the others share what is left of the ball, as in a plain one."""
        if self.p == math.inf:
            return np.full(len(exposure), min(self.budget, 1.0))
        if self.p == 1:
            return fill_largest(exposure, self.budget)
        if self.budget <= 1:
            return self.budget * steepest(exposure, self.q)
        order = np.argsort(-exposure)
        falling = exposure[order]

        def rest(at_box: int) -> np.ndarray:
            used = at_box * self.budget**-self.p
            return self.budget * max(1 - used, 0.0) ** (1 / self.p) * steepest(falling[at_box:], self.q)

        most = len(exposure) if self.budget >= len(exposure) ** (1 / self.p) else math.floor(self.budget**self.p)
        at_box = bisect.bisect_left(range(most), True, key=lambda count: rest(count)[0] <= 1)
        shift = np.ones(len(exposure))
        shift[order[at_box:]] = rest(at_box).clip(max=1)
        return shift

    def admit(self, shift: np.ndarray) -> np.ndarray:
        if self.p == math.inf:
            return shift.clip(0, min(self.budget, 1.0))
        return shrink(shift.clip(0, 1), self.p, self.budget)

    def counterpart(self, exposure: Any, budget: Any) -> Any:
        """The exposure is split in two. The ball prices one part, and the box the other."""
        import cvxpy as cp

        in_ball = cp.Variable(1 if self.p == 1 else exposure.size, nonneg=True, name="in_ball")
        return budget * norm_expression(in_ball, self.q) + cp.sum(cp.pos(exposure - in_ball))

    def is_monotone(self, network: Network) -> bool:
        return True
