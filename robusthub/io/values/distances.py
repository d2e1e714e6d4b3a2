"""A table of distances, as a whole matrix."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...support.display import count
from ...support.labels import Labels, listing, quote, suggestion
from ..options import notice, option
from .labels import places_among
from .long_table import LongTable
from .matrices import Matrix


class UsedPairs(NamedTuple):
    """Which distances will be used: all, or with fixed hubs only those between a hub and a node that may use it."""

    hubs: Labels = ()
    #: Gives the (n, k) mask of the allowed choices, for the nodes and the hubs.
    allowed: Callable[[Labels, Labels], np.ndarray] | None = None

    def among(self, pairs: np.ndarray, nodes: Labels) -> np.ndarray:
        """Those of some pairs, given as an (n, n) mask, whose distance will be used."""
        if not self.hubs or not pairs.any():
            return pairs
        at, is_used = places_among(self.hubs, nodes), np.zeros_like(pairs)
        is_used[:, at] = True if self.allowed is None else self.allowed(nodes, self.hubs)
        is_used[np.ix_(at, at)] = True
        return pairs & (is_used | is_used.T)


def no_distances(table: LongTable | Matrix, missing: list[object]) -> str:
    """The message for nodes that a table never names."""
    return (
        f"{table.name}: no distances for {listing(missing)}. Add them, or use a name that is there. "
        f"{suggestion(missing[0], table.labels)}"
    )


def distance_matrix(table: LongTable | Matrix, nodes: Labels, used: UsedPairs) -> tuple[np.ndarray, str]:
    """(n, n) distances, and how they were read. One that is never used may be missing."""
    at = places_among(table.labels, nodes)
    if missing := [nodes[node] for node in np.setdiff1d(np.arange(len(nodes)), at)]:
        raise InputError(no_distances(table, list(missing)))
    matrix = table.spread(at, len(nodes), np.nan) if isinstance(table, Matrix) else _spread(table, at, len(nodes))
    if len(own := np.flatnonzero(matrix.diagonal() > 0)):
        notice(
            f"{table.name}: the distance from a place to itself is taken as 0, though it is given for "
            f"{count(len(own), 'place')}, as {matrix[own[0], own[0]]:g} for {quote(nodes[own[0]])}."
        )
    np.fill_diagonal(matrix, np.nan)
    one_way = _mirror(matrix, is_long=isinstance(table, LongTable), to_hubs=bool(used.hubs))
    np.fill_diagonal(matrix, 0)
    if (is_needed := used.among(np.isnan(matrix), nodes)).any():
        i, j = divmod(int(is_needed.argmax()), len(nodes))
        if used.hubs:
            remedy = f"Add it, or bar the pair with {option('allowed')} unless both are hubs."
        else:
            remedy = f"Add it. Only with fixed hubs, given by {option('hubs')}, may unused distances be missing."
        raise InputError(f"{table.name}: no distance from {quote(nodes[i])} to {quote(nodes[j])}. {remedy}")
    remedy = f"If 0 stands for no route, bar the pair with {option('allowed')}."
    notice_coincidence(matrix, nodes, used, table.name, remedy)
    form = f"{table.name}, {table.form}{'; one direction serves for both' if one_way else ''}"
    if detours := _fill_barred(matrix, places_among(used.hubs, nodes)):
        form += f"; for {count(detours, 'missing distance')} of barred pairs, the way through another hub stands in"
    if (at < 0).any():
        form += f"; left out {count(int((at < 0).sum()), 'place')} with no demand"
    matrix[np.isnan(matrix)] = 0
    return matrix, form


def notice_coincidence(matrix: np.ndarray, nodes: Labels, used: UsedPairs, name: str, remedy: str) -> None:
    """Tell of different places that are 0 apart. People write 0 for "no route", and a solver would prefer that one."""
    is_zero = matrix == 0
    np.fill_diagonal(is_zero, False)
    if (is_zero := used.among(is_zero, nodes)).any():
        i, j = divmod(int(is_zero.argmax()), len(nodes))
        pairs = np.count_nonzero(is_zero | is_zero.T) // 2
        others = f", one of {pairs:,} such pairs" if pairs > 1 else ""
        notice(f"{name}: {quote(nodes[i])} and {quote(nodes[j])} are 0 apart{others}, so that way is free. {remedy}")


def _fill_barred(matrix: np.ndarray, hubs: np.ndarray) -> int:
    """Give each missing distance from or to a hub the shortest way through another. Returns how many there are.

    No allocation that is found uses them. One that is given, and breaks the bar, must not get a leg for nothing.
    """
    filled = 0
    for towards in matrix, matrix.T:
        for hub in hubs:
            if len(gaps := np.flatnonzero(np.isnan(towards[:, hub]))):
                towards[gaps, hub] = np.nanmin(towards[np.ix_(gaps, hubs)] + towards[hubs, hub], axis=1)
                filled += len(gaps)
    return filled


def _spread(table: LongTable, at: np.ndarray, n: int) -> np.ndarray:
    """A long table's distances among the nodes, with NaN for those that it lacks."""
    entries = np.flatnonzero((at[table.origins] >= 0) & (at[table.destinations] >= 0) & ~np.isnan(table.values))
    origins, destinations, values = at[table.origins[entries]], at[table.destinations[entries]], table.values[entries]
    matrix = np.full((n, n), np.nan)
    matrix[origins, destinations] = values
    for bad in np.flatnonzero(abs(matrix[origins, destinations] - values) > 1e-9 * values)[:1]:
        raise InputError(
            f"{table.place(entries[bad])}: the distance from {table.lane(entries[bad])} is {values[bad]:g} here, "
            f"but {matrix[origins[bad], destinations[bad]]:g} further down. Keep one."
        )
    # A way within a place is short. One row that is longer than any way between places has a mistyped end.
    is_own = (origins == destinations) & (values > 0)
    if is_own.sum() == 1 and n > 1 and values[is_own][0] > values[~is_own].max(initial=0):
        bad = entries[is_own][0]
        raise InputError(
            f"{table.place(bad)}: the distance from {table.lane(bad)} is {table.values[bad]:g}, more than any "
            "other. Set it to 0, or correct an end."
        )
    return matrix


def _mirror(matrix: np.ndarray, is_long: bool, to_hubs: bool) -> bool:
    """Fill in the other direction, if the table gives only one. Returns whether it does."""
    is_positive, is_given = matrix > 0, ~np.isnan(matrix)
    if not (is_positive & is_positive.T).any():  # One triangle, and the other blank or filled with zeros.
        np.fmax(matrix, matrix.T, out=matrix)
        return True
    is_open = ~is_given & is_given.T
    if not (is_long and np.count_nonzero(is_given & is_given.T) < 2 * np.count_nonzero(is_open)):
        # A node of a table from or to the hubs has only a row, or only a column.
        is_open &= to_hubs & (~is_given.any(axis=1)[:, None] | ~is_given.any(axis=0))
    matrix[is_open] = matrix.T[is_open]
    return bool(is_open.any())
