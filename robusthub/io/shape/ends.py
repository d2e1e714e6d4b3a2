"""Which columns of a long table name the ends of a lane, and which give their coordinates."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...support.labels import label_key, quote
from ..cells.sheet import BLANK, HEAD_ROWS, Sheet
from ..options import AXES, Dialect, logger, notice, option
from .amounts import mostly_numeric
from .columns import NAMES, Records, find_header, is_fault, is_total, named, records, words
from .dates import are_dates
from .numbers import is_number, looks_numeric
from .periods import is_period
from .points import holds_points, split_points

ENDS = "origin", "destination"


class EndPlaces(NamedTuple):
    """What the two coordinates are, and their columns: the origin's two, then the destination's."""

    axes: tuple[str, str]
    columns: tuple[int, ...]


def ends_header(sheet: Sheet, dialect: Dialect) -> int | None:
    """The row that heads an origin and a destination."""
    return find_header(sheet, [("origin", dialect.origin_column), ("destination", dialect.destination_column)])


def long_records(sheet: Sheet, header: int | None, dialect: Dialect) -> Records:
    """The rows of a long table, whose header may have unusual names or be missing."""
    rows = records(sheet, header, spills=True)
    if header is None and (sheet.kind == "frame" or _starts_with_header(rows)):
        header = 0 if sheet.kind == "frame" else int(np.searchsorted(sheet.rows, rows.body.rows[0]))
        rows = records(sheet, header, spills=True)
        if sheet.kind == "frame" and rows.headings == list(range(len(rows.headings))):
            rows = replace(rows, headings=[""] * len(rows.headings))
    width = len(rows.headings)
    if width < 2:
        raise InputError(
            f"{rows.body.place(0)}: found one column, {quote(rows.body.cell(0, 0))}. Give a square matrix, or "
            "origin, destination and amount, separated by commas, semicolons or tabs."
        )
    if _is_headless(rows) and width > 3 and dialect.origin_column is None:
        raise InputError(
            f"{sheet.name}: {len(rows.body):,} rows of {width:,} cells with no header are not a square matrix. Check "
            f"that it is whole. For a long table, give {option('origin_column')} and {option('destination_column')}."
        )
    return rows


def _is_headless(rows: Records) -> bool:
    return all(heading == "" for heading in rows.headings)


def _starts_with_header(rows: Records) -> bool:
    """Whether the first row has a word above a column of numbers or of dates; or new words, and then periods."""
    first, rest = rows.body.row(0), replace(rows, body=rows.body.part(slice(1, 200)))
    if not len(rest.body):
        return False
    if numbers := [cell for cell in first if looks_numeric(cell) or is_fault(cell)]:
        worded = [at for at, cell in enumerate(first) if cell not in numbers and cell != ""]
        below = {cell for at in worded for cell in rest.body.sample(at)}
        are_new = len(worded) > 1 and below.isdisjoint(first[at] for at in worded)
        return are_new and len(set(numbers)) == len(numbers) > 1 and all(map(is_period, numbers))
    return any(
        mostly_numeric(rest, at) or (are_dates(rest.body.sample(at)) and not are_dates([cell]))
        for at, cell in enumerate(first)
        if cell != ""
    )


def end_columns(rows: Records, dialect: Dialect) -> tuple[int, int]:
    """The columns of the origin and the destination."""
    found: list[int] = []
    for at, role in enumerate(ENDS):
        name = f"{role}_column"
        usual = [at] if _is_headless(rows) else _narrowed(rows, named(rows.headings, role), dialect, found)
        given = getattr(dialect, name)
        try:
            if given is None and len(usual) != 1:
                raise rows.undecided(usual, name, _or_a_matrix(rows))
            found.append(usual[0] if given is None else rows.given(given, name))
        except InputError:
            if given is None or len(usual) != 1:
                raise
            # The option serves several tables, and this one may have the usual name.
            logger.info(f"{rows.body.name} has no column {quote(given)}, so the {role} is {rows.title(usual[0])}.")
            found.append(usual[0])
    origin, destination = found
    if origin == destination:
        raise InputError(
            f"{rows.body.name}: column {rows.title(origin)} is both origin and destination. Give two columns."
        )
    return origin, destination


def _or_a_matrix(rows: Records) -> str:
    """Further advice, where all columns but the first hold numbers."""
    if _is_headless(rows) or mostly_numeric(rows, 0) or not all(mostly_numeric(rows, at) for at in (1, -1)):
        return ""
    return f". If it is a matrix, its origins and destinations share no name: give {option('layout', 'labelled')}"


def _narrowed(rows: Records, columns: list[int], dialect: Dialect, origin: list[int]) -> list[int]:
    """Of several columns for one end: no dates or points; the origin's twin; the exact name; one with the hubs."""
    if len(columns) < 2:
        return columns
    columns = [at for at in columns if not (are_dates(rows.body.sample(at)) or holds_points(rows, at))] or columns
    said = {at: words(rows.headings[at]) for at in columns}
    if origin:
        kind_of_origin = _kind(words(rows.headings[origin[0]]))
        twins = [at for at in columns if _kind(said[at]) == kind_of_origin]
        if len(twins) == 1:
            return twins
    if exact := [at for at in columns if len(said[at]) == 1 and all(said[at][0] in each for each in said.values())]:
        return exact
    hints = set(map(label_key, dialect.hints))
    return [at for at in columns if hints and hints & set(map(label_key, rows.body.distinct(at)[0]))] or columns


