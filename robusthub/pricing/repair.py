"""From any allocation to a cheap one that meets the constraints, by moves and swaps."""

from typing import NamedTuple

import numpy as np

from ..exact.lanes import SLICE, frozen
from ..improve.moves import hub_costs
from ..problem import Problem
from ..support.run import Run
from ..terms.base import HubNorm, Tangent, Term
from .cones import Cones, cones_of, of_one_kind
from .goals import Goal
from .oscillation import FinedLimits, Movable, Progress, oscillate
from .rows import Rows, excess, rows_of_planes

# A broken limit is first fined by its price, and this share of the mean cost of a unit of its weight.
FIRST_FINE = 0.02
# How often to search, where what is found keeps breaking a constraint that the search knows only by its cuts.
MOST_TRIES = 5


class HubNorms(NamedTuple):
    """The norms that the search follows exactly, and the (k,) price of a unit of each hub's. Both may be empty."""

    norms: list[HubNorm]
    prices: np.ndarray
    #: Whether those prices are really paid. Otherwise no norm may pass 0, and they are only a first fine.
    are_paid: bool = False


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
        problem, k = self._goal.problem, alive.shape[1]
        row_prices = rows.padded(row_prices)
        followed = _norms_of_terms(problem, start) or _norms_of_constraints(problem)
        if followed.are_paid:  # The norms take the place of the terms' planes.
            tangent = tangent._replace(prices=np.zeros(alive.shape))
        elif followed.norms:  # They take the place of the cuts, and start from their prices.
            given = len(self._given.limit)
            np.add.at(followed.prices, rows.hub[given:], row_prices[given:])
            rows, row_prices = self._given, row_prices[:given]
        for _ in range(MOST_TRIES):
            found = self._search(tangent, rows, rows.padded(row_prices), followed, alive, start, steps)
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
        row_prices: np.ndarray,
        followed: HubNorms,
        alive: np.ndarray,
        start: np.ndarray,
        steps: int,
    ) -> np.ndarray | None:
        """The cheapest allocation found that meets the rows and the norms, if any is."""
        if self._run.stopped:
            return None
        chosen = start.astype(np.intp)
        movable = np.flatnonzero(alive.sum(axis=1) > 1)
        costs = np.where(alive, hub_costs(tangent, chosen), np.inf)
        among = np.ascontiguousarray(tangent.demand[np.ix_(movable, movable)])
        nodes = Movable(among, frozen(tangent.transfer), costs[movable], chosen[movable])
        cones = cones_of(followed.norms, chosen, movable, alive.shape[1])

        size = abs(costs[np.arange(len(chosen)), chosen]).sum() or 1.0
        fines = np.append(row_prices, followed.prices) + FIRST_FINE * size / _spans(rows, cones, alive)
        paid = followed.prices if followed.are_paid else np.zeros(0)
        fines[len(fines) - len(paid) :] = paid
        over = np.append(excess(rows, chosen[None], alive.shape[1]), np.zeros(len(cones.linear)))
        limits = FinedLimits(*_entries_by_choice(rows, movable, alive.shape), over, fines, paid)

        best, progress = np.empty(len(movable), dtype=np.intp), Progress()
        most_optima = 30 + 2 * len(movable)
        for left in range(steps, 0, -10 * SLICE):
            progress = oscillate(nodes, limits, cones, best, progress, min(left, 10 * SLICE), most_optima)
            if self._run.stopped or progress.optima == most_optima:
                break
        if progress.best_cost == np.inf:
            return None
        chosen[movable] = best
        return chosen


def _norms_of_terms(problem: Problem, start: np.ndarray) -> HubNorms | None:
    k = len(problem.network.hubs)
    norms = of_one_kind([_as_norm(term, np.eye(k)[start]) for term in problem.terms])
    if not norms:
        return None
    prices = np.zeros(k)
    prices[[norm.hub for norm in norms]] = [norm.price for norm in norms]
    return HubNorms(norms, prices, are_paid=True)


def _norms_of_constraints(problem: Problem) -> HubNorms:
    norms = of_one_kind([term.hub_norm() for term in problem.excesses])
    return HubNorms(norms, np.zeros(len(problem.network.hubs) if norms else 0))


def _spans(rows: Rows, cones: Cones, alive: np.ndarray) -> np.ndarray:
    """The total size of the weights of each row, and then of each cone."""
    total_load = abs(cones.by_node).max(axis=0, initial=0).sum() or 1.0
    return np.append(rows.spans(alive), np.full(len(cones.linear), total_load))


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
