"""The forms in which a date may be written, and whether a column's dates have the day or the month first."""

import datetime as dt
import functools
import re
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...support.labels import quote
from ..cells.sheet import Sheet, encoded
from ..options import notice

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:length]: at for at, name in enumerate(_MONTHS.split(), 1) for length in (3, 9)} | {"sept": 9}

# The parts of a date. An "early" and a "late" number are the day and the month, in an order that the column tells.
_PARTS = {
    "YYYY": r"(?P<year>\d{4})",
    "20YY": r"(?P<year>(?:1[5-9]|2[01])\d\d)",
    "YY": r"'?(?P<year>\d{4}|\d\d)",
    "MM": r"(?P<month>\d\d?)",
    "MON": rf"(?<![a-z])(?P<month>{'|'.join(_MONTH_NUMBERS)})\.?",
    "DD": r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    "D1": r"(?<![a-z])(?<!week )(?<!wk )(?P<day>\d\d?)(?:st|nd|rd|th)?",  # A day in front: Q1 and Week 1 are none.
    "AA": r"(?P<early>\d\d?)",
    "BB": r"(?P<late>\d\d?)",
    # A separator, and the same one again.
    "_1": r" ?(?P<gap>[./_-]| ) ?",
    "_2": r" ?(?P=gap) ?",
}
#: A day. Words and times of day may stand around it, but no other numbers.
_DAY_FORMS = [
    "YYYY_1MM_2DD",
    "YYYY ?[年년] ?MM ?[月월] ?DD",
    "AA_1BB_2YY",
    "D1_1MON_2YY",
    r"D1\.? ?(?:of )?MON,? ?YY",
    "D1[ ,./-]*MON[ ,./-]*YYYY",
    "MON_1DD_2YY",
    "MON ?DD, ?YY",
    "MON[ ,./-]*DD[ ,./-]+YYYY",
    r"MON +DD (?P<clock>\d\d:[\d:]+) (?:[a-z]+ |[-+]\d{4} )?YYYY",
    "YYYY[ ,./-]*MON[ ,./-]*DD",
]
#: A day in figures with no separator, a week or a month. Nothing may stand around these.
_BARE_FORMS = [
    r"(?P<early>[0-3]\d)(?P<late>[0-3]\d)(?P<year>(?:19|20)\d\d)",
    r"20YY(?P<month>\d\d)(?P<day>\d\d)(?:[t ]\d\d:?\d\d(?::?\d\d)?z?)?",
    r"YYYY-?w(?P<week>\d\d)(?:-?(?P<day>\d))?",
    "20YY[./-]MM",
    "MM[./-]20YY",
    "MON[ ,./_-]*20YY",
    r"MON ?'(?P<year>\d\d)",
    "20YY[ ,./_-]*MON",
]
_CLOCK = r"(?:\d\d?(?:[:.h]\d\d){0,2}(?:[.,:]\d+)?|\d{4}|\d{6})"
_BEFORE = r"(?:\d\d?:[\d:]+\D+|\D*)"
_AFTER = rf"\.?(?:(?: - |[^\d./:-]\D*|(?<=\d{{4}}):)(?:{_CLOCK}(?:\D+|$)){{0,2}})?"


def _compiled(form: str, before: str = "", after: str = "") -> re.Pattern[str]:
    date = re.sub("|".join(_PARTS), lambda part: _PARTS[part[0]], form)
    return re.compile(f"{before}(?P<date>{date}){after}", re.IGNORECASE)


_FORMS = [*map(_compiled, _BARE_FORMS), *(_compiled(form, _BEFORE, _AFTER) for form in _DAY_FORMS)]
#: A spreadsheet's count of days, from 1954 to 2091. Its fraction is the time of day.
SERIAL = re.compile(r"([2-6]\d{4})([.,]\d+)?")
_LONGEST = 80

_DAY_AND_HOUR = re.compile(r"(.*?)(?:[T ,_-]+| at )(\d\d?)")
# AM and PM are whole words: PST and AEST are time zones.
_MINUTES = (
    r"^(?P<minutes>\d\d)(?::\d\d(?:[.,]\d+)?)?\s*(?:(?P<half>[AaPp])\.?\s?(?:[Mm]\.?)?(?:\s+|$))?"
    r"(?:[A-Za-z][A-Za-z_/]*)?\s?(?:[+-]\d\d?:?\d?\d?)?\s?(?:[A-Z]+|[\[(].*[\])])?$"
)
_ASK = "Give day_first=True (--day-first) or day_first=False (--month-first), or write dates as 2024-01-31."


