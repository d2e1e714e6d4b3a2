"""The index work behind the formulations: which entry of a flat variable is which, and the sums over them.

Each class stands for one variable of the paper, and its methods are that variable's sums, as sparse products.
"""

from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from .family import Family, Places
from .layout import ModelLayout


def matrix(values: Any, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    """A sparse matrix from its entries. Entries at one place add up."""
    return sparse.csr_array((np.broadcast_to(values, rows.shape).astype(float), (rows, columns)), shape=shape)


def pick(indices: np.ndarray, size: int) -> sparse.csr_array:
    """The matrix that takes a vector of this size to ``vector[indices]``."""
    return matrix(1, np.arange(len(indices)), indices, (len(indices), size))


def sum_by(groups: np.ndarray, count: int, weights: Any = 1) -> sparse.csr_array:
    """The matrix that adds up a vector's weighted entries in each of ``count`` groups."""
    return matrix(weights, groups, np.arange(len(groups)), (count, len(groups)))


class Choices:
    """x_is, which is 1 if node i uses hub s. It is ``vector[column[i, s]]`` where it ``has_variable``.

    Parameters
    ----------
    x
        The caller's (n, k) variable. By default there is a new one, with an entry for each open choice of
        each node that is not settled. Keeping that from going negative is left to the caller.
    """

    def __init__(self, layout: ModelLayout, x: Any = None) -> None:
        if x is None:
            self.has_variable = layout.allowed & ~layout.settled[:, None]
            self.vector = cp.Variable(int(self.has_variable.sum()), name="x")
        else:
            self.has_variable = np.ones_like(layout.allowed)
            self.vector = cp.vec(x, order="C")
        self.size = self.vector.size
        self.column = self.has_variable.cumsum().reshape(layout.allowed.shape) - 1
        #: (n, k) mask of the x_is that are 1 for certain.
        self.fixed = layout.allowed & ~self.has_variable

    def as_matrix(self) -> Any:
        """All of x, (n, k)."""
        flat = self.times(sparse.eye_array(self.fixed.size, format="csr"))
        return cp.reshape(flat, self.fixed.shape, order="C")

    def at(self, nodes: np.ndarray, hubs: np.ndarray) -> Any:
        """x_is for each of these pairs of a node and a hub. All of them have variables."""
        return pick(self.column[nodes, hubs], self.size) @ self.vector

    def sum_over_s(self) -> Any:
        """``sum_s x_is`` for each node that has variables."""
        nodes, _ = np.nonzero(self.has_variable)
        distinct, row = np.unique(nodes, return_inverse=True)
        return sum_by(row, len(distinct)) @ self.vector

    def times(self, weights: sparse.csr_array) -> Any:
        """``weights @ x``, for all of x flattened node by node."""
        return weights[:, self.has_variable.ravel()] @ self.vector + weights @ self.fixed.ravel()


class Routes:
    """X_ijst, for each pair {i, j} with a coupled lane, and each hub s open to i and t open to j.

    A link that the layout bars to either of the pair's lanes gets no variable.
    """

    def __init__(self, layout: ModelLayout, x: Choices) -> None:
        self._layout, self._x = layout, x
        i, j, _ = layout.pairs
        self._open_to_i = layout.allowed[i]
        self._open_to_j = layout.allowed[j]
        c = layout.network.transfer
        routes = self._open_to_i[:, :, None] & self._open_to_j[:, None, :]
        routes &= layout.dearest_transfer[i, j, None, None] >= c
        routes &= layout.dearest_transfer[j, i, None, None] >= c.T
        self._pair, self._s, self._t = np.nonzero(routes)
        self.variable = cp.Variable(len(self._pair), nonneg=True, name="route")
        places = {"i": i[self._pair], "j": j[self._pair], "i_hub": self._s, "j_hub": self._t}
        self.family = Family("route", self.variable, places)

    def pairs_and_hubs(self, of_i: bool) -> Places:
        """The places of `x_is`, or else of `x_jt`."""
        pair, hub = np.nonzero(self._open_to_i if of_i else self._open_to_j)
        return {"i": self._layout.pairs.first[pair], "j": self._layout.pairs.second[pair], "hub": hub}

    def sum_over_t(self) -> Any:
        """``sum_t X_ijst`` for each pair and hub s."""
        return self._marginal(self._open_to_i, self._s)

    def sum_over_s(self) -> Any:
        """``sum_s X_ijst`` for each pair and hub t."""
        return self._marginal(self._open_to_j, self._t)

    def x_is(self) -> Any:
        """x_is for each pair and hub s."""
        pair, s = np.nonzero(self._open_to_i)
        return self._x.at(self._layout.pairs.first[pair], s)

    def x_jt(self) -> Any:
        """x_jt for each pair and hub t."""
        pair, t = np.nonzero(self._open_to_j)
        return self._x.at(self._layout.pairs.second[pair], t)

    def cost(self, c: np.ndarray) -> Any:
        """``sum_st c_st X_ijst`` for each coupled lane (i, j), and ``sum_st c_ts X_ijst`` for each (j, i)."""
        count = len(self._layout.pairs.first)
        forward = sum_by(self._pair, count, c[self._s, self._t])
        backward = sum_by(self._pair, count, c[self._t, self._s])
        origins, destinations = self._layout.coupled_lanes
        row = self._layout.pairs.of_lane + count * (origins > destinations)
        return sparse.vstack([forward, backward])[row] @ self.variable

    def link_loads(self) -> Any:
        """``sum_ij d_ij X_ijst`` over the coupled lanes, for each s and t."""
        demand, k = self._layout.network.demand, len(self._layout.network.hubs)
        i, j = self._layout.pairs.first[self._pair], self._layout.pairs.second[self._pair]
        forward = sum_by(self._s * k + self._t, k * k, demand[i, j])
        backward = sum_by(self._t * k + self._s, k * k, demand[j, i])
        return (forward + backward) @ self.variable

    def _marginal(self, is_open: np.ndarray, hubs: np.ndarray) -> Any:
        row = is_open.cumsum().reshape(is_open.shape) - 1
        return sum_by(row[self._pair, hubs], int(is_open.sum())) @ self.variable


class Overlaps:
    """w_ijs, for each pair {i, j} with a coupled lane and each hub s open to both."""

    def __init__(self, layout: ModelLayout, x: Choices) -> None:
        self._pairs, self._x = layout.pairs, x
        self._pair, self.hub = np.nonzero(layout.allowed[self._pairs.first] & layout.allowed[self._pairs.second])
        self.variable = cp.Variable(len(self._pair), name="shared")
        places = {"i": self._pairs.first[self._pair], "j": self._pairs.second[self._pair], "hub": self.hub}
        self.family = Family("shared", self.variable, places)
        #: For each coupled lane, a row with a 1 for each w_ijs of its pair.
        self.of_lanes = sum_by(self._pair, len(self._pairs.first))[self._pairs.of_lane]

    def x_is(self) -> Any:
        """x_is for each w_ijs."""
        return self._x.at(self._pairs.first[self._pair], self.hub)

    def x_js(self) -> Any:
        """x_js for each w_ijs."""
        return self._x.at(self._pairs.second[self._pair], self.hub)

    def sum_over_s(self) -> Any:
        """``sum_s w_ijs`` for each coupled lane."""
        return self.of_lanes @ self.variable


class Flows:
    """Y^i_st, for each origin i of a coupled lane and each link that one of its lanes may use.

    The variable holds Y^i_st / O_i. Sums that have a row for each origin i and hub s are divided by O_i too.
    """

    def __init__(self, layout: ModelLayout, x: Choices) -> None:
        self._layout, self._x = layout, x
        self._k = layout.allowed.shape[1]
        origins, _ = layout.coupled_lanes
        self._origins, self._origin_of_lane = np.unique(origins, return_inverse=True)
        #: d_ij for each coupled lane, and O_i for each origin.
        self.demand = layout.network.demand[layout.coupled_lanes]
        self.outflow = np.bincount(self._origin_of_lane, self.demand)
        self._share = self.demand / self.outflow[self._origin_of_lane]
        self._rows = len(self.outflow) * self._k
        dearest = np.zeros(len(self.outflow))
        np.maximum.at(dearest, self._origin_of_lane, layout.dearest_transfer[layout.coupled_lanes])
        links = (layout.network.transfer <= dearest[:, None, None]) & ~np.eye(self._k, dtype=bool)
        self._i, self._s, self._t = np.nonzero(links)
        self.variable = cp.Variable(len(self._i), nonneg=True, name="flow")
        places = {"origin": self._origins[self._i], "from_hub": self._s, "to_hub": self._t}
        self.family = Family("flow", self.variable, places, self.outflow[self._i])

    def rows(self, name: str, constraint: Any) -> Family:
        """A constraint that has a row for each origin i and hub s."""
        origin, hub = np.divmod(np.arange(self._rows), self._k)
        return Family(name, constraint, {"origin": self._origins[origin], "hub": hub}, self.outflow[origin])

    def leaving(self) -> Any:
        """``sum_t Y^i_st``."""
        return sum_by(self._i * self._k + self._s, self._rows) @ self.variable

    def arriving(self) -> Any:
        """``sum_t Y^i_ts``."""
        return sum_by(self._i * self._k + self._t, self._rows) @ self.variable

    def sent(self) -> Any:
        """``O_i x_is``."""
        origins, _ = self._layout.coupled_lanes
        return self._demand_at(origins)

    def received(self) -> Any:
        """``sum_j d_ij x_js``."""
        _, destinations = self._layout.coupled_lanes
        return self._demand_at(destinations)

    def within_hub(self, w: Overlaps) -> Any:
        """``sum_j d_ij w_ijs``."""
        lane, entry = w.of_lanes.nonzero()
        row = self._origin_of_lane[lane] * self._k + w.hub[entry]
        return matrix(self._share[lane], row, entry, (self._rows, w.variable.size)) @ w.variable

    def total(self) -> Any:
        """``sum_ist Y^i_st``, in units of demand."""
        return self.outflow[self._i] @ self.variable

    def cost(self, c: np.ndarray) -> Any:
        """``sum_ist c_st Y^i_st``."""
        return (self.outflow[self._i] * c[self._s, self._t]) @ self.variable

    def link_loads(self) -> Any:
        """``sum_i Y^i_st`` for each s and t, in units of demand."""
        return sum_by(self._s * self._k + self._t, self._k**2, self.outflow[self._i]) @ self.variable

    def _demand_at(self, ends: np.ndarray) -> Any:
        lane, hub = np.nonzero(self._layout.allowed[ends])
        row = self._origin_of_lane[lane] * self._k + hub
        column = self._x.column[ends[lane], hub]
        return matrix(self._share[lane], row, column, (self._rows, self._x.size)) @ self._x.vector
