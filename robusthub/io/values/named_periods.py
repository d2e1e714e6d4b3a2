"""The order of periods that are names and no dates."""

import itertools
import re
from collections.abc import Sequence
from typing import Any

from ...support.labels import label_key, listing
from ..options import notice
from ..shape.dates import month_number

_SEASONS = {"spring": 3, "summer": 6, "autumn": 9, "fall": 9, "winter": 12}
_YEAR = r"(?P<year>(19|20)\d\d)"
#: A period with a number, and perhaps a year: 7, W7, 2024 Q3, Q3 2024.
_NUMBERED = [
    re.compile(form) for form in (rf"\D*({_YEAR}\D+)?(?P<number>\d{{1,6}})\D*", rf"\D*(?P<number>\d\d?)\D+{_YEAR}\D*")
]


def named_periods(names: Sequence[Any], fill: bool, source: str) -> tuple[list[Any], list[int]]:
    """The periods in order, and each name's place among them.

    Periods that are numbered come in the order of their numbers, and any others in that of the file.
    With ``fill``, plain numbers such as years have their gaps filled.
    """
    keys = [label_key(name) for name in names]
    if fill and all(re.fullmatch("[0-9]{1,4}", key) for key in keys):
        plain = list(map(int, keys))
        first, spelled = min(plain), type(names[0])
        return list(map(spelled, range(first, max(plain) + 1))), [number - first for number in plain]
    spelling: dict[str, Any] = {}
    for key, name in zip(keys, names, strict=True):
        spelling.setdefault(key, name)
    order = list(spelling)
    if numbers := _numbers(order):
        if _wraps_around(list(numbers.values())):
            notice(
                f"{source}: the periods are put in the order of their numbers, though the file begins with "
                f"{listing(names[:1])}. If they span the turn of a year, give each its year."
            )
        order.sort(key=numbers.__getitem__)
    elif len(order) > 1 and not _follow_the_calendar(order):
        notice(
            f"{source}: {listing(list(spelling.values()), 3)} are no dates, so each is a period, in the order of the "
            "file. To have dates, write them as 2024-01-31."
        )
    index = {key: at for at, key in enumerate(order)}
    return [spelling[key] for key in order], [index[key] for key in keys]


def _numbers(keys: Sequence[str]) -> dict[str, tuple[int, int]]:
    """Each period's year, or 0, and its number, if all are numbered in one way. "Jan 18" could be either."""
    if len({re.sub(r"\d+", "0", key) for key in keys}) > 1 or any(map(month_number, re.findall("[a-z]+", keys[0]))):
        return {}
    for form in _NUMBERED:
        found = [match for match in map(form.fullmatch, keys) if match]
        if len(found) == len(keys):
            return {match[0]: (int(match["year"] or 0), int(match["number"])) for match in found}
    return {}


def _wraps_around(numbers: Sequence[tuple[int, int]]) -> bool:
    """Whether numbers with no year rise, fall back once and rise again, as the weeks 51, 52, 1, 2 do."""
    falls = sum(later < earlier for earlier, later in itertools.pairwise(numbers))
    return len(numbers) > 2 and falls == 1 and numbers[-1] < numbers[0] <= (0, 54)


def _follow_the_calendar(keys: Sequence[str]) -> bool:
    """Whether names are months or seasons, each after the last, within a year."""
    months = [month_number(key) or _SEASONS.get(key, 0) for key in keys]
    return all(months) and sum((later - earlier) % 12 for earlier, later in itertools.pairwise(months)) < 12
