"""What a model will hold, known before anything is built."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..constraints.base import Constraint
from ..improve.presolve import route_cost_range, undominated, without_dead_ends
from ..network import Network, nearest_hubs
from ..problem import Problem
from ..terms.base import Term
from ..terms.transport import Transport
from .ceiling import Ceiling
from .settings import FLOW_FORMULATIONS

# Higher powers of small risks would underflow.
LARGEST_POWER = 8
# Finding the rows that matter looks at each lane with each hub, and cannot be stopped. This many take half a second.
MOST_ROUTES = 50_000_000
FAR_TOO_LARGE = 1e8


class Pairs(NamedTuple):
    """Unordered pairs of nodes, with ``first < second``, and the pair of each coupled lane."""

    first: np.ndarray
    second: np.ndarray
    of_lane: np.ndarray


@dataclass(frozen=True)
class ModelLayout:
    """A formulation of a problem, and the choices, lanes and rows that it needs.

    Attributes
    ----------
    transport, terms, constraints
        As in the problem.
    allowed
        (n, k) mask of the choices of hub that are open.
    settled
        (n,) mask of the nodes that have one choice and no variables. Lanes among them fold into constants.
    kept_rows
        The rows of the lanes' loadings that can matter, unless all can.
    """

    formulation: str
    transport: Transport
    terms: tuple[Term, ...]
    constraints: tuple[Constraint, ...]
    allowed: np.ndarray
    settled: np.ndarray
    kept_rows: np.ndarray | None
    ceiling: Ceiling | None = None

    @property
    def network(self) -> Network:
        return self.transport.network

    @cached_property
    def loadings(self) -> sparse.csr_array:
        """Those rows."""
        loadings = self.transport.at_nominal_costs.loadings
        return loadings if self.kept_rows is None else loadings[self.kept_rows]

    @cached_property
    def excesses(self) -> list[Term]:
        """The convex functions of all constraints."""
        return [excess for constraint in self.constraints for excess in constraint.excesses]

    def narrowed(self) -> "ModelLayout":
        """This layout, without the dead ends of a ball. Only that of a plain problem may be narrowed."""
        sigma, q = self.transport.bound_set.lane_sigma, self.transport.bound_set.norm
        if self.transport.is_nominal or sigma is None or q is None or q > LARGEST_POWER:
            return self
        allowed = without_dead_ends(self.network, self.allowed, sigma, q)
        return replace(self, allowed=allowed, settled=allowed.sum(axis=1) == 1)

    def under(self, ceiling: Ceiling | None) -> "ModelLayout":
        """This layout, without what the ceiling bars."""
        if ceiling is None:
            return self
        barred_links = self.network.transfer > ceiling.dearest_transfer.min()
        on_barred_link = barred_links.any(axis=0) | barred_links.any(axis=1)
        settled = self.settled & ~on_barred_link[self.nearest]  # Only a coupled lane can be barred from a link.
        return replace(self, allowed=self.allowed & ceiling.affordable, settled=settled, ceiling=ceiling)

    @cached_property
    def nearest(self) -> np.ndarray:
        """The allocation to the nearest open hubs. It has each settled node's hub."""
        network = self.network
        return np.where(self.allowed, network.collection + network.distribution, np.inf).argmin(axis=1)

    @cached_property
    def lanes(self) -> tuple[np.ndarray, np.ndarray]:
        """Origins and destinations of the lanes that count and that have an end still to choose."""
        origins, destinations = np.nonzero(self.transport.active_lanes() & ~np.outer(self.settled, self.settled))
        return origins, destinations

    @cached_property
    def flat_lanes(self) -> np.ndarray:
        """Their places in a flattened (n, n) array."""
        origins, destinations = self.lanes
        return origins * len(self.allowed) + destinations

    @cached_property
    def coupled(self) -> np.ndarray:
        """Which of those lanes join two different nodes that both have variables."""
        origins, destinations = self.lanes
        return ~self.settled[origins] & ~self.settled[destinations] & (origins != destinations)

    @cached_property
    def coupled_lanes(self) -> tuple[np.ndarray, np.ndarray]:
        """Origins and destinations of the coupled lanes."""
        origins, destinations = self.lanes
        return origins[self.coupled], destinations[self.coupled]

    @cached_property
    def pairs(self) -> Pairs:
        """The pairs of nodes that coupled lanes join."""
        n = len(self.allowed)
        codes = np.minimum(*self.coupled_lanes) * n + np.maximum(*self.coupled_lanes)
        codes, of_lane = np.unique(codes, return_inverse=True)
        return Pairs(codes // n, codes % n, of_lane)

    @cached_property
    def dearest_transfer(self) -> np.ndarray:
        """(n, n): the highest transfer cost that each lane may pay."""
        network = self.network
        if self.ceiling is None:
            return np.broadcast_to(network.transfer.max(), network.demand.shape)
        return self.ceiling.dearest_transfer

    @cached_property
    def dearest_routes(self) -> np.ndarray:
        """For each of the lanes, a cost that none of its routes passes."""
        network = self.network
        origins, destinations = self.lanes
        collection = (network.collection * self.allowed).max(axis=1)
        distribution = (network.distribution * self.allowed).max(axis=1)
        transfer = self.dearest_transfer[self.lanes] * (origins != destinations)
        return collection[origins] + transfer + distribution[destinations]

    @property
    def is_trivial(self) -> bool:
        """Whether presolve has left nothing to choose."""
        return bool(self.settled.all())

    @cached_property
    def size(self) -> int:
        """About how many variables the model has, with the rows of its exposure counted by their weight."""
        choices = self.allowed[~self.settled].sum()
        size = choices + self._transfer_size()
        if size > FAR_TOO_LARGE:  # The rest would take long to count.
            return int(size)
        return int(size + self._exposure_size() + sum(term.model_rows for term in (*self.terms, *self.excesses)))

    def _transfer_size(self) -> float:
        free = ~self.settled
        choices = self.allowed[free].astype(float)
        active = self.transport.active_lanes()[np.ix_(free, free)]
        paired = np.triu(active | active.T, 1)
        if self.formulation == "lp1":
            counts = choices.sum(axis=1)
            return counts @ paired @ counts
        n, k = choices.shape
        flows = n * k * (k - 1) if self.formulation in FLOW_FORMULATIONS else 0
        overlaps = 0 if self.formulation == "lp2" else np.vdot(choices, paired @ choices)
        return flows + overlaps

    def _exposure_size(self) -> float:
        if self.transport.moves_costs:
            return self.transport.loadings.shape[0]
        norm = self.transport.bound_set.norm
        free_ends = np.add.outer(~self.settled, ~self.settled, dtype=np.int8).ravel()
        fewest_ends = 2 if norm else 1  # Under a norm, lanes with one end to choose are pooled.
        entries = self.loadings.indices[free_ends[self.loadings.indices] >= fewest_ends]
        lanes = np.count_nonzero(np.bincount(entries))
        rows_a_lane = 1 if norm in (1, 2) else 2
        return rows_a_lane * lanes + (len(entries) - lanes) / 10


def lay_out(problem: Problem, formulation: str, presolve: bool) -> ModelLayout:
    """A layout for the problem at its budgets and all lower ones. It presolves only where that is valid."""
    network = problem.network
    transport = Transport(network) if problem.transport.is_nominal else problem.transport
    allowed, kept_rows = network.allowed, None
    if presolve and problem.favours_cheap_routes:
        allowed = _undominated_choices(transport)
    has_many_rows = not transport.at_nominal_costs.is_nominal and transport.bound_set.norm in (None, math.inf)
    if presolve and has_many_rows and network.demand.size * len(network.hubs) <= MOST_ROUTES:
        kept_rows = _rows_that_matter(transport, allowed)
    settled = presolve & (allowed.sum(axis=1) == 1)
    return ModelLayout(formulation, transport, problem.terms, problem.constraints, allowed, settled, kept_rows)


def _undominated_choices(transport: Transport) -> np.ndarray:
    network = transport.network
    allowed = undominated(network, network.allowed)
    idle = transport.idle_nodes()  # A node that no lane touches may as well be at its nearest hub.
    allowed[idle] = np.eye(len(network.hubs), dtype=bool)[nearest_hubs(network)[idle]]
    return allowed


def _rows_that_matter(transport: Transport, allowed: np.ndarray) -> np.ndarray:
    low, high = (costs.ravel() for costs in route_cost_range(transport.network, allowed))
    centre = transport.loadings @ (low + high) / 2
    reach = abs(transport.loadings) @ (high - low + 1e-9 * high) / 2
    matters = transport.uncertainty.can_matter(centre - reach, centre + reach)
    return np.flatnonzero(matters)
