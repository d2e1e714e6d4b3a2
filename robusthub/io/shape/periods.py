"""Where a history has its dates: in one column, in two or three, or in the headings of a column for each period."""

import itertools
import re
from collections.abc import Collection, Iterator

from ...errors import InputError
from ...support.labels import label_key
from ..options import Dialect, notice, option
from .amounts import mostly_numeric
from .columns import Records, is_total, words
from .dates import SERIAL, are_dates, month_number, with_century

# A date is more telling than a period's name, and that than a year or a time alone.
_NAMES = ["date datetime timestamp datum fecha", "period day week month quarter scenario t", "year time when"]
_PARTS = {
    "year": "year|yr|yy|yyyy|fy|jahr|año|ano|année|annee",
    "quarter": "quarter|qtr",
    "month": "month(ofyear)?|mon|mm|monat|mes|mois",
    "week": "week(ofyear)?|wk|kw",
    "day": "day(ofmonth)?|dd|tag|día|dia|jour",
}
# Spreadsheets number the weeks of a year from 0, or up to 54.
_RANGES = {"quarter": range(1, 5), "month": range(1, 13), "week": range(55), "day": range(1, 32)}
_SHARES = "half", "semester", "trimester", "term", "season"
_JOINS = ("year", "month", "day"), ("year", "month"), ("year", "week"), ("year", "quarter")
_NUMBERED = re.compile(
    r"(\D*\d\d?\D+|\D*)(19|20)\d\d(\D+\d\d?)?\D*|(w|wk|week|kw|q|p|t|period|day|month)[ _-]?\d+(\D+\d+)?"
)
_START = re.compile("start|pickup|depart|origin|begin")
_END = re.compile("end|stop|dropoff|arriv|dest|finish")

#: The columns that say when, by what each holds: the whole "date", or a "year", a "month" and so on.
When = dict[str, int]


def period_columns(rows: Records, dialect: Dialect, ends: Collection[int]) -> tuple[When, list[int]]:
    """The columns that date a row; and the columns that each hold the amounts of one period, if there are such."""
    free = [at for at in range(len(rows.headings)) if at not in ends]
    if dialect.period_column is not None:
        return _given(rows, rows.several(dialect.period_column, "period_column"), _parts(rows, free)), []
    return _found(rows, dialect, free)


def notice_other_parts(rows: Records, when: When, side_by_side: list[int]) -> None:
    """Tell of the columns that are left out although they too seem to say when."""
    if side_by_side:
        later = [at for at in range(side_by_side[0], len(rows.headings)) if at not in (*side_by_side, *when.values())]
        if others := [at for at in later if mostly_numeric(rows, at) and not is_total(rows.headings[at])]:
            notice(
                f"{rows.body.name}: left out the numbers under {rows.titles(others)}, which name no period. "
                "If they are periods, head them as 2024-01."
            )
    if "date" not in when or are_dates(rows.body.sample(when["date"])) or are_serials(rows, when["date"]):
        return
    unused = [at for at in range(len(rows.headings)) if at not in when.values()]
    headed = [at for _, at, _ in _headed_as_parts(rows, unused)] + [at for at in unused if _share_of_year(rows, at)]
    for column in [at for at in headed if _varies(rows, at)][:1]:
        notice(
            f"{rows.body.name}: rows are added up where they agree in {rows.title(when['date'])}, since "
            f"{rows.title(column)} is not used. To keep several years or their parts apart, give "
            f"{option('period_column')} both columns, as year,month."
        )


def are_serials(rows: Records, column: int) -> bool:
    """Whether a column has a spreadsheet's serial numbers under a date's heading."""
    names = {*_NAMES[0].split(), "day", "week", "month", "period", "time", "when"}
    is_headed = not names.isdisjoint(words(rows.headings[column]))
    cells = rows.body.sample(column)
    return is_headed and 2 * sum(bool(SERIAL.fullmatch(str(cell))) for cell in cells) > len(cells)


def _found(rows: Records, dialect: Dialect, free: list[int]) -> tuple[When, list[int]]:
    """`period_columns`, by the usual headings."""
    parts = _parts(rows, free)
    said = {at: set(words(rows.headings[at])) for at in free}
    dates, periods, rest = ([at for at in free if said[at] & set(names.split())] for names in _NAMES)
    side_by_side = [] if dialect.amount_column is not None or dialect.count_rows else _period_headings(rows, free)
    if side_by_side and "year" in parts and all(month_number(rows.headings[at]) for at in side_by_side):
        return {"year": parts["year"]}, side_by_side
    if side_by_side and not set(dates + periods + rest) - set(side_by_side):
        _require_one_quantity(rows, side_by_side)
        return {}, side_by_side
    if not dates and (joined := _joined(parts)):
        return joined, []
    written = [at for at in free if said[at].isdisjoint({"id", "code"}) and are_dates(rows.body.sample(at))]
    whole_periods = [at for at in periods if at in written]
    if periods and not dates and not whole_periods and any("year" in said[at] for at in rest):
        # Period 1 of two years is not one period.
        raise rows.undecided(periods + rest, "period_column", "; or several, as year,month")
    plainly_headed = [at for at in rest if len(said[at]) == 1]
    found = dates or whole_periods or periods or plainly_headed or written or rest
    starts = [at for at in found if _START.search(label_key(rows.headings[at]))]
    if len(starts) == 1 and all(at in starts or _END.search(label_key(rows.headings[at])) for at in found):
        found = starts  # A trip belongs to the period in which it starts.
    return {"date": rows.only(found, "period_column")}, []