def month_number(name: object) -> int | None:
    """The number of a month's English name, whole or cut short."""
    return _MONTH_NUMBERS.get(str(name).lower().rstrip("."))


def with_century(year: int) -> int:
    """A year of two digits as one from 1969 to 2068."""
    return year + (2000 if year < 69 else 1900)


@functools.lru_cache(maxsize=4096)
def _form_of(text: str) -> re.Match[str] | None:
    """The parts of a text that is a date in one of the forms."""
    return next(filter(None, (form.fullmatch(text) for form in _FORMS)), None) if len(text) <= _LONGEST else None


def as_day(text: str, day_first: bool | None, epoch: str | None = None) -> dt.date | None:
    """The day that a text names, or None. With an ``epoch``, a spreadsheet's serial number is a date, as is 202401."""
    if epoch and (serial := SERIAL.fullmatch(text)):
        return dt.date.fromisoformat(epoch) + dt.timedelta(int(serial[1]))
    if epoch and re.fullmatch(r"(19|20)\d{4}", text):
        text = f"{text[:4]}-{text[4:]}"
    if not (match := _form_of(text)):
        return None
    parts = {name: month_number(part) or int(part) for name, part in _fields(match).items()}
    year = parts["year"] if len(match["year"]) == 4 else with_century(parts["year"])
    if "early" in parts:
        early, late = parts["early"], parts["late"]
        if day_first is None and early != late and max(early, late) <= 12:
            return None
        has_day_first = early > 12 if day_first is None else day_first
        parts["day"], parts["month"] = (early, late) if has_day_first else (late, early)
    try:
        if "week" in parts:
            return dt.date.fromisocalendar(year, parts["week"], parts.get("day", 1))
        return dt.date(year, parts["month"], parts.get("day", 1))
    except ValueError:
        return None


def _fields(match: re.Match[str]) -> dict[str, str]:
    """A date's year, month and so on, as they are written."""
    return {name: part for name, part in match.groupdict().items() if part and name not in ("date", "gap", "clock")}


def are_dates(cells: Iterable[object]) -> bool:
    """Whether most of some cells are dates."""
    days = list(set(map(str, cells)))
    places: Sequence[int] = range(len(days))
    if any(":" in day for day in days):
        days, found, _ = without_clock(pa.chunked_array([days], pa.string()))
        places = found.tolist()
    are_days = [bool(as_day(day, True) or as_day(day, False)) for day in days]
    return 2 * sum(are_days[at] for at in places) > len(places)


