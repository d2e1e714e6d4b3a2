"""Rows that cannot be used: an error that counts them, or a notice of what is left out."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...support.display import count, percent
from ..options import notice, option
from ..shape.columns import Records
from ..shape.long import LongShape


class Flaw(NamedTuple):
    """Some rows with one cause, as "no origin", and what to say about one of them."""

    cause: str
    rows: np.ndarray
    message: Callable[[int], str]


def flaws(cause: str, is_bad: np.ndarray, message: Callable[[int], str]) -> list[Flaw]:
    """The flaw of the rows that are bad, if any are."""
    rows = np.flatnonzero(is_bad)
    return [Flaw(cause, rows, message)] if len(rows) else []


def empty_cell(rows: Records, row: int, column: int) -> str:
    """The message for a label or a date that is missing."""
    above = f" If it stands for the one above, give {option('fill_down', True)}."
    could_fill = rows.body.types[:row, column].any()
    return f"{rows.place(row, column)}: the cell is empty. Fill it in, or remove the row.{above if could_fill else ''}"


def sound_rows(
    found: Sequence[Flaw], shape: LongShape, values: np.ndarray, is_wanted: np.ndarray, is_demand: bool, skip: bool
) -> np.ndarray:
    """Which of the wanted rows have no flaw. A row with several counts under the first."""
    found = [flaw._replace(rows=rows) for flaw in found if len(rows := flaw.rows[is_wanted[flaw.rows]])]
    if not found:
        return is_wanted
    is_sound, causes = is_wanted.copy(), []
    total, wanted = values[is_wanted & (values > 0)].sum(), np.count_nonzero(is_wanted)
    first = found[0].message(int(found[0].rows[0]))

    def share(rows: np.ndarray) -> str:
        amounts = values[rows]
        unknown = np.count_nonzero(~(amounts >= 0))
        if not is_demand:
            return ""
        if unknown == len(amounts):
            return " (demand unknown)"
        known = percent(100 * amounts[amounts > 0].sum() / (total or 1))
        return f" ({known} of the demand{', where it is known' if unknown else ''})"

    for cause in dict.fromkeys(flaw.cause for flaw in found):
        rows = np.unique(np.concatenate([flaw.rows for flaw in found if flaw.cause == cause]))
        if len(rows := rows[is_sound[rows]]):
            is_sound[rows] = False
            causes.append(f"{len(rows):,} with {cause}{share(rows) if skip else ''}")
    bad = f"{np.count_nonzero(is_wanted & ~is_sound):,} of {count(wanted, shape.unit)}"
    if not is_sound.any():
        raise InputError(f"{first} None of the {count(wanted, shape.unit)} can be used." if wanted > 1 else first)
    if not skip:
        raise InputError(
            f"{first} In all, {bad} cannot be used: {', '.join(causes)}. "
            f"To leave such rows out, give {option('skip_bad_rows', True)}."
        )
    in_all = share(np.flatnonzero(is_wanted & ~is_sound)) if len(causes) > 1 else ""
    notice(f"{shape.rows.body.name}: left out {bad}{in_all}: {', '.join(causes)}. The first: {first}")
    return is_sound
