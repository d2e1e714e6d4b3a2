"""When each row of a history is: its day and its hour, or the name of its period."""

import contextlib
import datetime as dt
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError, Notice
from ...support.labels import listing, quote
from ..cells.sheet import encoded
from ..options import Dialect, notice, option
from ..shape.dates import SERIAL, are_dates, as_day, without_clock
from ..shape.long import LongShape, with_date_order
from ..shape.periods import part_number, period_columns
from .flaws import Flaw, empty_cell, flaws
from .labels import as_label

_SECONDS_A_DAY = 86_400
_NUMBER = r"(?:[0-4]?\d|5[0-4])"
#: A month, or a week or a quarter that is written as one is; and a quarter alone.
_YEAR_AND_NUMBER = re.compile(rf"\d{{4}}(-?[Ww]|[./-]){_NUMBER}|{_NUMBER}[./-]\d{{4}}")
_QUARTER = re.compile(r"\d{4}[./-] ?0?[1-4](/4)?|0?[1-4][./-]\d{4}")


class Times(NamedTuple):
    """The different dates or periods as they are written, and each row's place among them."""

    names: Sequence[Any]
    #: The day of each name; None if the periods are no dates.
    days: np.ndarray | None
    codes: np.ndarray
    #: Each row's time of day in hours, 0 if it has none.
    hours: np.ndarray
    #: "month" if each date stands for a whole one.
    step: str | None = None

    def of(self, rows: np.ndarray) -> "Times":
        """The times of some rows."""
        return self._replace(codes=self.codes[rows], hours=self.hours[rows])


def read_times(shape: LongShape, dialect: Dialect) -> tuple[Times, list[Flaw]]:
    """The times, and the rows that have none."""
    body = shape.rows.body
    if "date" not in shape.when:
        times = _from_parts(shape)
    elif shape.dated:
        texts = _texts(shape)
        times = _from_iso(texts) or _from_text(texts, shape.day_first, shape.epoch)
    else:
        times = _from_names(shape)
    if times.days is not None and dialect.period is None and _name_no_days(times, shape):
        notice(
            f"{body.name}: {listing(times.names, 2)} are taken as the names of periods, since they are not plainly "
            "months or ISO weeks. To have dates, write each period's first day as 2024-01-31."
        )
        times = times._replace(days=None)
    is_bad = np.array([name == "" for name in times.names]) if times.days is None else np.isnat(times.days)
    if not is_bad.any():
        return times, []

    def message(row: int) -> str:
        cells = {at: body.cell(row, at) for at in shape.when.values()}
        if blank := [at for at, cell in cells.items() if cell == ""]:
            return empty_cell(shape.rows, row, blank[0])
        place, shown = shape.rows.place(row, next(iter(cells))), " ".join(map(str, cells.values()))
        remedy = f", or leave out {option('period')}" if is_bad.all() and dialect.period else ""
        if shape.day_first is not None and as_day(str(times.names[times.codes[row]]), not shape.day_first):
            remedy = f", or with the {'day' if shape.day_first else 'month'} first"
        return f"{place}: {quote(shown)} is not a date. Write it as 2024-01-31{remedy}."

    return times, flaws("no date", is_bad[times.codes], message)


def _name_no_days(times: Times, shape: LongShape) -> bool:
    """Whether periods such as 2024-W53 or 2024-17 count weeks or quarters in a way that names no certain days."""
    assert times.days is not None
    days = {name: day for name, day in zip(times.names, times.days, strict=True) if name != ""}
    heading = str(shape.rows.headings[list(shape.when.values())[-1]]).lower()
    if days and "quarter" in heading and all(map(_QUARTER.fullmatch, days)):
        return True
    if not days or not all(map(_YEAR_AND_NUMBER.fullmatch, days)):
        return False
    are_weeks = re.search("week|year$", heading) and "month" not in heading and "W" not in "".join(days).upper()
    # A spreadsheet shows October as 2024.1, beside January as 2024.01.
    is_decimal = any(name.replace(".", ".0") in days for name in days if "." in name)
    return bool(are_weeks or is_decimal or np.isnat(list(days.values())).any())


def notice_span(shape: LongShape, dialect: Dialect) -> None:
    """Tell that a log of several dates is added up as if it were the demand of one period."""
    dates = [date for part in shape.parts or [shape] for date in _dates_in(part, dialect)]
    dates = sorted(dates) if all(isinstance(date, np.datetime64) for date in dates) else dates
    if len(set(dates)) > 1:
        notice(
            f"{shape.rows.body.name} has dates from {dates[0]} to {dates[-1]}, and all are added up as one period's "
            "demand. Capacities and opening costs must be for that whole span. To plan for a day, a week or a month, "
            "give the log as --history with --period."
        )


