"""The problem of choosing the hubs too, in the form in which `Problem` has that of fixed hubs."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ..constraints import Constraints
from ..free_hubs import FreeHubs
from ..problem import Problem, pose
from ..solution import Solution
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


@dataclass(frozen=True, eq=False)
class LocationProblem:
    """Find the hubs and the allocation with the least cost. `pose_location` makes one.

    An allocation is given as the position of each node's hub *among the nodes*. A hub serves itself, so that also
    tells which hubs are open.

    Attributes
    ----------
    demands
        The set of demands, at the budget of the cost. It is bound to a network of the region with any one hub.
    load_budget
        The budget at which the capacities hold.
    """

    request: Request
    demands: BoundSet
    load_budget: float = 0.0
    groundwork: Groundwork = field(default_factory=Groundwork)

    @property
    def uncertainty(self) -> UncertaintySet:
        return self.demands.uncertainty

    @property
    def budget(self) -> float:
        return self.demands.budget

    @property
    def is_uncertain(self) -> bool:
        """Whether any cost or any load can differ from that at the forecast."""
        return max(self.budget, self.load_budget) > 0 and self.demands.loadings.nnz > 0

    def under(self, uncertainty: UncertaintySet | None) -> "LocationProblem":
        """The same problem against the ``uncertainty`` argument of a public function."""
        if uncertainty is not None:
            refuse_costs(uncertainty, "needs fixed hubs, whose legs it prices. Use solve on each choice of hubs.")
            uncertainty = as_set(uncertainty, self.request.any_network)
        demands = BoundSet(self.request.any_network, uncertainty)
        return replace(self, demands=demands, load_budget=demands.budget)

    def at(self, budget: float, load_budget: float | None = None) -> "LocationProblem":
        """The same problem at another budget. By default the capacities hold at that budget too."""
        load_budget = budget if load_budget is None else load_budget
        return replace(self, demands=self.demands.at(budget), load_budget=load_budget)

    def with_hubs(self, hubs: Hubs) -> Problem:
        """The problem of allocating the nodes to these hubs. Its cost leaves out that of opening them."""
        uncertainty = self.uncertainty if self.demands.is_given else None
        problem = pose(self.request.network(hubs), uncertainty, self.request.limits(hubs))
        return problem if self.load_budget == self.budget else problem.at(self.budget, self.load_budget)

    def region_costs(self, run: Run) -> RegionCosts:
        """The region's unit costs and potentials. They are made once, unless the time ran out on them."""
        if self.groundwork.costs is None or not self.groundwork.costs.potentials.is_complete:
            self.groundwork.costs = RegionCosts(self.request.region, run)
        return self.groundwork.costs


def pose_location(hubs: FreeHubs, constraints: Constraints | None = None, is_timed: bool = False) -> LocationProblem:
    """The problem of some free hubs and the ``constraints`` argument, with no set of demands yet."""
    request = as_request(hubs, constraints, is_timed)
    return LocationProblem(request, BoundSet(request.any_network))
