"""The paper's set: a ball in a weighted p-norm."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..network import Network
from ..support import checks
from .base import NormedSet, lane_loadings
from .norms import norm, norm_expression, shrink, steepest


@dataclass(frozen=True, eq=False, init=False, repr=False)
class NormBall(NormedSet):
    """The paper's set: the demands d with ``||(d - u) / sigma||_p <= budget``, around the forecast u.

    The protection is ``budget * ||sigma * f||_q`` for route costs f, with 1/p + 1/q = 1.

    Parameters
    ----------
    sigma
        One number or (n, n), in units of demand. A lane with sigma 0 is certain.
    budget
        Q. At 0 the problem is the nominal one.
    p
        Any norm from 1 to inf. At 1 a single lane takes the whole budget, and at inf every lane moves at once.

    Raises
    ------
    InputError
        If a sigma or the budget is negative or not finite, or p is below 1.

    Examples
    --------
    >>> import robusthub as rh
    >>> network = rh.Network([[0, 10], [10, 0]], collection=[[1], [1]], transfer=[[0]])
    >>> ball = rh.NormBall([[0, 3], [4, 0]], budget=2)
    >>> rh.worst_case(network, [0, 0], ball)
    WorstCase(cost 60.00, nominal cost 40.00)
    """

    sigma: float | np.ndarray
    budget: float
    p: float

    def __init__(self, sigma: Any, budget: float, p: float = 2) -> None:
        self._keep_sigma(sigma)
        self._set(budget=checks.number(budget, "budget"), p=checks.number(p, "p", 1, math.inf))

    def loadings(self, network: Network) -> sparse.csr_array:
        return lane_loadings(self.sigma, network)

    def protection(self, exposure: np.ndarray) -> float:
        return self.budget * norm(exposure, self.q)

    def worst_shift(self, exposure: np.ndarray) -> np.ndarray:
        return self.budget * steepest(exposure, self.q)

    def admit(self, shift: np.ndarray) -> np.ndarray:
        if self.p == math.inf:
            return shift.clip(-self.budget, self.budget)
        return shrink(shift, self.p, self.budget)

    def counterpart(self, exposure: Any, budget: Any) -> Any:
        return budget * norm_expression(exposure, self.q)

    @property
    def pooling_norm(self) -> float:
        return self.q

    def can_matter(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        return high >= (low.max() if self.p == 1 else 0)

    def is_monotone(self, network: Network) -> bool:
        return True