def _dates_in(shape: LongShape, dialect: Dialect) -> list[Any]:
    """A table's days. Where they cannot be read without an option, its first and last date as they are written."""
    rows, ends = shape.rows, (shape.origin, shape.destination)
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore", category=Notice):
        when, _ = period_columns(rows, dialect, ends)
        if when:
            times, _ = read_times(with_date_order(replace(shape, when=when), dialect), dialect)
            if times.days is not None:
                return list(times.days[~np.isnat(times.days)])
    for at in range(len(rows.headings)):
        if at not in (*ends, shape.value) and are_dates(rows.body.sample(at)):
            return [quote(rows.body.cell(row, at)) for row in (0, -1)]
    return []


def _texts(shape: LongShape) -> pa.ChunkedArray:
    """Each row's date or period as it is written, in one column or in two."""
    first, *second = map(shape.rows.body.text, shape.when.values())
    return pc.utf8_rtrim(pc.binary_join_element_wise(first, *second, " "), " ") if second else first


def _from_names(shape: LongShape) -> Times:
    if len(shape.when) == 1:  # A number stays a number.
        names, _, codes = shape.rows.body.distinct(shape.when["date"])
    else:
        distinct, codes = encoded(_texts(shape))
        names = distinct.to_pylist()
    return Times(list(map(as_label, names)), None, codes, np.zeros(len(codes), np.float32))


def _from_iso(texts: pa.ChunkedArray) -> Times | None:
    """The usual case, at Arrow's speed: 2024-01-31, perhaps with a time. That stays the time on the local clock."""
    seconds = None
    for kind in pa.timestamp("s"), pa.timestamp("ns"), pa.timestamp("ns", "UTC"):
        with contextlib.suppress(pa.ArrowInvalid):
            texts[:100].cast(kind)  # A failure of the whole column would take long.
            stamps = texts.cast(kind)
            local = pc.utf8_slice_codeunits(texts, 0, 16) if kind.tz else stamps
            seconds = local.cast(pa.timestamp("s"), safe=False).cast(pa.int64()).to_numpy()
            break
    if seconds is None:
        return None
    numbers = seconds // _SECONDS_A_DAY
    hours = (seconds - numbers * _SECONDS_A_DAY).astype(np.float32) / 3600
    codes, distinct = pd.factorize(numbers, size_hint=1000)
    days = distinct.astype("datetime64[D]")
    return Times(days.astype(str).tolist(), days, codes, hours)


def _from_text(texts: pa.ChunkedArray, day_first: bool | None, epoch: str | None) -> Times:
    fractions = None
    if epoch is not None and any(SERIAL.fullmatch(text) for text in texts[:200].to_pylist()):
        # The fraction of a serial number is a time of day, and would make every row differ.
        whole = pc.replace_substring_regex(texts, f"^{SERIAL.pattern}$", r"\1")
        fractions = pc.if_else(pc.equal(texts, whole), "0", pc.utf8_replace_slice(texts, 0, 6, "0."))
        texts, fractions = whole, fractions.cast(pa.float32()).to_numpy()
    names, codes, hours = without_clock(texts)
    days = np.array([as_day(name, day_first, epoch) for name in names], dtype="datetime64[D]")
    return Times(names, days, codes, hours if fractions is None else hours + 24 * fractions)


def _from_parts(shape: LongShape) -> Times:
    """Dates from a year with a quarter, a month or a week, and perhaps a day."""
    packed = np.zeros(len(shape.rows.body), dtype=np.int64)  # As 20240131. It is negative if a part is unreadable.
    for part, column in shape.when.items():
        cells, _, codes = shape.rows.body.distinct(column)
        numbers = [part_number(cell, part) for cell in cells]
        packed = 100 * packed + np.array([-(10**10) if number is None else number for number in numbers])[codes]
    codes, distinct = pd.factorize(np.maximum(packed, -1))
    last = list(shape.when)[-1]
    names, days = zip(*(_joined(number, last) for number in distinct.tolist()), strict=True)
    step = "month" if last == "month" else None
    return Times(names, np.array(days, dtype="datetime64[D]"), codes, np.zeros(len(codes), np.float32), step)


def _joined(packed: int, last: str) -> tuple[str, dt.date | None]:
    """The name and the first day of a period, given its packed parts and what the last of them is."""
    if packed < 0:
        return "", None
    head, number = divmod(packed, 100)
    if last == "quarter":
        return f"{head}-Q{number}", dt.date(head, 3 * number - 2, 1)
    name = {"day": f"{head // 100}-{head % 100:02}-", "week": f"{head}-W", "month": f"{head}-"}[last] + f"{number:02}"
    return name, as_day(name, None)
