"""Cells as labels."""

import functools
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ...support.labels import Labels, label_key, positions, quote
from ..cells.sheet import Fault
from ..options import MAX_NODES, notice, require_size
from ..shape.columns import Records, is_fault
from .flaws import Flaw, empty_cell, flaws


def as_label(value: Any) -> Any:
    """A cell as a label. A workbook's 4.0 is 4."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def natural_order(labels: Sequence[Any]) -> list[int]:
    """The order in which 2 comes before 10, and n2 before n10."""
    keys = [re.sub(r"\d+", lambda digits: digits[0].zfill(30), key) + "\0" + key for key in map(label_key, labels)]
    return sorted(range(len(keys)), key=keys.__getitem__)


def column_labels(rows: Records, *columns: int) -> tuple[Labels, list[np.ndarray], list[Flaw]]:
    """The distinct labels of some columns, in natural order; each row's place among them, or -1; and why not."""
    distinct = [rows.body.distinct(column) for column in columns]
    spelling: dict[str, Any] = {}
    most = max(len(cells) for cells, _, _ in distinct)
    if most > 10 * MAX_NODES:  # No number of spellings explains that, and comparing them would take long.
        require_size(most, rows.body.name)
    # A node is spelled as it is where it first stands.
    firsts = [(row, cell) for cells, first, _ in distinct for row, cell in zip(first.tolist(), cells, strict=True)]
    for _, cell in sorted(firsts, key=lambda pair: pair[0]):
        if cell != "" and not _is_error(cell):
            spelling.setdefault(label_key(cell), as_label(cell))
    require_size(len(spelling), rows.body.name)
    unordered = list(spelling.values())
    labels = tuple(unordered[at] for at in natural_order(unordered))
    index = {label_key(label): at for at, label in enumerate(labels)}
    notice_odd_labels(labels, rows.body.name)
    for rounded in [cell for _, cell in firsts if isinstance(cell, float) and abs(cell) > 2**53][:1]:
        notice(f"{rows.body.name}: the label {rounded} has lost its last digits in a float. Keep such labels as text.")
    places, found = [], []
    for (cells, _, codes), column in zip(distinct, columns, strict=True):
        places.append(np.array([index.get(label_key(cell), -1) for cell in cells], dtype=np.int32)[codes])
        found += flaws("an end missing", places[-1] < 0, functools.partial(_no_label, rows, column))
    return labels, places, found


def notice_odd_labels(labels: Labels, name: str) -> None:
    """Tell of labels that are hardly the nodes that they are taken for."""
    by_key = {label_key(label): label for label in labels}
    for key, label in by_key.items():
        if (plain := re.sub(r"([.,;]|(?<=\d)\.0)$", "", key)) != key and plain in by_key:
            problem = (
                f"{quote(by_key[plain])} and {quote(label)} are taken as two nodes. If they are one, spell it one way."
            )
        elif key in ("total", "totals", "subtotal", "grand total"):
            problem = f"{quote(label)} is taken as a node. If it holds sums, remove it."
        elif re.fullmatch(r"\d[.,]\d+e\+\d\d", key):
            problem = f"the label {quote(label)} may have lost its last digits. Export such labels as text."
        else:
            continue
        notice(f"{name}: {problem}")
        return


def _is_error(cell: Any) -> bool:
    """A name may well begin with "=", but none is "#REF!"."""
    return isinstance(cell, Fault) or (is_fault(cell) and not cell.startswith("="))


def _no_label(rows: Records, column: int, row: int) -> str:
    cell = rows.body.cell(row, column)
    if cell == "":
        return empty_cell(rows, row, column)
    what = "was never calculated" if cell.startswith("=") else "is a spreadsheet's error"
    return f"{rows.place(row, column)}: {quote(cell)} {what}. Fill it in, or remove the row."


def column_positions(
    rows: Records, column: int, known: Sequence[Any], kind: str, restored: Callable[[Any], Any] = as_label
) -> np.ndarray:
    """Where each row's label stands among the known "nodes" or "hubs". ``restored`` makes a label of a cell."""
    cells, first, codes = rows.body.distinct(column)
    if "" in cells:
        place = rows.place(first[cells.index("")], column)
        raise InputError(f"{place}: the cell is empty. Fill it in, or remove the row.")
    return find(list(map(restored, cells)), known, kind, lambda at: rows.body.place(first[at], column))[codes]


def find(labels: Sequence[Any], known: Sequence[Any], kind: str, place: Callable[[int], str]) -> np.ndarray:
    """As `positions`, but an unknown label is reported at its own place in the file."""
    keys = {label_key(label) for label in known}
    stranger = next((at for at, label in enumerate(labels) if label_key(label) not in keys), None)
    return positions(labels, known, "" if stranger is None else place(stranger), kind)


def is_numbering(labels: Sequence[Any]) -> bool:
    """Whether labels only count the nodes, from 0 or from 1."""
    keys = [label_key(label) for label in labels]
    return any(keys == [str(first + at) for at in range(len(keys))] for first in (0, 1))


def places_among(labels: Sequence[Any], known: Sequence[Any]) -> np.ndarray:
    """Where each label stands among the known ones, or -1."""
    index = {label_key(label): at for at, label in enumerate(known)}
    return np.array([index.get(label_key(label), -1) for label in labels], dtype=np.intp)
