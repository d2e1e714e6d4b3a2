"""The oracle: the exact search at one tangent of the cost, with the rows priced in.

For a tangent, such as the cost at one demand in the set, and prices y >= 0 on the rows ``W x <= b``, every feasible
allocation has::

    cost  >=  tangent + y . (W x - b)

So the least value of the right side is a bound, whatever chose the tangent and y.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..exact.lanes import Lanes, Penalty, lanes_of
from ..exact.search import Search, within
from ..support.run import Run
from ..terms.base import Tangent
from ..terms.transport import Transport, without_negative_lanes
from .rows import Rows
from .sieve import sieve

# A bound gives way by this share of the terms that were added up for it.
BOUND_ALLOWANCE = 1e-12


class Priced(NamedTuple):
    """One search. The right side above is at least the cost on ``lanes`` plus ``offset``."""

    tangent: Tangent
    lanes: Lanes
    offset: float
    size_of_terms: float
    row_prices: np.ndarray
    #: The cheapest allocation on these lanes, and the bound on the cost.
    chosen: np.ndarray
    bound: float
    note: str


class Oracle:
    """Prices the tangents of one problem."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        # Each lane by itself adds at least this times its route cost to the worst case.
        self._sure_demand = transport.network.demand

    def learn_from(self, chosen: np.ndarray) -> None:
        """Take note of the lanes that make an allocation's worst case huge, so that no search uses them again."""
        demand = without_negative_lanes(self._transport.network.demand, self._transport.tangent(chosen).demand)
        self._sure_demand = np.maximum(self._sure_demand, demand)

    def price(
        self,
        tangent: Tangent,
        rows: Rows,
        row_prices: np.ndarray,
        alive: np.ndarray,
        start: np.ndarray,
        cutoff: float,
        accuracy: float,
        run: Run,
        raise_bound: Callable[[float], None] | None = None,
    ) -> Priced:
        """Bound the allocations within ``alive`` that cost less than ``cutoff``, to within ``accuracy``.

        A long search passes its bound so far to ``raise_bound``.
        """
        prices = tangent.prices + rows.prices(row_prices, alive.shape)
        least = np.where(alive, prices, np.inf).min(axis=1)
        prices = np.where(alive, prices - least[:, None], 0.0)
        dearest_route = tangent.collection.max() + tangent.transfer.max() + tangent.distribution.max()
        credit = self._credit(tangent.demand, dearest_route, cutoff)
        size = cutoff + abs(least).sum() + abs(tangent.constant) + row_prices @ abs(rows.limit) + credit
        offset = least.sum() + tangent.constant - row_prices @ rows.limit - BOUND_ALLOWANCE * size

        # A lane that by itself costs twice the cutoff is barred, for at a negative demand it would be a bargain.
        bars = self._sure_demand.max() * dearest_route >= 2 * cutoff
        penalty = Penalty(1.0, 2 * cutoff, np.inf, 3 * size) if bars else None
        lanes = lanes_of(tangent, tangent.demand, prices, self._sure_demand, penalty)
        if len(rows.limit) or tangent.prices.any():
            alive, start = alive.copy(), within(alive, start)
            sieve(lanes, alive, start, run)
        search = Search(lanes, alive, start, accuracy / size, cutoff - offset, size)
        search.solve(run, raise_bound and (lambda search: raise_bound(search.bound + offset)))
        bound = cutoff if search.bound >= search.cutoff else search.bound + offset
        return Priced(tangent, lanes, offset, size, row_prices, search.chosen.astype(np.intp), bound, search.note)

    def _credit(self, demand: np.ndarray, dearest_route: float, cutoff: float) -> float:
        """The most that the negative lanes can take off a cost."""
        if demand.min() >= 0:
            return 0.0
        negative = demand < 0
        with np.errstate(divide="ignore", over="ignore"):
            dearest = np.minimum(dearest_route, 2 * cutoff / self._sure_demand[negative])
        return float(np.einsum("l,l", -demand[negative], dearest))
