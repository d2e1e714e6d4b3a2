"""The labels and the values of a matrix."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...support.labels import Labels, label_key, quote
from ..cells.sheet import Sheet
from ..options import notice, option
from ..shape.columns import advising_inspection
from ..shape.matrices import MatrixShape
from ..shape.numbers import DASHES, as_numbers
from .labels import as_label, find, notice_odd_labels
from .numbers import NO_DISTANCE, absent, in_range, require


@dataclass(frozen=True)
class Matrix:
    """A value for some lanes, NaN for the others. ``origins`` and ``destinations`` are places in ``labels``."""

    labels: Labels
    origins: np.ndarray
    destinations: np.ndarray
    values: np.ndarray
    #: Where the values stood, and how they were read.
    cells: Sheet
    form: str
    #: The other labels, under a double header; and whether the file had labels at all.
    aliases: Labels
    labelled: bool
    #: Whether the file has the destinations down the side. ``origins`` are then its rows all the same.
    transposed: bool

    @property
    def name(self) -> str:
        return self.cells.name

    def amounts(self, nodes: Labels) -> np.ndarray:
        """(n, n) values in the order of the nodes, which must hold all labels. A blank is 0."""
        return self.spread(find(self.labels, nodes, "nodes", self._place), len(nodes), 0)

    def spread(self, at: np.ndarray, n: int, blank: float) -> np.ndarray:
        """(n, n) values, given each label's place, or -1 to leave it out."""
        matrix, columns = np.full((n, n), blank, dtype=float), at[self.destinations]
        kept = columns >= 0
        for row, values in zip(at[self.origins], self.values, strict=True):  # Row by row, to copy no whole matrix.
            if row >= 0:
                matrix[row, columns[kept]] = np.where(np.isnan(values), blank, values)[kept]
        return np.ascontiguousarray(matrix.T) if self.transposed else matrix

    def _place(self, label: int) -> str:
        rows, columns = np.flatnonzero(self.origins == label), np.flatnonzero(self.destinations == label)
        return self.cells.place(rows[0]) if len(rows) else self.cells.place(0, columns[0])


def read_grid(shape: MatrixShape, kind: str, transpose: bool) -> Matrix:
    """A matrix of "demand", "distance" or "sigma"."""
    cells = shape.cells
    values = as_numbers(cells, shape.decimal)
    is_absent = absent(cells, values, NO_DISTANCE if kind == "distance" else DASHES)
    with advising_inspection(cells):
        require(cells, values, shape.decimal, in_range(values) | is_absent)
    values[is_absent] = np.nan

    _require_distinct(shape.down[0], cells.place)
    _require_distinct(shape.across[0], lambda at: shape.header.place(0, at))
    names: dict[str, tuple[Any, Any]] = {}
    for side in shape.down, shape.across:
        for label, alias in zip(side[0], side[-1], strict=True):
            names.setdefault(label_key(label), (as_label(label), as_label(alias)))
    labels, aliases = zip(*names.values(), strict=True)
    index = {key: at for at, key in enumerate(names)}

    def places(side: Sequence[Any]) -> np.ndarray:
        return np.array([index[label_key(label)] for label in side], dtype=np.intp)

    form, (height, width) = str(shape), values.shape
    if kind != "distance" and not height == width == len(labels):
        form += f"; of {len(labels):,} nodes, {height:,} have a row and {width:,} a column"
    aliases = aliases if len(shape.down) == 2 else ()
    ends = places(shape.down[0]), places(shape.across[0])
    notice_odd_labels(labels, cells.name)
    if transpose:
        form += "; the destinations run down the side"
    elif shape.contrary_corner and not (np.array_equal(*ends) and np.array_equal(values, values.T, equal_nan=True)):
        remedy = "swap its rows and columns" if kind == "distance" else f"give {option('transpose', True)}"
        notice(
            f"{cells.name} is read with the origins down the side, but its corner says {quote(shape.contrary_corner)}. "
            f"If the destinations run down the side, {remedy}."
        )
    return Matrix(labels, *ends, values, cells.emptied(), form, aliases, shape.sides > 0, transpose)


def _require_distinct(labels: Sequence[Any], place: Callable[[int], str]) -> None:
    seen = set()
    for at, label in enumerate(labels):
        key = label_key(label)
        if not key:
            raise InputError(f"{place(at)}: the label is missing. Fill it in.")
        if key in seen:
            raise InputError(f"{place(at)}: {quote(label)} is repeated. Give each node once.")
        seen.add(key)
