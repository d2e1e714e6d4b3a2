"""The shape of a long table: one file, or several that make one log."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import InputError
from ...support.labels import label_key, quote
from ..cells.sheet import BLANK, Sheet, stack
from ..options import Dialect, logger, notice, option
from .amounts import value_column
from .columns import NoRows, Records, advising_inspection, filled_down
from .dates import are_dates, day_comes_first
from .ends import (
    EndPlaces,
    end_columns,
    end_places,
    ends_header,
    long_records,
    notice_header_as_lane,
    notice_lanes_above,
    without_totals,
)
from .numbers import DASHES, decimal_mark
from .periods import When, are_serials, notice_other_parts, period_columns


@dataclass(frozen=True)
class LongShape:
    """How a long table is read. The numbers are places among the columns of ``rows``."""

    rows: Records
    origin: int
    destination: int
    #: None if each row counts as 1.
    value: int | None
    #: The columns in words, as the file has them.
    columns: str
    when: When = field(default_factory=dict)
    #: The columns that each hold one period. They are stacked before the values are read.
    side_by_side: Sequence[int] = ()
    #: The column of the amounts that go the other way. It is stacked too.
    returns: int | None = None
    places: EndPlaces | None = None
    #: The rows with more cells than the header, and what is wrong with the first.
    spilled: Sequence[int] = ()
    spill: str = ""
    #: What a row of the stack was in the file.
    unit: str = "row"
    decimal: str = "."
    place_decimal: str = "."
    #: Whether the periods are dates and not mere names; and whether 01/02/2024 is in February.
    dated: bool = False
    day_first: bool | None = None
    #: The day that a serial number of 0 stands for, if numbers are dates here.
    epoch: str | None = None
    #: The tables that were stacked, with all their columns.
    parts: Sequence["LongShape"] = ()

    def __str__(self) -> str:
        order = {True: "; the day comes first", False: "; the month comes first", None: ""}[self.day_first]
        return self.columns + ("; decimal commas" if self.decimal == "," else "") + order


def long_shape(sheets: Sequence[Sheet], kind: str, dialect: Dialect, with_places: bool) -> LongShape:
    """The shape of some tables of "demand", "history", "distance", "sigma" or "places", taken as one."""
    shapes: list[LongShape] = []
    for sheet in sheets:
        try:
            told = _as_in(shapes[0], sheet, kind, dialect) if shapes else dialect
            with advising_inspection(sheet):
                shapes.append(_columns(sheet, kind, told, with_places))
        except NoRows:  # Among several files, one may be of a day with no trips.
            if not shapes and sheet is sheets[-1]:
                raise
            logger.info(f"Left out {sheet.name}, which has no rows.")
    is_plain = len(shapes) == 1 and not shapes[0].side_by_side and shapes[0].returns is None
    shape = shapes[0] if is_plain else _stacked(shapes, dialect)
    rows = shape.rows
    if shape.value is not None:
        values = rows.body.part(columns=[shape.value])
        shape = replace(shape, decimal=decimal_mark(values, dialect.decimal, heading=rows.headings[shape.value]))
    if shape.places is not None:
        points = rows.body.part(columns=list(shape.places.columns))
        shape = replace(shape, place_decimal=decimal_mark(points, dialect.decimal, small="x" not in shape.places.axes))
    return with_date_order(shape, dialect)


def _as_in(first: LongShape, sheet: Sheet, kind: str, dialect: Dialect) -> Dialect:
    """The options that settle a later file of a log as the first was settled, if it has the same header."""
    headings = first.rows.headings
    is_alike = sheet.row(0) == headings and "" not in headings and len(set(map(label_key, headings))) == len(headings)
    if not is_alike or first.side_by_side or kind not in ("demand", "history"):
        return dialect
    if list(first.when) == ["date"]:
        dialect = replace(dialect, period_column=[headings[first.when["date"]]])
    if first.value is None:
        return replace(dialect, count_rows=True)
    return replace(dialect, amount_column=headings[first.value])


def with_date_order(shape: LongShape, dialect: Dialect) -> LongShape:
    """The shape, knowing whether its periods are dates, and whether those have the day or the month first."""
    rows = shape.rows
    if "date" not in shape.when:
        return replace(shape, dated=bool(shape.when))
    dates = rows.body.part(columns=[shape.when["date"]])
    if dialect.period is not None or are_serials(rows, shape.when["date"]):
        shape = replace(shape, epoch=rows.body.epoch)
    elif not are_dates(cell for cell in dates.spread(2000).down(0) if cell != ""):
        return shape
    if dialect.day_first is not None:
        return replace(shape, dated=True, day_first=dialect.day_first)
    return replace(shape, dated=True, day_first=day_comes_first(dates, rows.headings[shape.when["date"]]))


def _columns(sheet: Sheet, kind: str, dialect: Dialect, with_places: bool) -> LongShape:
    """Which column of one table is which."""
    rows = long_records(sheet, ends_header(sheet, dialect), dialect)
    ends = end_columns(rows, dialect)
    rows = without_totals(rows, *ends)
    when, side_by_side = period_columns(rows, dialect, ends) if kind == "history" else ({}, [])
    if dialect.fill_down:
        rows = filled_down(rows, [*ends, *when.values()])
    notice_other_parts(rows, when, side_by_side)
    placed, places = end_places(rows, dialect, with_places)
    returns = None if dialect.return_column is None else rows.given(dialect.return_column, "return_column")
    beyond = np.flatnonzero(rows.body.columns > rows.last_column).tolist()
    taken = {*ends, *when.values(), *side_by_side, *beyond, *(places.columns if places else ())}
    taken |= set() if returns is None else {returns}
    kind = "demand" if kind == "history" else kind
    value = None if side_by_side or kind == "places" else value_column(rows, kind, dialect, taken)
    if returns is not None and (value is None or returns in (value, *ends)):
        raise InputError(
            f"{sheet.name}: {option('return_column')} needs a column of its own beside that of the amounts. "
            f"Give it and {option('amount_column')}, two of {rows.titles()}."
        )
    notice_lanes_above(sheet, rows, ends, side_by_side[0] if side_by_side else value)
    notice_header_as_lane(rows, ends)
    spilled = rows.spilled().tolist()
    spill = rows.spill(spilled[0]) if spilled else ""
    shape = LongShape(placed, *ends, value, "", when, side_by_side, returns, places if with_places else None)
    if places and not with_places:
        taken -= set(places.columns)
    return replace(shape, columns=_in_words(shape, kind, taken), spilled=spilled, spill=spill)


def _in_words(shape: LongShape, kind: str, taken: set[int]) -> str:
    """A table's columns, as the shell reports them. ``taken`` are those in use besides that of the values."""
    rows = shape.rows
    said = f"columns {rows.title(shape.origin)} to {rows.title(shape.destination)}, "
    if shape.side_by_side:
        said += f"a column for each period from {rows.title(shape.side_by_side[0])}"
    elif shape.value is None:
        said += "their places" if kind == "places" else "each row counts as 1"
    else:
        said, taken = said + f"{kind} {rows.title(shape.value)}", taken | {shape.value}
    if shape.returns is not None:
        said += f" and back {rows.title(shape.returns)}"
    if shape.when:
        said += f", dated by {rows.titles(list(shape.when.values()))}"
    unused = np.flatnonzero(~np.isin(rows.body.columns, rows.body.columns[list(taken)])).tolist()
    return said + (f"; it also has {rows.titles(unused)}" if unused else "")


