"""From any allocation to a cheap one that meets the constraints, by moves and swaps."""

import numpy as np

from ..exact.lanes import SLICE, frozen
from ..improve.moves import hub_costs
from ..support.run import Run
from ..terms.base import HubNorm, Tangent, Term
from .cones import cones_of, of_one_kind
from .goals import Goal
from .oscillation import FinedLimits, Movable, Progress, oscillate
from .rows import Rows, excess, rows_of_planes

# A broken limit is first fined by its price, and this share of the mean cost of a unit of its weight.
FIRST_FINE = 0.02


class Repair:
    """Finds allocations for a goal. ``given`` are the user's rows, with which the rows of every branch begin.

    The search can follow one `HubNorm` at each hub exactly. Those of the cost's terms come first, and otherwise those
    of the constraints. What it cannot follow it knows by tangents and cuts.
    """

    def __init__(self, goal: Goal, given: Rows, run: Run) -> None:
        self._goal, self._given, self._run = goal, given, run

    def offer(
        self, tangent: Tangent, rows: Rows, row_prices: np.ndarray, alive: np.ndarray, start: np.ndarray, steps: int
    ) -> None:
        """Offer the cheapest allocation found within ``alive``, at one tangent of the cost.

        An allocation may meet the rows and yet break a constraint. It is then repaired again, with a cut that says so.
        """
        problem, row_prices, k = self._goal.problem, rows.padded(row_prices), alive.shape[1]
        priced = of_one_kind([_as_norm(term, np.eye(k)[start]) for term in problem.terms])
        hard = [] if priced else of_one_kind([excess.hub_norm() for excess in problem.excesses])
        hub_prices = np.zeros(k if priced or hard else 0)
        if priced:
            tangent = tangent._replace(prices=np.zeros(alive.shape))
            hub_prices[[norm.hub for norm in priced]] = [norm.price for norm in priced]
        elif hard:
            given = len(self._given.limit)
            np.add.at(hub_prices, rows.hub[given:], row_prices[given:])
            rows, row_prices = self._given, row_prices[:given]
        for _ in range(5):
            prices = np.append(rows.padded(row_prices), hub_prices)
            found = self._search(tangent, rows, priced or hard, bool(priced), prices, alive, start, steps)
            if found is None:
                return
            cuts = problem.cuts(np.eye(k)[found], 0.0)
            if not cuts:
                self._goal.offer(found)
                return
            rows, start = rows.plus(rows_of_planes(cuts, alive.shape)), found

    def _search(
        self,
        tangent: Tangent,
        rows: Rows,
        norms: list[HubNorm],
        are_paid: bool,
        prices: np.ndarray,
        alive: np.ndarray,
        start: np.ndarray,
        steps: int,
    ) -> np.ndarray | None:
        """``prices`` are those of the rows and then of the hubs' norms, which are paid for or else may not pass 0."""
        if self._run.stopped:
            return None
        chosen, movable, k = start.astype(np.intp), np.flatnonzero(alive.sum(axis=1) > 1), alive.shape[1]
        costs = np.where(alive, hub_costs(tangent, chosen), np.inf)
        among = np.ascontiguousarray(tangent.demand[np.ix_(movable, movable)])
        nodes = Movable(among, frozen(tangent.transfer), costs[movable], chosen[movable])
        cones = cones_of(norms, chosen, movable, k)

        total_load = abs(cones.by_node).max(axis=0, initial=0).sum() or 1.0
        spans = np.append(rows.spans(alive), np.full(len(cones.linear), total_load))
        size = abs(costs[np.arange(len(chosen)), chosen]).sum() or 1.0
        fines, paid = prices + FIRST_FINE * size / spans, prices[len(rows.limit) if are_paid else len(prices) :]
        fines[len(fines) - len(paid) :] = paid
        over = np.append(excess(rows, chosen[None], k), np.zeros(len(cones.linear)))
        limits = FinedLimits(*_entries_by_choice(rows, movable, alive.shape), over, fines, paid)

        best, progress, most_optima = np.empty(len(movable), dtype=np.intp), Progress(), 30 + 5 * len(movable)
        for left in range(steps, 0, -10 * SLICE):
            progress = oscillate(nodes, limits, cones, best, progress, min(left, 10 * SLICE), most_optima)
            if self._run.stopped or progress.optima == most_optima:
                break
        if progress.best_cost == np.inf:
            return None
        chosen[movable] = best
        return chosen


def _as_norm(term: Term, x: np.ndarray) -> HubNorm | None:
    """A term's own norm, or else its tangent at x if that is of one hub."""
    if norm := term.hub_norm():
        return norm
    weights, constant, hub = term.tangent(x)
    return None if hub is None else HubNorm(hub, weights, -constant)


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
