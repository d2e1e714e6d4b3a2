"""The shape of a matrix on a sheet: its labels, if it has any, its totals and its remarks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...support.labels import label_key, listing
from ..cells.sheet import BLANK, HEAD_ROWS, Sheet
from ..options import Dialect, notice, option, require_size
from .columns import end_of_table, is_fault, is_total, is_units
from .corners import Corner, contrary_corner, find_corners, rectangle_corner, require_one_column_each, with_labels_first
from .margins import named_totals, size_without_totals
from .numbers import DASHES, decimal_mark, is_number, looks_numeric


@dataclass(frozen=True)
class MatrixShape:
    """How a matrix is read."""

    cells: Sheet
    decimal: str
    #: The labels of the rows and of the columns: one list each, or two under a double header.
    down: Sequence[Sequence[Any]]
    across: Sequence[Sequence[Any]]
    #: The row of the labels, above the cells.
    header: Sheet
    #: On how many sides the file has labels.
    sides: int
    has_totals: bool
    remarks: Sequence[Any] = ()
    #: The corner cell, if it says that the destinations run down the side.
    contrary_corner: str = ""

    def __str__(self) -> str:
        labels = [f"no labels, its nodes numbered from {self.down[0][0]}", "labels on one side", "labels"][self.sides]
        totals = ", less its totals" if self.has_totals else ""
        remarks = f", less column {listing(self.remarks)}" if self.remarks else ""
        return f"a matrix with {labels}{totals}{remarks}{'; decimal commas' if self.decimal == ',' else ''}"


def matrix_shape(sheet: Sheet, kind: str, dialect: Dialect, sure: bool = False) -> MatrixShape | None:
    """The matrix on a sheet, or None if it has none. If ``sure``, only one with the same words on both sides."""
    sheet = sheet.part(slice(end_of_table(sheet)))
    if dialect.layout != "bare":
        require_one_column_each(sheet)
        ordered = with_labels_first(sheet)
        if corners := find_corners(ordered, dialect):
            return _labelled(ordered, corners, kind, dialect)
    if sure:
        return None
    if corner := rectangle_corner(sheet, dialect):
        if dialect.layout is None:
            notice(
                f"{sheet.name} is read as a matrix, though its origins and destinations share few names or none. "
                f"To confirm that, give {option('layout', 'labelled')}."
            )
        return _labelled(sheet, [corner], kind, dialect)
    if dialect.layout == "labelled":
        return None
    return _bare(sheet, kind, dialect)


def _labelled(sheet: Sheet, corners: list[Corner], kind: str, dialect: Dialect) -> MatrixShape:
    top, left = (max(each) + 1 for each in zip(*corners, strict=True))
    headers = [sheet.row(corner.row) for corner in corners]
    if _lacks_corner(sheet, corners[0]):
        headers[0] = ["", *headers[0][:-1]]
    across = [np.array(header[left:], dtype=object) for header in headers]
    down = [np.array(sheet.down(corner.column)[top:], dtype=object) for corner in corners]
    if len(corners) == 2 and all(is_number(label) or label == "" or is_total(label) for label in across[0]):
        across, down = across[::-1], down[::-1]  # Names serve users better than numbers.
    body = sheet.part(slice(top, None), slice(left, None))
    row_keys, column_keys = ([label_key(label) for label in side[0]] for side in (down, across))

    strangers = np.flatnonzero(~np.isin(column_keys, row_keys)).tolist()
    remarks = [
        at for at in strangers if _is_remarks(body.sample(at)) or _labels_again(body, at, across[0][at], row_keys)
    ]
    # A title may have left columns that are empty here, and pandas writes a row with the index's name alone.
    in_columns = body.types.any(axis=0) | (across[0] != "")
    in_columns[remarks] = False
    in_rows = body.types[:, in_columns].any(axis=1) | np.isin(row_keys, column_keys)
    in_rows[1:] |= down[0][1:] != ""
    in_rows[:1] &= not (len(body) > 1 and is_units([down[0][0], *body.row(0)]))
    cells = body.part(in_rows, in_columns)
    if not cells.types.size:
        raise InputError(f"{sheet.place(top - 1)}: the matrix has labels but no values. Add them.")
    left_out = [across[0][at] or int(body.columns[at]) for at in remarks]
    across, down = [labels[in_columns] for labels in across], [labels[in_rows] for labels in down]

    require_size(max(cells.types.shape) - 1, sheet.name)
    mark = _decimal(cells, kind, dialect)
    height, width = size_without_totals(cells, mark, [each[-1] for each in down], [each[-1] for each in across])
    rows, columns = np.arange(len(cells)) < height, np.arange(cells.width) < width
    if kind != "distance":
        totals = named_totals(cells.part(rows, columns), mark, down[0][rows].tolist(), across[0][columns].tolist())
        rows[totals[0]] = columns[totals[1]] = False
    return MatrixShape(
        cells.part(rows, columns),
        mark,
        down=[labels[rows].tolist() for labels in down],
        across=[labels[columns].tolist() for labels in across],
        header=sheet.part([corners[0].row], left + np.flatnonzero(in_columns)[columns]).emptied(),
        sides=2,
        has_totals=not (rows.all() and columns.all()),
        remarks=left_out,
        contrary_corner=contrary_corner(sheet, corners[0]),
    )


def _is_remarks(cells: list[Any]) -> bool:
    """Whether the cells of a column that names no row are words."""
    values = [cell for cell in cells if looks_numeric(cell) or is_fault(cell) or cell in DASHES]
    return 2 * len(values) < len(cells)


def _labels_again(body: Sheet, column: int, heading: Any, row_keys: list[str]) -> bool:
    """Whether the first column after the labels is a second one: it repeats them, or is headed as an index."""
    if column:
        return False
    is_index = re.fullmatch(r"index|level_\d|unnamed: \d|no|nr|code|id|node", label_key(heading))
    return bool(is_index) or list(map(label_key, body.down(0))) == row_keys


def _lacks_corner(sheet: Sheet, corner: Corner) -> bool:
    """Whether the header begins with the first node, one cell too far left, as R writes it."""
    first, below = (sheet.cell(row, corner.column) for row in (corner.row, corner.row + 1))
    return bool(sheet.types[corner.row, -1] == BLANK and first == below != "")


def _decimal(cells: Sheet, kind: str, dialect: Dialect) -> str:
    """The decimal mark of a block whose rows are whole. Only a triangle of distances may have short rows."""
    if kind != "distance" and cells.kind == "text":
        for row in np.flatnonzero(cells.lengths < cells.columns.max())[:1]:
            raise InputError(
                f"{cells.place(row)}: {cells.lengths[row]:,} cells, where the others have {cells.columns.max():,}. "
                "Complete the row: the file may be cut short."
            )
    return decimal_mark(cells, dialect.decimal)


def _bare(sheet: Sheet, kind: str, dialect: Dialect) -> MatrixShape | None:
    """A square block of numbers, with labels on one side or on none."""
    sample = [[cell for cell in sheet.row(at, 50) if cell != ""] for at in range(min(len(sheet), HEAD_ROWS))]
    top = next((at for at, row in enumerate(sample) if row and 2 * sum(map(is_number, row)) > len(row)), None)
    if top is None:
        return None
    if len(sample[top]) == 1 and label_key(sample[top][0]) == str(len(sheet) - top - 1):
        top += 1  # A first line with the number of nodes.
    if top == len(sheet):
        return None
    in_use = sheet.types[top:].any(axis=0)
    body, labels = sheet.part(slice(top, None), in_use), None
    height, width = body.types.shape
    if height == width + 1 and _is_numbered_header(body.row(0)):
        labels, body = body.row(0), body.part(slice(1, None))
    elif width == height + 1 and 2 * sum(map(is_number, body.down(0))) < height:
        labels, body = body.down(0), body.part(columns=slice(1, None))
        if top and sheet.types[top - 1, in_use][1:].all() and dialect.layout is None:
            notice(
                f"{sheet.place(top - 1)}: origins and destinations share no name, so the columns are taken to be "
                f"{listing(labels, 3)} in that order. To confirm that, give {option('layout', 'bare')}; "
                f"if they are other places, {option('layout', 'labelled')}."
            )
    elif height != width or not any(map(is_number, body.down(0))):
        return None
    elif top and sheet.types[top - 1, in_use].all() and width > 1:
        labels = sheet.part(columns=in_use).row(top - 1)
    require_size(len(body), sheet.name)
    mark = _decimal(body, kind, dialect)
    n, _ = size_without_totals(body, mark, [labels[-1] if labels else "?"], ["?"])
    if labels and len({label_key(label) for label in labels}) < len(labels):
        raise InputError(f"{sheet.name}: a label is repeated among {listing(labels)}. Give each node once.")
    nodes = labels[:n] if labels else range(dialect.number_from, dialect.number_from + n)
    cells = body.part(slice(n), slice(n))
    return MatrixShape(cells, mark, [nodes], [nodes], cells.emptied(), int(bool(labels)), has_totals=n < len(body))


def _is_numbered_header(cells: list[Any]) -> bool:
    texts = list(map(str, cells))
    counts = any(texts == [str(first + at) for at in range(len(texts))] for first in (0, 1))
    return len(set(texts)) == len(texts) and all(map(str.isdigit, texts)) and (len(texts) > 3 or counts)
