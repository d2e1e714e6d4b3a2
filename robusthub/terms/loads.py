"""The load of each hub, at the forecast and in its worst case."""

import math
from functools import cached_property

import numpy as np
from scipy import sparse

from ..network import Network
from ..uncertainty import UncertaintySet
from ..uncertainty.norms import group_norms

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
    lane_loadings
        The set's loadings, with a column for each lane.
    pooling_norm
        The set's. Given one, the entries of the exposure that hang on one node alone are pooled into one.
    """

    def __init__(
        self, network: Network, counts: str, lane_loadings: sparse.csr_array, pooling_norm: float | None
    ) -> None:
        n, self._k = network.allowed.shape
        self._norm = pooling_norm
        self.by_node = node_loads(network.demand, counts)
        ends, shape = np.divmod(lane_loadings.indices, n), (lane_loadings.shape[0], n)
        loadings = sparse.csr_array(shape)
        for end in COUNTS[counts]:
            at_end = sparse.csr_array((lane_loadings.data.copy(), ends[end], lane_loadings.indptr.copy()), shape=shape)
            at_end.sum_duplicates()
            loadings = loadings + at_end
        self.loadings = _pooled(loadings, pooling_norm) if pooling_norm else loadings
        #: (n,) the norm of each node's part of the exposure, if no entry of it hangs on two nodes. Otherwise None.
        self.sizes: np.ndarray | None = None
        if pooling_norm and loadings.nnz and np.diff(loadings.indptr).max() == 1:
            self.sizes = abs(self.loadings).sum(axis=0)

    @cached_property
    def gram(self) -> tuple[np.ndarray, float]:
        """An (n, n) G and a unit, with which the q-norm of a hub's exposure is ``unit * (x_s @ G @ x_s) ** (1 / q)``.

        That holds for q = 2, and for any q where there are `sizes`.
        """
        if self.sizes is None:
            return (self.loadings.T @ self.loadings).toarray(), 1.0
        unit = float(self.sizes.max())
        return np.diag((self.sizes / unit) ** self._norm), unit

    def exposure(self, shares: np.ndarray) -> np.ndarray:
        """The exposure of a hub at which the nodes have these (n,) shares."""
        return self._matrix @ shares

    def change(self, shift: np.ndarray) -> np.ndarray:
        """(n,) what a shift adds to each node's load."""
        return shift @ self._matrix

    @cached_property
    def _matrix(self) -> np.ndarray | sparse.csr_array:
        """The loadings, as an array if they are few: a sparse product is then mostly overhead."""
        return self.loadings.toarray() if math.prod(self.loadings.shape) <= FEW_LOADINGS else self.loadings

    def nominal(self, chosen: np.ndarray) -> np.ndarray:
        """(k,) loads at the forecast."""
        return np.bincount(chosen, self.by_node, self._k)

    def protection(self, chosen: np.ndarray, uncertainty: UncertaintySet) -> np.ndarray:
        """(k,) what its own worst demand adds to each hub's load."""
        if not self.loadings.nnz or uncertainty.budget == 0:
            return np.zeros(self._k)
        exposures = self.loadings @ np.eye(self._k)[chosen]
        return np.array([uncertainty.protection(exposure) for exposure in np.ascontiguousarray(exposures.T)])

    def worst(self, chosen: np.ndarray, uncertainty: UncertaintySet) -> np.ndarray:
        """(k,) loads, each at its own worst demand."""
        return self.nominal(chosen) + self.protection(chosen, uncertainty)


def _pooled(loadings: sparse.csr_array, norm: float) -> sparse.csr_array:
    """The loadings with one row for all those that have a single entry, at the same node."""
    n, entries = loadings.shape[1], np.diff(loadings.indptr)
    lone = loadings[entries == 1]
    if not lone.nnz:
        return loadings
    pools = sparse.diags_array(group_norms(lone.data, lone.indices, n, norm))
    return sparse.vstack([loadings[entries > 1], pools], format="csr")
