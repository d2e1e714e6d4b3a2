"""The load of each hub, at the forecast and in its worst case."""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from ..network import Network
from ..uncertainty import UncertaintySet
from ..uncertainty.base import lane_loadings
from ..uncertainty.norms import group_norms, norm

#: The ways of counting a load, and the ends of a lane that each counts: 0 is its origin, 1 its destination.
COUNTS = {"outgoing": (0,), "incoming": (1,), "both": (0, 1)}
FEW_LOADINGS = 100_000


def node_loads(demand: np.ndarray, counts: str) -> np.ndarray:
    """(n,) what each node adds to its hub's load at an (n, n) demand."""
    return np.sum([demand.sum(axis=1 - end) for end in COUNTS[counts]], axis=0)


class Loads:
    """A load is a cost in which a lane pays 1 for each counted end at the hub, so a set knows its worst case.

    For the 0/1 vector x_s of the nodes at hub s, the worst load is ``by_node @ x_s + protection(loadings @ x_s)``.

    Parameters
    ----------
    loadings
        With a column for each node.
    pooling_norm
        The set's, if it has one.
    """

    def __init__(self, network: Network, counts: str, loadings: sparse.csr_array, pooling_norm: float | None) -> None:
        self.by_node = node_loads(network.demand, counts)
        self._k, self._loadings, self._norm = len(network.hubs), loadings, pooling_norm
        #: Whether the set moves any load.
        self.is_uncertain = bool(loadings.count_nonzero())
        #: (n,) the norm of each node's part of the exposure, if no entry of it hangs on two nodes. Otherwise None.
        self.sizes: np.ndarray | None = None
        if pooling_norm and self.is_uncertain and np.diff(loadings.indptr).max() == 1:
            self.sizes = group_norms(loadings.data, loadings.indices, len(self.by_node), pooling_norm)

    @property
    def loadings(self) -> sparse.csr_array:
        return self._loadings

    @cached_property
    def gram(self) -> tuple[np.ndarray, float]:
        """An (n, n) G and a unit, with which the q-norm of a hub's exposure is ``unit * (x_s @ G @ x_s) ** (1 / q)``.

        That holds for q = 2, and for any q where there are `sizes`.
        """
        if self.sizes is None:
            return (self.loadings.T @ self.loadings).toarray(), 1.0
        unit = float(self.sizes.max())
        return np.diag((self.sizes / unit) ** self._norm), unit

    def nominal(self, chosen: np.ndarray) -> np.ndarray:
        """(k,) loads at the forecast."""
        return np.bincount(chosen, self.by_node, self._k)

    def protection_of(self, at_hub: np.ndarray, uncertainty: UncertaintySet) -> float:
        """What their worst demand adds to the load of the nodes in an (n,) mask."""
        return uncertainty.protection(self._matrix @ at_hub.astype(float))

    def worst_change(self, shares: np.ndarray, uncertainty: UncertaintySet) -> np.ndarray:
        """(n,) what each node's load gains at the demand that is worst for a hub where they have these shares."""
        return uncertainty.worst_shift(self._matrix @ shares) @ self._matrix

    def protection(self, chosen: np.ndarray, uncertainty: UncertaintySet) -> np.ndarray:
        """(k,) what its own worst demand adds to each hub's load."""
        if not self.is_uncertain or uncertainty.budget == 0:
            return np.zeros(self._k)
        return np.array([self.protection_of(chosen == hub, uncertainty) for hub in range(self._k)])

    def worst(self, chosen: np.ndarray, uncertainty: UncertaintySet) -> np.ndarray:
        """(k,) loads, each at its own worst demand."""
        return self.nominal(chosen) + self.protection(chosen, uncertainty)

    @cached_property
    def _matrix(self) -> np.ndarray | sparse.csr_array:
        """The loadings, as an array if they are few: a sparse product is then mostly overhead."""
        return self.loadings.toarray() if math.prod(self.loadings.shape) <= FEW_LOADINGS else self.loadings


class TwoEndedLoads(Loads):
    """Loads that count both ends, under a ball in which each lane moves by its own ``sigma``.

    The loadings would have a row for each lane. This works on sigma itself, and reads only the lanes of a hub's nodes.
    """

    def __init__(self, network: Network, sigma: np.ndarray, q: float) -> None:
        super().__init__(network, "both", sparse.csr_array((0, len(sigma))), q)
        self._network, self._sigma, self._q = network, sigma, q
        self.is_uncertain = True

    @cached_property
    def loadings(self) -> sparse.csr_array:
        return loadings_by_node(lane_loadings(self._sigma, self._network), "both", self._q)

    @cached_property
    def gram(self) -> tuple[np.ndarray, float]:
        unit = float(self._sigma.max())
        gram = np.square(self._sigma / unit)
        gram = gram + gram.T
        gram[np.diag_indices_from(gram)] += gram.sum(axis=1)
        return gram, unit

    def protection_of(self, at_hub: np.ndarray, uncertainty: UncertaintySet) -> float:
        parts = self._exposure(at_hub.astype(float))
        return uncertainty.protection(np.array([norm(part, self._q) for part in parts]))

    def worst_change(self, shares: np.ndarray, uncertainty: UncertaintySet) -> np.ndarray:
        leaving, arriving = self._exposure(shares)
        used, shift = shares != 0, uncertainty.worst_shift(np.append(leaving, arriving))
        leaving = self._sigma[used] * shift[: leaving.size].reshape(leaving.shape)
        arriving = self._sigma[:, used] * shift[leaving.size :].reshape(arriving.shape)
        change = leaving.sum(axis=0) + arriving.sum(axis=1)
        change[used] += leaving.sum(axis=1) + arriving.sum(axis=0)
        return change

    def _exposure(self, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """That of the lanes which leave the nodes that have a share, and of the other lanes which arrive there."""
        used = shares != 0
        leaving = self._sigma[used] * (shares[used, None] + shares)
        return leaving, self._sigma[:, used] * np.outer(~used, shares[used])


def loads_of_ball(network: Network, counts: str, sigma: np.ndarray, q: float) -> Loads:
    """The loads under a ball in which each lane moves by its own (n, n) sigma, with no loadings built for the lanes."""
    if counts == "both":
        return TwoEndedLoads(network, sigma, q)
    sizes = [norm(lanes, q) for lanes in (sigma if counts == "outgoing" else sigma.T)]
    return Loads(network, counts, sparse.diags_array(sizes, format="csr"), q)


def loadings_by_node(of_lanes: sparse.csr_array, counts: str, pooling_norm: float | None) -> sparse.csr_array:
    """Loadings with a column for each node. Given a norm, the rows that hang on one node alone are pooled into one."""
    n = math.isqrt(of_lanes.shape[1])
    ends, shape = np.divmod(of_lanes.indices, n), (of_lanes.shape[0], n)
    loadings = sparse.csr_array(shape)
    for end in COUNTS[counts]:
        at_end = sparse.csr_array((of_lanes.data.copy(), ends[end], of_lanes.indptr.copy()), shape=shape)
        at_end.sum_duplicates()
        loadings = loadings + at_end
    entries = np.diff(loadings.indptr)
    if not pooling_norm or 1 not in entries:
        return loadings
    lone = loadings[entries == 1]
    pools = sparse.diags_array(group_norms(lone.data, lone.indices, n, pooling_norm))
    return sparse.vstack([loadings[entries > 1], pools], format="csr")
