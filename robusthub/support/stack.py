"""Layers of amounts by lane, stored sparsely: the periods of a history, or the factors or scenarios of a set."""

import math
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from ..errors import InputError

#: The most amounts that a history, or something made from one, may store. They take 3 GB.
MAX_AMOUNTS = 250_000_000


class Stack:
    """An (m, n, n) array that stores only its entries other than 0. An item is one (n, n) layer.

    Attributes
    ----------
    matrix
        (m, n * n), with a column for each lane, row by row. It is shared, so nothing may change it.
    """

    ndim = 3

    def __init__(self, matrix: sparse.csr_array) -> None:
        n = math.isqrt(matrix.shape[1])
        self.matrix, self.shape = matrix, (matrix.shape[0], n, n)

    @classmethod
    def of(cls, layers: np.ndarray) -> Self:
        """The stack of a dense (m, n, n) array."""
        return cls.on_lanes(layers.reshape(len(layers), -1), np.arange(layers[0].size), layers.shape[-1])

    @classmethod
    def on_lanes(cls, amounts: np.ndarray, lanes: np.ndarray, n: int) -> Self:
        """The stack with (m, lanes) amounts on some lanes, which are in rising order."""
        is_stored = amounts != 0
        columns = np.broadcast_to(lanes.astype(np.int32), amounts.shape)[is_stored]
        starts = np.append(0, is_stored.sum(axis=1).cumsum()).astype(np.int32)
        return cls(sparse.csr_array((amounts[is_stored], columns, starts), shape=(len(amounts), n * n)))

    @classmethod
    def summed(cls, amounts: np.ndarray, layers: np.ndarray, lanes: np.ndarray, m: int, n: int) -> Self:
        """The stack of some entries, each with its layer and its lane. Entries at one place are added up."""
        places = layers.astype(np.int32), lanes.astype(np.int32)
        matrix = sparse.csr_array((amounts, places), shape=(m, n * n), dtype=np.float64)
        matrix.eliminate_zeros()
        return cls(matrix)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, at: int) -> np.ndarray:
        return dense_row(self.matrix, range(len(self))[at]).reshape(self.shape[1:])

    def take(self, layers: slice | np.ndarray) -> "Stack":
        """Some of the layers."""
        return Stack(self.matrix[layers])

    def placed(self, at: np.ndarray, n: int) -> "Stack":
        """The same amounts among n nodes, where each node of this stack has the position that ``at`` gives it."""
        if n == self.shape[1] and np.array_equal(at, np.arange(n)):
            return self
        at = at.astype(np.int32)
        origins, destinations = np.divmod(self.matrix.indices, self.shape[1])
        lanes = at[origins] * n + at[destinations]
        matrix = sparse.csr_array((self.matrix.data.copy(), lanes, self.matrix.indptr), shape=(len(self), n * n))
        matrix.sort_indices()
        return Stack(matrix)

    def lanes(self) -> np.ndarray:
        """The lanes that some layer uses, in rising order."""
        is_used = np.zeros(self.matrix.shape[1], dtype=bool)
        is_used[self.matrix.indices] = True
        return np.flatnonzero(is_used)

    def totals(self) -> np.ndarray:
        """(m,) the sum of each layer."""
        return self.matrix.sum(axis=1)

    def by_node(self, end: int) -> np.ndarray:
        """(m, n) each layer's sums by origin if ``end`` is 0, or by destination if it is 1."""
        m, n, _ = self.shape
        nodes = self.matrix.indices % n if end else self.matrix.indices // n
        return sparse.csr_array((self.matrix.data, nodes, self.matrix.indptr), shape=(m, n)).toarray()

    def mean(self) -> np.ndarray:
        """The (n, n) mean of the layers."""
        return self.matrix.sum(axis=0).reshape(self.shape[1:]) / len(self)

    def norms(self) -> np.ndarray:
        """(n, n) each lane's 2-norm over the layers."""
        squares = np.bincount(self.matrix.indices, self.matrix.data**2, self.matrix.shape[1])
        return np.sqrt(squares).reshape(self.shape[1:])

    @cached_property
    def dense(self) -> np.ndarray:
        """The read-only (m, n, n) array, for a user who asks for it."""
        layers = self.matrix.toarray().reshape(self.shape)
        layers.flags.writeable = False
        return layers

    def __reduce__(self) -> tuple[Any, ...]:
        return Stack, (self.matrix,)


def check_size(amounts: int, what: str, remedy: str) -> None:
    """Refuse to store too many amounts, before the memory is taken."""
    if amounts > MAX_AMOUNTS:
        raise InputError(f"{what} would hold {amounts:,} amounts, more than the limit of {MAX_AMOUNTS:,}. {remedy}")


def stored_row(matrix: sparse.csr_array, at: int) -> tuple[np.ndarray, np.ndarray]:
    """The columns and the values that one row stores. SciPy's own indexing takes many times as long."""
    entries = slice(*matrix.indptr[at : at + 2])
    return matrix.indices[entries], matrix.data[entries]


def dense_row(matrix: sparse.csr_array, at: int) -> np.ndarray:
    """One row, as a new vector."""
    columns, values = stored_row(matrix, at)
    row = np.zeros(matrix.shape[1])
    row[columns] = values
    return row
