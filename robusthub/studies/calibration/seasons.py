"""When each period of a history falls: how far along the calendar, and where in the season."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np

from ...history import History
from ...support.labels import Labels

DAY = 24 * 60  # In minutes, the unit of every date here.
WEEK = 7 * DAY
YEAR = 365.25 * DAY
_TO_DAYS_END = np.timedelta64(DAY - 1, "m")
#: The most by which the numbers of two neighbouring periods may differ.
LONGEST_GAP = 30


class Season(NamedTuple):
    """``phases`` has a number below ``length`` for each period of a history, and for some that follow it."""

    length: int
    phases: np.ndarray


class Calendar(NamedTuple):
    """``times`` numbers the same periods as the phases do. It skips a number for each period that was left out."""

    times: np.ndarray
    season: Season | None


def dates_of(periods: Labels) -> np.ndarray | None:
    """When each period starts, if all are labelled as 2024-03-01, 2024-03, 2024-W09 or 2024 Q1 are."""
    try:
        return np.array([_start(str(label)) for label in periods], dtype="datetime64[m]")
    except ValueError:
        return None


def _start(label: str) -> dt.datetime:
    if quarter := re.fullmatch(r"(\d{4})[ -]?Q([1-4])", label):
        return dt.datetime(int(quarter[1]), 3 * int(quarter[2]) - 2, 1)
    if re.fullmatch(r"\d{4}-\d\d", label):
        label += "-01"
    if not re.match(r"\d{4}-", label):  # A plain number such as 20240301 may be anything.
        raise ValueError(label)
    return dt.datetime.fromisoformat(label.partition("/")[0]).replace(tzinfo=None)


def calendar_of(history: History, length: int | None = None, ahead: int = 0) -> Calendar:
    """The calendar of a history and ``ahead`` more periods. The season has the given length, or else the dates' own.

    Periods take their places from their labels, so a missing month shifts no other. Those ahead begin after any that
    were left out at the end.
    """
    dates = dates_of(history.periods)
    if dates is None or (np.diff(dates.astype(int)) <= 0).any():
        numbers = _numbers_of(history.periods)
        return _counted(np.append(numbers, numbers[-1]), length or 1, ahead)
    gaps = np.diff(dates.astype(int))
    step = int(np.gcd.reduce(gaps))
    end = dates[-1] if history.left_out_until is None else max(dates[-1], history.left_out_until + _TO_DAYS_END)
    dates = np.append(dates, end)
    if gaps.min() >= 28 * DAY and gaps.max() > 28 * DAY:
        months = dates.astype("datetime64[M]").astype(int)
        step = max(int(np.gcd.reduce(np.diff(months[:-1]))), 1)
        return _counted((months - months[0]) // step, length or 12 // step, ahead)
    if step == DAY:
        return _of_days(dates.astype("datetime64[D]"), length, ahead)
    times = (dates - dates[0]).astype(int) // step
    if step % WEEK == 0:
        return _of_weeks(times, dates[0], step, length, ahead)
    return _counted(times, length or DAY // step, ahead)


def _numbers_of(periods: Labels) -> np.ndarray:
    """The numbers in labels such as 7 or W7, if they rise and miss few. Otherwise the periods' positions."""
    matches = [re.fullmatch(r"\D*(\d{1,6})\D*", str(label)) for label in periods]
    numbers = np.array([int(match[1]) if match else -1 for match in matches])
    steps = np.diff(numbers)
    # A longer step is more likely the turn of a year, as from 2412 to 2501, than a gap.
    if all(matches) and steps.min() == 1 and steps.max() <= LONGEST_GAP:
        return numbers
    return np.arange(len(periods))


def _counted(times: np.ndarray, length: int, ahead: int) -> Calendar:
    """The calendar of numbered periods. One more number ends ``times``: that of the last period that has passed."""
    times = np.append(times[:-1], times[-1] + 1 + np.arange(ahead))
    return Calendar(times, Season(length, times % length) if length > 1 else None)


def _of_days(days: np.ndarray, length: int | None, ahead: int) -> Calendar:
    """Days of the week that never occur, such as weekends, are not counted."""
    weekdays = (days[:-1].astype(int) + 3) % 7  # 1 January 1970 was a Thursday.
    occurs = np.bincount(weekdays, minlength=7) > 0
    times = np.busday_count(days[0], days + 1, weekmask=occurs.tolist())
    return _counted(times, int(occurs.sum()) if length in (None, 7) else length, ahead)


def _of_weeks(times: np.ndarray, first: np.datetime64, step: int, length: int | None, ahead: int) -> Calendar:
    """A year is no whole number of weeks, so they are counted afresh from each 1 January."""
    in_a_year = round(YEAR / step)
    if in_a_year < 2 or length not in (None, in_a_year):
        return _counted(times, length or 1, ahead)
    times = _counted(times, 1, ahead).times
    dates = first + np.timedelta64(step, "m") * times
    into_year = (dates - dates.astype("datetime64[Y]")).astype(int)
    return Calendar(times, Season(in_a_year, np.minimum(into_year // step, in_a_year - 1)))