def without_clock(texts: pa.ChunkedArray) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The different texts less their time of day, each text's place among them, and its time in hours.

    Millions of timestamps have only some thousand different halves around their first colon, so those are parsed.
    """
    halves = pc.split_pattern(texts, ":", max_splits=1)
    sizes = pc.list_value_length(halves).to_numpy()
    distinct, codes = encoded(pc.list_flatten(halves))
    ends = np.cumsum(sizes)
    head, tail = codes[ends - sizes], codes[ends - 1]

    days, hours = dict[str, int](), np.full(len(distinct), np.nan, np.float32)
    day_of = np.zeros(len(distinct), np.int32)
    heads = np.flatnonzero(np.bincount(head[sizes > 1]))
    for at, text in zip(heads.tolist(), distinct.take(heads).to_pylist(), strict=True):
        if match := _DAY_AND_HOUR.fullmatch(text):
            day_of[at], hours[at] = days.setdefault(match[1], len(days)), int(match[2])
    clock = pc.extract_regex(distinct, _MINUTES).flatten()
    minutes = clock[0].cast(pa.float32()).to_numpy(zero_copy_only=False)
    half_day = pc.index_in(pc.ascii_lower(clock[1]), pa.array(["a", "p"])).fill_null(-1).to_numpy()

    place, hour = day_of[head], hours[head]
    if (half_day >= 0).any():
        half = half_day.astype(np.float32)[tail]
        hour = np.where(half < 0, hour, hour % 12 + 12 * half)
    hour += (minutes / 60)[tail]
    is_whole = np.isnan(hour) | (sizes == 1)
    if not is_whole.any():
        return list(days), place, hour
    used, place[~is_whole] = np.unique(place[~is_whole], return_inverse=True)
    others, codes = encoded(texts.filter(is_whole))
    names, halved = others.to_pylist(), list(days)
    place[is_whole], hour[is_whole] = len(used) + codes, np.array(list(map(_hour_beside, names)))[codes]
    return [*(halved[at] for at in used), *names], place, hour


def _hour_beside(text: str) -> float:
    """The time of day in a less usual spelling, as 9h30 or 5 PM beside a date; 0 if there is none."""
    if not (date := _form_of(text)):
        return 0
    rest = date.groupdict().get("clock") or f"{text[: date.start('date')]} {text[date.end('date') :]}"
    if not (clock := re.search(r"(\d\d?)[:.h]?(\d\d)?[:.\d]*\s*(?:([ap])\.?m\b)?", rest.lower())):
        return 0
    hour = int(clock[1]) % 12 + 12 * (clock[3] == "p") if clock[3] else int(clock[1])
    return hour + int(clock[2] or 0) / 60


def day_comes_first(column: Sheet, heading: object) -> bool | None:
    """Whether dates such as 01/02/2024 begin with the day, as others among them show. None if there are no such."""
    for part in column.spread(2000), column:
        texts, places, _ = without_clock(part.text(0))
        dates = [match for match in map(_form_of, texts) if match]
        in_figures = [date for date in dates if "early" in date.groupdict()]
        doubt = _doubt_of_the_year(dates) or _doubt_of_the_order(in_figures)
        if doubt is None:
            _notice_assumptions(dates, in_figures, column.name)
            return any(int(date["early"]) > 12 >= int(date["late"]) for date in in_figures) if in_figures else None
    assert doubt is not None
    text, problem = doubt[0].string, doubt[1]
    row = int((places == texts.index(text)).argmax())
    raise InputError(f"{column.place(row, 0, heading)}: {quote(text)} {problem}. {_ASK}")


def _either_end(dates: Sequence[re.Match[str]]) -> tuple[list[re.Match[str]], set[int], set[int]]:
    """The dates such as 24-Jan-30, whose year could be at either end; and the numbers at their two ends."""
    short = [date for date in dates if re.fullmatch(r"\d\d?\W+\w+\W+\d\d", date["date"]) and "'" not in date["date"]]
    ends = [list(map(int, re.findall(r"\d+", date["date"]))) for date in short]
    if any(not 1 <= numbers[-1] <= 31 or (len(numbers) == 3 and numbers[1] > 12) for numbers in ends):
        return [], set(), set()
    return short, {numbers[0] for numbers in ends}, {numbers[-1] for numbers in ends}


def _doubt_of_the_year(dates: Sequence[re.Match[str]]) -> tuple[re.Match[str], str] | None:
    """A date that may begin with its year. In 24/01/13, 24/01/14 and 24/01/15, it is hardly the year that changes."""
    short, firsts, lasts = _either_end(dates)
    for date in short:
        if (len(lasts) > len(firsts) and min(firsts) > 12) or re.fullmatch(r"\d+-\d+-\d+", date["date"]):
            return date, "could begin with the year, the month or the day"
    return None


def _doubt_of_the_order(dates: Sequence[re.Match[str]]) -> tuple[re.Match[str], str] | None:
    """A date in figures that leaves the order of day and month open, and why."""
    fields = [(date, int(date["early"]), int(date["late"])) for date in dates]
    days_first = [date for date, early, late in fields if early > 12 >= late]
    months_first = [date for date, early, late in fields if late > 12 >= early]
    if days_first and months_first:
        return months_first[0], f"has the month first, but {quote(days_first[0].string)} has the day first"
    either = [date for date, early, late in fields if early != late and max(early, late) <= 12]
    if either and not days_first and not months_first:
        return either[0], "could have the day or the month first, and no other date tells which"
    return None


def _notice_assumptions(dates: Sequence[re.Match[str]], in_figures: Sequence[re.Match[str]], name: str) -> None:
    short, firsts, lasts = _either_end(dates)
    # Many days in few years settle it, unless those "years" could be the first or the last days of months.
    if short and (len(firsts) <= len(lasts) + 1 or lasts <= {1, 28, 29, 30, 31}):
        notice(
            f"{name}: {quote(short[0].string)} is taken to end in its year. If it begins with it, write the dates "
            "as 2024-01-31."
        )
    if in_figures and (other := next((date for date in dates if "early" not in date.groupdict()), None)):
        notice(
            f"{name} has dates in two forms, as {quote(in_figures[0].string)} and {quote(other.string)}. Check them: "
            "a spreadsheet that converts only some dates has swapped their day and month."
        )
