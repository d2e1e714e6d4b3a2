"""The shape of a table that gives a number for each hub or node: where its labels and its numbers are."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...support.labels import label_key, listing
from ..cells import Sheet, load
from ..options import Dialect, logger
from .columns import find_header, is_note, is_total, named
from .numbers import is_number

UNLIMITED = {"inf", "infinity", "∞", "unlimited", "no limit"}
# Such a cell in the first line is a number that is missing, and no heading.
_MISSING = re.compile(r"nan|n/?a|null|none|-+|#\S+")
# Nor is a number with a unit, such as "900 t".
_WITH_UNIT = re.compile(r"\d[\d., ]*[^\W\d_]+\.?")
_HEADINGS = {
    "capacity": r"capa[cz]|kapa[sz]|limit|\bcap\b|\bmax",
    "opening cost": r"cost|kosten|opening|fixed",
    "overflow price": r"price|preis|prix|overflow|cost",
}


class CapacityShape(NamedTuple):
    """The cells that hold the labels, if any do, and those that hold the numbers. Each is one row or one column."""

    names: Sheet | None
    cells: Sheet


def capacity_shape(sheet: Sheet, role: str, keys: set[str]) -> CapacityShape:
    """How to read a table of the "capacity" or of a price. ``keys`` are the labels that it may hold."""
    headings, rows = _header_and_rows(sheet, keys)
    columns = [at for at in range(len(sheet.columns)) if any(sheet.row(row)[at] != "" for row in rows)]
    body = sheet.part(rows, columns)
    headings = [headings[at] for at in columns]
    is_name = np.array([[label_key(cell) in keys for cell in body.row(row)] for row in range(len(body))])
    is_value = np.array([[is_limit(cell) for cell in body.row(row)] for row in range(len(body))])

    if len(columns) == 1 or (len(body) == 1 and is_value.all() and (len(columns) > 2 or not is_name[0, 0])):
        return CapacityShape(None, body)
    if len(body) == 2 and is_name[0, 1:].all() and (len(columns) > 2 or not is_value[0].any()):  # Side by side.
        across = slice(0 if is_name[0, 0] or is_value[1, 0] else 1, None)
        if is_value[1, across].any():
            return CapacityShape(body.part([0], across), body.part([1], across))
    if not is_name[:, 0].all() and sum(heading != "" for heading in headings) < 2 and (whole := _rejoined(body)):
        return CapacityShape(None, whole)

    by_heading = named(headings, "hub") or named(headings, "node") or range(len(columns))
    fits = {at: (is_name[:, at].sum(), -is_value[:, at].sum()) for at in by_heading}
    names = max(fits, key=fits.__getitem__)
    others = [at for at in range(len(columns)) if at != names]
    by_heading = [at for at in others if re.search(_HEADINGS[role], label_key(headings[at]))]
    values = [at for at in by_heading or others if is_value[:, at].any()] or by_heading or others
    if len(values) > 1:
        titles = [headings[at] or int(body.columns[at]) for at in values]
        raise InputError(
            f"{sheet.name}: cannot tell which of the columns {listing(titles)} has the {role}. "
            f'Head one of them alone "{role}".'
        )
    return CapacityShape(body.part(columns=[names]), body.part(columns=values))


def _header_and_rows(sheet: Sheet, keys: set[str]) -> tuple[list[Any], list[int]]:
    """The headings, blank if there are none, and the rows of data: no titles, totals or closing notes."""
    filled = [[cell for cell in sheet.row(at) if cell != ""] for at in range(len(sheet))]
    has_names = any(label_key(" ".join(map(str, cells[:-1]))) in keys for cells in filled)

    def is_data(cells: list[Any]) -> bool:
        if sheet.delimiter == " " and len(cells) > 2:  # Prose, cut into words, may hold a year or a city.
            return all(map(is_limit, cells)) or (has_names and is_limit(cells[-1]))
        is_missing = len(sheet.columns) == 1 and bool(_MISSING.fullmatch(label_key(cells[0])))
        has_unit = bool(_WITH_UNIT.fullmatch(str(cells[-1])))
        return is_missing or has_unit or any(is_limit(cell) or label_key(cell) in keys for cell in cells)

    header = find_header(sheet, [("hub", None)])
    header = find_header(sheet, [("node", None)]) if header is None else header
    if header is not None and (any(label_key(cell) in keys for cell in filled[header]) or sheet.delimiter == " "):
        header = None  # A hub that is called "Hub", or a word in a title.
    start = 1 if sheet.kind == "frame" else 0
    first = next((at for at in range(start, len(sheet)) if is_data(filled[at])), len(sheet))
    header = first - 1 if header is None else header
    rows = list(range(header + 1, len(sheet)))
    if len(rows) > 1 and sheet.row(rows[0])[0] == "" and not is_data(filled[rows[0]]):
        logger.info(f"Left out {sheet.place(rows.pop(0))}, a row of units.")
    while rows and label_key(filled[rows[-1]][0]) not in keys:
        cells = filled[rows[-1]]
        is_prose = not any(map(is_limit, cells[1:])) or sheet.delimiter == " "
        if not (is_total(cells[0]) or (is_prose and is_note(" ".join(map(str, cells))) and not is_data(cells))):
            break
        logger.info(f"Left out {sheet.place(rows.pop())}, a total or a note.")
    if not rows:
        raise InputError(f"{sheet.name} holds no numbers. Give a table of hub and number, or one number a line.")
    return sheet.row(header) if header >= 0 else [""] * len(sheet.columns), rows


def is_limit(cell: Any) -> bool:
    """Whether a cell is a number, or a word for no limit."""
    return is_number(cell) or label_key(cell) in UNLIMITED


def _rejoined(body: Sheet) -> Sheet | None:
    """One number a line, if the lines were cut at decimal commas or thousands separators."""
    if body.kind != "text" or body.delimiter not in (",", " "):
        return None
    lines = [body.delimiter.join(cell for cell in body.row(at) if cell != "") for at in range(len(body))]
    if not all(map(is_limit, lines)):
        return None
    frame = pd.DataFrame({"number": lines})
    frame.attrs["name"] = body.name
    return load(frame, "", Dialect()).part(slice(1, None), [-1])
