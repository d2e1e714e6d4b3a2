"""Finding the row and the column of a sheet that label a matrix."""

import functools
import itertools
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from ...errors import InputError
from ...support.labels import label_key, listing, quote
from ..cells.sheet import HEAD_ROWS, Sheet
from ..options import MAX_NODES, Dialect, option
from .columns import NAMES, is_fault, words
from .numbers import DASHES, is_number

# How far to the right the labels of the rows may stand.
LABEL_COLUMNS = 6


class Corner(NamedTuple):
    """The row and the column that hold the labels."""

    row: int
    column: int


def _keys(cells: Iterable[Any]) -> list[str]:
    return [label_key(cell) for cell in cells if cell != ""]


def is_value(cell: Any) -> bool:
    """Whether a cell could be one of a matrix: a number, nothing, or a spreadsheet's error."""
    return cell == "" or cell in DASHES or is_number(cell) or is_fault(cell)


def with_labels_first(sheet: Sheet) -> Sheet:
    """The sheet with its column of labels in front, if that stands among or after the columns that it names."""
    middle, first = sheet.row(len(sheet) // 2), sheet.row(0)
    worded = [at for at, cell in enumerate(middle) if cell != "" and not is_number(cell)]
    odd_heading = [at for at, cell in enumerate(first) if not is_number(cell)]
    for column in (worded + odd_heading * (len(odd_heading) == 1))[:LABEL_COLUMNS]:
        side = sheet.down(column, 2 * MAX_NODES) if column else []
        for row in range(min(len(side) - 1, HEAD_ROWS if column in worded else 1)):
            below, before = _keys(side[row + 1 :]), _keys(sheet.row(row, column))
            down = set(below)
            if before and down.issuperset(before) and len(down) == len(below) and label_key(side[row]) not in down:
                across = set(_keys(sheet.row(row)))
                if len(across & down) > max(1, len(across | down) // 2):
                    return sheet.part(columns=[column, *(at for at in range(sheet.width) if at != column)])
    return sheet


def find_corners(sheet: Sheet, dialect: Dialect) -> list[Corner]:
    """The first row and column that name the same nodes; then the next pair, if the headers are double."""
    row_cells = functools.cache(lambda row: sheet.row(row, 2 * MAX_NODES))
    column_cells = functools.cache(lambda column: sheet.down(column, 20 * min(sheet.width, MAX_NODES) + MAX_NODES))
    hints = set(_keys(dialect.hints))

    @functools.cache
    def only_numbers(row: int) -> bool:
        return all(map(is_number, sheet.row(row, 50)))

    def agree(row: int, column: int) -> bool:
        if only_numbers(row) and dialect.layout != "labelled":
            return False
        across = _keys(row_cells(row)[column + 1 :])
        down = _keys(column_cells(column)[row + 1 :][: 10 * len(across) + 10])
        # Distances to the hubs alone make a narrow matrix, and the hubs' own rows may stand anywhere.
        to_hubs = bool(across) and hints.issuperset(across)
        common = set(across) & set(_keys(column_cells(column)[row + 1 :]) if to_hubs else down)
        if not common or len(set(down)) < 0.7 * len(down) or len(set(across)) < 0.7 * len(across):
            return False
        if not all(map(is_number, common)):
            # In a short long table, too, a row may name what a column does. But it goes on with an amount.
            last = list(map(is_value, sheet.row(-1, column + 51)[column + 1 :]))
            amounts = len(common) < 3 and any(map(is_number, set(across) - common))
            mostly_values = 2 * sum(last) > len(last) or (sum(last) >= len(common) > 1)
            return 2 * len(common) >= min(len(across), len(down)) and mostly_values and not amounts
        narrow = len(common) == min(len(across), len(down)) and common <= hints
        whole = all(key.isdigit() for key in common) and (narrow or 2 * len(common) >= max(len(across), len(down)))
        return whole and (dialect.layout == "labelled" or not is_number(sheet.cell(row, column)))

    def are_the_same(row: int, column: int) -> bool:
        across = set(_keys(row_cells(row)[column + 1 :]))
        return len(across) > 1 and across == set(_keys(column_cells(column)[row + 1 :]))

    rows, columns = range(min(len(sheet) - 1, HEAD_ROWS)), range(min(sheet.width - 1, LABEL_COLUMNS))
    for row, column in itertools.product(rows, columns):
        if agree(row, column):
            # A saved index, 0 to n - 1, shares most of its numbers with the labels 1 to n beside it.
            is_index = are_the_same(row, column + 1) and not are_the_same(row, column)
            first = Corner(row, column + is_index)
            _require_plain_corner(sheet, first, dialect)
            # A second header may run inside the first on both sides, or crosswise.
            inner = (Corner(row + 1, beside) for beside in (column + 1, column - 1))
            return [first, *(each for each in inner if _is_second_header(sheet, first, each))][:2]
    return []


def _is_second_header(sheet: Sheet, first: Corner, second: Corner) -> bool:
    """Whether another row and column name the nodes again, as numbers beside names."""
    if second.row + 1 >= len(sheet) or not 0 <= second.column < sheet.width - 1:
        return False
    start, cells = max(first.column, second.column) + 1, sheet.row(second.row)
    across, down = _keys(cells[start:]), _keys(sheet.down(second.column)[second.row + 1 :])
    # The first row of a symmetric matrix repeats its first column too, but it begins with a node.
    named = first.column + 1 if any(map(is_number, across)) else start
    is_values = set(_keys(sheet.row(first.row)[named:])) & set(_keys(cells[:start]))
    return not is_values and len(set(across)) == len(across) > 1 and len(set(across) ^ set(down)) <= len(across) // 4


def _require_plain_corner(sheet: Sheet, corner: Corner, dialect: Dialect) -> None:
    """A symmetric matrix with no labels and a blank diagonal looks like one whose labels are numbers."""
    diagonal = sheet.types[corner.row :, corner.column :].diagonal()
    keys = _keys(sheet.row(corner.row)[corner.column + 1 :])
    if dialect.layout or sheet.kind == "frame" or diagonal.any() or not all(key.isdigit() for key in keys):
        return
    if sorted(map(int, keys)) not in (list(range(len(keys))), list(range(1, len(keys) + 1))):
        raise InputError(
            f"{sheet.place(corner.row)}: the numbers from {quote(keys[0])} on could be labels or values. "
            f"Give {option('layout', 'labelled')} or {option('layout', 'bare')}."
        )


def rectangle_corner(sheet: Sheet, dialect: Dialect) -> Corner | None:
    """The corner of a matrix whose two sides name different nodes. Unless the user says so, it must look like one."""
    row = next((at for at in range(min(len(sheet) - 1, HEAD_ROWS)) if sheet.types[at, 1:].all()), None)
    if row is None or sheet.width < 2 or dialect.origin_column is not None or dialect.layout == "bare":
        return None
    (corner, *across), down = sheet.row(row), sheet.down(0, row + 50)[row + 1 :]
    are_values = all(is_value(cell) for at in (row + 1, -1) for cell in sheet.row(at, 50)[1:])
    # With as many rows as columns and no name in common, the columns may be the rows under other names.
    is_square = len(across) == len(sheet) - row - 1 and set(_keys(across)).isdisjoint(_keys(down))
    is_plain = (
        not is_square
        and (corner == "" or len(set(_ends_named(corner))) == 2)
        and not any(map(is_number, across + down))
    )
    return Corner(row, 0) if are_values and (is_plain or dialect.layout == "labelled") else None


def _ends_named(corner: Any) -> list[str]:
    """The ends that a corner cell names, in order, if it is about nothing else."""
    said = words(corner)
    ends = [end for word in said for end in ("origin", "destination") if word.removesuffix("s") in NAMES[end].split()]
    return ends if 2 * len(ends) >= len(said) else []


def contrary_corner(sheet: Sheet, corner: Corner) -> str:
    """The corner cell, or the title to the left of the rows, if it says that the destinations run down the side."""
    below = sheet.down(corner.column)[corner.row + 1 :]
    beside = sheet.part(slice(corner.row + 1, None)).sample(corner.column - 1) if corner.column else []
    said = str(beside[0] if len(beside) == 1 else sheet.cell(*corner))
    # "To" speaks of the columns if an arrow points to them, or if "From" stands right below it.
    speaks_of_columns = re.match(r"\W*\w+\W*(→|->|col)", said) or _ends_named(below[0]) == ["origin"]
    is_contrary = _ends_named(said)[:1] == ["destination"] and not speaks_of_columns
    return said if is_contrary and label_key(said) not in _keys(below) else ""


def require_one_column_each(sheet: Sheet) -> None:
    """Refuse a matrix with several columns for each place, as under a second header of Value, Error, Value, Error."""
    down = set(_keys(sheet.down(0, 200)))
    for row in range(1, min(len(sheet) - 1, HEAD_ROWS)):
        cells = sheet.row(row, 61)[1:]
        kinds = list(dict.fromkeys(cells))
        repeats = 1 < len(kinds) <= len(cells) / 2 and cells == (kinds * len(cells))[: len(cells)]
        if repeats and not any(map(is_value, kinds)) and len(down & set(_keys(sheet.row(row - 1, 61)[1:]))) > 1:
            number = "two" if len(kinds) == 2 else len(kinds)
            raise InputError(
                f"{sheet.place(row)}: each place has {number} columns, {listing(kinds)}. Keep one column for each."
            )
