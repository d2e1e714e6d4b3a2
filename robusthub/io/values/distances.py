"""A table of distances, as a whole matrix."""

import numpy as np

from ...errors import InputError
from ...support.display import count
from ...support.labels import Labels, listing, quote, suggestion
from ..options import notice, option
from .labels import places_among
from .long_table import LongTable
from .matrices import Matrix


def no_distances(table: LongTable | Matrix, missing: list[object]) -> str:
    """The message for nodes that a table never names."""
    return (
        f"{table.name}: no distances for {listing(missing)}. Add them, or use a name that is there. "
        f"{suggestion(missing[0], table.labels)}"
    )


def distance_matrix(table: LongTable | Matrix, nodes: Labels, hubs: Labels = ()) -> tuple[np.ndarray, str]:
    """(n, n) distances, and how they were read.

    Given fixed ``hubs``, a distance between two other nodes is never used. It may be missing, and is then 0.
    """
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
    one_way = _mirror(matrix, is_long=isinstance(table, LongTable), to_hubs=bool(hubs))
    np.fill_diagonal(matrix, 0)
    is_missing = np.isnan(matrix)
    matrix[is_missing] = 0
    if hubs:
        is_other = places_among(nodes, hubs) < 0
        is_missing[np.ix_(is_other, is_other)] = False
    if is_missing.any():
        i, j = divmod(int(is_missing.argmax()), len(nodes))
        fixed = "" if hubs else f" Only with fixed hubs, given by {option('hubs')}, may unused distances be missing."
        raise InputError(f"{table.name}: no distance from {quote(nodes[i])} to {quote(nodes[j])}. Add it.{fixed}")
    spare = f"; left out {count(int((at < 0).sum()), 'place')} with no demand" if (at < 0).any() else ""
    return matrix, f"{table.name}, {table.form}{'; one direction serves for both' if one_way else ''}{spare}"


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
