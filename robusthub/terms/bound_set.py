"""An uncertainty set that is tied to its network."""

import copy
import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..network import Network
from ..support import checks
from ..uncertainty import NormBall, UncertaintySet
from ..uncertainty.norms import norm
from .loads import Loads, loadings_by_node, loads_of_ball

#: What stands for the set where there is none.
CERTAIN = NormBall(0, 0)


@dataclass(frozen=True, eq=False)
class Structure:
    """What is known of a set on one network, whatever the budget. Each part is worked out once."""

    network: Network
    uncertainty: UncertaintySet | None
    of_costs: bool
    loads: dict[str, Loads] = field(default_factory=dict)

    @cached_property
    def norm(self) -> float | None:
        return pooling_norm(self.uncertainty or CERTAIN)

    @cached_property
    def loadings(self) -> sparse.csr_array:
        if self.uncertainty is None:
            return sparse.csr_array((0, self.network.demand.size))
        return (self.uncertainty.cost_loadings if self.of_costs else self.uncertainty.loadings)(self.network)

    @cached_property
    def is_uncertain(self) -> bool:
        return self.loadings.nnz > 0 if self._ball_sigma is None else bool(self._ball_sigma.any())

    @cached_property
    def _ball_sigma(self) -> np.ndarray | None:
        """Its sigma, if the set has a ball's own loadings. On a large network these then need never be built."""
        ball = self.uncertainty
        if not isinstance(ball, NormBall) or type(ball).loadings is not NormBall.loadings or self.norm is None:
            return None
        return np.ascontiguousarray(np.broadcast_to(ball.sigma, self.network.demand.shape))

    @cached_property
    def lane_sigma(self) -> np.ndarray | None:
        """(n, n) sigma, if the protection is a multiple of ``||sigma * f||_q`` for route costs f."""
        if self._ball_sigma is not None:
            return self._ball_sigma
        lanes = self.loadings.indices
        if self.norm is None or self.of_costs or np.diff(self.loadings.indptr).max(initial=0) > 1:
            return None
        if not (lanes[1:] > lanes[:-1]).all() and len(np.unique(lanes)) < len(lanes):
            return None
        sigma = np.zeros(self.network.demand.size)
        sigma[lanes] = abs(self.loadings.data)
        return sigma.reshape(self.network.demand.shape)

    @cached_property
    def forecast_alone(self) -> "BoundSet":
        return BoundSet(self.network)


class BoundSet:
    """A set of demands with its loadings on one network. Methods are chosen by this structure, and never by class.

    Parameters
    ----------
    uncertainty
        In the network's order. None is the forecast alone.
    of_costs
        Take the loadings of the unit costs, in place of those of the lanes.

    Attributes
    ----------
    is_given
        Whether there is a set.
    """

    def __init__(self, network: Network, uncertainty: UncertaintySet | None = None, of_costs: bool = False) -> None:
        self.is_given = uncertainty is not None
        self.uncertainty = uncertainty or CERTAIN
        self._structure = Structure(network, uncertainty, of_costs)
        #: Whether the set moves anything, at a budget above 0.
        self.is_uncertain = self._structure.is_uncertain
        self._is_unbounded = False

    @property
    def budget(self) -> float:
        return self.uncertainty.budget

    @property
    def loadings(self) -> sparse.csr_array:
        """M, with a column for each lane, or for each unit cost."""
        return self._structure.loadings

    @property
    def some_loadings(self) -> sparse.csr_array:
        """Loadings whose exposures the set can take. One that has a norm takes any, so these are tiny."""
        return sparse.eye_array(3, format="csr") if self.norm and self.is_uncertain else self.loadings

    @property
    def is_certain(self) -> bool:
        """Whether the set holds the forecast alone."""
        return self.budget == 0 or not self.is_uncertain

    @property
    def norm(self) -> float | None:
        """q, if the protection is `radius` times the q-norm of the exposure."""
        return self._structure.norm

    @property
    def radius(self) -> float:
        """The protection of an exposure whose norm is 1. Only a set with a `norm` has one."""
        return 0.0 if self.is_certain else self.uncertainty.protection(np.ones(1))

    @property
    def lane_sigma(self) -> np.ndarray | None:
        """(n, n) sigma, if the set is a ball in which each lane moves by itself, as the paper's is."""
        return self._structure.lane_sigma

    @property
    def is_monotone(self) -> bool:
        """True if it is certain that the worst case never falls when a route cost rises."""
        uncertainty = self.uncertainty.with_budget(checks.LARGEST) if self._is_unbounded else self.uncertainty
        return uncertainty.is_monotone(self._structure.network)

    @property
    def forecast_alone(self) -> "BoundSet":
        """No set, on the same network."""
        return self._structure.forecast_alone if self.is_given else self

    def at(self, budget: float) -> "BoundSet":
        """The same set at another budget."""
        changed = copy.copy(self)
        changed.uncertainty = self.uncertainty.with_budget(budget)
        return changed

    def on(self, network: Network) -> "BoundSet":
        """The same set on a network that has the same demand and other hubs. The loadings are shared."""
        changed = copy.copy(self)
        changed._structure = replace(self._structure, network=network, loads={})
        known = vars(self._structure)
        vars(changed._structure).update({name: known[name] for name in ("loadings", "norm") if name in known})
        return changed

    def unbounded(self) -> "BoundSet":
        """The same set as a stand-in for ever larger budgets, beside which the forecast is nothing."""
        changed = copy.copy(self)
        changed._is_unbounded = True
        return changed

    def loads(self, counts: str) -> Loads:
        """The hubs' loads, for one way of counting. They serve at every budget."""
        known, network = self._structure.loads, self._structure.network
        if counts not in known:
            if self.is_uncertain and self.norm and self.lane_sigma is not None:
                known[counts] = loads_of_ball(network, counts, self.lane_sigma, self.norm)
            else:
                known[counts] = Loads(network, counts, loadings_by_node(self.loadings, counts, self.norm), self.norm)
        return known[counts]

    def worst_loads(self, counts: str, chosen: np.ndarray) -> np.ndarray:
        """(k,) loads of an allocation, each at its own worst demand."""
        return self.loads(counts).worst(chosen, self.uncertainty)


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
