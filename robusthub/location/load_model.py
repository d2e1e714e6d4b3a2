"""The capacity that enters the bounds, with loads that are linear in the nodes that a hub serves."""

from functools import cached_property

import numpy as np

from ..constraints.hub_limits import HubLimits
from ..terms.excess import Excess
from ..terms.loads import COUNTS, node_loads
from .numerics import HUGE
from .problem import LocationProblem
from .request import LEEWAY


class LoadModel:
    """The tightest capacity of a problem. Each set of hubs is solved under all of them.

    A load's protection is at least its value at any one demand in the set, which is a sum over the hub's nodes. Under
    the criterion "mean" the same holds for its deviation, which is the protection at a budget of 1.

    Attributes
    ----------
    limit, price
        By node: the limit, or HUGE, and what a unit over it costs, which is HUGE for a hard limit.
    by_node
        What each node adds to a load at the forecast.
    """

    def __init__(self, problem: LocationProblem, capacity: HubLimits) -> None:
        self.is_hard = capacity.price is None
        self.limit = np.minimum(capacity.limit * (LEEWAY if self.is_hard else 1), HUGE)
        self.price = np.where(self.limit < HUGE, HUGE if capacity.price is None else capacity.price, 0.0)
        self.by_node = node_loads(problem.request.region.demand, capacity.counts)
        self._counts, self._is_mean = capacity.counts, not self.is_hard and problem.criterion == "mean"
        budget = problem.outline.load_budget if self.is_hard else 1.0 if self._is_mean else problem.budget
        self._demands = problem.outline.demands.at(budget if capacity.protected else 0.0)

    @property
    def is_certain(self) -> bool:
        """Whether the loads are those at the forecast."""
        return self._demands.is_certain

    def tangents(self, served: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[hub, node] parts of the loads and of the deviations, which are exact for these [hub, node] shares."""
        protection = np.zeros(served.shape)
        if not self.is_certain:
            excess = Excess(self._demands, self._counts, 0, 0.0)
            protection = np.array([excess.protection_by_node(shares[:, None]) for shares in served])
        if self._is_mean:
            return np.tile(self.by_node, (len(served), 1)), protection
        return self.by_node + protection, np.zeros(served.shape)

    @cached_property
    def worst_total(self) -> float:
        """The most that all hubs must hold at once."""
        return float(self.tangents(np.ones((1, len(self.by_node))))[0].sum())


def load_model(problem: LocationProblem) -> LoadModel | None:
    """The model of a problem's tightest capacity, if it has any that matters."""
    nodes = problem.request.candidates.nodes
    mattering = [each for each in problem.capacities if each.price is None or each.price[nodes].any()]
    tightest = min(mattering, key=lambda each: np.median(each.limit[nodes]) / len(COUNTS[each.counts]), default=None)
    return None if tightest is None else LoadModel(problem, tightest)
