"""Correlated demand."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ..errors import InputError
from ..network import Network
from ..support import checks
from .base import StackedSet, lane_loadings
from .norms import shrink, steepest


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Ellipsoid(StackedSet):
    """Demand within ``budget`` standard deviations, for the covariance ``F F' + diag(sigma^2)``.

    The protection is ``budget * sqrt(||F' f||^2 + ||sigma * f||^2)``. The covariance is never formed.

    Parameters
    ----------
    factors
        (m, n, n), or a list of DataFrames: how far each of m common causes moves each lane.
    budget
        The radius, in standard deviations of an allocation's cost.
    sigma
        One number or (n, n): the standard deviation that is each lane's own.

    Raises
    ------
    InputError
        If the budget or a sigma is negative, an entry is no number, or the shapes differ.

    Examples
    --------
    All lanes rise together by a tenth, for each unit of the budget:

    >>> import robusthub as rh
    >>> network, _ = rh.datasets.example()
    >>> solution = rh.solve(network, rh.Ellipsoid([0.1 * network.demand], budget=2))
    >>> round(solution.cost / solution.nominal_cost, 6)
    1.2
    """

    factors: np.ndarray
    budget: float
    sigma: float | np.ndarray
    stacked = "factors", "factors"

    def __init__(self, factors: Any, budget: float, sigma: Any = 0) -> None:
        self._keep_stack(factors)
        self._keep_sigma(sigma)
        self._set(budget=checks.number(budget, "budget"))
        if np.shape(self.sigma) not in ((), self.stack.shape[1:]):
            raise InputError(
                f"sigma has shape {np.shape(self.sigma)}. Give one number, or the shape of a factor, "
                f"{self.stack.shape[1:]}."
            )

    @property  # type: ignore[no-redef]
    def factors(self) -> np.ndarray:
        return self.stack.dense

    def loadings(self, network: Network) -> sparse.csr_array:
        return sparse.vstack([self.stack.matrix, lane_loadings(self.sigma, network)], format="csr")

    def worst_shift(self, exposure: np.ndarray) -> np.ndarray:
        return self.budget * steepest(exposure, 2)

    def admit(self, shift: np.ndarray) -> np.ndarray:
        return shrink(shift, 2, self.budget)

    def counterpart(self, exposure: Any, budget: Any) -> Any:
        import cvxpy as cp

        return budget * cp.norm2(exposure)

    @property
    def pooling_norm(self) -> float:
        return 2

    def is_monotone(self, network: Network) -> bool:
        """Certain if the factors make no demand negative. In a worst demand, ``sigma`` only raises lanes."""
        return bool((network.demand >= self.budget * self.stack.norms()).all())
