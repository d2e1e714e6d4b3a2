"""The best allocation and the best bound so far, which all methods of one solve share."""

import math

import numpy as np

from ..errors import InfeasibleError
from ..network import nearest_hubs
from ..problem import Problem
from ..solution import relative_gap
from ..support.display import amount, percent
from ..support.run import Run
from ..support.tolerances import TIE
from .moves import polish


class Incumbent:
    """Takes allocations and bounds from any source. It costs and checks each allocation itself.

    The caller has no use for an allocation that costs ``cutoff`` or more.
    """

    def __init__(self, problem: Problem, cutoff: float = math.inf) -> None:
        self.problem, self.cutoff = problem, cutoff
        self.chosen: np.ndarray | None = None
        self.cost = math.inf
        self.bound = 0.0
        #: An allocation near the optimum, which may break the constraints.
        self.guess: np.ndarray | None = None
        #: The relaxation's x.
        self.fractional: np.ndarray | None = None

    @property
    def gap(self) -> float:
        return 1.0 if self.chosen is None else relative_gap(self.cost, self.bound)

    @property
    def start(self) -> np.ndarray:
        """Where a method begins: the best allocation, or else the guess, or else the nearest hubs."""
        if self.chosen is not None:
            return self.chosen
        return nearest_hubs(self.problem.network) if self.guess is None else self.guess

    def offer(self, chosen: np.ndarray, cost: float | None = None) -> None:
        """Keep an allocation if it is feasible and the best. ``cost`` saves evaluating it again."""
        if self.problem.is_feasible(chosen):
            cost = self.problem.cost(chosen) if cost is None else cost
            if cost < self.cost * (1 - TIE):
                self.chosen, self.cost = chosen.astype(np.intp), cost

    def offer_polished(self, chosen: np.ndarray, run: Run) -> None:
        """Offer an allocation after single-node moves."""
        self.offer(polish(self.problem, chosen.astype(np.intp), run))

    def offer_only(self, chosen: np.ndarray) -> None:
        """Offer an allocation that is known to be optimal, if any is feasible."""
        self.offer(chosen)
        if self.chosen is None:
            raise InfeasibleError("The only allowed allocation breaks the constraints. Loosen them.")
        self.raise_bound(self.cost)

    def raise_bound(self, bound: float) -> None:
        """Keep a valid lower bound if it is the best. NaN is no bound."""
        if bound > self.bound:
            self.bound = float(bound)

    def __str__(self) -> str:
        if self.chosen is None:
            return "no allocation yet"
        return f"best {amount(self.cost)}  bound {amount(self.bound)}  gap {percent(100 * self.gap)}"
