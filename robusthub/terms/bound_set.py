"""An uncertainty set that is tied to its network."""

import copy

import numpy as np
from scipy import sparse

from ..network import Network
from ..support import checks
from ..uncertainty import UncertaintySet
from .loads import Loads
from .set_structure import CERTAIN, SetStructure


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
        self._structure = SetStructure(network, uncertainty, of_costs)
        #: Whether the set moves anything, at a budget above 0.
        self.is_uncertain = self._structure.is_uncertain
        self._is_unbounded = False
        self._forecast_alone = BoundSet(network) if self.is_given else None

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
    def n_loadings(self) -> int:
        """About how many numbers an `exposure` is made from."""
        return self.loadings.nnz if self.lane_sigma is None else self.lane_sigma.size

    @property
    def is_monotone(self) -> bool:
        """True if it is certain that the worst case never falls when a route cost rises."""
        uncertainty = self.uncertainty.with_budget(checks.LARGEST) if self._is_unbounded else self.uncertainty
        return uncertainty.is_monotone(self._structure.network)

    @property
    def forecast_alone(self) -> "BoundSet":
        """No set, on the same network."""
        return self._forecast_alone or self

    def at(self, budget: float) -> "BoundSet":
        """The same set at another budget."""
        changed = copy.copy(self)
        changed.uncertainty = self.uncertainty.with_budget(budget)
        return changed

    def on(self, network: Network) -> "BoundSet":
        """The same set on a network that has the same demand and other hubs. The loadings are shared."""
        changed = copy.copy(self)
        changed._structure = self._structure.on(network)
        changed._forecast_alone = BoundSet(network) if self.is_given else None
        return changed

    def unbounded(self) -> "BoundSet":
        """The same set as a stand-in for ever larger budgets, beside which the forecast is nothing."""
        changed = copy.copy(self)
        changed._is_unbounded = True
        return changed

    def exposure(self, usage: np.ndarray) -> np.ndarray:
        """The loadings times some usage. For a ball it has an entry for every lane, and needs no loadings."""
        return self.loadings @ usage if self.lane_sigma is None else self.lane_sigma.ravel() * usage

    def change(self, shift: np.ndarray) -> np.ndarray:
        """How a shift, with the entries of the `exposure`, moves the forecast."""
        return shift @ self.loadings if self.lane_sigma is None else self.lane_sigma.ravel() * shift

    def worst_change(self, usage: np.ndarray) -> np.ndarray:
        """The change in the forecast that costs most at some usage."""
        return self.change(self.uncertainty.worst_shift(self.exposure(usage)))

    def moved_lanes(self) -> np.ndarray:
        """(n, n) mask of the lanes whose demand the set can change."""
        if self.is_uncertain and self.lane_sigma is not None:
            return self.lane_sigma > 0
        moved = np.zeros(self._structure.network.demand.shape, dtype=bool)
        moved.ravel()[self.loadings.indices] = True
        return moved

    def loads(self, counts: str) -> Loads:
        """The hubs' loads, for one way of counting. They serve at every budget."""
        return self._structure.loads(counts)

    def worst_loads(self, counts: str, chosen: np.ndarray) -> np.ndarray:
        """(k,) loads of an allocation, each at its own worst demand."""
        return self.loads(counts).worst(chosen, self.uncertainty)
