"""The part of a history that the user wants: ``since``, ``until``, ``exclude`` and ``holidays``."""

import contextlib
import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..support.labels import positions, quote
from .options import Dialect, notice, option


class DateRange(NamedTuple):
    """The first and the last period of a range, as the user wrote them. Both belong to it."""

    first: Any
    last: Any

    def __str__(self) -> str:
        return quote(self.first if self.first is self.last else f"{self.first}..{self.last}")

    def days(self) -> tuple[np.datetime64, np.datetime64]:
        """The first and the last day."""
        first, last = _days(self.first, "exclude")[0], _days(self.last, "exclude")[1]
        if first > last:
            raise InputError(f"exclude: the range {self} ends before it begins. Swap its ends.")
        return first, last


@dataclass(frozen=True)
class Selection:
    """The periods to keep. The others are no data, so they are left out and never count as zero demand."""

    since: Any
    until: Any
    excluded: Sequence[DateRange]
    holidays: str | None

    @classmethod
    def of(cls, dialect: Dialect) -> "Selection":
        """The selection that the options describe."""
        return cls(dialect.since, dialect.until, _ranges(dialect.exclude), dialect.holidays)

    def __bool__(self) -> bool:
        return bool(self.excluded) or any(each is not None for each in (self.since, self.until, self.holidays))

    def __str__(self) -> str:
        given = {"since": self.since, "until": self.until, "exclude": self.excluded or None, "holidays": self.holidays}
        return " and ".join(option(name) for name, value in given.items() if value is not None)

    def is_outside(self, days: np.ndarray) -> np.ndarray:
        """Which days lie before ``since`` or after ``until``."""
        is_outside = np.zeros(len(days), dtype=bool)
        if self.since is not None:
            is_outside |= days < _days(self.since, "since")[0]
        if self.until is not None:
            is_outside |= days > _days(self.until, "until")[1]
        return is_outside

    def is_excluded(self, days: np.ndarray) -> np.ndarray:
        """Which days are excluded, or are public holidays."""
        is_excluded = np.zeros(len(days), dtype=bool)
        for first, last in map(DateRange.days, self.excluded):
            is_excluded |= (first <= days) & (days <= last)
        if self.holidays is not None:
            years = np.unique(days[~np.isnat(days)].astype("datetime64[Y]")).astype(int) + 1970
            is_excluded |= np.isin(days, public_holidays(self.holidays, years.tolist()))
        return is_excluded

    def notice_misses(self, days: np.ndarray, name: str) -> None:
        """Tell of an exclusion that lies outside the log's dates, since it may be mistyped."""
        start, end = np.nanmin(days), np.nanmax(days)
        for each in self.excluded:
            first, last = each.days()
            if last < start or first > end:
                notice(f"{name}: {each} is excluded, but the dates run from {start} to {end}. Check it.")

    def kept_names(self, periods: Sequence[Any], name: str) -> np.ndarray:
        """Which periods to keep, where they have names and no dates."""
        if self.holidays is not None:
            raise InputError(f"{name}: the periods are no dates, so none is a holiday. Leave out {option('holidays')}.")

        def place(period: Any, given_as: str) -> int:
            return int(positions([period], periods, f"{name}, {given_as}", "periods")[0])

        is_kept = np.ones(len(periods), dtype=bool)
        if self.since is not None:
            is_kept[: place(self.since, "since")] = False
        if self.until is not None:
            is_kept[place(self.until, "until") + 1 :] = False
        for each in self.excluded:
            first, last = sorted(place(period, "exclude") for period in each)
            is_kept[first : last + 1] = False
        return is_kept


def _ranges(exclude: Any) -> list[DateRange]:
    """The ``exclude`` option: a date or a range, several with commas between, or a list of those and of pairs."""
    if exclude is None:
        return []
    if isinstance(exclude, tuple) and len(exclude) == 2 and all(np.ndim(each) == 0 for each in exclude):
        raise InputError(
            "exclude is a pair, which could be two dates or a range. "
            "Give [first, second] for two dates, or [(first, last)] for a range."
        )
    is_list = isinstance(exclude, Iterable) and not isinstance(exclude, str)
    ranges = []
    for item in exclude if is_list else [exclude]:
        if isinstance(item, str):
            ranges += [_range([end.strip() for end in text.split("..")], text) for text in item.split(",")]
        else:
            ranges.append(_range(list(item) if isinstance(item, list | tuple) else [item], item))
    return ranges


def _range(ends: list[Any], given: Any) -> DateRange:
    if len(ends) not in (1, 2) or any(str(end) == "" for end in ends):
        raise InputError(f"exclude: {quote(given)} is no date or range. Write a range as 2024-12-23..2025-01-03.")
    return DateRange(ends[0], ends[-1])


def _days(given: Any, name: str) -> tuple[np.datetime64, np.datetime64]:
    """The first and the last day of a date, or of a week, a month, a quarter or a year."""
    is_date = isinstance(given, dt.date | np.datetime64)
    text = str(given)[:10] if is_date else str(given).strip().upper()
    with contextlib.suppress(ValueError):
        if re.fullmatch(r"\d{4}-W\d\d", text):
            monday = np.datetime64(dt.date.fromisoformat(text))
            return monday, monday + np.timedelta64(6, "D")
        if re.fullmatch(r"\d{4}(-Q[1-4]|-\d\d|-\d\d-\d\d)?", text):
            period = pd.Period(text)
            return np.datetime64(str(period.asfreq("D", "start"))), np.datetime64(str(period.asfreq("D", "end")))
    raise InputError(
        f"{name}: {quote(given)} is not a date. Write it as 2024-01-31, 2024-W05, 2024-01, 2024-Q1 or 2024"
        f"{', and a range as 2024-12-23..2025-01-03' if name == 'exclude' else ''}."
    )


def public_holidays(code: Any, years: list[int]) -> np.ndarray:
    """The public holidays of a country such as "DE", or of a part of one such as "DE-BY"."""
    import holidays

    country, _, part = str(code).strip().partition("-")
    country, supported = country.upper(), holidays.list_supported_countries()
    if country not in supported:
        raise InputError(
            f'holidays: {quote(code)} is no country that is known. Give an ISO 3166 code, such as "US" or "DE-BY".'
        )
    parts = supported[country]
    subdivision = parts[positions([part], parts, "holidays", f"parts of {country}")[0]] if part else None
    calendar = holidays.country_holidays(country, subdiv=subdivision, years=years, language="en_US")
    # Sweden's law makes every Sunday a holiday. Those belong to the season.
    return np.array([day for day, name in calendar.items() if name != "Sunday"], dtype="datetime64[D]")
