"""The master's picture of the set: the few shifts that have mattered so far."""

from dataclasses import dataclass, field

import numpy as np

from ..terms.base import Tangent
from ..terms.transport import Transport
from ..uncertainty.norms import norm, shrink, steepest

# The shifts kept hold about this many numbers at most, unless that leaves fewer than the fewest.
MEMORY, FEWEST_SHIFTS, MOST_SHIFTS = 40_000_000, 8, 100


@dataclass(slots=True, eq=False)
class Column:
    """An allocation in the master: its nominal cost, and what each known shift adds to that."""

    chosen: np.ndarray
    nominal: float = np.nan
    additions: np.ndarray = field(default_factory=lambda: np.zeros(0))
    #: The `Shifts.edition` that the additions belong to.
    edition: object = None


class Shifts:
    """Part of the set, spanned by known shifts. It knows the set through its worst shifts and its norm alone.

    If the set is round, as a 2-norm makes it, the shifts are orthonormal, and the part is the ball of their span.
    Otherwise it is the convex hull of the shifts and zero. Either way every point of it lies in the set.

    Attributes
    ----------
    radius
        The ball's radius, or None if the set is not round.
    changes
        How each shift moves the forecast, a row each.
    """

    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._most = int(np.clip(MEMORY // transport.forecast.size, FEWEST_SHIFTS, MOST_SHIFTS))
        self.radius: float | None = None
        self._begin_again()
        self.move_to(transport)

    def _begin_again(self) -> None:
        self.changes = np.zeros((0, self._transport.forecast.size))
        self._basis: list[np.ndarray] = []
        self.edition = object()

    def move_to(self, transport: Transport) -> None:
        """Go on at another budget, with the shifts that are still admitted there."""
        before, uncertainty = self._transport.uncertainty.budget, transport.uncertainty
        self._transport = transport
        if transport.bound_set.norm == 2:
            self.radius = transport.bound_set.radius
        elif uncertainty.budget != before:
            changes = self.changes
            self._begin_again()
            if uncertainty.linear_in_budget and before and uncertainty.budget:
                self.changes = changes * (uncertainty.budget / before)

    def costs(self, columns: list[Column]) -> tuple[np.ndarray, np.ndarray]:
        """The columns' nominal costs, and the (shifts, columns) additions to them."""
        for column in columns:
            known = len(column.additions) if column.edition is self.edition else 0
            if known < len(self.changes) or column.edition is not self.edition:
                usage = self._transport.usage(column.chosen)
                column.nominal = float(np.einsum("l,l", self._transport.forecast, usage))
                more = np.einsum("dl,l->d", self.changes[known:], usage)
                column.additions, column.edition = np.concatenate([column.additions[:known], more]), self.edition
        return np.array([column.nominal for column in columns]), np.array([column.additions for column in columns]).T

    def protection(self, additions: np.ndarray) -> float:
        """The most that the known part of the set adds. It is never above the true protection."""
        if self.radius is None:
            return float(additions.max(initial=0.0))
        return self.radius * norm(additions, 2)

    def least_cost(self, column: Column) -> float:
        """A column's cost of transport over the known part of the set. It is never above the true one."""
        self.costs([column])
        return column.nominal + self.protection(column.additions)

    def worst_weights(self, additions: np.ndarray) -> np.ndarray:
        """The mix of the shifts that adds most to one column."""
        if self.radius is not None:
            return self.radius * steepest(additions, 2)
        return steepest(additions.clip(0), np.inf)

    def tangent(self, weights: np.ndarray) -> Tangent:
        """The cost of transport at a mix of the shifts, which is first drawn into the known part of the set."""
        point = self._transport.forecast
        if weights.any():
            admitted = shrink(weights.clip(0), 1, 1.0) if self.radius is None else shrink(weights, 2, self.radius)
            point = point + np.einsum("d,dl->l", admitted, self.changes)
        return self._transport.tangent_at(point)

    def learn(self, columns: list[Column], shares: np.ndarray, tolerance: float) -> tuple[float, bool]:
        """The true protection of a mix of columns, and whether its worst shift was new, by more than ``tolerance``."""
        transport = self._transport
        if transport.is_nominal:
            return 0.0, False
        usage = np.zeros(transport.forecast.size)
        for at in np.flatnonzero(shares):
            usage += shares[at] * transport.usage(columns[at].chosen)
        exposure = transport.bound_set.exposure(usage)
        shift = transport.uncertainty.worst_shift(exposure)
        protection = float(np.einsum("m,m", shift, exposure))
        if protection <= self.protection(np.einsum("dl,l->d", self.changes, usage)) + tolerance:
            return protection, False
        if self.radius is not None:
            shift = self._orthonormal(shift)
        self.changes = np.vstack([self.changes, transport.bound_set.change(shift)])
        return protection, True

    def remember(self, column: Column) -> None:
        """Learn the worst shift of one column, if there is room."""
        if len(self.changes) < self._most:
            self.learn([column], np.ones(1), 0.0)

    def make_room(self, weights: np.ndarray) -> None:
        """If there are too many shifts, keep only one mix of them."""
        if len(self.changes) < self._most:
            return
        mix = shrink(weights.clip(0), 1, 1.0) if self.radius is None else weights / (norm(weights, 2) or 1.0)
        change, basis = np.einsum("d,dl->l", mix, self.changes), self._basis
        self._begin_again()
        if mix.any():
            self.changes = change[None]
            self._basis = [np.einsum("d,dm->m", mix, np.array(basis))] if basis else []

    def _orthonormal(self, shift: np.ndarray) -> np.ndarray:
        """The part of a shift that lies outside the known span, with a length of 1. It joins the basis."""
        for _ in range(2):  # The second pass removes what rounding left of the first.
            for known in self._basis:
                shift = shift - np.einsum("m,m", known, shift) * known
            shift = shift / (norm(shift, 2) or 1.0)
        self._basis.append(shift)
        return shift