def _kind(said: list[str]) -> list[str]:
    """A heading's words without the one for the end: "start_station_id" has station ids."""
    return [word for word in said if not any(word in NAMES[role].split() for role in ENDS)]


def _coordinate_columns(headings: Sequence[Any], axes: tuple[str, str]) -> tuple[int, ...]:
    """The columns such as "start_lat", "LON_DEST" and "lat2", if there is one for each end and axis."""
    joined = [re.sub("station|airport|city|location|point|deg(rees)?", "", "".join(words(each))) for each in headings]
    found = []
    for number, end in enumerate(ENDS, 1):
        for axis in axes:
            ends, names = ("|".join(NAMES[role].split()) for role in (end, axis))
            pattern = re.compile(f"({ends})({names})|({names})({ends}|{number})")
            found.append([at for at, heading in enumerate(joined) if pattern.fullmatch(heading)])
    return tuple(each[0] for each in found) if all(len(each) == 1 for each in found) else ()


def end_places(rows: Records, dialect: Dialect, wanted: bool) -> tuple[Records, EndPlaces | None]:
    """The coordinates in a log's own rows. The options speak of them only if they are ``wanted`` as its places.

    The rows come back with further columns if a cell holds both coordinates.
    """
    if wanted and dialect.latitude_column is not None and dialect.longitude_column is not None:
        latitudes = rows.several(dialect.latitude_column, "latitude_column")
        longitudes = rows.several(dialect.longitude_column, "longitude_column")
        if not len(latitudes) == len(longitudes) == 2:
            raise InputError(
                f"{rows.body.name} has two places in a row. For {option('latitude_column')} and "
                f"{option('longitude_column')}, give the origin's column and the destination's, as from_lat,to_lat."
            )
        if latitudes != longitudes:
            return rows, EndPlaces(AXES["latlon"], (latitudes[0], longitudes[0], latitudes[1], longitudes[1]))
        points = latitudes
    elif columns := _coordinate_columns(rows.headings, AXES["latlon"]):
        return rows, EndPlaces(AXES["latlon"], columns)
    elif columns := _coordinate_columns(rows.headings, AXES["xy"]):
        return rows, EndPlaces(AXES[dialect.axes or "xy"], columns)
    elif not (wanted and (points := point_columns(rows))):
        return rows, None
    rows, axes, halves = split_points(rows, points, dialect)
    return rows, EndPlaces(axes, tuple(halves))


