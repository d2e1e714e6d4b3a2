"""The master's picture of the further terms of the cost: the tangent planes that have mattered so far.

A term costs at least 0, and at least each of its planes. So any mix of its planes whose weights sum to 1 or less is
nowhere above it, and the master's duals give such a mix.
"""

from typing import NamedTuple

import numpy as np

from ..terms.base import Tangent, Term
from .rows import NO_ROWS, Rows, rows_of_planes


class Planes(NamedTuple):
    """Planes as rows, so that a plane's height is its row's excess, and the position of the term of each."""

    rows: Rows = NO_ROWS
    term: np.ndarray = np.zeros(0, dtype=np.intp)

    def by_term(self, heights: np.ndarray, terms: int) -> np.ndarray:
        """The least that each term costs, given the height of each plane."""
        least = np.zeros(terms)
        np.maximum.at(least, self.term, heights)
        return least

    def learn(
        self, terms: tuple[Term, ...], x: np.ndarray, heights: np.ndarray, tolerance: float
    ) -> tuple["Planes", float]:
        """These planes, and each tangent at the shares x that is higher there. Also what the terms cost at x."""
        tangents = [term.tangent(x) for term in terms]
        costs = np.array([tangent.at(x) for tangent in tangents]).clip(0)
        new = np.flatnonzero(costs > self.by_term(heights, len(terms)) + tolerance / len(terms))
        rows = self.rows.plus(rows_of_planes([tangents[at] for at in new], x.shape))
        return Planes(rows, np.append(self.term, new)), float(costs.sum())

    def only(self, kept: np.ndarray) -> "Planes":
        """The planes in a mask."""
        return Planes(self.rows.only(kept), self.term[kept])

    def added_to(self, tangent: Tangent, weights: np.ndarray) -> Tangent:
        """A tangent plus a mix of the planes. A term's weights are first scaled down if they sum to more than 1."""
        if not weights.any():
            return tangent
        admitted = weights / np.bincount(self.term, weights).clip(1)[self.term]
        prices = tangent.prices + self.rows.prices(admitted, tangent.prices.shape)
        return tangent._replace(prices=prices, constant=tangent.constant - float(admitted @ self.rows.limit))
