"""A list of demands that could happen."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import sparse

from ..network import Network
from ..support import checks
from ..support.stack import Stack, check_size
from .base import StackedSet
from .norms import shrink


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Scenarios(StackedSet):
    """The convex hull of the nominal demand u and each ``u + budget * (d_t - u)``.

    The protection is ``budget * max(0, max_t (d_t - u) . f)`` for route costs f.

    Parameters
    ----------
    demands
        (T, n, n), a list of DataFrames, or a `History`.
    budget
        From 0 (the nominal demand alone) to 1 (the scenarios in full).

    Raises
    ------
    InputError
        If a demand is negative or not finite, the scenarios differ in their nodes, or the budget is above 1.

    Examples
    --------
    >>> import robusthub as rh
    >>> network = rh.Network([[0, 10], [10, 0]], collection=[[1], [1]], transfer=[[0]])
    >>> days = [[[0, 18], [6, 0]], [[0, 9], [16, 0]]]
    >>> rh.worst_case(network, [0, 0], rh.Scenarios(days)).demand.tolist()
    [[0.0, 9.0], [16.0, 0.0]]
    """

    demands: np.ndarray
    budget: float
    max_budget: ClassVar[float] = 1.0
    stacked = "demands", "periods"

    def __init__(self, demands: Any, budget: float = 1) -> None:
        self._keep_stack(demands)
        self._set(budget=checks.number(budget, "budget", high=self.max_budget))

    @property  # type: ignore[no-redef]
    def demands(self) -> np.ndarray:
        return self.stack.dense

    def loadings(self, network: Network) -> sparse.csr_array:
        return scenario_loadings(self.stack, network)

    def worst_shift(self, exposure: np.ndarray) -> np.ndarray:
        shift = np.zeros_like(exposure)
        if exposure.max(initial=0.0) > 0:
            shift[exposure.argmax()] = self.budget
        return shift

    def admit(self, shift: np.ndarray) -> np.ndarray:
        return shrink(shift.clip(0), 1, self.budget)

    def counterpart(self, exposure: Any, budget: Any) -> Any:
        import cvxpy as cp

        return budget * cp.pos(cp.max(exposure))

    def is_monotone(self, network: Network) -> bool:
        return True


def scenario_loadings(scenarios: Stack, network: Network) -> sparse.csr_array:
    """Loadings with a row for each scenario, which moves the forecast to it."""
    lanes = np.union1d(scenarios.lanes(), np.flatnonzero(network.demand))
    remedy = "Give fewer scenarios, such as the latest periods, or use calibrate."
    check_size(len(scenarios) * len(lanes), f"{len(scenarios):,} scenarios on {len(lanes):,} lanes", remedy)
    changes = scenarios.matrix[:, lanes].toarray()
    changes -= network.demand.ravel()[lanes]
    return Stack.on_lanes(changes, lanes, len(network.nodes)).matrix
