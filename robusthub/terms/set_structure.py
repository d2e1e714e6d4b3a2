"""What is known of an uncertainty set on one network, whatever the budget."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..network import Network
from ..uncertainty import NormBall, UncertaintySet
from ..uncertainty.norms import norm
from .loads import Loads, loadings_by_node, loads_of_ball

#: What stands for the set where there is none.
CERTAIN = NormBall(0, 0)


@dataclass(frozen=True, eq=False)
class SetStructure:
    """The parts that a `BoundSet` shares among its budgets, and explains. Each is worked out when first needed."""

    network: Network
    uncertainty: UncertaintySet | None
    of_costs: bool
    _loads: dict[str, Loads] = field(default_factory=dict, init=False)

    @cached_property
    def norm(self) -> float | None:
        return pooling_norm(self.uncertainty) if self.uncertainty else CERTAIN.pooling_norm

    @cached_property
    def loadings(self) -> sparse.csr_array:
        if self.uncertainty is None:
            return sparse.csr_array((0, self.network.demand.size))
        if self.of_costs:
            return self.uncertainty.cost_loadings(self.network)
        return self.uncertainty.loadings(self.network)

    @cached_property
    def is_uncertain(self) -> bool:
        if self._ball_sigma is not None:
            return bool(self._ball_sigma.any())
        return self.uncertainty is not None and self.loadings.nnz > 0

    @cached_property
    def lane_sigma(self) -> np.ndarray | None:
        if self.norm is None or self.of_costs:
            return None
        if self._ball_sigma is not None:
            return self._ball_sigma
        if not _has_a_lane_for_each_row(self.loadings):
            return None
        sigma = np.zeros(self.network.demand.size)
        sigma[self.loadings.indices] = abs(self.loadings.data)
        return sigma.reshape(self.network.demand.shape)

    @cached_property
    def _ball_sigma(self) -> np.ndarray | None:
        """Its sigma, if the set has a ball's own loadings. On a large network these then need never be built."""
        ball = self.uncertainty
        if not isinstance(ball, NormBall) or type(ball).loadings is not NormBall.loadings or self.norm is None:
            return None
        return np.ascontiguousarray(np.broadcast_to(ball.sigma, self.network.demand.shape))

    def loads(self, counts: str) -> Loads:
        """The hubs' loads, for one way of counting."""
        if counts not in self._loads:
            self._loads[counts] = self._new_loads(counts)
        return self._loads[counts]

    def _new_loads(self, counts: str) -> Loads:
        if self.is_uncertain and self.norm and self.lane_sigma is not None:
            return loads_of_ball(self.network, counts, self.lane_sigma, self.norm)
        return Loads(self.network, counts, loadings_by_node(self.loadings, counts, self.norm), self.norm)

    def on(self, network: Network) -> "SetStructure":
        """That on a network with the same demand and other hubs. What hubs do not change is not worked out again."""
        changed = replace(self, network=network)
        known = vars(self).keys() & {"loadings", "norm"}
        vars(changed).update({name: getattr(self, name) for name in known})
        return changed


def _has_a_lane_for_each_row(loadings: sparse.csr_array) -> bool:
    """Whether no row moves two lanes, and no lane is moved by two rows."""
    if np.diff(loadings.indptr).max(initial=0) > 1:
        return False
    lanes = loadings.indices
    are_rising = (lanes[1:] > lanes[:-1]).all()  # They mostly are, which saves sorting them.
    return bool(are_rising) or len(np.unique(lanes)) == len(lanes)


def pooling_norm(uncertainty: UncertaintySet) -> float | None:
    """The set's ``pooling_norm``, if its protection bears that out. A subclass may inherit one that it has spoilt."""
    q, probe = uncertainty.pooling_norm, np.array([3.0, 1.0, 2.0])
    if q is None:
        return None
    tried = uncertainty if uncertainty.budget else uncertainty.with_budget(min(1.0, uncertainty.max_budget))
    try:
        is_norm = math.isclose(tried.protection(probe), tried.protection(np.ones(1)) * norm(probe, q))
    except (ValueError, IndexError):  # It needs an exposure of its own length, so more than the norm of it counts.
        return None
    return q if is_norm else None
