"""A study file: the keys at its top, and those of each case."""

import dataclasses
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from ...errors import InputError
from ...io.cells.paths import read_bytes
from ...support.files import as_path
from ...support.labels import as_labels, printable, quote, suggestion
from ..options import Options
from .study_values import KEYS, as_value

#: The keys that are for the whole study.
TOP_ONLY = ("currency", "unit", "per", "title", "vehicle", "time_limit", "output")
FLAG = re.compile(r"(?<!\S)--([a-z]+(?:-[a-z]+)*)")
SOURCES = "example orlib demand history"
#: A key of a case takes the place of these keys of the top.
REPLACES = {
    "n_hubs": "hubs allocation max_moves",
    "hubs": "n_hubs candidates required",
    "allocation": "n_hubs candidates required",
    "sigma": "sigma_ratio",
    "sigma_ratio": "sigma sigma_column",
    **dict.fromkeys(SOURCES.split(), SOURCES),
}


class CaseKeys(NamedTuple):
    """One case of a study file. ``keys`` are those that apply to it, and ``own`` names those that it gives itself."""

    name: str
    keys: dict[str, Any]
    own: frozenset[str]

    @property
    def options(self) -> Options:
        """Those of its keys that every command shares."""
        shared = {field.name for field in dataclasses.fields(Options)} - set(TOP_ONLY)
        return Options(**{key: value for key, value in self.keys.items() if key in shared})


class StudyFile(NamedTuple):
    """What a study file says. ``inputs`` has a case's name (empty for the top), a key, and its value as text."""

    path: Path
    top: dict[str, Any]
    cases: list[CaseKeys]
    inputs: tuple[tuple[str, str, str], ...]

    @property
    def files(self) -> list[Any]:
        """The study file, and all the files that its cases read."""
        named = [(key, value) for case in self.cases for key, value in case.keys.items() if key != "output"]
        return [self.path, *(value for key, value in named if "FILE" in KEYS[key][1])]


@contextmanager
def placed(path: Path, case: str | None = None) -> Iterator[None]:
    """Lead each InputError with its place in a study file, and spell the options that it names as keys."""

    def as_key(flag: re.Match[str]) -> str:
        key = flag[1].replace("-", "_")
        return key if key in KEYS else flag[0]

    try:
        yield
    except InputError as error:
        place = printable(path.name) + ("" if case is None else f", case {quote(case)}")
        raise InputError(f"{place}: {FLAG.sub(as_key, str(error))}") from None


def read_study(source: str) -> StudyFile:
    """A study file, with every key and the type of every value checked."""
    path = as_path(source)
    content = read_bytes(path)
    with placed(path):
        written = _parsed(content)
        tables = written.pop("cases", None)
        top = _checked(written, path.parent, [*KEYS, "cases"])
        if not isinstance(tables, dict) or not tables:
            raise InputError('there is no case. Start each with a line such as [cases."Two hubs"].')
        as_labels(tables, "cases")
    cases, inputs = [], list(_inputs("", written))
    for name, table in tables.items():
        with placed(path, name):
            if not isinstance(table, dict):
                raise InputError(f"it is a value, not a table of keys. Start it with the line [cases.{quote(name)}].")
            if misplaced := table.keys() & TOP_ONLY:
                raise InputError(f"{min(misplaced)} is for the whole study. Move it to the top, above the first case.")
            own = _checked(table, path.parent, list(KEYS))
        cases.append(CaseKeys(name, _merged(top, own), frozenset(own)))
        inputs += _inputs(name, table)
    return StudyFile(path, _merged(top, {}), cases, tuple(inputs))


def _parsed(content: bytes) -> dict[str, Any]:
    try:
        return tomllib.loads(content.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError("it is not UTF-8 text. Save it as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"it is not valid TOML: {error}. Text, and a name with a space, stand in quotes; a path with backslashes "
            "in single quotes. Each key and each case may stand once."
        ) from None


def _checked(table: dict[str, Any], folder: Path, known: list[str]) -> dict[str, Any]:
    for key in (key for key in table if key not in known):
        if hasattr(Options, key):
            raise InputError(f"{key} is not for a study file. Leave it out.")
        raise InputError(f"{quote(key)} is not a key. {suggestion(key, known)}")
    return {key: as_value(key, value, folder) for key, value in table.items()}


def _merged(top: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """The keys that apply to a case. One with hubs of its own keeps the top's allocation only to count moves from."""
    replaced = {old for key, value in own.items() if value is not None for old in REPLACES.get(key, "").split()}
    if own.get("hubs") and (top | own).get("max_moves") is None:
        replaced.add("allocation")
    kept = {key: value for key, value in top.items() if key not in replaced}
    return {key: value for key, value in (kept | own).items() if value is not None}


def _inputs(name: str, table: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    """The keys as they are written. A page may be mailed, so it names its files but not their folders."""

    def text(value: Any, is_file: bool) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{label} = {each}" for label, each in value.items())
        if isinstance(value, list):
            return ", ".join(text(each, is_file) for each in value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        return PurePath(str(value)).name if is_file else str(value)

    return ((name, key, text(value, "FILE" in KEYS[key][1])) for key, value in table.items() if key != "output")
