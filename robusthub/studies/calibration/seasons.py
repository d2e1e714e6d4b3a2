"""The length of a history's season, and where in it each period falls."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np

from ...support.labels import Labels

DAY = 24 * 60  # In minutes, the unit of every date here.
WEEK = 7 * DAY
YEAR = 365.25 * DAY


class Season(NamedTuple):
    """``phases`` has a number below ``length`` for each period of a history, and for some that follow it."""

    length: int
    phases: np.ndarray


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


def find_season(periods: Labels, length: int | None = None, ahead: int = 0) -> Season | None:
    """The season of the given length, or else the one that the dates imply, with ``ahead`` more phases.

    Dated periods take their phase from the calendar, so a missing month shifts no other.
    """
    dates = dates_of(periods)
    if dates is None or (np.diff(dates.astype(int)) <= 0).any():
        return None if length is None else Season(length, np.arange(len(periods) + ahead) % length)
    gaps = np.diff(dates.astype(int))
    step = int(np.gcd.reduce(gaps))
    if gaps.min() >= 28 * DAY and gaps.max() > 28 * DAY:
        months = dates.astype("datetime64[M]").astype(int)
        step = max(int(np.gcd.reduce(np.diff(months))), 1)
        return _counted(months // step, length or 12 // step, ahead)
    if step % WEEK == 0:
        return _of_weeks(dates, step, length, ahead)
    if step == DAY:
        return _of_days(dates.astype("datetime64[D]"), length, ahead)
    return _counted(dates.astype(int) // step, length or DAY // step, ahead)


def _counted(counts: np.ndarray, length: int, ahead: int) -> Season | None:
    """The season of periods that are numbered on the calendar."""
    counts = np.append(counts, counts[-1] + 1 + np.arange(ahead))
    return Season(length, counts % length) if length > 1 else None


def _of_days(days: np.ndarray, length: int | None, ahead: int) -> Season | None:
    """Days of the week that never occur, such as weekends, are not counted."""
    weekdays = (days.astype(int) + 3) % 7  # 1 January 1970 was a Thursday.
    occurs = np.bincount(weekdays, minlength=7) > 0
    counts = np.busday_count(days[0], days, weekmask=occurs.tolist())
    return _counted(counts, int(occurs.sum()) if length in (None, 7) else length, ahead)


def _of_weeks(dates: np.ndarray, step: int, length: int | None, ahead: int) -> Season | None:
    """A year is no whole number of weeks, so they are counted afresh from each 1 January."""
    in_a_year = round(YEAR / step)
    if in_a_year < 2 or length not in (None, in_a_year):
        return _counted(dates.astype(int) // step, length or 1, ahead)
    dates = np.append(dates, dates[-1] + np.timedelta64(step, "m") * (1 + np.arange(ahead)))
    into_year = (dates - dates.astype("datetime64[Y]")).astype(int)
    return Season(in_a_year, np.minimum(into_year // step, in_a_year - 1))
