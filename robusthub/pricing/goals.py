"""What a tree looks for: such as the optimum, or any feasible allocation."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from ..improve.incumbent import Incumbent
from ..problem import Problem
from ..support.run import Run
from ..terms.transport import Transport
from .rows import Rows


class Goal(ABC):
    """A tree offers its goal every feasible allocation of ``problem`` whose cost may be below the cutoff."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @property
    @abstractmethod
    def cutoff(self) -> float:
        """The cost from which an allocation is of no interest. It is finite, and never rises."""

    @abstractmethod
    def offer(self, chosen: np.ndarray) -> None:
        """Consider an allocation, which may break the constraints."""

    def raise_bound(self, bound: float) -> None:  # noqa: B027
        """Learn that no feasible allocation costs less."""

    def settles(self, alive: np.ndarray, rows: Rows, run: Run) -> bool:
        """Whether the goal has dealt with a branch by means of its own, so that it need not be split."""
        return False


class Optimum(Goal):
    """An incumbent that is within ``slack`` of the best. It must have an allocation or a cutoff."""

    def __init__(self, best: Incumbent, slack: float) -> None:
        super().__init__(best.problem)
        self._best, self._slack = best, slack

    @property
    def cutoff(self) -> float:
        return min(self._best.cost * (1 - self._slack), self._best.cutoff)

    def offer(self, chosen: np.ndarray) -> None:
        self._best.offer(chosen)

    def raise_bound(self, bound: float) -> None:
        self._best.raise_bound(bound)


class AnyAllocation(Goal):
    """A first allocation for an incumbent. All cost nothing here, so a bound above zero proves that there is none."""

    def __init__(self, best: Incumbent) -> None:
        network = best.problem.network
        free = network.replace(collection=0 * network.collection, distribution=None, transfer=0 * network.transfer)
        super().__init__(replace(best.problem, transport=Transport(free), terms=()))
        self._best = best

    @property
    def cutoff(self) -> float:
        return 1.0 if self._best.chosen is None else 0.0

    def offer(self, chosen: np.ndarray) -> None:
        self._best.offer(chosen)
