"""Every public name tells its parameters and its result, and shows an example that works."""

import dataclasses
import doctest
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import robusthub as rh

PUBLIC = {name: getattr(rh, name) for name in rh.__all__ if not inspect.ismodule(getattr(rh, name))}
for module in rh.datasets, rh.plot:
    PUBLIC |= {f"{module.__name__.removeprefix('robusthub.')}.{name}": getattr(module, name) for name in module.__all__}
SOURCES = Path(rh.__file__).parent
WITH_EXAMPLES = [
    module.name
    for module in pkgutil.walk_packages([str(SOURCES)], "robusthub.")
    if ">>>" in Path(module.module_finder.find_spec(module.name).origin).read_text(encoding="utf-8")
]


def described(thing):
    """The names that head an entry of its docstring."""
    heads = re.findall(r"^\**(\w+(?:, \**\w+)*)$", inspect.getdoc(thing) or "", re.MULTILINE)
    return {name.lstrip("*") for head in heads for name in head.split(", ")}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_described_in_full(name):
    thing = PUBLIC[name]
    if inspect.isclass(thing) and issubclass(thing, Exception):
        wanted = {"Examples"}
    elif dataclasses.is_dataclass(thing) or not inspect.isclass(thing):
        wanted = {"Examples", *inspect.signature(thing).parameters}
        wanted |= set() if inspect.isclass(thing) or thing.__annotations__["return"] is None else {"Returns"}
    else:
        wanted = {"Examples"}
    assert {each for each in wanted if not each.startswith("_")} - described(thing) == set()


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if inspect.isclass(thing)])
def test_a_public_method_has_a_docstring(name):
    members = inspect.getmembers(
        PUBLIC[name], lambda member: inspect.isfunction(member) or isinstance(member, property)
    )
    ours = [(key, each) for key, each in members if getattr(each, "fget", each).__module__.startswith("robusthub")]
    documented = described(PUBLIC[name])
    assert [key for key, each in ours if not (key.startswith("_") or inspect.getdoc(each) or key in documented)] == []


@pytest.mark.parametrize("name", ["robusthub", *WITH_EXAMPLES])
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(
        importlib.import_module(name), optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    )
    plt.close("all")
    assert (failed, attempted > 0) == (0, True)
