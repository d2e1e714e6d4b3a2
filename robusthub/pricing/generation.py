"""Column generation: the master and the oracle in turn, until the bound of one branch is good enough."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..support.run import Run
from .goals import Goal
from .master import Hinges, Mix, solve_master
from .oracle import Oracle, Priced
from .planes import NO_PLANES, Planes
from .rows import Rows, excess, rows_of_planes
from .shifts import Column, Shifts

# The bound is good enough when more work could close only this share of what it lacks.
CLOSE_ENOUGH = 0.1
# Planes close in on a further term slowly, so it pays to branch sooner.
CLOSE_ENOUGH_WITH_TERMS = 0.3
# A shift or a plane is learnt only if it would close this share of what the bound lacks.
LEARNING_SHARE = 0.03
# The penalty on a broken row starts near the mean cost of a unit of its weight, and may grow to this many times that.
LARGEST_PENALTY = 1e5
# A column that costs this many times the cutoff would only spoil the master's numbers.
TOO_DEAR = 1e4
MAX_ROUNDS, MAX_COLUMNS = 300, 80
# What Python adds to a round, in steps.
OVERHEAD = 1_000_000


class Learnt(NamedTuple):
    """What the master of a branch starts from: rows that every feasible allocation meets, planes, and columns."""

    rows: Rows
    planes: Planes
    columns: list[Column]
    #: By how much the parent's bound fell short of the cutoff. It tells how exact the first round need be.
    lacking: float = 0.0


class Generation:
    """The relaxation of one branch: the best mix of the allocations within ``alive``.

    Attributes
    ----------
    best, best_planes
        The search that gave the highest bound, and the planes in its tangent.
    shares
        The share of each of the ``columns`` in the last mix.
    """

    def __init__(self, goal: Goal, shifts: Shifts, oracle: Oracle, alive: np.ndarray, start: Learnt, run: Run) -> None:
        self._goal, self._shifts, self._oracle, self._run = goal, shifts, oracle, run
        self.alive = alive
        self.rows, self.planes, self.columns, self._parent_lacking = start
        self.shares = np.full(len(self.columns), 1 / len(self.columns))
        self.best: Priced | None = None
        self.best_planes = NO_PLANES
        self._penalty = 1.0
        self._mix_cost = math.inf  # The least cost of a feasible mix, which no bound here can pass.
        self._rounds = 0
        # A ball's worst shift hardly moves within a branch, and each look at it is a pass over all the loadings.
        self._knows_the_ball = False

    @property
    def bound(self) -> float:
        return -math.inf if self.best is None else self.best.bound

    @property
    def fractional(self) -> np.ndarray:
        """(n, k) share of each choice in the last mix."""
        x, nodes = np.zeros(self.alive.shape), np.arange(len(self.alive))
        for at in np.flatnonzero(self.shares):
            x[nodes, self.columns[at].chosen] += self.shares[at]
        return x

    def excess_of_mix(self, rows: Rows) -> np.ndarray:
        """By how much the last mix passes the limit of each of some rows."""
        used = np.flatnonzero(self.shares)
        return self._excess(rows, [self.columns[at] for at in used]) @ self.shares[used]

    def run(self, raise_bound: Callable[[float], None]) -> None:
        """Go on until the bound passes the cutoff, or cannot come much nearer to it."""
        while not self._is_good_enough() and not self._run.stopped and self._rounds < MAX_ROUNDS:
            self._rounds += 1
            self._run.spend(self._steps_beside_the_search())
            if not self._round(raise_bound):
                return

    def _steps_beside_the_search(self) -> int:
        """A round passes over all lanes a few times for each shift, and for each column in the mix."""
        transport = self._goal.problem.transport
        passes = 3 if transport.is_nominal else 3 * (1 + len(self._shifts.changes) + np.count_nonzero(self.shares))
        worst_case = transport.n_loadings + int(transport.solving_steps)
        return OVERHEAD + worst_case + int(passes) * transport.network.demand.size

    def _is_good_enough(self) -> bool:
        if max(self.bound, 0.0) >= self._goal.cutoff:
            return True
        lacking = self._goal.cutoff - self.bound
        share = CLOSE_ENOUGH_WITH_TERMS if self._goal.problem.terms else CLOSE_ENOUGH
        return self.best is not None and self._mix_cost - self.bound <= share * lacking

    def _round(self, raise_bound: Callable[[float], None]) -> bool:
        """Solve the master, learn from its mix, and price. Returns whether another round could do better."""
        goal, mix = self._goal, self._mix()
        planes = self.planes.mixed(mix.plane_weights)
        tangent = planes.added_to(self._shifts.tangent(mix.shift_weights))
        self._shifts.make_room(mix.shift_weights)
        lacking = goal.cutoff - max(self.bound, 0.0)
        learnt = self._learn(
            mix, max(LEARNING_SHARE * (lacking if self.best else self._parent_lacking), 1e-11 * goal.cutoff)
        )
        if self._is_good_enough() or self._run.stopped or (learnt and self._rounds == 1):
            return True

        start, row_prices = self.columns[self.shares.argmax()].chosen, self.rows.padded(mix.row_prices)
        accuracy = max(0.01 * min(lacking, self._mix_cost - self.bound) if self.best else 0.0, 1e-11 * goal.cutoff)
        priced = self._oracle.price(
            tangent, self.rows, row_prices, self.alive, start, goal.cutoff, accuracy, self._run, raise_bound
        )
        if priced.bound > self.bound or self.best is None:
            self.best, self.best_planes = priced, planes
            raise_bound(priced.bound)
        if priced.bound >= goal.cutoff or priced.note:
            return False
        if self._add(priced.chosen) or learnt:
            if mix.is_fined and self._rounds % 8 == 0:
                self._penalty = min(4 * self._penalty, LARGEST_PENALTY)
            return True
        if mix.is_fined and self._penalty < LARGEST_PENALTY:
            self._penalty *= 10
            return True
        return False

    def _learn(self, mix: Mix, tolerance: float) -> bool:
        """Add the shift, the planes and the cuts that the master lacks at its mix. Returns whether there were any."""
        problem, x, planes = self._goal.problem, self.fractional, self.planes
        if self._knows_the_ball:
            protection, new_shift = self._shifts.protection(self._shifts.costs(self.columns)[1] @ self.shares), False
        else:
            protection, new_shift = self._shifts.learn(self.columns, self.shares, tolerance)
            self._knows_the_ball = self._shifts.radius is not None and not new_shift
        cost = protection + float(np.array([column.nominal for column in self.columns]) @ self.shares)
        if problem.terms:
            # A plane is worth only what the master would pay of it.
            tolerances = tolerance / len(problem.terms) / self._rates_of_terms()
            self.planes, cost_of_terms = planes.learn(problem.terms, x, self.excess_of_mix(planes.rows), tolerances)
            cost += cost_of_terms
        cuts = problem.cuts(x, 1e-5)
        if cuts:
            self.rows = self.rows.plus(rows_of_planes(cuts, x.shape))
        elif not mix.breaks_rows:
            self._mix_cost = min(self._mix_cost, cost)
        return new_shift or bool(cuts) or len(self.planes.term) > len(planes.term)

    def _mix(self) -> Mix:
        """Solve the master, and keep its shares."""
        shifts, cutoff = self._shifts, self._goal.cutoff
        self._drop_idle_columns()
        nominal, additions = shifts.costs(self.columns)
        over, heights = self._excess(self.rows, self.columns), self._excess(self.planes.rows, self.columns)
        if len(self.columns) == 1 and not (over > 0).any() and not (heights > 0).any():
            self.shares = np.ones(1)
            return Mix(self.shares, shifts.worst_weights(additions[:, 0]), np.zeros(len(over)), np.zeros(len(heights)))

        sizes = nominal + (shifts.radius or 1.0) * abs(additions).max(axis=0, initial=0.0)
        usable = sizes <= max(TOO_DEAR * cutoff, sizes.min())
        rows = Hinges(over[:, usable], np.arange(len(over)), self._penalty * cutoff / self.rows.spans(self.alive))
        planes = Hinges(heights[:, usable], self.planes.term, self._rates_of_terms())
        mix = solve_master(nominal[usable], additions[:, usable], shifts.radius, rows, planes, cutoff / 100)
        self.shares = np.zeros(len(self.columns))
        self.shares[usable] = mix.shares
        return mix

    def _rates_of_terms(self) -> np.ndarray:
        """What the master pays of each term: all, unless it is as steep as a hard limit, and is fined like one."""
        spans = self.planes.by_term(self.planes.rows.spans(self.alive), len(self._goal.problem.terms))
        most = 10 * self._penalty * self._goal.cutoff
        return most / np.maximum(spans, most)

    def _drop_idle_columns(self) -> None:
        if len(self.columns) > MAX_COLUMNS:
            ranks = np.argsort(-self.shares - 1e-12 * np.arange(len(self.shares)), kind="stable")
            kept = max(MAX_COLUMNS // 2, np.count_nonzero(self.shares > 1e-7) + MAX_COLUMNS // 8)
            self.columns = [self.columns[at] for at in np.sort(ranks[:kept])]

    def _excess(self, rows: Rows, columns: list[Column]) -> np.ndarray:
        if not len(rows.limit):
            return np.zeros((0, len(columns)))
        return excess(rows, np.array([column.chosen for column in columns]), self.alive.shape[1])

    def _add(self, chosen: np.ndarray) -> bool:
        """Add an allocation as a column, and offer it if it may serve. Returns whether it is new."""
        if (np.array([column.chosen for column in self.columns]) == chosen).all(axis=1).any():
            return False
        column = Column(chosen)
        self.columns = [*self.columns, column]
        self.shares = np.append(self.shares, 0.0)
        cost = self._shifts.least_cost(column)
        if cost > 100 * self._goal.cutoff:
            self._oracle.learn_from(chosen)
        cost += self.planes.by_term(self._excess(self.planes.rows, [column])[:, 0], len(self._goal.problem.terms)).sum()
        if cost < self._goal.cutoff and not (self._excess(self.rows, [column]) > 0).any():
            self._goal.offer(chosen)
        return True
