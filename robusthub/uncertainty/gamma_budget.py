"""The set of Bertsimas and Sim."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from ..network import Network
from ..support import checks
from .base import UncertaintySet, lane_loadings
from .norms import shrink


@dataclass(frozen=True, eq=False, init=False, repr=False)
class GammaBudget(UncertaintySet):
    """Bertsimas and Sim's set: each lane moves by at most its sigma, and the fractions sum to at most ``budget``.

    For route costs f, the protection is the sum of the ``budget`` largest ``sigma * f``, the last of them in part.

    Parameters
    ----------
    sigma
        One number or (n, n), in units of demand.
    budget
        How many lanes may be at their extreme at once. It need not be whole.

    Raises
    ------
    InputError
        If a sigma or the budget is negative or not finite.

    Examples
    --------
    >>> import robusthub as rh
    >>> network = rh.Network([[0, 10], [10, 0]], collection=[[1], [1]], transfer=[[0]])
    >>> rh.worst_case(network, [0, 0], rh.GammaBudget([[0, 3], [4, 0]], budget=1.5)).demand.tolist()
    [[0.0, 11.5], [14.0, 0.0]]
    """

    sigma: float | np.ndarray
    budget: float
    linear_in_budget: ClassVar[bool] = False

    def __init__(self, sigma: Any, budget: float) -> None:
        self._keep_sigma(sigma)
        self._set(budget=checks.number(budget, "budget"))

    def loadings(self, network: Network) -> sparse.csr_array:
        return lane_loadings(self.sigma, network)

    def worst_shift(self, exposure: np.ndarray) -> np.ndarray:
        shift = np.ones_like(exposure)
        full = math.floor(self.budget)
        if full < len(exposure):
            order = np.argpartition(-exposure, full)
            shift[order[full]] = self.budget - full
            shift[order[full + 1 :]] = 0
        return shift

    def admit(self, shift: np.ndarray) -> np.ndarray:
        return shrink(shift.clip(0, 1), 1, self.budget)

    def counterpart(self, exposure: Any, budget: Any) -> Any:
        import cvxpy as cp

        threshold = cp.Variable(nonneg=True, name="threshold")
        return budget * threshold + cp.sum(cp.pos(exposure - threshold))

    def can_matter(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """A lane cannot if ``budget`` others are sure to be above it."""
        return high >= low[self.worst_shift(low) > 0].min(initial=low.max())

    def is_monotone(self, network: Network) -> bool:
        return True
