"""Linear constraints as numbers, which can test an allocation without CVXPY."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..support.tolerances import rounding_share


@dataclass(frozen=True)
class LinearRows:
    """``matrix @ x <= limit``, or ``==`` where ``equal``, for x flattened node by node. All numbers are finite."""

    matrix: sparse.csc_array
    limit: np.ndarray
    equal: np.ndarray

    @classmethod
    def at_most(cls, matrix: Any, limit: Any) -> "LinearRows":
        """Rows that are all inequalities."""
        limit = np.asarray(limit, dtype=float)
        return cls(sparse.csc_array(matrix, dtype=float), limit, np.zeros(len(limit), dtype=bool))

    @cached_property
    def _sizes(self) -> sparse.csc_array:
        return abs(self.matrix)

    def hold(self, chosen: np.ndarray) -> bool:
        """Whether an allocation meets every row, up to the rounding of the terms that it uses."""
        n = len(chosen)
        x = np.zeros(self.matrix.shape[1])
        x[np.arange(n) * (len(x) // n) + chosen.astype(np.intp)] = 1
        excess = self.matrix @ x - self.limit
        excess = np.where(self.equal, abs(excess), excess)
        if excess.max(initial=0.0) <= 0:
            return True
        return bool((excess <= rounding_share(n) * (self._sizes @ x + abs(self.limit))).all())

    def scaled(self, n: int) -> tuple[sparse.csr_array, np.ndarray, np.ndarray]:
        """For a solver, the matrix and the limits of n nodes divided by each row's largest entry; and that entry."""
        size = self._sizes.max(axis=1).toarray().ravel()
        size[size == 0] = 1
        matrix = sparse.csr_array(sparse.diags_array(1 / size) @ self.matrix)
        # No such row can pass n in size, so a limit beyond that says no more than 2 n does.
        return matrix, (self.limit / size).clip(-2 * n, 2 * n), size


def stacked(parts: Iterable[LinearRows | None]) -> LinearRows | None:
    """All the rows of some parts, or None if there is no row."""
    filled = [part for part in parts if part and len(part.limit)]
    if len(filled) <= 1:
        return next(iter(filled), None)
    return LinearRows(
        sparse.csc_array(sparse.vstack([part.matrix for part in filled])),
        np.concatenate([part.limit for part in filled]),
        np.concatenate([part.equal for part in filled]),
    )
