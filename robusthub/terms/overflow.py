"""What a hub pays for the load over its limit: in its worst case, or on average."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..errors import InputError
from ..uncertainty import NormBall
from .base import HubNorm, Plane, Term, Uncertain
from .bound_set import BoundSet
from .excess import Excess

#: Its counterpart is the 2-norm.
UNIT_BALL = NormBall(0, 1, 2)


@dataclass(frozen=True, eq=False)
class Overflow(Term):
    """``price * max(0, excess)`` at one hub: at its own worst demand if ``is_protected``, or else at the forecast."""

    excess: Excess
    price: float
    is_protected: bool = True

    @property
    def is_nominal(self) -> bool:
        return self.excess.is_nominal

    @property
    def model_rows(self) -> int:  # type: ignore[override]
        return self.excess.model_rows

    def over(self, demands: BoundSet) -> Self:
        return replace(self, excess=self.excess.over(demands)) if self.is_protected else self

    def units(self, chosen: np.ndarray) -> float:
        """The overflow that is paid for, in units of demand."""
        return max(self.excess.value(chosen), 0.0)

    def value(self, chosen: np.ndarray) -> float:
        return self.price * self.excess.value(chosen)

    def tangent(self, x: np.ndarray) -> Plane:
        weights, constant, hub = self.excess.tangent(x)
        return Plane(self.price * weights, self.price * constant, hub)

    def hub_norm(self) -> HubNorm | None:
        norm = self.excess.hub_norm()
        return norm and norm._replace(price=self.price)

    def expression(self, x: Any) -> Uncertain:
        return self.excess.expression(x).times(self.price)


class MeanOverflow(Overflow):
    """``price * (e + sqrt(e^2 + s^2)) / 2``, where e is the excess at the forecast and s the load's deviation.

    That is Scarf's bound: the largest mean overflow of any distribution with this mean and this deviation. The
    deviation is the protection of the load at a budget of 1, so the `excess` is held at that budget.
    """

    def over(self, demands: BoundSet) -> Self:
        if demands.is_given and demands.norm != 2:
            raise InputError(
                f'criterion="mean" needs the deviation of each load to price its overflow, but {demands.uncertainty!r} '
                'has no covariance. Give an Ellipsoid or a NormBall with p = 2, or use criterion="worst".'
            )
        return super().over(demands.at(1.0))

    def units(self, chosen: np.ndarray) -> float:
        e, s = self.excess.parts(chosen)
        by_excess, by_deviation = _slopes(e, s)
        return by_excess * e + by_deviation * s

    def value(self, chosen: np.ndarray) -> float:
        return self.price * self.units(chosen)

    def tangent(self, x: np.ndarray) -> Plane:
        excess = self.excess
        loads, deviations = excess.loads.by_node, excess.protection_by_node(x)
        shares = x[:, excess.hub]
        by_excess, by_deviation = _slopes(loads @ shares - excess.limit, deviations @ shares)
        weights = by_excess * loads + by_deviation * deviations
        return Plane(self.price * weights, -self.price * by_excess * excess.limit, excess.hub)

    def hub_norm(self) -> HubNorm | None:
        norm = super().hub_norm()
        return norm and norm._replace(is_mean=True)

    def expression(self, x: Any) -> Uncertain:
        import cvxpy as cp

        excess = self.excess.expression(x)
        if excess.exposure is None:
            return excess.times(self.price)
        unit = excess.weight * self.excess.demands.radius
        e_and_s = cp.hstack([excess.nominal / unit, excess.exposure])
        return Uncertain(excess.nominal, e_and_s, unit, UNIT_BALL, keeps_budget=True).times(self.price / 2)


def _slopes(e: float, s: float) -> tuple[float, float]:
    """The gradient of Scarf's bound. The bound is homogeneous, so it is the gradient times (e, s), and never below."""
    size = math.hypot(e, s)
    if size == 0:
        return 0.0, 0.0
    # Far below the limit, 1 + e / size would be all rounding.
    by_excess = (1 + e / size) / 2 if e >= 0 else (s / size) * (s / (size - e)) / 2
    return by_excess, s / (2 * size)
