"""What a term of the cost provides, and the forms in which the methods take it."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np

from ..uncertainty import UncertaintySet
from .bound_set import BoundSet


class Plane(NamedTuple):
    """An affine function of the (n, k) shares x: ``sum(weights * x) + constant``.

    If it names a ``hub``, the weights are (n,), and are those of that hub's column of x.
    """

    weights: np.ndarray
    constant: float = 0.0
    hub: int | None = None

    @property
    def columns(self) -> int | slice:
        """The part of x that the weights belong to."""
        return slice(None) if self.hub is None else self.hub

    def at(self, x: np.ndarray) -> float:
        """Its value at some shares."""
        return float(np.sum(self.weights * x[:, self.columns])) + self.constant


class Tangent(NamedTuple):
    """A cost that is nowhere above the true one, in the form that the search can minimise.

    It is the cost of routing the (n, n) ``demand`` at the three unit costs, plus the (n, k) price of each choice
    made, plus a constant. A set of demands moves the demand, uncertain costs move the unit costs, and each further
    term adds its `Plane` to the prices and the constant.
    """

    demand: np.ndarray
    collection: np.ndarray
    transfer: np.ndarray
    distribution: np.ndarray
    prices: np.ndarray
    constant: float = 0.0

    def plus(self, planes: list[Plane]) -> "Tangent":
        """This tangent with some planes added."""
        prices = self.prices.copy()
        for plane in planes:
            prices[:, plane.columns] += plane.weights
        return self._replace(prices=prices, constant=self.constant + sum(plane.constant for plane in planes))


class Uncertain(NamedTuple):
    """A sum in CVXPY, whose worst case is ``nominal + weight * protection(exposure)``. The exposure is affine.

    A relaxation that sees this structure can read the worst demand from its duals, and so gets a tight bound.
    """

    nominal: Any
    exposure: Any = None
    weight: float = 0.0
    uncertainty: UncertaintySet | None = None
    #: Whether the set keeps its own budget, whatever that of the model.
    keeps_budget: bool = False

    def worst_case(self, budget: Any) -> Any:
        """The robust counterpart, at a budget that may be a CVXPY parameter."""
        if self.exposure is None or self.uncertainty is None:
            return self.nominal
        budget = self.uncertainty.budget if self.keeps_budget else budget
        return self.nominal + self.weight * self.uncertainty.counterpart(self.exposure, budget)

    def times(self, factor: float) -> "Uncertain":
        """The same sum, times a positive number."""
        return self._replace(nominal=factor * self.nominal, weight=factor * self.weight)


class HubNorm(NamedTuple):
    """A function of the 0/1 vector x of one hub's nodes, which a local search can keep up to date as they move.

    With the excess ``e = by_node @ x - limit`` and the spread ``s = radius * (x @ gram @ x) ** root``, it is
    ``price * (e + s)``, or if ``is_mean``, ``price * (e + sqrt(e^2 + s^2)) / 2``.
    """

    hub: int
    by_node: np.ndarray
    limit: float
    gram: np.ndarray | None = None
    radius: float = 0.0
    root: float = 0.5
    price: float = 1.0
    is_mean: bool = False


class Term(ABC):
    """A convex function of the allocation. In the cost, the part of it that is above 0 is paid.

    A constraint can hold such functions at 0 or below, so a soft limit and a hard one share their code.
    """

    #: About how large its parts are. A model divides a constraint by this.
    size = 1.0
    #: About how many rows it adds to a model.
    model_rows = 0

    @abstractmethod
    def value(self, chosen: np.ndarray) -> float:
        """Its value at an allocation, which is given as the position of each node's hub."""

    @abstractmethod
    def tangent(self, x: np.ndarray) -> Plane:
        """A plane that is not above `value` at any allocation, and is as high as it can be at the (n, k) shares x.

        Where x is an allocation, it equals the value there.
        """

    @abstractmethod
    def expression(self, x: Any) -> Any:
        """The function of the (n, k) CVXPY expression x: a convex expression, or an `Uncertain`."""

    def hub_norm(self) -> HubNorm | None:
        """The same function in that form, if it has it. Good allocations are then found sooner."""
        return None

    def over(self, demands: BoundSet) -> Self:
        """The same function against another set of demands, or at another budget."""
        return self

    @property
    def is_nominal(self) -> bool:
        """Whether it is the same as at the forecast."""
        return True
