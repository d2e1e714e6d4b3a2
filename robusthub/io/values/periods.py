"""From the rows' times to periods: days, weeks and months, or the names that the file gives them."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError
from ...support.display import count, percent
from ...support.labels import listing, quote
from ..options import MAX_PERIODS, Dialect, logger, notice, option
from ..selection import Selection
from .long_table import LongTable
from .named_periods import named_periods

_FREQUENCIES = {"day": "D", "week": "W-SUN", "month": "M"}
_COARSE = re.compile(r"\d{4}-(W\d\d|Q\d|\d\d)")


class Periods(NamedTuple):
    """The periods in order, and each row's place among them, or -1 if it is left out."""

    labels: list[Any]
    of_row: np.ndarray


def selected(log: LongTable, dialect: Dialect) -> LongTable:
    """The log less the rows whose own dates the options leave out. Those rows need not be sound."""
    times, selection = log.times, Selection.of(dialect)
    if not selection or times is None or times.days is None or np.isnat(times.days).all():
        return log
    is_unwanted = selection.is_outside(times.days) | selection.is_excluded(times.days)
    if (is_unwanted | np.isnat(times.days)).all():
        raise InputError(
            f"{log.name}: its dates run from {np.nanmin(times.days)} to {np.nanmax(times.days)}, and none is left. "
            f"Check {selection}."
        )
    selection.notice_misses(times.days, log.name)
    unwanted = is_unwanted[times.codes]
    share = percent(100 * np.nansum(log.values[unwanted]) / (np.nansum(log.values) or 1))
    days = count(len(np.unique(times.days[is_unwanted])), "date")
    logger.info(f"Left out {days} of {log.name} as asked, with {share} of its demand.")
    return replace(log, unwanted=unwanted)


def last_excluded_date(log: LongTable, dialect: Dialect) -> np.datetime64 | None:
    """The last of the log's dates that is left out, other than for lying outside ``since`` and ``until``."""
    days, selection = None if log.times is None else log.times.days, Selection.of(dialect)
    if not selection or days is None or np.isnat(days).all():
        return None
    return max(days[selection.is_excluded(days) & ~selection.is_outside(days)], default=None)


def periods_of(lanes: LongTable, dialect: Dialect) -> Periods:
    """The periods of a history's sound rows."""
    times = lanes.times
    assert times is not None
    used = np.flatnonzero(np.bincount(times.codes))
    names, place = [times.names[at] for at in used.tolist()], np.full(len(times.names), -1)
    selection = Selection.of(dialect)
    if times.days is None:
        labels, place[used] = named_periods(names, dialect.empty_periods == "zero", lanes.name)
        return _kept(Periods(labels, place[times.codes]), selection.kept_names(labels, lanes.name), lanes, selection)

    days, once, place[used] = np.unique(times.days[used], return_index=True, return_inverse=True)
    day_of_row, period = place[times.codes], dialect.period or times.step
    if period is None:
        _require_one_time_a_day(lanes, times.hours, day_of_row)
    dates = pd.DatetimeIndex(days.astype("datetime64[s]"))
    if period is None and dialect.empty_periods != "zero":
        # A week or a month keeps the name it was given. A day gets one spelling.
        given = [str(names[at]) for at in once.tolist()]
        labels = [name if _COARSE.fullmatch(name) else str(day) for name, day in zip(given, days, strict=True)]
        is_spoilt = _holds_excluded_day(_own_spans(dates), dates, selection)
        return _kept(Periods(labels, day_of_row), ~is_spoilt, lanes, selection)

    if period is None or period == times.step:
        period, cut = period or _step(dates), (False, False)
    else:
        cut = _cut_days(*_hours_open(times.hours, day_of_row)) if period == "day" else _cut_spans(dates, period)
    labels, of_day, is_spoilt = _grouped(dates, period, cut, lanes.name, dialect)
    return _kept(Periods(labels, of_day[day_of_row]), ~is_spoilt, lanes, selection)


def _kept(periods: Periods, is_kept: np.ndarray, log: LongTable, selection: Selection) -> Periods:
    """The periods that the selection keeps."""
    if is_kept.all():
        return periods
    if not is_kept.any():
        raise InputError(f"{log.name}: no whole period is left. Check {selection}.")
    left_out = [periods.labels[at] for at in np.flatnonzero(~is_kept)]
    logger.info(f"The history lacks {count(len(left_out), 'period')} as asked: {listing(left_out)}.")
    renumbered = np.append(np.where(is_kept, np.cumsum(is_kept) - 1, -1), -1)
    return Periods([periods.labels[at] for at in np.flatnonzero(is_kept)], renumbered[periods.of_row])


def _own_spans(dates: pd.DatetimeIndex) -> pd.PeriodIndex:
    """The day, week, month or quarter that each date stands for, where the dates are not grouped."""
    step = _step(dates) if len(dates) > 1 else "day"
    if step == "week":  # It begins on its date.
        return dates.to_period(pd.offsets.Week(weekday=(dates[0].day_of_week - 1) % 7))
    is_quarterly = step == "month" and (dates.is_quarter_start.all() or dates.is_quarter_end.all())
    return dates.to_period("Q" if is_quarterly else _FREQUENCIES[step])


