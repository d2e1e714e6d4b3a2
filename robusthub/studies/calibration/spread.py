"""The shape of a set, from the latest errors of forecasts."""

import math
from typing import NamedTuple

import numpy as np

from ...uncertainty import Ellipsoid, NormBall, UncertaintySet

#: How many errors make the set, and what is left of an error's weight after one period.
KEPT, MEMORY = 40, 0.9
#: The most that one error counts for, in mean absolute errors of cost. One shock is thus soon forgotten.
CAP = 4.0


class Spread(NamedTuple):
    """The covariance ``common * E' W E + diag(E' W E)``, for errors E of the lanes and their ``weights`` W.

    A solve can hedge against chance correlations among sparse lanes, and then promises too little. So the
    share of the cost's variance that independent lanes would explain is taken as independent, and only
    the rest, ``common``, keeps the errors' correlations.

    Attributes
    ----------
    errors
        (m, n * n), the oldest first.
    variances
        (n * n,) the diagonal.
    deviation
        The standard deviation of cost, at the route costs that the spread was fitted for.
    """

    errors: np.ndarray
    weights: np.ndarray
    variances: np.ndarray
    common: float
    deviation: float

    @property
    def sample_size(self) -> float:
        """How many errors of equal weight would tell as much."""
        weights = _recency(len(self.errors))
        return float(1 / (weights @ weights))

    def as_set(self, budget: float, correlated: bool) -> UncertaintySet:
        """The demands within ``budget`` standard deviations of the forecast."""
        n = math.isqrt(len(self.variances))
        sigma = np.sqrt(self.variances).reshape(n, n)
        if not correlated:
            return NormBall(sigma, budget)
        if not self.common:
            return Ellipsoid(np.zeros((1, n, n)), budget, sigma)
        factors = np.sqrt(self.common * self.weights)[:, None] * self.errors
        return Ellipsoid(factors.reshape(-1, n, n), budget, sigma)


def fit_spread(errors: np.ndarray, route_costs: np.ndarray, correlated: bool) -> Spread:
    """The spread of some (m, n * n) errors, for an allocation with these (n * n,) route costs."""
    sizes, weights = abs(errors @ route_costs), _recency(len(errors))
    cap = CAP * (weights @ sizes)
    shocks = sizes > cap
    weights[shocks] *= (cap / sizes[shocks]) ** 2
    variances = np.einsum("m,ml,ml->l", weights, errors, errors)
    whole, independent = weights @ sizes**2, variances @ route_costs**2
    common = 1 - independent / whole if correlated and whole > independent else 0.0
    return Spread(errors, weights, variances, common, math.sqrt(common * whole + independent))


def _recency(errors: int) -> np.ndarray:
    weights = MEMORY ** np.arange(errors)[::-1]
    return weights / weights.sum()
