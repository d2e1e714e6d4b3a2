"""How labels are matched: ``4`` is ``"4"``, and padding, case, width and Unicode form do not count."""

import difflib
import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import InputError

Labels = tuple[Hashable, ...]

MOST_NAMES = 5

_OTHER_WIDTH = re.compile(r"[\uff01-\uffee]+")  # Full-width Latin letters and digits, and half-width kana.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def label_key(label: object) -> str:
    """The form in which two labels are compared."""
    if isinstance(label, float | np.floating) and float(label).is_integer():
        label = int(label)
    text = " ".join(str(label).split())
    if text.isascii():
        return text.lower()
    text = _OTHER_WIDTH.sub(lambda run: unicodedata.normalize("NFKC", run[0]), text)
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", text).casefold())


def printable(text: object) -> str:
    """Text with those characters spelled out that could drive a terminal, or that XML cannot hold."""
    return _UNPRINTABLE.sub(lambda char: repr(char[0])[1:-1], str(text))


def quote(label: object) -> str:
    """A user's label or value as it stands in a message."""
    text = printable(label)
    return f'"{text}"' if len(text) <= 80 else f'"{text[:77]}..."'


def listing(labels: Sequence[object], most: int = 6) -> str:
    """The first few labels, quoted, and a count of the rest."""
    rest = f" and {len(labels) - most:,} more" if len(labels) > most else ""
    return ", ".join(quote(label) for label in labels[:most]) + rest


def names(labels: Any, width: int = 70) -> str:
    """As many labels as fit in about ``width`` characters, and a count of the rest."""
    texts = [printable(label) for label in labels]
    shown = max(1, int(np.searchsorted(np.cumsum([len(text) + 2 for text in texts]), width)))
    return ", ".join(texts[:shown]) + (f" and {len(texts) - shown:,} more" if len(texts) > shown else "")


def in_a_sentence(labels: Sequence[object]) -> str:
    """Labels as "A, B and C". Of more than `MOST_NAMES`, the last are counted."""
    texts = [printable(label) for label in labels]
    shown = texts if len(texts) <= MOST_NAMES else [*texts[: MOST_NAMES - 1], f"{len(texts) - MOST_NAMES + 1:,} more"]
    *others, last = shown
    return f"{', '.join(others)} and {last}" if others else last


def suggestion(label: object, known: Sequence[object]) -> str:
    """A sentence that offers the nearest known label, or else lists some."""
    by_key = {label_key(each): each for each in known}
    nearest = difflib.get_close_matches(label_key(label), by_key, n=1)
    return f"Did you mean {quote(by_key[nearest[0]])}?" if nearest else f"They are {listing(known)}."


def as_list(values: Any, name: str) -> list[Any]:
    """The items of a collection, as plain Python values. A string is not a collection."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        raise InputError(f"{name} must be a list, but is {quote(values)}. Put its items in square brackets.")
    return [value.item() if isinstance(value, np.number | np.str_) else value for value in values]


def as_labels(values: Any, name: str) -> Labels:
    """Labels that are all present and all different."""
    labels = as_list(values, name)
    seen: dict[str, object] = {}
    for place, label in enumerate(labels):
        key = label_key(label)
        absent = label is None or key in ("", "<na>") or (isinstance(label, float) and np.isnan(label))
        if absent or not isinstance(label, Hashable):
            raise InputError(f"{name}: item {place + 1} is {quote(label)}. Give a name or a number.")
        if key in seen:
            twin = "" if str(seen[key]) == str(label) else f" (it matches {quote(seen[key])})"
            raise InputError(f"{name}: {quote(label)} is repeated{twin}. Give each label once.")
        seen[key] = label
    return tuple(labels)


def positions(wanted: Iterable[object], known: Sequence[object], place: str, kind: str) -> np.ndarray:
    """Where each wanted label stands among the known ones, which are ``kind``: "nodes" or "hubs"."""
    index: Mapping[str, int] = {label_key(label): at for at, label in enumerate(known)}
    found = []
    for label in wanted:
        at = index.get(label_key(label))
        if at is None:
            raise InputError(
                f"{place}: {quote(label)} is not one of the {len(known):,} {kind}. {suggestion(label, known)}"
            )
        found.append(at)
    return np.array(found, dtype=np.intp)


def alignment(given: Iterable[object], known: Sequence[object], place: str, kind: str) -> np.ndarray:
    """The order that turns the given labels into the known ones. Both must name the same things."""
    found = positions(as_labels(given, place), known, place, kind)
    if len(found) < len(known):
        missing = [known[at] for at in np.setdiff1d(np.arange(len(known)), found)]
        raise InputError(f"{place}: nothing for {listing(missing)}. Give all {len(known):,} {kind}.")
    return np.argsort(found)
