"""The problem that every method solves: a network, the terms of its cost, and its constraints."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .constraints.argument import Constraints, as_conditions
from .constraints.base import Constraint
from .constraints.hub_limits import CRITERIA, HubLimits
from .constraints.linear_rows import LinearRows, stacked
from .network import Network
from .support import checks
from .terms.base import Plane, Tangent, Term
from .terms.bound_set import BoundSet
from .terms.leg_transport import LegTransport
from .terms.transport import Transport
from .uncertainty import UncertaintySet
from .uncertainty.base import refuse_costs


@dataclass(frozen=True, eq=False)
class Problem:
    """Find the allocation with the least cost that meets the constraints. `pose` makes one.

    An allocation is given as the position of each node's hub.

    Attributes
    ----------
    transport, terms
        The cost: that of transport, plus each further term where it is above 0.
    demands
        The set of demands, at the budget of the cost. Where the costs are uncertain, it moves no lane.
    load_budget
        The budget at which the constraints hold. It is that of the cost, unless a study has parted the two.
    capacities
        The limits behind the constraints and the terms, for the tables of a result.
    criterion
        "worst" or "mean". Transport is linear in the demand, so its mean is its cost at the forecast.
    """

    transport: Transport
    demands: BoundSet
    terms: tuple[Term, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    capacities: tuple[HubLimits, ...] = ()
    load_budget: float = 0.0
    criterion: str = "worst"

    @property
    def network(self) -> Network:
        return self.transport.network

    @property
    def uncertainty(self) -> UncertaintySet:
        """The set. Where none was given, it is one that holds the forecast alone."""
        return self.demands.uncertainty

    @property
    def bound_set(self) -> BoundSet:
        """The set, with the loadings of whatever it moves."""
        return self.transport.bound_set if self.transport.moves_costs else self.demands

    @property
    def budget(self) -> float:
        return self.uncertainty.budget

    @property
    def is_nominal(self) -> bool:
        """Whether each allocation costs what it does at the forecast."""
        return self.transport.is_nominal and all(term.is_nominal for term in self.terms)

    @property
    def is_plain(self) -> bool:
        """Whether there is only the transport to minimise, with no further term and no constraint."""
        return not (self.terms or self.constraints)

    @property
    def favours_cheap_routes(self) -> bool:
        """True if it is certain that a move which makes no route dearer does no harm."""
        return self.is_plain and self.transport.is_monotone

    @property
    def has_protected_limits(self) -> bool:
        """Whether a larger budget may rule out more allocations."""
        return any(constraint.is_protected for constraint in self.constraints)

    @property
    def protects_loads(self) -> bool:
        """Whether, at this budget, a constraint asks more than it does at the forecast."""
        return self.has_protected_limits and self.load_budget > 0 and self.demands.is_uncertain

    @property
    def costs_are_lines(self) -> bool:
        """Whether each allocation's cost is a straight line in the budget."""
        return self.uncertainty.linear_in_budget and not self.terms

    @property
    def optimum_is_concave(self) -> bool:
        """Whether the least cost is known to be concave in the budget. It never falls in any case."""
        return self.uncertainty.concave_in_budget and not (self.terms or self.has_protected_limits)

    @cached_property
    def rows(self) -> LinearRows | None:
        """The linear rows of all constraints."""
        return stacked(constraint.rows for constraint in self.constraints)

    @property
    def excesses(self) -> tuple[Term, ...]:
        """The convex functions of all constraints, none of which may be above 0."""
        return tuple(excess for constraint in self.constraints for excess in constraint.excesses)

    @property
    def fallbacks(self) -> list[np.ndarray]:
        """The allocations that the constraints suggest, such as today's."""
        return [constraint.fallback for constraint in self.constraints if constraint.fallback is not None]

    def under(self, uncertainty: UncertaintySet | None) -> "Problem":
        """The same problem against another set, which is in the network's order, or against none."""
        return self.against(BoundSet(self.network, uncertainty))

    def against(self, demands: BoundSet) -> "Problem":
        """The same problem against a set that is already bound to its network."""
        return self._over(self._transport_under(demands), demands, demands)

    def _transport_under(self, demands: BoundSet) -> Transport:
        network, uncertainty = self.network, demands.uncertainty
        if not uncertainty.moves_costs:
            return Transport(network, demands if self.criterion == "worst" else demands.forecast_alone)
        if self.criterion != "worst":
            refuse_costs(uncertainty, 'has no mean: it says only how far costs may rise. Use criterion="worst".')
        return LegTransport(network, BoundSet(network, uncertainty, of_costs=True))

    def at(self, budget: float, load_budget: float | None = None) -> "Problem":
        """The same problem at another budget. By default the constraints hold at that budget too."""
        demands = self.demands.at(budget)
        guarded = demands if load_budget is None else self.demands.at(load_budget)
        return self._over(self.transport.at(budget), demands, guarded)

    def at_forecast(self, load_budget: float = 0.0) -> "Problem":
        """The problem of the least nominal cost, with the constraints held at some budget."""
        return replace(self.at(0.0, load_budget), terms=self._nominal_terms)

    def plain(self) -> "Problem":
        """The transport alone. No allocation costs more there, so its optimum is a bound."""
        return Problem(self.transport, self.demands, criterion=self.criterion)

    def _over(self, transport: Transport, demands: BoundSet, guarded: BoundSet) -> "Problem":
        terms = tuple(term.over(demands) for term in self.terms)
        constraints = tuple(constraint.over(guarded) for constraint in self.constraints)
        return Problem(transport, demands, terms, constraints, self.capacities, guarded.budget, self.criterion)

    @cached_property
    def _nominal_terms(self) -> tuple[Term, ...]:
        return tuple(term.over(self.demands.forecast_alone) for term in self.terms)

    def cost(self, chosen: np.ndarray) -> float:
        """What is minimised."""
        return self.transport.value(chosen) + self.cost_of_terms(chosen)

    def cost_of_terms(self, chosen: np.ndarray) -> float:
        """The part of the cost that is not transport."""
        return _paid(self.terms, chosen)

    def cost_parts(self, chosen: np.ndarray) -> tuple[float, float]:
        """The nominal cost, and what the uncertainty adds to it."""
        nominal, protection = self.transport.cost_parts(chosen)
        at_forecast, added = self.parts_of_terms(chosen)
        return nominal + at_forecast, protection + added

    def parts_of_terms(self, chosen: np.ndarray) -> tuple[float, float]:
        """`cost_parts` without the transport."""
        at_forecast = _paid(self._nominal_terms, chosen)
        return at_forecast, self.cost_of_terms(chosen) - at_forecast

    def tangent(self, chosen: np.ndarray) -> Tangent:
        """A cost that the search can minimise. It equals the true one at this allocation, and is nowhere above it."""
        tangent = self.transport.tangent(chosen)
        if not self.terms:
            return tangent
        x = np.eye(len(self.network.hubs))[chosen]
        planes = (term.tangent(x) for term in self.terms)
        return tangent.plus([plane for plane in planes if plane.at(x) > 0])

    def is_feasible(self, chosen: np.ndarray) -> bool:
        """Whether an allocation meets the constraints."""
        return all(constraint.holds(chosen) for constraint in self.constraints)

    def cuts(self, x: np.ndarray, tolerance: float) -> list[Plane]:
        """The constraints' cuts at the (n, k) shares x."""
        return [plane for constraint in self.constraints for plane in constraint.cuts(x, tolerance)]


def _paid(terms: tuple[Term, ...], chosen: np.ndarray) -> float:
    return float(sum(max(term.value(chosen), 0.0) for term in terms))


def pose(
    network: Network,
    uncertainty: UncertaintySet | None = None,
    constraints: Constraints | None = None,
    criterion: str = "worst",
) -> Problem:
    """The problem of a network, a set that is in the network's order, and two arguments of `solve`."""
    transport = Transport(network)
    conditions = as_conditions(constraints, network, checks.choice(criterion, "criterion", CRITERIA))
    problem = Problem(transport, transport.bound_set, *conditions, criterion=criterion)
    return problem.under(uncertainty)