def _parts(rows: Records, columns: list[int]) -> When:
    """The columns that are headed as a part of a date, and hold nothing more."""
    # A "ship year" goes with a "ship month", but a "birth year" with no "month".
    by_qualifier: dict[str, When] = {"": {}}
    for part, at, qualifier in _headed_as_parts(rows, columns):
        if _holds(rows, at, part):
            by_qualifier.setdefault(qualifier, {}).setdefault(part, at)
    dates = [parts for parts in by_qualifier.values() if _joined(parts)]
    return dates[0] if len(dates) == 1 else by_qualifier[""]


def _headed_as_parts(rows: Records, columns: list[int]) -> Iterator[tuple[str, int, str]]:
    """Each column whose heading ends in a part of a date: that part, the column, and the words before."""
    for (part, names), at in itertools.product(_PARTS.items(), columns):
        heading = re.sub(" ?of ", "of", " ".join(words(rows.headings[at])))
        if match := re.fullmatch(f"(.* |)(?:{names})(?: n[or]| num| number| name)?", heading):
            yield part, at, match[1]


def _holds(rows: Records, column: int, part: str) -> bool:
    cells = rows.body.sample(column)
    return 2 * sum(part_number(cell, part) is not None for cell in cells) > len(cells)


def part_number(cell: object, part: str) -> int | None:
    """A cell as the number of a year, quarter, month, week or day; None if it is none."""
    if part == "month" and (number := month_number(cell)):
        return number
    if not (match := re.fullmatch(rf"(?:{part[0]}|{_PARTS[part]}|')? ?(?P<number>\d{{1,4}})(\.0)?", label_key(cell))):
        return None
    digits, number = len(match["number"]), int(match["number"])
    if part != "year":
        return number if number in _RANGES[part] else None
    if digits == 2:
        return with_century(number)
    return number if number >= 1000 else None


def _joined(parts: When) -> When:
    join = next((join for join in _JOINS if set(join) <= parts.keys()), ())
    return {part: parts[part] for part in join}


def _given(rows: Records, columns: list[int], parts: When) -> When:
    """What the columns hold that the user names. A month of one year is not that of another, so its year joins it."""
    chosen = {part: at for part, at in parts.items() if at in columns}
    if len(columns) == 1:
        join = next((join for join in _JOINS if join[-1] in chosen and set(join) <= parts.keys()), ())
        if any(_varies(rows, parts[part]) for part in join[:-1]):
            when = {part: parts[part] for part in join}
            if len(str(year := rows.body.sample(parts["year"])[0])) < 4:
                notice(
                    f"{rows.body.name}: {rows.title(columns[0])} is only a part of the date, so the periods come from "
                    f"{rows.titles(list(when.values()))}. The year {year} is taken as {part_number(year, 'year')}."
                )
            return when
        return {"date": columns[0]}
    if len(joined := _joined(chosen)) == len(columns):
        return joined
    in_order = dict(zip(("year", "month", "day"), columns, strict=False))
    is_date = all(_holds(rows, at, part) for part, at in in_order.items()) and not _share_of_year(rows, columns[1])
    if len(columns) == 2 and not is_date:  # A date and its time of day, or the two halves of a period's name.
        return {"date": columns[0], "time": columns[1]}
    if len(columns) > 3 or not is_date:
        raise InputError(
            f"{rows.body.name}: the columns {rows.titles(columns)} make no date. For {option('period_column')}, "
            "give the year, the month and perhaps the day, in that order."
        )
    return in_order


def _share_of_year(rows: Records, column: int) -> str:
    """The word of a heading for a share of the year that makes no date, if it has one."""
    return next((word for word in words(rows.headings[column]) if word in _SHARES), "")


def _varies(rows: Records, column: int) -> bool:
    return len(rows.body.distinct(column)[0]) > 1


def is_period(heading: object) -> bool:
    """Whether a heading is a date, a year, a month or a numbered period."""
    key = label_key(heading)
    is_month = month_number(re.sub(r"[ '-]+\d\d$", "", key)) is not None
    return is_month or (bool(_NUMBERED.fullmatch(key)) and "total" not in key) or are_dates([key])


def _period_headings(rows: Records, columns: list[int]) -> list[int]:
    """The columns that are headed by a period, if there are several."""
    found = [at for at in columns if is_period(rows.headings[at])]
    return found if len(found) > 1 else []


def _require_one_quantity(rows: Records, found: list[int]) -> None:
    spellings = {re.sub(r"[\d\W_]+", "", label_key(rows.headings[at])) for at in found}
    if len({spelling for spelling in spellings if not month_number(spelling)}) > 1:
        raise InputError(
            f"{rows.body.name}: the columns {rows.titles(found)} name periods in several ways, and may hold several "
            f"quantities. Keep one column for each period, or give {option('period_column')}."
        )
