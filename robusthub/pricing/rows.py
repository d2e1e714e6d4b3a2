"""Linear inequalities on x that every feasible allocation meets."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..constraints.linear_rows import LinearRows
from ..support.compiling import kernel
from ..support.tolerances import CANCELLATION, rounding_share
from ..terms.base import Plane


class Rows(NamedTuple):
    """Row r says that ``weight[e] * x[choice[e]]``, summed from ``start[r]`` to ``start[r + 1]``, is at most its limit.

    A choice is ``node * k + hub``, and they rise within a row. Every row is looser than its source by more than
    our sums can lose to rounding, so it never excludes an allocation that `Problem.is_feasible` accepts.
    """

    start: np.ndarray
    choice: np.ndarray
    weight: np.ndarray
    limit: np.ndarray
    #: The hub of each row that was a plane of one hub. Otherwise -1.
    hub: np.ndarray

    @property
    def row_of_entry(self) -> np.ndarray:
        return np.arange(len(self.limit)).repeat(np.diff(self.start))

    def plus(self, other: "Rows") -> "Rows":
        """These rows, and then the others."""
        start = np.concatenate([self.start, self.start[-1] + other.start[1:]])
        return Rows(start, *(np.concatenate(pair) for pair in zip(self[1:], other[1:], strict=True)))

    def only(self, kept: np.ndarray) -> "Rows":
        """The rows in a mask."""
        entries, start = kept[self.row_of_entry], np.append(0, np.diff(self.start)[kept].cumsum())
        return Rows(start, self.choice[entries], self.weight[entries], self.limit[kept], self.hub[kept])

    def padded(self, row_prices: np.ndarray) -> np.ndarray:
        """Prices for all rows, given those of the first ones. Rows that were added later have none."""
        return np.append(row_prices, np.zeros(len(self.limit) - len(row_prices)))

    def prices(self, row_prices: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        """(n, k) what each choice pays, at a price for each row."""
        paid = self.weight * row_prices.repeat(np.diff(self.start))
        return np.bincount(self.choice, paid, shape[0] * shape[1]).astype(float).reshape(shape)

    def spans(self, alive: np.ndarray) -> np.ndarray:
        """The total size of each row's weights, on the choices that are still open."""
        is_open = (alive & (alive.sum(axis=1, keepdims=True) > 1)).ravel()
        spans = np.bincount(self.row_of_entry, abs(self.weight) * is_open[self.choice], len(self.limit))
        return np.where(spans > 0, spans, 1.0)

    def dense(self, choices: np.ndarray) -> np.ndarray:
        """(rows, choices) weights of some rising choices."""
        place = np.searchsorted(choices, self.choice)
        found = np.append(choices, -1)[place] == self.choice
        weights = np.zeros((len(self.limit), len(choices)))
        weights[self.row_of_entry[found], place[found]] = self.weight[found]
        return weights


def _loosened(
    start: ArrayLike, choice: ArrayLike, weight: np.ndarray, limit: np.ndarray, hub: ArrayLike, share: float
) -> Rows:
    """Rows that give way by a share of each term."""
    start, choice, hub = (np.array(places, dtype=np.intp) for places in (start, choice, hub))
    return Rows(start, choice, weight - share * abs(weight), limit + share * abs(limit), hub)


NO_ROWS = _loosened([0], [], np.zeros(0), np.zeros(0), [], 0.0)


def rows_of(given: LinearRows | None, n: int) -> Rows:
    """The linear rows of the constraints on n nodes. An equality becomes two rows."""
    if given is None:
        return NO_ROWS
    by_row = sparse.csr_array(given.matrix)
    matrix = sparse.vstack([by_row, -by_row[given.equal]], format="csr")
    matrix.eliminate_zeros()
    matrix.sort_indices()
    share = 4 * rounding_share(n)
    limit = _whole_limits(matrix, np.concatenate([given.limit, -given.limit[given.equal]]), share)
    return _loosened(matrix.indptr, matrix.indices, matrix.data, limit, np.full(len(limit), -1), share)


