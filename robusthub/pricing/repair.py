"""From an allocation that breaks some limits to a cheap one that meets them all, by moves and swaps."""

import numpy as np

from ..exact.lanes import frozen
from ..improve.moves import hub_costs
from ..support.run import Run
from ..terms.base import Tangent
from .cones import cones_of
from .goals import Goal
from .oscillation import FinedLimits, Movable, oscillate
from .rows import Rows, excess, rows_of_planes

# A broken limit is first fined by its price, and this share of the mean cost of a unit of its weight.
FIRST_FINE = 0.02


class Repair:
    """Finds allocations for a goal. ``given`` are the user's rows, with which the rows of every branch begin."""

    def __init__(self, goal: Goal, given: Rows, run: Run) -> None:
        self._goal, self._given, self._run = goal, given, run
        curved = [constraint for constraint in goal.problem.constraints if constraint.excesses]
        self._norms = curved[0].hub_norms() if len(curved) == 1 else None

    def offer(
        self, tangent: Tangent, rows: Rows, row_prices: np.ndarray, alive: np.ndarray, start: np.ndarray, steps: int
    ) -> None:
        """Offer the cheapest allocation found within ``alive``, at one tangent of the cost.

        Cones stand in for a constraint's cuts where they can. Elsewhere an allocation may meet the rows and yet break
        a constraint. It is then repaired again, with a cut that says so.
        """
        goal, row_prices, k = self._goal, rows.padded(row_prices), alive.shape[1]
        hub_prices = np.zeros(0)
        if self._norms:
            given = len(self._given.limit)
            hub_prices = np.bincount(rows.hub[given:], row_prices[given:], k).astype(float)
            rows, row_prices = self._given, row_prices[:given]
        for _ in range(5):
            if self._run.stopped:
                return
            found = self._search(tangent, rows, rows.padded(row_prices), hub_prices, alive, start, steps)
            if found is None:
                return
            cuts = goal.problem.cuts(np.eye(k)[found], 0.0)
            if not cuts:
                goal.offer(found)
                return
            rows, start = rows.plus(rows_of_planes(cuts, alive.shape)), found

    def _search(
        self,
        tangent: Tangent,
        rows: Rows,
        row_prices: np.ndarray,
        hub_prices: np.ndarray,
        alive: np.ndarray,
        start: np.ndarray,
        steps: int,
    ) -> np.ndarray | None:
        chosen, movable = start.astype(np.intp), np.flatnonzero(alive.sum(axis=1) > 1)
        costs = np.where(alive, hub_costs(tangent, chosen), np.inf)
        among = np.ascontiguousarray(tangent.demand[np.ix_(movable, movable)])
        nodes = Movable(among, frozen(tangent.transfer), costs[movable], chosen[movable])
        cones = cones_of(self._norms, chosen, movable)

        prices = np.append(row_prices, hub_prices)
        spans = np.append(rows.spans(alive), np.full(len(hub_prices), cones.by_node.sum() or 1.0))
        size = abs(costs[np.arange(len(chosen)), chosen]).sum() or 1.0
        over = np.append(excess(rows, chosen[None], alive.shape[1]), np.zeros(len(hub_prices)))
        limits = FinedLimits(*_entries_by_choice(rows, movable, alive.shape), over, prices + FIRST_FINE * size / spans)

        best = np.empty(len(movable), dtype=np.intp)
        if not oscillate(nodes, limits, cones, best, steps):
            return None
        chosen[movable] = best
        return chosen


def _entries_by_choice(
    rows: Rows, movable: np.ndarray, shape: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where each choice of the movable nodes starts among the entries, and the entries' rows and weights."""
    n, k = shape
    place = np.full((n, k), len(movable) * k)
    place[movable] = np.arange(len(movable) * k).reshape(-1, k)
    places = place.ravel()[rows.choice]
    order = np.argsort(places, kind="stable")
    starts = np.searchsorted(places[order], np.arange(len(movable) * k + 1))
    return starts, rows.row_of_entry[order], rows.weight[order]
