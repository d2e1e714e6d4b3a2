"""Two coordinates in one cell: ``13.15,80.19``, ``(13.15 80.19)`` or ``POINT (80.19 13.15)``."""

import re
from collections.abc import Sequence
from dataclasses import replace

import pyarrow.compute as pc

from ..options import AXES, Dialect, notice, option
from .columns import Records, words

_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_POINT = rf"(?i)^(?:point ?)?[(\[]? *(?P<first>{_NUMBER})(?: *[,;] *| +)(?P<second>{_NUMBER}) *[)\]]?$"
_ORDERS = {"latlon": "lat.*(lon|lng)", "lonlat": "(lon|lng).*lat", "xy": r"\bx ?y\b"}


def holds_points(rows: Records, column: int) -> bool:
    """Whether half the cells of a column, or more, are points. With no decimal point, 13,15 is a number."""
    cells = list(map(str, rows.body.sample(column)))
    return 2 * sum(bool(re.match(_POINT, cell)) and cell.count(".") == 2 for cell in cells) >= len(cells) > 0


def split_points(rows: Records, columns: Sequence[int], dialect: Dialect) -> tuple[Records, tuple[str, str], list[int]]:
    """The rows with two further columns for each column of points; what the two are; and all the new columns."""
    axes, width = _axes(rows, columns[0], dialect), len(rows.headings)
    body, headings = rows.body, list(rows.headings)
    for column in columns:
        cells = body.text(column)
        for part in pc.extract_regex(cells, _POINT).flatten():
            # A cell that is no point stays as it is, for the message about it. A lone number would pass for both.
            half = pc.coalesce(part, pc.replace_substring_regex(cells, r"^([-+.,\d]+)$", r"(\1)"))
            body = body.with_column(body.width, half, int(body.columns[column]))
            headings.append(rows.headings[column])
    return replace(rows, body=body, headings=headings), axes, list(range(width, len(headings)))


def _axes(rows: Records, column: int, dialect: Dialect) -> tuple[str, str]:
    if dialect.axes is not None:
        return AXES[dialect.axes]
    example = str(next(iter(rows.body.sample(column)), ""))
    if example.lower().startswith("point"):
        return AXES["lonlat"]
    for kind, order in _ORDERS.items():
        if re.search(order, " ".join(words(rows.headings[column]))):
            return AXES[kind]
    notice(
        f"{rows.body.name}: in column {rows.title(column)}, {example} is taken as a latitude and then a longitude. "
        f"Give {option('axes', 'latlon')} to confirm that, or else lonlat or xy."
    )
    return AXES["latlon"]
