"""Bounds from a solver's duals, which hold however badly it did.

Fix a demand in the set, and add each constraint to the cost, times its dual. At any allocation that meets the
constraints, that sum is at most the worst case. It is affine, and every variable lies in [0, 1] at an allocation,
so its least value is read from its coefficients. Poor duals give a poor bound, never a wrong one.
"""

from typing import Any

import cvxpy as cp
import numpy as np

from ..support.tolerances import CANCELLATION
from ..terms.base import Term, Uncertain
from ..terms.set_structure import pooling_norm


class Counterpart:
    """The worst case of a sum, written so that the duals tell the worst demand.

    A variable stands in for the exposure, and the dual of the link between the two is the worst shift. One
    worked out from x would be far less exact.
    """

    def __init__(self, total: Uncertain, budget: Any) -> None:
        self._total, self._budget = total, budget
        self.links: list[Any] = []
        norm = total.uncertainty and pooling_norm(total.uncertainty)
        if total.exposure is not None and norm != 1:  # A plain sum has one worst shift.
            stand_in = cp.Variable(1 if norm == 2 else total.exposure.size, name="exposure")
            self.links.append(cp.SOC(stand_in[0], total.exposure) if norm == 2 else total.exposure - stand_in == 0)
            total = total._replace(exposure=stand_in)
        self.expression = total.worst_case(budget)

    def parts(self) -> list[Any]:
        """The affine expressions that make up the sum at one demand."""
        return [part for part in (self._total.nominal, self._total.exposure) if part is not None]

    def multipliers(self, price: float, x: np.ndarray) -> list[Any]:
        """The factors of those parts in ``price`` times the sum, at the demand that the duals stand for."""
        total = self._total
        if total.exposure is None or total.uncertainty is None:
            return [price]
        uncertainty = total.uncertainty if total.keeps_budget else total.uncertainty.with_budget(self._budget.value)
        rate = price * total.weight
        if rate == 0:
            return [price, np.zeros(total.exposure.size)]
        if not self.links:
            return [price, rate * uncertainty.worst_shift(np.ones(total.exposure.size))]
        [link] = self.links
        dual = -link.dual_value[1] if isinstance(link, cp.SOC) else link.dual_value
        return [price, rate * uncertainty.admit(np.ravel(dual) / rate)]


class Linearised:
    """A term that is only known to be convex. In a bound, its tangent at the solver's x stands in for it.

    ``expression`` is the term of the (n, k) expression ``x``, divided by ``unit``.
    """

    def __init__(self, expression: Any, term: Term, unit: float, x: Any) -> None:
        self.expression, self._term, self._unit, self._x = expression, term, unit, x
        self.links: list[Any] = []

    def parts(self) -> list[Any]:
        """x, and a constant."""
        return [cp.vec(self._x, order="C"), 0 * self._x[0, 0] + 1]

    def multipliers(self, price: float, x: np.ndarray) -> list[Any]:
        """The factors of those parts in ``price`` times the tangent at the shares x."""
        plane, weights = self._term.tangent(x), np.zeros(x.shape)
        weights[:, plane.columns] = plane.weights
        return [price / self._unit * weights, price / self._unit * plane.constant]


class Lagrangian:
    """Weighted sums of some affine expressions, which are compiled once."""

    def __init__(self, terms: list[Any]) -> None:
        data, _, _ = cp.Problem(cp.Minimize(0), [term == 0 for term in terms]).get_problem_data("CLARABEL")
        rows = sum(term.size for term in terms)  # Any further rows hold the variables' signs.
        self._coefficients = data[cp.settings.A].tocsr()[:rows]
        self._constants = -data[cp.settings.B][:rows]

    def least(self, multipliers: list[Any]) -> float:
        """A lower bound on the weighted sum, over all values of the variables in [0, 1]."""
        weights = np.concatenate([np.ravel(multiplier) for multiplier in multipliers])
        slopes = weights @ self._coefficients - CANCELLATION * (abs(weights) @ abs(self._coefficients))
        constant = np.sum(weights * self._constants) - CANCELLATION * np.sum(abs(weights) * (1 + abs(self._constants)))
        return float(constant + slopes.clip(max=0).sum())


def multiplier(constraint: Any) -> np.ndarray:
    """The solver's dual of a linear constraint, with the sign that makes it valid."""
    dual = np.ravel(constraint.dual_value)
    return dual.clip(0) if isinstance(constraint, cp.constraints.Inequality) else dual
