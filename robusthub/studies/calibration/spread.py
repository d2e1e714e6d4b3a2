"""The shape of a set, from the latest errors of forecasts."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...support.stack import Stack
from ...uncertainty import Ellipsoid, NormBall, UncertaintySet
from .lanes import LanesInUse

#: How many errors make the set, and what is left of an error's weight after one period.
KEPT, MEMORY = 40, 0.9
#: The most that one error counts for, in mean absolute errors of cost. One shock is thus soon forgotten.
CAP = 4.0


class ForecastError(NamedTuple):
    """By how much each lane in use came above its forecast, in one period.

    ``cost`` is what that added under the allocation that was made for the forecast, and ``squares`` is the sum of the
    squares of what each lane added.
    """

    period: int
    by_lane: np.ndarray
    cost: float
    squares: float


class Spread:
    """The covariance ``common * E' W E + diag(E' W E)``, for some errors E, the oldest first, and their weights W.

    A solve can hedge against chance correlations among sparse lanes, and then promises too little. So the
    share of the cost's variance that independent lanes would explain is taken as independent, and only
    the rest, ``common``, keeps the errors' correlations.
    """

    def __init__(self, errors: Sequence[ForecastError], correlated: bool) -> None:
        self.errors, self._correlated = errors, correlated
        sizes, weights = np.abs([error.cost for error in errors]), MEMORY ** np.arange(len(errors))[::-1]
        weights /= weights.sum()
        #: How many errors of equal weight would tell as much.
        self.sample_size = float(1 / (weights @ weights))
        cap = CAP * (weights @ sizes)
        shocks = sizes > cap
        weights[shocks] *= (cap / sizes[shocks]) ** 2
        whole, independent = weights @ sizes**2, weights @ [error.squares for error in errors]
        self._weights = weights
        self._common = 1 - independent / whole if correlated and whole > independent else 0.0
        #: The standard deviation of the cost.
        self.deviation = math.sqrt(self._common * whole + independent)

    def as_set(
        self, budget: float, lanes: LanesInUse, forecast: np.ndarray, costs: np.ndarray, is_rare: np.ndarray
    ) -> UncertaintySet:
        """The demands within ``budget`` standard deviations of a forecast, whose allocation has these route costs.

        A factor that could take a lane below zero makes a dearer route look safer. So rare lanes, and those whose
        errors are that large, keep no errors of their own in the factors. They are *pooled*: they move as one, in
        proportion to their forecasts, by as much as their errors together cost.
        """
        variances = np.zeros(len(lanes))
        for weight, error in zip(self._weights, self.errors, strict=True):
            variances += weight * error.by_lane**2
        sigma = np.sqrt(variances)
        if not self._correlated:
            return NormBall(lanes.square(sigma), budget)
        is_pooled = is_rare | (forecast < budget * math.sqrt(self._common) * sigma)
        steady, pooled_costs = np.flatnonzero(~is_pooled), costs * is_pooled
        scales = np.sqrt(self._common * self._weights)
        factors = scales[:, None] * np.array([error.by_lane[steady] for error in self.errors])
        swings = scales * [error.by_lane @ pooled_costs for error in self.errors]
        layers = []
        if swing := float(np.linalg.norm(swings)):
            # The factors are turned so that the first holds all of the pool's swing. The others stay sparse.
            shape = forecast if swing <= forecast @ pooled_costs else sigma
            first = shape * (swing / (shape @ pooled_costs))
            first[steady] = swings / swing @ factors
            factors -= np.outer(swings / swing, first[steady])
            layers.append(Stack.on_lanes(first[None], lanes.lanes, lanes.n).matrix)
        if factors.any() or not layers:
            layers.append(Stack.on_lanes(factors[: None if factors.any() else 1], lanes.lanes[steady], lanes.n).matrix)
        return Ellipsoid(Stack(sparse.vstack(layers, format="csr")), budget, lanes.square(sigma))
