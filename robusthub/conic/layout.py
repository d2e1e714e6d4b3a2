"""What a model will hold, known before anything is built."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..constraints.side import SideConstraints
from ..evaluate import CERTAIN, Objective
from ..improve.presolve import route_cost_range, undominated
from ..network import nearest_hubs
from ..terms.loads import Loads
from ..uncertainty import UncertaintySet
from .ceiling import Ceiling
from .settings import FLOW_FORMULATIONS


class Pairs(NamedTuple):
    """Unordered pairs of nodes, with ``first < second``, and the pair of each coupled lane."""

    first: np.ndarray
    second: np.ndarray
    of_lane: np.ndarray


@dataclass(frozen=True)
class ModelLayout:
    """A formulation of an objective, and the choices, lanes and rows that it needs.

    Attributes
    ----------
    allowed
        (n, k) mask of the choices of hub that are open.
    settled
        (n,) mask of the nodes that have one choice and no variables. Lanes among them fold into constants.
    loadings
        The rows of the set's loadings that can matter.
    protected
        For each capacity that the model protects, the loads and the (k,) limits.
    """

    objective: Objective
    formulation: str
    constraints: SideConstraints | None
    allowed: np.ndarray
    settled: np.ndarray
    loadings: sparse.csr_array
    protected: tuple[tuple[Loads, np.ndarray], ...] = ()
    #: The set that they hold over.
    load_uncertainty: UncertaintySet = CERTAIN
    ceiling: Ceiling | None = None

    def protecting(self, objective: Objective) -> "ModelLayout":
        """This layout, with its protected capacities held over the objective's set and not just at the forecast."""
        capacities = self.constraints.protected if self.constraints else ()
        every = [(objective.loads(capacity.counts), capacity.limit) for capacity in capacities]
        uncertain = tuple((loads, limits) for loads, limits in every if loads.loadings.count_nonzero())
        return replace(self, protected=uncertain, load_uncertainty=objective.uncertainty) if uncertain else self

    def under(self, ceiling: Ceiling | None) -> "ModelLayout":
        """This layout, without what the ceiling bars."""
        if ceiling is None:
            return self
        barred_links = self.objective.network.transfer > ceiling.dearest_transfer.min()
        on_barred_link = barred_links.any(axis=0) | barred_links.any(axis=1)
        settled = self.settled & ~on_barred_link[self.nearest]  # Only a coupled lane can be barred from a link.
        return replace(self, allowed=self.allowed & ceiling.affordable, settled=settled, ceiling=ceiling)

    @cached_property
    def nearest(self) -> np.ndarray:
        """The allocation to the nearest open hubs. It has each settled node's hub."""
        network = self.objective.network
        return np.where(self.allowed, network.collection + network.distribution, np.inf).argmin(axis=1)

    @cached_property
    def lanes(self) -> tuple[np.ndarray, np.ndarray]:
        """Origins and destinations of the lanes that count and that have an end still to choose."""
        origins, destinations = np.nonzero(self.objective.active_lanes() & ~np.outer(self.settled, self.settled))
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
        network = self.objective.network
        if self.ceiling is None:
            return np.broadcast_to(network.transfer.max(), network.demand.shape)
        return self.ceiling.dearest_transfer

    @cached_property
    def dearest_routes(self) -> np.ndarray:
        """For each of the lanes, a cost that none of its routes passes."""
        network = self.objective.network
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
        return int(choices + self._transfer_size() + self._exposure_size() + self._capacity_size())

    def _transfer_size(self) -> float:
        free = ~self.settled
        choices = self.allowed[free].astype(float)
        active = self.objective.active_lanes()[np.ix_(free, free)]
        paired = np.triu(active | active.T, 1)
        if self.formulation == "lp1":
            counts = choices.sum(axis=1)
            return counts @ paired @ counts
        n, k = choices.shape
        flows = n * k * (k - 1) if self.formulation in FLOW_FORMULATIONS else 0
        overlaps = 0 if self.formulation == "lp2" else np.vdot(choices, paired @ choices)
        return flows + overlaps

    def _exposure_size(self) -> float:
        norm = self.objective.uncertainty.pooling_norm
        free_ends = np.add.outer(~self.settled, ~self.settled, dtype=np.int8).ravel()
        fewest_ends = 2 if norm else 1  # Under a norm, lanes with one end to choose are pooled.
        entries = self.loadings.indices[free_ends[self.loadings.indices] >= fewest_ends]
        lanes = np.count_nonzero(np.bincount(entries))
        rows_a_lane = 1 if norm in (1, 2) else 2
        return rows_a_lane * lanes + (len(entries) - lanes) / 10

    def _capacity_size(self) -> float:
        rows_an_entry = 1 if self.load_uncertainty.pooling_norm in (1, 2) else 2
        entries = sum(loads.loadings.shape[0] * np.isfinite(limits).sum() for loads, limits in self.protected)
        return rows_an_entry * entries


def lay_out(objective: Objective, formulation: str, constraints: SideConstraints | None, presolve: bool) -> ModelLayout:
    """A layout for the objective at its budget and every lower one. It presolves only where that is valid."""
    network = objective.network
    allowed, loadings = network.allowed, objective.loadings
    if presolve and constraints is None and objective.uncertainty.is_monotone(network):
        allowed = _undominated_choices(objective)
    if presolve and not objective.is_nominal and objective.uncertainty.pooling_norm in (None, math.inf):
        loadings = _loadings_that_matter(objective, allowed)
    settled = presolve & (allowed.sum(axis=1) == 1)
    return ModelLayout(objective, formulation, constraints, allowed, settled, loadings)


def _undominated_choices(objective: Objective) -> np.ndarray:
    network = objective.network
    allowed = undominated(network, network.allowed)
    idle = objective.idle_nodes()  # A node that no lane touches may as well be at its nearest hub.
    allowed[idle] = np.eye(len(network.hubs), dtype=bool)[nearest_hubs(network)[idle]]
    return allowed


def _loadings_that_matter(objective: Objective, allowed: np.ndarray) -> sparse.csr_array:
    low, high = (costs.ravel() for costs in route_cost_range(objective.network, allowed))
    centre = objective.loadings @ (low + high) / 2
    reach = abs(objective.loadings) @ (high - low + 1e-9 * high) / 2
    matters = objective.uncertainty.can_matter(centre - reach, centre + reach)
    return objective.loadings[np.flatnonzero(matters)]
