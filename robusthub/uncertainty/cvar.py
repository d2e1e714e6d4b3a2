"""The mean of the worst scenarios."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy import sparse

from ..errors import InputError
from ..history import History
from ..network import Network
from ..support import checks
from ..support.labels import alignment
from .base import StackedSet
from .norms import fill_largest, weighted_sum
from .scenarios import scenario_loadings


@dataclass(frozen=True, eq=False, init=False, repr=False)
class CVaR(StackedSet):
    """The conditional value at risk: the mean cost of the worst ``1 - level`` of some scenarios.

    The protection is ``budget * max(0, CVaR of (d_t - u) . f)``, for the forecast u and route costs f. If u is the
    mean of the scenarios, the cost is ``(1 - budget) * mean + budget * CVaR``, which is known as mean-CVaR.

    Parameters
    ----------
    demands
        (T, n, n), a list of DataFrames, or a `History`.
    budget
        The weight of the CVaR, from 0 (the forecast alone) to 1.
    level
        From 0, which gives the mean of all scenarios, to below 1. Near 1 it is the worst one, as in `Scenarios`.
    probabilities
        (T,), with a sum of 1. By default they are equal. With a `History`, a Series is aligned by period.

    Raises
    ------
    InputError
        If a demand or a probability is negative or not finite, the probabilities do not sum to 1, or the budget or
        the level is out of its range.

    Examples
    --------
    >>> import robusthub as rh
    >>> network = rh.Network([[10]], collection=[[0.5]], transfer=[[0]])
    >>> days = [[[4]], [[8]], [[12]], [[16]]]
    >>> rh.worst_case(network, [0], rh.CVaR(days, level=0.5))
    WorstCase(cost 14.00, nominal cost 10.00)
    """

    demands: np.ndarray
    budget: float
    level: float
    probabilities: np.ndarray | None
    max_budget: ClassVar[float] = 1.0
    stacked = "demands", "periods"

    def __init__(self, demands: Any, budget: float = 1, *, level: float = 0.9, probabilities: Any = None) -> None:
        self._keep_stack(demands)
        if checks.number(level, "level", high=1) == 1:
            raise InputError("level is 1. Give a number below 1, or use Scenarios for the worst scenario alone.")
        self._set(
            budget=checks.number(budget, "budget", high=self.max_budget),
            level=float(level),
            probabilities=None if probabilities is None else _checked(probabilities, demands, len(self.stack)),
        )

    @property  # type: ignore[no-redef]
    def demands(self) -> np.ndarray:
        return self.stack.dense

    def _lane_arrays(self) -> dict[str, Any]:
        return {"demands": self.stack}

    @property
    def _caps(self) -> np.ndarray:
        """The most weight that each scenario can have in the tail."""
        count = len(self.stack)
        probabilities = np.full(count, 1 / count) if self.probabilities is None else self.probabilities
        return (probabilities / (1 - self.level)).clip(max=1)

    def loadings(self, network: Network) -> sparse.csr_array:
        return scenario_loadings(self.stack, network)

    def worst_shift(self, exposure: np.ndarray) -> np.ndarray:
        tail = fill_largest(exposure, 1.0, self._caps)
        return self.budget * tail if tail @ exposure > 0 else 0 * tail

    def admit(self, shift: np.ndarray) -> np.ndarray:
        """Weight that passes a cap goes to the scenarios with room."""
        shift, caps = shift.clip(0), self._caps
        if not shift.any():
            return shift
        tail = np.minimum(shift / shift.sum(), caps)
        room = caps - tail
        tail += room * np.clip((1 - tail.sum()) / (room.sum() or 1.0), 0, 1)
        return min(shift.sum(), self.budget) * tail

    def counterpart(self, exposure: Any, budget: Any) -> Any:
        """Rockafellar and Uryasev's formula, in which the value at risk is a variable."""
        import cvxpy as cp

        at_risk = cp.Variable(name="value_at_risk")
        return budget * cp.pos(at_risk + weighted_sum(self._caps, cp.pos(exposure - at_risk)))

    def is_monotone(self, network: Network) -> bool:
        return True


def _checked(probabilities: Any, demands: Any, count: int) -> np.ndarray:
    """The probabilities in the order of the scenarios, with a sum of exactly 1."""
    periods = demands.periods if isinstance(demands, History) else None
    if periods is not None and isinstance(probabilities, pd.Series):
        probabilities = probabilities.to_numpy()[alignment(probabilities.index, periods, "probabilities", "periods")]
    checked = checks.array(probabilities, "probabilities", checks.axis_of(periods, "periods", count, []))
    if abs(checked.sum() - 1) > 1e-6:
        raise InputError(f"probabilities sum to {checked.sum():.7g}. Divide them by their sum.")
    return checked / checked.sum()
