"""The readers' limits, and the options that settle what a file leaves open."""

import codecs
import inspect
import logging
import traceback
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from ..errors import InputError, Notice
from ..support import checks
from ..support.labels import quote

MAX_NODES = 10_000
MAX_CELLS = 150_000_000
MAX_BYTES = 2_000_000_000
MAX_PERIODS = 100_000

#: A column's heading, or its number from 1; and several of them, as a list or with commas between.
Column = str | int
Columns = Column | Sequence[Column]

AXES = {"latlon": ("latitude", "longitude"), "lonlat": ("longitude", "latitude"), "xy": ("x", "y")}
VALUE_OPTIONS = {"demand": "amount_column", "distance": "distance_column", "sigma": "sigma_column"}
_CHOICES = {
    "layout": ("long", "labelled", "bare"),
    "decimal": (".", ","),
    "axes": tuple(AXES),
    "period": ("day", "week", "month"),
    "empty_periods": ("zero", "skip"),
}

#: The readers say here what they read, at the level INFO.
logger = logging.getLogger("robusthub")


def notice(message: str) -> None:
    """Tell of something that was assumed or left out. The warning points to the line that called the reader."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(inspect.currentframe()))
    outside = next((level for level, name in enumerate(modules, 1) if not name.startswith("robusthub.")), 1)
    warnings.warn(message, Notice, stacklevel=outside)


def option(name: str, value: object = None) -> str:
    """An option as a message names it, for Python and for the shell."""
    flag = "--" + name.replace("_", "-")
    if value is None:
        return f"{name}= ({flag})"
    if value is True:
        return f"{name}=True ({flag})"
    return f"{name}={quote(value) if isinstance(value, str) else value} ({flag} {value})"


def require_size(nodes: int, place: str) -> None:
    """Refuse too many nodes, before their matrix is made."""
    if nodes > MAX_NODES:
        raise InputError(f"{place}: {nodes:,} nodes, and the limit is {MAX_NODES:,}. Check the file, or merge nodes.")


def require_cells(cells: int, place: str) -> None:
    """Refuse too large a table, before it is made."""
    if cells > MAX_CELLS:
        raise InputError(
            f"{place}: more cells than the limit of {MAX_CELLS:,}. Keep only the table itself, or add up its rows."
        )


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """What the user says about the files. Each field is the readers' option of the same name, and overrides a guess."""

    origin_column: Column | None = None
    destination_column: Column | None = None
    amount_column: Column | None = None
    return_column: Column | None = None
    count_rows: bool = False
    transpose: bool = False
    fill_down: bool = False
    distance_column: Column | None = None
    sigma_column: Column | None = None
    node_column: Column | None = None
    latitude_column: Columns | None = None
    longitude_column: Columns | None = None
    axes: str | None = None
    period: str | None = None
    period_column: Columns | None = None
    day_first: bool | None = None
    empty_periods: str | None = None
    since: Any = None
    until: Any = None
    exclude: Any = None
    holidays: str | None = None
    layout: str | None = None
    number_from: int = 0
    decimal: str | None = None
    encoding: str | None = None
    skip_bad_rows: bool = False
    #: Labels that the file is likely to hold. They tell one code page from another.
    hints: tuple[object, ...] = ()

    def __post_init__(self) -> None:
        for name, words in _CHOICES.items():
            if getattr(self, name) is not None:
                checks.choice(getattr(self, name), name, words)
        if checks.whole(self.number_from, "number_from") > 1:
            raise InputError(f"number_from is {self.number_from}. Give 0 or 1.")
        if (self.latitude_column is None) != (self.longitude_column is None):
            raise InputError(f"Give {option('latitude_column')} and {option('longitude_column')} together.")
        for name in "amount_column", "return_column":
            if self.count_rows and getattr(self, name) is not None:
                raise InputError(f"Give {option(name)} or {option('count_rows', True)}, but not both.")
        try:
            if self.encoding is not None:
                codecs.decode(b"", self.encoding).strip("")
        except (LookupError, TypeError):
            raise InputError(f'encoding is {quote(self.encoding)}. Give a known one, such as "cp1252".') from None

    def for_other_tables(self) -> "Dialect":
        """The options less those that speak of the demand alone."""
        return replace(self, transpose=False, return_column=None)

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "Dialect":
        """The options among a reader's arguments."""
        return cls(**{field.name: arguments[field.name] for field in fields(cls) if field.name in arguments})