def rows_of_planes(planes: list[Plane], shape: tuple[int, ...]) -> Rows:
    """For each plane on the (n, k) shares, the row that holds it at 0 or below."""
    if not planes:
        return NO_ROWS
    every_choice = np.arange(shape[0] * shape[1]).reshape(shape)
    start = np.cumsum([0, *(plane.weights.size for plane in planes)])
    choice = np.concatenate([every_choice[:, plane.columns].ravel() for plane in planes])
    weight = np.concatenate([plane.weights.ravel() for plane in planes])
    limit = np.array([-plane.constant for plane in planes])
    hub = [-1 if plane.hub is None else plane.hub for plane in planes]
    return _loosened(start, choice, weight, limit, hub, CANCELLATION)


def _whole_limits(matrix: sparse.csr_array, limit: np.ndarray, share: float) -> np.ndarray:
    """A row of whole weights can reach only multiples of their common divisor, so its limit is rounded down to one."""
    is_whole = (matrix.data == matrix.data.round()) & (abs(matrix.data) < 2**50)
    filled = np.flatnonzero(np.diff(matrix.indptr))
    first = matrix.indptr[filled]
    divisor = abs(np.gcd.reduceat(np.where(is_whole, matrix.data, 1).astype(np.int64), first))
    reach = limit[filled] + share * (abs(limit[filled]) + np.add.reduceat(abs(matrix.data), first))
    rounded = np.where(np.logical_and.reduceat(is_whole, first), np.floor(reach / divisor) * divisor, np.inf)
    tightened = limit.copy()
    tightened[filled] = np.minimum(limit[filled], rounded)
    return tightened


@kernel
def excess(rows: Rows, chosen: np.ndarray, k: int) -> np.ndarray:
    """(rows, allocations): by how much each of the (allocations, n) ``chosen`` passes each limit."""
    result = np.empty((len(rows.limit), len(chosen)))
    x = np.zeros(chosen.shape[1] * k)
    for column in range(len(chosen)):
        for i in range(chosen.shape[1]):
            x[i * k + chosen[column, i]] = 1
        for r in range(len(rows.limit)):
            total = 0.0
            for e in range(rows.start[r], rows.start[r + 1]):
                total += rows.weight[e] * x[rows.choice[e]]
            result[r, column] = total - rows.limit[r]
        for i in range(chosen.shape[1]):
            x[i * k + chosen[column, i]] = 0
    return result


@kernel
def _weights_of_node(rows: Rows, e: int, end: int, weights: np.ndarray) -> int:
    """Spread the entries of one node, from ``e`` on, over its k hubs. Returns the next node's first entry."""
    k = len(weights)
    first_choice = rows.choice[e] // k * k
    for s in range(k):
        weights[s] = 0.0
    while e < end and rows.choice[e] < first_choice + k:
        weights[rows.choice[e] - first_choice] = rows.weight[e]
        e += 1
    return e


@kernel
def propagate(rows: Rows, alive: np.ndarray) -> bool:
    """Drop each choice that breaks a row even if all other nodes take their lightest. False if a row must break."""
    n, k = alive.shape
    weights, lightest = np.empty(k), np.empty(n)
    changed = True
    while changed:
        changed = False
        for r in range(len(rows.limit)):
            e, end = rows.start[r], rows.start[r + 1]
            least_total = widest = magnitude = 0.0
            while e < end:
                i = rows.choice[e] // k
                e = _weights_of_node(rows, e, end, weights)
                low, high = np.inf, -np.inf
                for s in range(k):
                    if alive[i, s]:
                        low, high = min(low, weights[s]), max(high, weights[s])
                lightest[i] = low
                least_total += low
                magnitude += abs(low)
                widest = max(widest, high - low)
            spare = rows.limit[r] - least_total + (n + 4) * 1e-15 * magnitude  # A huge lightest weight rounds the rest.
            if spare < 0:
                return False
            e = rows.start[r]
            while e < end and widest > spare:
                i = rows.choice[e] // k
                e = _weights_of_node(rows, e, end, weights)
                for s in range(k):
                    if alive[i, s] and weights[s] - lightest[i] > spare:
                        alive[i, s], changed = False, True
    return True
