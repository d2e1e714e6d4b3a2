"""Any convex set, written down in CVXPY."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from scipy import sparse

from ..errors import InputError
from ..network import Network
from ..support import checks
from ..support.patience import ending_with
from ..support.run import CURRENT
from .base import lane_loadings
from .solved import Maximum, SolvedSet

if TYPE_CHECKING:
    from .conic_form import ConicForm


class Portable:
    """A function that pickles even if it is a lambda. It is unpickled when it is first needed, so a result opens."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    @cached_property
    def function(self) -> Callable[..., Any]:
        return pickle.loads(vars(self)["pickled"])

    def __getstate__(self) -> dict[str, bytes]:
        import cloudpickle

        return {"pickled": vars(self).get("pickled") or cloudpickle.dumps(self.function)}


@dataclass(frozen=True, eq=False, init=False, repr=False)
class ConvexSet(SolvedSet):
    """The demands that meet some CVXPY constraints: any polyhedron, ball or intersection of them.

    The set must be bounded, hold the forecast, and grow with the budget. At a budget of 0 it is taken to be the
    forecast alone. Each worst case is a conic program, which is solved to about eight digits, so a set of the package
    is much faster where one fits. It has no frontier, so use `sweep`.

    Parameters
    ----------
    constraints
        A function ``constraints(d, budget)`` that returns a list of CVXPY constraints on the (n, n) variable d, whose
        nodes are in the network's order. It may make variables of its own. For `formulate` and the conic method,
        ``budget`` is a ``cvxpy.Parameter``, and must enter linearly.
    budget
        The size of the set, in whatever sense the function gives it.

    Raises
    ------
    InputError
        When it is first used with a network: if the set is not convex, is empty, lacks the forecast or is unbounded.

    Examples
    --------
    No lane may pass 15, and the total may grow by the budget.

    >>> import cvxpy as cp
    >>> import robusthub as rh
    >>> network = rh.Network([[0, 10], [10, 0]], collection=[[1], [1]], transfer=[[0]])
    >>> capped = rh.ConvexSet(lambda d, budget: [d >= 0, d <= 15, cp.sum(d) <= 20 + budget], budget=4)
    >>> rh.worst_case(network, [0, 0], capped)
    WorstCase(cost 48.00, nominal cost 40.00)
    """

    constraints: Callable[[Any, Any], Any]
    budget: float
    linear_in_budget: ClassVar[bool] = False
    concave_in_budget: ClassVar[bool] = False
    solving_steps: ClassVar[float] = 20_000

    def __init__(self, constraints: Callable[[Any, Any], Any], budget: float = 1) -> None:
        if not callable(constraints):
            raise InputError(
                f"constraints is a {type(constraints).__name__}. Give a function of the demand and the budget, "
                "such as lambda d, budget: [d >= 0, d <= (1 + budget) * network.demand]."
            )
        self._set(_portable=Portable(constraints), budget=checks.number(budget, "budget"))

    @property  # type: ignore[no-redef]
    def constraints(self) -> Callable[[Any, Any], Any]:
        return vars(self)["_portable"].function

    def _lane_arrays(self) -> dict[str, Any]:
        return {}

    def on(self, network: Network) -> Self:
        """This set around the network's forecast. It is checked at its own budget now, and at any other when used."""
        tied = super().on(network)
        if self.budget:
            with ending_with(CURRENT.get()):
                tied._checked_form()
        return tied

    def _checked_form(self) -> "ConicForm":
        from .conic_form import conic_form

        def pose() -> "ConicForm":
            form = conic_form(self.constraints, self._forecast, self.budget)
            if fault := form.fault():
                raise InputError(f"At a budget of {self.budget:g}, the ConvexSet {fault}.")
            return form

        return self._forecast.remembered("program", self.budget, pose)

    def loadings(self, network: Network) -> sparse.csr_array:
        self._require_tie_to(network)
        return lane_loadings(self._forecast.unit, network)

    def _maximise(self, exposure: np.ndarray) -> Maximum:
        return self._checked_form().maximise(exposure, self._forecast.demand.ravel() / self._forecast.unit)

    def admit(self, shift: np.ndarray) -> np.ndarray:
        return self._checked_form().nearest(shift) if self.budget else 0 * shift

    def counterpart(self, exposure: Any, budget: Any) -> Any:
        from .conic_form import support

        return support(self.constraints, self._forecast, self.budget or 1.0, exposure, budget)

    def is_monotone(self, network: Network) -> bool:
        return False
