"""The master: the best mix of known allocations, as a small conic program for Clarabel.

With shares w of the columns, their nominal costs c, additions A, excesses E over the limits of the rows, and heights
H_j of the planes of each further term j::

    minimise    c . w + t + penalty . s + sum_j h_j
    subject to  sum(w) = 1,   w >= 0,   E w <= s,   s >= 0,   H_j w <= h_j,   h >= 0,
                t >= radius * ||A w||_2      for a round set,
                t >= max(0, A w)             for any other.

Nothing rests on its accuracy: its duals only tell the oracle where to look.
"""

from functools import cache
from typing import Any, NamedTuple

import clarabel
import numpy as np
from scipy import sparse


class Hinges(NamedTuple):
    """Groups of (rows, columns) ``heights``. A group pays its rate times its highest row at the mix, if above 0."""

    heights: np.ndarray
    group: np.ndarray
    rates: np.ndarray

    def are_paid(self, shares: np.ndarray) -> np.ndarray:
        """Which rows a mix lifts above 0, by more than the solver's tolerance."""
        return self.heights @ shares > 1e-7 * abs(self.heights).max(axis=1)


class Mix(NamedTuple):
    """A solved master: the columns' shares, and its duals on the shifts, the rows and the planes."""

    shares: np.ndarray
    shift_weights: np.ndarray
    row_prices: np.ndarray
    plane_weights: np.ndarray
    breaks_rows: bool = False
    #: Whether it breaks a row, or has paid only a part of some term. A larger penalty would then change it.
    is_fined: bool = False


@cache
def _settings() -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.direct_solve_method = "qdldl"
    settings.presolve_enable = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-9
    return settings


@cache
def _zeros(size: int) -> sparse.csc_matrix:
    return sparse.csc_matrix((size, size))


def solve_master(
    nominal: np.ndarray, additions: np.ndarray, radius: float | None, rows: Hinges, planes: Hinges, unit: float
) -> Mix:
    """Solve the master. ``unit`` is the size of a cost difference that matters."""
    both = Hinges(*map(np.concatenate, zip(rows, planes._replace(group=planes.group + len(rows.rates)), strict=True)))
    shares, shift_weights, prices = _solve(
        nominal / unit, additions / unit, radius, both._replace(rates=both.rates / unit)
    )
    row_prices, plane_weights = np.split(prices * unit, [len(rows.group)])
    # What is noise depends on a term's rate: a steep term needs only a tiny weight.
    shares_of_rates = np.bincount(planes.group, plane_weights, len(planes.rates)) / planes.rates
    plane_weights[shares_of_rates[planes.group] < 1e-9] = 0
    breaks_rows = bool(rows.are_paid(shares).any())
    is_fined = breaks_rows or bool((planes.rates[planes.group[planes.are_paid(shares)]] < 1).any())
    return Mix(shares, shift_weights, row_prices, plane_weights, breaks_rows, is_fined)


def _solve(
    nominal: np.ndarray, additions: np.ndarray, radius: float | None, hinges: Hinges
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The shares, the weights of the shifts, and the price of each row of the hinges."""
    lifted = np.flatnonzero(hinges.heights.max(axis=1) > 0)  # No mix pays for the other rows.
    groups, group = np.unique(hinges.group[lifted], return_inverse=True)
    sizes = np.zeros(len(groups))
    np.maximum.at(sizes, group, abs(hinges.heights[lifted]).max(axis=1))
    columns, rows, signed = len(nominal), len(lifted), len(nominal) + len(groups)
    protection, cone = _protection_rows(additions, radius)

    matrix = np.zeros((1 + signed + rows + len(protection), signed + 1))
    total, signs, limits, tail = np.split(matrix, np.cumsum([1, signed, rows]))
    total[0, :columns] = 1
    np.fill_diagonal(signs, -1)
    limits[:, :columns] = hinges.heights[lifted] / sizes[group, None]
    limits[np.arange(rows), columns + group] = -1
    tail[:, :columns] = protection[:, :-1]
    tail[:, -1] = protection[:, -1]
    right_side = np.zeros(len(matrix))
    right_side[0] = 1
    costs = np.concatenate([nominal - nominal.min(), hinges.rates[groups] * sizes, [1.0]])
    cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(signed + rows), cone(len(protection))]

    no_quadratic = _zeros(len(costs))
    solved = clarabel.DefaultSolver(no_quadratic, costs, _compressed(matrix), right_side, cones, _settings()).solve()
    primal, dual = (np.where(np.isfinite(values), values, 0.0) for values in (np.array(solved.x), np.array(solved.z)))

    shares = np.where(primal[:columns] > 1e-9, primal[:columns], 0.0)
    shares = shares / shares.sum() if shares.any() else np.full(columns, 1 / columns)
    prices = np.zeros(len(hinges.group))
    prices[lifted] = (dual[1 + signed :][:rows] / sizes[group]).clip(0, hinges.rates[groups][group])
    return shares, dual[len(matrix) - len(additions) :] * (1.0 if radius is None else radius), prices


def _protection_rows(additions: np.ndarray, radius: float | None) -> tuple[np.ndarray, Any]:
    """The rows on (w, t) that hold t above the protection, and their cone. The first stands for the zero shift."""
    rows = np.zeros((1 + len(additions), additions.shape[1] + 1))
    if radius is None or not len(additions):
        rows[1:, :-1] = additions
        rows[:, :-1] -= additions.max(axis=0, initial=0.0).min()  # The shares sum to 1, so this only centres t.
        rows[:, -1] = -1
        return rows, clarabel.NonnegativeConeT
    rows[0, -1] = -1
    rows[1:, :-1] = radius * additions
    return rows, clarabel.SecondOrderConeT


def _compressed(matrix: np.ndarray) -> sparse.csc_matrix:
    """The matrix by columns, several times as fast as SciPy converts so small a one."""
    columns, rows = np.nonzero(matrix.T)
    starts = np.searchsorted(columns, np.arange(matrix.shape[1] + 1))
    return sparse.csc_matrix((matrix[rows, columns], rows, starts), shape=matrix.shape)