def _stacked(shapes: Sequence[LongShape], dialect: Dialect) -> LongShape:
    """One table of the columns in use: each file below the last, and each period's column below the last."""
    first = shapes[0]
    for shape in shapes[1:]:
        _require_alike(first, shape, dialect)
    parts, spilled, height = [], list[int](), 0
    for shape in shapes:
        for kept, columns in _layers(shape, dialect):
            parts.append((shape.rows.body.part(kept), shape.rows.headings, columns))
            spilled += [height + int(kept[:row].sum()) for row in shape.spilled if kept[row]]
            height += int(kept.sum())
    name = first.rows.body.name + (f" and {len(shapes) - 1:,} more" if len(shapes) > 1 else "")
    if not height:
        raise NoRows(f"{name} has no amounts in the columns of its periods. Add some.")
    if len(shapes) > 1:
        logger.info(f"Joined {len(shapes):,} tables, from {first.rows.body.name} to {shapes[-1].rows.body.name}.")
    headings = ["period" if isinstance(at, str) else first.rows.headings[at] for at in parts[0][2]]
    roles = [*first.when, *(["month" if first.when else "date"] if first.side_by_side else [])]
    after = 2 + len(roles)
    return LongShape(
        Records(stack(name, parts), headings),
        origin=0,
        destination=1,
        value=len(headings) - 1 if first.side_by_side or first.value is not None else None,
        columns=first.columns,
        when={role: at for at, role in enumerate(roles, 2)},
        places=first.places and first.places._replace(columns=tuple(range(after, after + 4))),
        unit="cell" if first.side_by_side or first.returns is not None else "row",
        spilled=spilled,
        parts=shapes,
        spill=next((shape.spill for shape in shapes if shape.spill), ""),
    )