def _days_of(spans: pd.PeriodIndex) -> pd.PeriodIndex:
    """Every day from the start of the first period to the end of the last."""
    return pd.period_range(spans[0].asfreq("D", "start"), spans[-1].asfreq("D", "end"))


def _holds_excluded_day(spans: pd.PeriodIndex, dates: pd.DatetimeIndex, selection: Selection) -> np.ndarray:
    """Which periods hold a day that is left out. They go whole, since what remains would look like low demand."""
    if not selection.excluded and selection.holidays is None:
        return np.zeros(len(spans), dtype=bool)
    calendar = _days_of(spans)
    owners = calendar.asfreq(spans.freq)
    if selection.holidays is not None and len(calendar) >= 28 * owners.nunique():
        raise InputError(
            f"Most months hold a holiday, so {option('holidays')} is for days or weeks. "
            f"To leave out a month, give {option('exclude', '2024-12')}."
        )
    is_excluded = selection.is_excluded(calendar.asi8.astype("datetime64[D]"))
    if len(calendar) > owners.nunique() and not dates.to_period(spans.freq).is_unique:
        # A holiday on a Sunday takes nothing from a week of working days.
        is_excluded &= np.isin(calendar.day_of_week, dates.day_of_week)
    return spans.isin(owners[is_excluded])


def _require_one_time_a_day(lanes: LongTable, hours: np.ndarray, day_of_row: np.ndarray) -> None:
    """Times of one day are not merged unasked."""
    opens, closes = _hours_open(hours, day_of_row)
    if (opens != closes).any():
        rows, column = lanes.shape.rows, list(lanes.shape.when.values())[-1]
        row = lanes.row(int((hours > opens[day_of_row]).argmax()))
        raise InputError(
            f"{rows.place(row, column)}: {quote(rows.body.cell(row, column))} has a time of day. "
            f'Give {option("period")}: "day", "week" or "month".'
        )


def _hours_open(hours: np.ndarray, day_of_row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The hours of each day's first and last row."""
    closes = np.zeros(day_of_row.max() + 1, hours.dtype)
    opens = np.full_like(closes, np.inf)
    np.minimum.at(opens, day_of_row, hours)
    np.maximum.at(closes, day_of_row, hours)
    return opens, closes


def _step(dates: pd.DatetimeIndex) -> str:
    """The longest period of which each date could be one."""
    if dates.is_month_start.all() or dates.is_month_end.all():
        return "month"
    return "week" if dates.day_of_week.nunique() == 1 else "day"


def _cut_days(opens: np.ndarray, closes: np.ndarray) -> tuple[bool, bool]:
    """A log that starts or ends hours away from where every other day does was cut there."""
    if len(opens) <= 3:
        return False, False
    return opens[0] > opens[1:].max() + 3, closes[-1] < closes[:-1].min() - 3


def _cut_spans(dates: pd.DatetimeIndex, period: str) -> tuple[bool, bool]:
    """Whether the first and the last week or month lack days. Days that never occur, as weekends, are not missed."""
    own = dates.to_period(_FREQUENCIES[period])
    if len(dates) > 1 and own.is_unique:  # Each is a sum already.
        return False, False
    calendar = _days_of(own)
    working = calendar[np.isin(calendar.day_of_week, dates.day_of_week)]
    return working[0] < dates[0].to_period("D"), working[-1] > dates[-1].to_period("D")


def _grouped(
    dates: pd.DatetimeIndex, period: str, cut: tuple[bool, bool], name: str, dialect: Dialect
) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The whole periods that the dates span; each date's place among them, or -1; and which the user leaves out."""
    empty_periods = dialect.empty_periods
    own = dates.to_period(_FREQUENCIES[period])
    if own[-1].ordinal - own[0].ordinal >= MAX_PERIODS:
        raise InputError(
            f"{name}: the dates run from {own[0]} to {own[-1]}, more than the limit of {MAX_PERIODS:,} {period}s. "
            f"Check them, or give {option('since')} and {option('until')}."
        )
    spans = pd.period_range(own[0], own[-1])

    def labels(some: pd.PeriodIndex) -> list[str]:
        return (some.asfreq("D", "start") if period == "week" else some).astype(str).tolist()

    whole = spans[int(cut[0]) : len(spans) - int(cut[1])]
    spoilt = spans[_holds_excluded_day(spans, dates, Selection.of(dialect))]
    idle = whole.difference(own).difference(spoilt)
    if len(idle) == len(whole) and (empty_periods == "skip" or not len(whole)):
        raise InputError(
            f"{name}: the dates {dates[0].date()} to {dates[-1].date()} hold no whole {period}. Give a shorter period."
        )
    if any(cut):
        notice(f"{name}: left out the incomplete {period} of {' and of '.join(labels(spans.difference(whole)))}.")
    if len(idle):
        gaps, first = f"{name}: {len(idle):,} of the {period}s have no rows", f"the first being {labels(idle[:1])[0]}"
        if empty_periods is None:
            remedy = f"If they are no data, give {option('empty_periods', 'skip')}"
            notice(f"{gaps} and count as zero demand, {first}. {remedy}.")
        else:
            logger.info(f"{gaps} and {'are left out' if empty_periods == 'skip' else 'count as zero'}, {first}.")
    whole = whole.difference(idle) if empty_periods == "skip" else whole
    return labels(whole), whole.get_indexer(own), whole.isin(spoilt)
