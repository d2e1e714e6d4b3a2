"""The keys of a study file, and their values as the shell's options hold them."""

import dataclasses
import datetime
from pathlib import Path
from typing import Any, get_args

from ...constraints.hub_limits import CRITERIA
from ...errors import InputError
from ...io.shape.numbers import is_number
from ...solving.settings import METHODS
from ...support import checks
from ...support.files import as_path
from ...support.labels import quote, suggestion
from ...terms.loads import COUNTS
from ..options import Options
from ..options.lists import joined
from . import sets

#: For each key, the type of its value and the placeholder that ``--help`` shows for it.
KEYS: dict[str, tuple[type, str]] = {
    **{
        field.name: ((get_args(kind) or (kind,))[0], option.metavar or "")
        for field in dataclasses.fields(Options)
        for kind, option in [get_args(field.type)]
        if field.name not in ("format", "plot", "quiet", "jobs", "scheduler")
    },
    **dict.fromkeys(["currency", "unit", "per", "title"], (str, "TEXT")),
    **dict.fromkeys(["candidates", "required", "closed"], (str, "A,B,C")),
    "n_hubs": (int, "N"),
    "opening_cost": (str, "NUMBER|FILE"),
    "output": (list[str], "FILE"),
    "vehicle": (dict, "SIZE"),
    "growth": (dict, "FACTOR"),
}
WORDS = {"method": METHODS, "criterion": CRITERIA, "capacity_counts": tuple(COUNTS), "set": tuple(sets.OPTIONS)}
NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}


def as_value(key: str, value: Any, folder: Path) -> Any:
    """A key's value, checked. Paths start at the ``folder``. ``false`` is None: it takes back a key of the top."""
    kind, placeholder = KEYS[key]
    if kind is bool:
        return _typed(key, value, bool)
    if value is False:
        return None
    if kind is dict:
        return _numbers(key, value)
    if kind == list[str]:
        return [_text(key, item, placeholder, folder) for item in _items(key, value)]
    if placeholder == "A,B,C" and not isinstance(value, str):
        return joined(_text(key, item, "", folder) for item in _items(key, value)) if value != [] else None
    if kind is str:
        return _text(key, value, placeholder, folder)
    return kind(_typed(key, float(value) if value == "inf" else value, kind))


def _typed(key: str, value: Any, kind: type) -> Any:
    if type(value) is not kind and (kind, type(value)) != (float, int):
        raise InputError(f"{key} is {_shown(value)}. Give {NAMES[kind]}.")
    return value


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    return f"the text {quote(value)}" if isinstance(value, str) else str(value).lower()


def _items(key: str, value: Any) -> list[Any]:
    if value == []:
        raise InputError(f"{key} is an empty list. Give at least one item, or leave it out.")
    return value if isinstance(value, list) else [value]


def _numbers(key: str, value: Any) -> float | dict[str, float]:
    """One number, or a table of them."""
    if not isinstance(value, dict):
        return checks.number(_typed(key, value, float), key)
    places = {name: f"{key} for {quote(name)}" for name in value}
    return {name: checks.number(_typed(place, value[name], float), place) for name, place in places.items()}


def _text(key: str, value: Any, placeholder: str, folder: Path) -> str:
    """A value that the shell takes as text. It may be written as a number or a date, unless it names a file."""
    takes_numbers = placeholder == "NUMBER|FILE"
    if placeholder != "FILE" and type(value) in (int, float, datetime.date):
        return str(value)
    if not isinstance(value, str):
        wanted = "a number, or a file's name" if takes_numbers else "a file's name" if "FILE" in placeholder else "text"
        raise InputError(f"{key} is {_shown(value)}. Give {wanted} in quotes.")
    if "FILE" in placeholder:
        return value if takes_numbers and (value == "orlib" or is_number(value)) else str(folder / as_path(value))
    words = WORDS.get(key) or (placeholder.split("|") if "|" in placeholder else [value])
    if value not in words:
        raise InputError(f"{key} is {quote(value)}, which is not one of its choices. {suggestion(value, words)}")
    return value
