"""The master's picture of the further terms of the cost: the tangent planes that have mattered so far.

A term costs at least 0, and at least each of its planes. So any mix of its planes whose weights sum to 1 or less is
nowhere above it, and the master's duals give such a mix.
"""

from typing import NamedTuple

import numpy as np

from ..support.tolerances import CANCELLATION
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
        self, terms: tuple[Term, ...], x: np.ndarray, heights: np.ndarray, tolerances: np.ndarray
    ) -> tuple["Planes", float]:
        """These planes, and each tangent at the shares x that is higher there by its term's tolerance.

        Also returns what the terms cost at x.
        """
        tangents = [term.tangent(x) for term in terms]
        costs = np.array([tangent.at(x) for tangent in tangents]).clip(0)
        # A row gives way a little. At a steep price that passes any tolerance, and the same plane would seem new.
        rounding = 4 * CANCELLATION * (costs + [abs(tangent.constant) for tangent in tangents])
        new = np.flatnonzero(costs - rounding > self.by_term(heights, len(terms)) + tolerances)
        rows = self.rows.plus(rows_of_planes([tangents[at] for at in new], x.shape))
        return Planes(rows, np.append(self.term, new)), float(costs.sum())

    def only(self, kept: np.ndarray) -> "Planes":
        """The planes in a mask."""
        return Planes(self.rows.only(kept), self.term[kept])

    def mixed(self, weights: np.ndarray) -> "MixedPlanes":
        """One plane for each term: the mean of its planes by their weights, or its newest if they have none."""
        if not len(self.term):
            return NO_PLANES
        _, term = np.unique(self.term, return_inverse=True)
        totals = np.bincount(term, weights).astype(float)
        shares = (term == np.arange(len(totals))[:, None]) * weights
        for idle in np.flatnonzero(totals == 0):
            shares[idle] = np.arange(len(term)) == np.flatnonzero(term == idle)[-1]
        return MixedPlanes(self.rows, shares / shares.sum(axis=1, keepdims=True), totals.clip(max=1))


class MixedPlanes(NamedTuple):
    """For each term a plane P, which is a mix of ``rows`` by the (terms, rows) ``shares``, and a weight w from 0 to 1.

    The term costs at least ``max(0, P)``. That is ``w P``, plus w for each unit that P is below 0, and 1 - w above.
    """

    rows: Rows
    shares: np.ndarray
    weights: np.ndarray

    def added_to(self, tangent: Tangent) -> Tangent:
        """A tangent plus each ``w P``."""
        if not self.weights.any():
            return tangent
        by_row = self.weights @ self.shares
        prices = tangent.prices + self.rows.prices(by_row, tangent.prices.shape)
        return tangent._replace(prices=prices, constant=tangent.constant - float(by_row @ self.rows.limit))


NO_PLANES = MixedPlanes(NO_ROWS, np.zeros((0, 0)), np.zeros(0))