def point_columns(rows: Records) -> list[int]:
    """The origin's and the destination's column of points, if their headings tell which is which."""
    said = [set(words(heading)) for heading in rows.headings[:200]]
    headed = ([at for at, each in enumerate(said) if each & set(NAMES[end].split())] for end in ENDS)
    found = [[at for at in columns if holds_points(rows, at)] for columns in headed]
    return [at for (at,) in found] if [len(each) for each in found] == [1, 1] and found[0] != found[1] else []


def coordinates_header(sheet: Sheet) -> int | None:
    """The row that heads the coordinates of both ends, if one does."""
    for at in range(min(len(sheet), HEAD_ROWS)):
        row = sheet.row(at, 200)
        is_text = sum(isinstance(cell, str) and not looks_numeric(cell) and cell != "" for cell in row) >= 4
        if is_text and any(_coordinate_columns(row, AXES[kind]) for kind in ("latlon", "xy")):
            return at
    return None


def has_places_in_rows(sheet: Sheet) -> bool:
    """Whether a sheet is a log that gives the coordinates of both ends of its lanes."""
    heads = (Records(sheet.part(slice(at + 1, at + 20)), sheet.row(at)) for at in range(min(len(sheet) - 1, 5)))
    return coordinates_header(sheet) is not None or any(map(point_columns, heads))


def without_totals(rows: Records, origin: int, destination: int) -> Records:
    """Leave out the rows that have "Total" at one end of the lane, and nothing or the same at the other."""
    body = rows.body
    is_suspect = (body.types[:, origin] == BLANK) | (body.types[:, destination] == BLANK)
    is_suspect[-1] = True
    suspects = np.flatnonzero(is_suspect)
    part = body.part(suspects)

    def says_total(cells: Sheet, column: int) -> np.ndarray:
        distinct, _, codes = cells.distinct(column)
        return np.array([is_total(cell) for cell in distinct], dtype=bool)[codes]

    is_blank = part.types[:, [origin, destination]] == BLANK
    totals = (is_blank | np.column_stack([says_total(part, origin), says_total(part, destination)])).all(axis=1)
    if len(nameless := np.flatnonzero(is_blank.all(axis=1))):  # The word may then stand in any column.
        last = nameless[-1000:]
        totals[nameless] = False
        totals[last] = np.any([says_total(part.part(last), at) for at in range(part.width)], axis=0)
    if len(body) == 1 or not totals.any():
        return rows
    logger.info(f"Left out {totals.sum():,} of the rows as totals, the first at {part.place(int(totals.argmax()))}.")
    is_suspect[suspects] = totals
    return replace(rows, body=body.part(~is_suspect))


def notice_lanes_above(sheet: Sheet, rows: Records, ends: Sequence[int], value: int | None) -> None:
    """Tell of a row that was taken for a title, but has a node of the table, or has two ends and a number."""
    above = sheet.part(sheet.rows < rows.body.rows[0], np.searchsorted(sheet.columns, rows.body.columns))
    for row in range(0 if sheet.kind == "frame" else len(above)):
        if (cells := above.row(row)) == rows.headings:
            continue
        known = {label_key(cell) for at in ends for cell in rows.body.sample(at)}
        has_number = value is not None and is_number(cells[value])
        has_node = any(label_key(cells[at]) in known for at in ends)
        has_ends = all(cells[at] != "" for at in ends)
        if has_number + has_node + has_ends > 1:
            notice(f"{above.place(row)} is left out as a title, but looks like a lane. If it is one, move it down.")
            return


def notice_header_as_lane(rows: Records, ends: Sequence[int]) -> None:
    """Where rows have no header and no numbers, tell of a first one whose two ends occur nowhere else."""
    first, rest = rows.body.part([0], list(ends)).row(0), rows.body.part(slice(1, None))
    if not _is_headless(rows) or not len(rest) or any(map(looks_numeric, rows.body.row(0))):
        return
    if not set(map(label_key, first)) & {label_key(cell) for at in ends for cell in rest.distinct(at)[0]}:
        notice(
            f"{rows.body.place(0)}: {quote(first[0])} to {quote(first[1])} is taken as a lane. If the row is a header, "
            f"give those names as {option('origin_column')} and {option('destination_column')}."
        )
