"""The problem of choosing the hubs too, in the form in which `Problem` has that of fixed hubs."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..constraints import Constraints
from ..constraints.hub_limits import HubLimits
from ..free_hubs import FreeHubs
from ..problem import Problem, pose
from ..solution import Solution, costed
from ..support.run import Run
from ..terms.bound_set import BoundSet
from ..uncertainty import UncertaintySet
from ..uncertainty.base import as_set, refuse_costs
from .candidates import Hubs
from .region_costs import RegionCosts
from .request import Request, as_request


class Optima(NamedTuple):
    """The best solution found, and others that cost the same with other hubs. ``are_all`` if there are no more."""

    best: Solution
    others: tuple[Solution, ...] = ()
    are_all: bool = False


@dataclass
class Groundwork:
    """What one request has worked out that serves every set of demands and every budget."""

    costs: RegionCosts | None = None
    nominal: Optima | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A worker is quicker to make the costs than to receive them."""
        return {"nominal": self.nominal}


class FixedHubs(NamedTuple):
    """An allocation in the terms of its own hubs: their problem, the position of each node's hub, and their cost."""

    problem: Problem
    chosen: np.ndarray
    opening_cost: float = 0.0

    def costed(self) -> Solution:
        """The allocation with its costs, of which nothing is proven yet."""
        return with_opening_cost(costed(self.problem, self.chosen), self.opening_cost)


@dataclass(frozen=True, eq=False)
class LocationProblem:
    """Find the hubs and the allocation with the least cost. `pose_location` makes one.

    An allocation is given as the position of each node's hub *among the nodes*. A hub serves itself, so that also
    tells which hubs are open. The members that share a name with those of `Problem` mean the same.

    Attributes
    ----------
    outline
        A problem with one hub, which has a limit and a price if any candidate does. It is never solved. It holds the
        set, the budgets and the criterion, and tells what kind of problem any set of hubs makes.
    """

    request: Request
    outline: Problem
    groundwork: Groundwork = field(default_factory=Groundwork)

    @property
    def network(self) -> FreeHubs:
        """What a study was given in place of a network."""
        return self.request.free_hubs

    @property
    def uncertainty(self) -> UncertaintySet:
        return self.outline.uncertainty

    @property
    def demands(self) -> BoundSet:
        return self.outline.demands

    @property
    def budget(self) -> float:
        return self.outline.budget

    @property
    def criterion(self) -> str:
        return self.outline.criterion

    @property
    def capacities(self) -> tuple[HubLimits, ...]:
        """With limits by node."""
        return self.request.capacities

    @property
    def is_nominal(self) -> bool:
        return self.outline.is_nominal

    @property
    def has_protected_limits(self) -> bool:
        return self.outline.has_protected_limits

    @property
    def protects_loads(self) -> bool:
        return self.outline.protects_loads

    @property
    def costs_are_lines(self) -> bool:
        return self.outline.costs_are_lines

    @property
    def optimum_is_concave(self) -> bool:
        return self.outline.optimum_is_concave

    @property
    def is_uncertain(self) -> bool:
        """Whether any cost or any limit differs from that at the forecast."""
        return self.protects_loads or not self.is_nominal

    def as_set(self, uncertainty: Any) -> UncertaintySet:
        """The ``uncertainty`` argument of a public function, in the region's order."""
        refuse_costs(uncertainty, "needs fixed hubs, whose legs it prices. Use solve on each choice of hubs.")
        return as_set(uncertainty, self.outline.network)

    def under(self, uncertainty: UncertaintySet | None) -> "LocationProblem":
        return replace(self, outline=self.outline.under(uncertainty))

    def at(self, budget: float, load_budget: float | None = None) -> "LocationProblem":
        return replace(self, outline=self.outline.at(budget, load_budget))

    def cost(self, chosen: np.ndarray) -> float:
        return sum(self.cost_parts(chosen))

    def cost_parts(self, chosen: np.ndarray) -> tuple[float, float]:
        fixed = self.fixed(chosen)
        nominal, protection = fixed.problem.cost_parts(fixed.chosen)
        return nominal + fixed.opening_cost, protection

    def is_feasible(self, chosen: np.ndarray) -> bool:
        fixed = self.fixed(chosen)
        return fixed.problem.is_feasible(fixed.chosen)

    def with_hubs(self, hubs: Hubs) -> Problem:
        """The problem of allocating the nodes to these hubs. Its cost leaves out that of opening them."""
        network, outline = self.request.network(hubs), self.outline
        problem = pose(network, None, self.request.limits(hubs), self.criterion).against(outline.demands.on(network))
        return problem if outline.load_budget == self.budget else problem.at(self.budget, outline.load_budget)

    def fixed(self, chosen: np.ndarray) -> FixedHubs:
        """An allocation in the terms of its own hubs."""
        hubs = hubs_of(chosen)
        return FixedHubs(self.with_hubs(hubs), np.searchsorted(hubs, chosen), self.request.opening_cost_of(hubs))

    def chosen_in(self, solution: Solution) -> np.ndarray:
        """A solution's allocation, as the position of each node's hub among the nodes."""
        return np.array([self._position[hub] for hub in solution.network.hubs])[solution.hub_positions]

    @cached_property
    def _position(self) -> dict[Hashable, int]:
        return {node: at for at, node in enumerate(self.request.region.nodes)}

    def region_costs(self, run: Run) -> RegionCosts:
        """The region's unit costs and potentials. They are made once, unless the time ran out on them."""
        if self.groundwork.costs is None or not self.groundwork.costs.potentials.is_complete:
            self.groundwork.costs = RegionCosts(self.request.region, run)
        return self.groundwork.costs


def hubs_of(chosen: np.ndarray) -> Hubs:
    """The hubs that an allocation opens."""
    return tuple(np.unique(chosen).tolist())


def with_opening_cost(solution: Solution, opening_cost: float) -> Solution:
    """A solution for fixed hubs, with the cost of opening them added to its costs and its bound."""
    return replace(
        solution,
        cost=solution.cost + opening_cost,
        nominal_cost=solution.nominal_cost + opening_cost,
        lower_bound=solution.lower_bound + opening_cost,
        opening_cost=opening_cost,
    )


def pose_location(
    hubs: FreeHubs,
    uncertainty: UncertaintySet | None = None,
    constraints: Constraints | None = None,
    criterion: str = "worst",
    is_timed: bool = False,
) -> LocationProblem:
    """The problem of some free hubs and three arguments of `locate`, which it checks. ``is_timed`` is `Request`'s."""
    request = as_request(hubs, constraints, is_timed)
    network = hubs.region.with_hubs(hubs.nodes[:1])
    limits = [_strictest(capacity.of_hubs(request.candidates.nodes)) for capacity in request.capacities]
    problem = LocationProblem(request, pose(network, None, limits, criterion))
    return problem if uncertainty is None else problem.under(problem.as_set(uncertainty))


def _strictest(capacity: HubLimits) -> HubLimits:
    """One hub's capacity: the lowest limit, and the highest price of any hub that has a limit."""
    price = None if capacity.price is None else np.array([capacity.price[capacity.limited_hubs].max(initial=0.0)])
    return capacity._replace(limit=capacity.limit.min(keepdims=True), price=price)