def _layers(shape: LongShape, dialect: Dialect) -> Iterator[tuple[np.ndarray, list[int | str]]]:
    """What one table adds to a stack: which rows, and their ends, dates, coordinates and values."""
    body, keys = shape.rows.body, [shape.origin, shape.destination, *shape.when.values()]
    places = shape.places.columns if shape.places else ()
    if not shape.side_by_side:
        yield np.ones(len(body), dtype=bool), [*keys, *places, *([] if shape.value is None else [shape.value])]
    if shape.returns is not None:
        back = [shape.destination, shape.origin, *keys[2:], *places[2:], *places[:2], shape.returns]
        yield np.ones(len(body), dtype=bool), list(back)
    for column in shape.side_by_side:
        period = str(shape.rows.headings[column])
        if (is_filled := _filled(body, column)).any():
            yield is_filled, [*keys, period, *places, column]
        elif dialect.empty_periods != "skip":
            if dialect.empty_periods is None:
                notice(
                    f"{body.name}: column {quote(period)} is empty, and counts as zero demand. "
                    f"If it is no data, give {option('empty_periods', 'skip')}."
                )
            yield np.min(body.types[:, keys], axis=1) != BLANK, [*keys, period, *places, "0"]


def _filled(body: Sheet, column: int) -> np.ndarray:
    """The rows that have an amount for one period. As in a matrix, an empty cell or a dash is no demand."""
    cells, _, codes = body.distinct(column)
    return (body.types[:, column] != BLANK) & np.array([cell not in DASHES for cell in cells])[codes]


def _require_alike(one: LongShape, other: LongShape, dialect: Dialect) -> None:
    """Tons and kilograms do not add up, and neither do amounts and counts of rows."""

    def amounts(shape: LongShape) -> str:
        if shape.value is None:
            return "a column for each period" if shape.side_by_side else "no amounts"
        return "amounts" if dialect.amount_column else f"the amounts {quote(shape.rows.headings[shape.value])}"

    def dates(shape: LongShape) -> str:
        since = ", counted from 1904" if shape.rows.body.epoch.startswith("1904") else ""
        return f"its dates as {' and '.join(shape.when)}{since}" if shape.when else ""

    def places(shape: LongShape) -> str:
        return " and ".join(shape.places.axes) if shape.places else "no coordinates"

    for describe in amounts, dates, places:
        if label_key(describe(one)) != label_key(describe(other)):
            also = f", or give {option('amount_column')} or {option('count_rows', True)}" if describe is amounts else ""
            raise InputError(
                f"{one.rows.body.name} has {describe(one)}, but {other.rows.body.name} has {describe(other)}. "
                f"Give the files of one log the same columns{also}."
            )
