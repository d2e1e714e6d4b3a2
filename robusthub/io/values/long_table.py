"""The lanes of a long table, and the reading of any table of lanes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...support.labels import Labels, quote, suggestion
from ..cells import load_all
from ..options import Dialect
from ..shape.lanes import lane_shape
from ..shape.long import LongShape
from ..shape.matrices import MatrixShape
from ..shape.numbers import as_numbers
from .dates import Times, read_times
from .flaws import Flaw, flaws, sound_rows
from .labels import column_labels, places_among
from .matrices import Matrix, read_grid
from .numbers import NO_DISTANCE, UNKNOWN, absent, in_range, problem


@dataclass(frozen=True)
class LongTable:
    """An entry for each row of a long table. Origins and destinations are places in ``labels``.

    Until `sound` has been called, there may be rows with ``flaws``, whose ends may be -1 and whose values NaN.
    """

    shape: LongShape
    is_demand: bool
    labels: Labels
    origins: np.ndarray
    destinations: np.ndarray
    values: np.ndarray
    times: Times | None
    flaws: Sequence[Flaw]
    #: The entries' rows in the shape, once some are left out.
    rows: np.ndarray | None = None
    #: The rows that the user does not want. `sound` leaves them out, whatever their flaws.
    unwanted: np.ndarray | None = None
    aliases: Labels = ()
    labelled: bool = True

    @property
    def name(self) -> str:
        return self.shape.rows.body.name

    @property
    def form(self) -> str:
        return str(self.shape)

    def row(self, entry: int) -> int:
        return entry if self.rows is None else int(self.rows[entry])

    def place(self, entry: int) -> str:
        """Where an entry stands."""
        return self.shape.rows.body.place(self.row(entry))

    def lane(self, entry: int) -> str:
        """An entry's lane, for a message."""
        return f"{quote(self.labels[self.origins[entry]])} to {quote(self.labels[self.destinations[entry]])}"

    def touching(self, is_chosen: np.ndarray) -> np.ndarray:
        """Which entries have one of some labels at an end."""
        is_chosen = np.append(is_chosen, False)  # For -1.
        return is_chosen[self.origins] | is_chosen[self.destinations]

    def flawed(self, more: Sequence[Flaw]) -> "LongTable":
        """The lanes with further flaws."""
        return replace(self, flaws=[*self.flaws, *more])

    def within(self, nodes: Labels) -> "LongTable":
        """The lanes with a flaw in each entry that names no node."""
        is_stranger = places_among(self.labels, nodes) < 0
        if not is_stranger.any():
            return self

        def message(entry: int) -> str:
            at = next(end for end in (self.origins[entry], self.destinations[entry]) if end >= 0 and is_stranger[end])
            stranger = self.labels[at]
            return (
                f"{self.place(entry)}: {quote(stranger)} is not one of the {len(nodes):,} nodes. "
                f"{suggestion(stranger, nodes)}"
            )

        return self.flawed(flaws("an end that is no node", self.touching(is_stranger), message))

    def sound(self, dialect: Dialect) -> "LongTable":
        """The lanes without their flawed rows, and without the labels that only those had; or else an error."""
        if not self.flaws and self.unwanted is None:
            return self
        is_wanted = np.ones(len(self.values), dtype=bool) if self.unwanted is None else ~self.unwanted
        rows = np.flatnonzero(
            sound_rows(self.flaws, self.shape, self.values, is_wanted, self.is_demand, dialect.skip_bad_rows)
        )
        origins, destinations = self.origins[rows], self.destinations[rows]
        is_used = np.zeros(len(self.labels), dtype=bool)
        is_used[origins] = is_used[destinations] = True
        renumbered = np.cumsum(is_used, dtype=np.int32) - 1
        return replace(
            self,
            labels=tuple(self.labels[at] for at in np.flatnonzero(is_used)),
            origins=renumbered[origins],
            destinations=renumbered[destinations],
            values=self.values[rows],
            times=self.times and self.times.of(rows),
            flaws=(),
            rows=rows,
            unwanted=None,
        )

    def cells(self, nodes: Labels) -> np.ndarray:
        """Each entry's place in a flat matrix of the nodes, which must hold all labels."""
        at = places_among(self.labels, nodes)
        cells = (at * len(nodes))[self.origins]
        cells += at[self.destinations]
        return cells

    def amounts(self, nodes: Labels) -> np.ndarray:
        """(n, n) sums in the order of the nodes."""
        n = len(nodes)
        return np.bincount(self.cells(nodes), self.values, n * n).reshape(n, n)


def read_lanes(source: Any, kind: str, dialect: Dialect, with_places: bool = False) -> LongTable | Matrix:
    """The "demand", "history", "distance" or "sigma" of a source; ``with_places``, the coordinates in its rows too."""
    table = read_values(lane_shape(load_all(source, kind, dialect), kind, dialect, with_places), kind, dialect)
    pa.default_memory_pool().release_unused()  # Arrow would hold on to the memory of the cells.
    return table


def read_values(shape: LongShape | MatrixShape, kind: str, dialect: Dialect) -> LongTable | Matrix:
    """The labels, the values and the dates of a table whose shape is known."""
    if isinstance(shape, MatrixShape):
        return read_grid(shape, kind, dialect.transpose)
    found = [Flaw("too many cells", np.array(shape.spilled), lambda _: shape.spill)] if shape.spilled else []
    labels, (origins, destinations), unnamed = column_labels(shape.rows, shape.origin, shape.destination)
    values, unread = _values(shape, kind)
    values[list(shape.spilled)] = np.nan
    times, undated = read_times(shape, dialect) if shape.when else (None, [])
    found += unnamed + unread + undated
    return LongTable(shape, kind in ("demand", "history"), labels, origins, destinations, values, times, found)


def _values(shape: LongShape, kind: str) -> tuple[np.ndarray, list[Flaw]]:
    """Each row's value, and the rows that have none. A distance may be unknown, since it may never be needed."""
    column = shape.value
    if column is None:
        return np.ones(len(shape.rows.body)), []
    cells = shape.rows.body.part(columns=[column])
    numbers = as_numbers(cells, shape.decimal)
    values, is_bad = numbers[:, 0], ~in_range(numbers[:, 0])
    if not is_bad.any():
        return values, []

    def message(row: int) -> str:
        return f"{shape.rows.place(row, column)}: {problem(cells, row, 0, values[row], shape.decimal)}"

    noun = "amount" if kind in ("demand", "history") else kind
    is_absent, is_negative = absent(cells, numbers, NO_DISTANCE if kind == "distance" else UNKNOWN)[:, 0], values < 0
    found = [] if kind == "distance" else flaws(f"no {noun}", is_absent, message)
    found += flaws(f"an unreadable {noun}", is_bad & ~is_absent & ~is_negative, message)
    found += flaws(f"a negative {noun}", is_negative, message)
    return np.where(is_bad, np.nan, values), sorted(found, key=lambda flaw: flaw.rows[0])
