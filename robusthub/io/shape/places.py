"""The shape of a table of places: its column of labels, and its two of coordinates."""

from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...support.labels import Labels, label_key, listing
from ..cells.sheet import BLANK, Sheet
from ..options import AXES, Dialect, notice, option
from .columns import Records, find_header, named, records
from .numbers import decimal_mark, is_number
from .points import holds_points, split_points


@dataclass(frozen=True)
class PlaceShape:
    """How a table of places is read."""

    rows: Records
    #: What the two coordinates are, and their columns.
    axes: tuple[str, str]
    columns: list[int]
    #: The column of the labels; None if the rows are in the order of the nodes.
    node: int | None
    decimal: str

    def __str__(self) -> str:
        return f"columns {self.rows.titles(self.columns)} as {' and '.join(self.axes)}"


def place_shape(sheet: Sheet, nodes: Labels, dialect: Dialect) -> PlaceShape:
    """How to read a table that should place these nodes."""
    rows, axes, columns = _given(sheet, dialect) if dialect.latitude_column is not None else _found(sheet, dialect)
    others = [at for at in range(len(rows.headings)) if rows.body.columns[at] not in rows.body.columns[columns]]
    node, cells = None, rows.body.part(columns=columns)
    if others:
        given = dialect.node_column
        node = _node_column(rows, others, nodes) if given is None else rows.given(given, "node_column")
        cells = cells.part(node_of_rows(rows, node, nodes) >= 0)
    return PlaceShape(rows, axes, columns, node, decimal_mark(cells, dialect.decimal, small="x" not in axes))


def _given(sheet: Sheet, dialect: Dialect) -> tuple[Records, tuple[str, str], list[int]]:
    """The rows, the axes and their columns, as the options name them."""
    wanted = {"latitude": dialect.latitude_column, "longitude": dialect.longitude_column}
    header = find_header(sheet, list(wanted.items()))
    rows = records(sheet, 0 if header is None and sheet.kind == "frame" else header)
    columns = [rows.only(rows.several(each or "", f"{axis}_column"), f"{axis}_column") for axis, each in wanted.items()]
    if columns[0] == columns[1]:
        if holds_points(rows, columns[0]):
            return _in_one_cell(sheet, rows, columns[0], dialect)
        raise InputError(f"{sheet.name}: column {rows.title(columns[0])} is both coordinates. Give two columns.")
    return rows if header is not None else _below_words(sheet, rows, columns), AXES["latlon"], columns


def _found(sheet: Sheet, dialect: Dialect) -> tuple[Records, tuple[str, str], list[int]]:
    """The same, by the usual headings."""
    settle = f"{option('latitude_column')} and {option('longitude_column')}"
    for kind in "latlon", "xy":
        axes = AXES[kind]
        if (header := find_header(sheet, [(axis, None) for axis in axes])) is not None:
            rows = records(sheet, header)
            columns = [at for axis in axes for at in named(rows.headings, axis)]
            if len(columns) > 2:
                raise InputError(
                    f"{sheet.name}: the coordinates could be any of {rows.titles(columns)}. Keep two, or give {settle}."
                )
            return rows, AXES[dialect.axes] if dialect.axes and kind == "xy" else axes, columns
    rows = records(sheet, None)
    width = len(rows.headings)
    if len(points := [at for at in range(width) if holds_points(rows, at)]) == 1:
        return _in_one_cell(sheet, rows, points[0], dialect)
    if dialect.axes is None or width not in (2, 3):
        short = f"; or, for a label and two numbers a row, {option('axes')}: {listing(list(AXES))}"
        raise InputError(
            f'{sheet.place(0)}: found no columns "latitude" and "longitude", or "x" and "y", among '
            f"{listing(sheet.row(0))}. Add such a header, or give {settle}{short if width in (2, 3) else ''}."
        )
    columns = [width - 2, width - 1]
    return _below_words(sheet, rows, columns), AXES[dialect.axes], columns


def _in_one_cell(
    sheet: Sheet, rows: Records, column: int, dialect: Dialect
) -> tuple[Records, tuple[str, str], list[int]]:
    """The same, from a column of points. A first row that has none is the header."""
    number = rows.body.columns[column]
    if sheet.kind == "frame":
        rows = records(sheet, 0)
    elif not any(rows.headings) and not holds_points(replace(rows, body=rows.body.part([0])), column):
        rows = records(sheet, int(np.searchsorted(sheet.rows, rows.body.rows[0])))
    return split_points(rows, [int(np.searchsorted(rows.body.columns, number))], dialect)


def _below_words(sheet: Sheet, rows: Records, columns: list[int]) -> Records:
    """The rows under the first one, if that has no coordinates and so is a header."""
    if any(is_number(rows.body.cell(0, at)) for at in columns):
        return rows
    return records(sheet, int(np.searchsorted(sheet.rows, rows.body.rows[0])))


def node_of_rows(rows: Records, column: int, nodes: Labels) -> np.ndarray:
    """For each row, the node that a column names, or -1."""
    index = {label_key(node): at for at, node in enumerate(nodes)}
    cells, _, codes = rows.body.distinct(column)
    return np.array([index.get(label_key(cell), -1) for cell in cells])[codes]


def _node_column(rows: Records, columns: list[int], nodes: Labels) -> int:
    """The column that names the most nodes."""
    if len(columns) == 1:
        return columns[0]
    places = {at: node_of_rows(rows, at, nodes) for at in columns}
    counts = {at: len(set(found.tolist()) - {-1}) for at, found in places.items()}
    best = [at for at in columns if counts[at] == max(counts.values())]
    if counts[best[0]] and any((places[at] != places[best[0]]).any() for at in best):
        raise rows.undecided(best, "node_column")
    return next((at for at in best if (rows.body.types[:, at] != BLANK).any()), best[0])


def notice_degrees(points: np.ndarray, name: str) -> None:
    """Speak up if points that were headed x and y could well be degrees."""
    reach = abs(points).max(axis=0)
    if reach.max() <= 1 or reach.max() > 180 or reach.min() > 90 or not (2 * points % 1).any():
        return
    axes = "lonlat" if reach[1] <= 90 else "latlon"
    notice(
        f"{name}: x and y are taken as points on a plane, but they look like degrees. If they are, give "
        f"{option('axes', axes)}; if not, {option('axes', 'xy')}."
    )
