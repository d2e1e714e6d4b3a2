"""Numba's cache of compiled kernels, made so that it holds no stale code, and no fault in it ends a run.

A kernel's machine code includes the kernels that it calls, the constants that they read, and the places of the fields
in its named tuples. Numba looks only at the kernel's own file, so an upgrade of another would go unnoticed. Here an
entry is keyed on all of those. They are read from the code that is loaded, which opens no file.
"""

import hashlib
import pickle
import zlib
from collections.abc import Iterator
from contextlib import suppress
from numbers import Number
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


class KernelCache(FunctionCache):
    """An entry that cannot be read is compiled again, and one that cannot be written is kept in memory."""

    _cache_file: Any

    def __init__(self, kernel: Any) -> None:
        super().__init__(kernel.py_func)
        self._kernel = kernel
        self._cache_file = _WithChecksums(self._cache_file)

    def _index_key(self, sig: Any, codegen: Any) -> tuple[Any, ...]:
        sources = repr([*_sources(self._kernel, set()), *_fields(getattr(sig, "args", sig))])
        return *super()._index_key(sig, codegen), hashlib.sha256(sources.encode()).hexdigest()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file, or one that names a module that has moved, can raise anything.
            with suppress(OSError):
                self.flush()  # Numba reads the index before it saves, so a bad one would stay for ever.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # A full disk, a folder that is read-only, or a bad index that cannot be replaced.
            super().save_overload(sig, data)


def _sources(value: Any, seen: set[FunctionType]) -> Iterator[object]:
    """All that the compiler takes from a value, in a form that is the same in every process."""
    if hasattr(value, "py_func"):
        yield {name: sorted(each) if isinstance(each, set) else each for name, each in value.targetoptions.items()}
        value = value.py_func
    if isinstance(value, FunctionType) and value not in seen:
        seen.add(value)
        for part in value.__code__, value.__defaults__, *_globals_read(value):
            yield from _sources(part, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        yield from _sources(value.co_consts, seen)
    elif isinstance(value, tuple):
        for part in value:
            yield from _sources(part, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, Number | str | None):
        yield value
    elif isinstance(value, type):
        yield value.__name__, getattr(value, "_fields", None)


def _globals_read(function: FunctionType) -> list[Any]:
    """The values that a function names, in its module or as attributes of a module of the same package."""
    names = _names(function.__code__)
    package = function.__module__.partition(".")[0]
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    modules = [each for each in values if isinstance(each, ModuleType) and each.__name__.partition(".")[0] == package]
    return values + [vars(module)[name] for module in modules for name in names if name in vars(module)]


def _names(code: CodeType) -> list[str]:
    inner = [name for each in code.co_consts if isinstance(each, CodeType) for name in _names(each)]
    return [*code.co_names, *inner]


def _fields(types: Any) -> Iterator[object]:
    """The names in the named tuples among Numba's types. To Numba, two that differ only in those are equal."""
    for each in types:
        yield getattr(each, "fields", None)
        yield from _fields(getattr(each, "types", ()))


class _WithChecksums:
    """Numba's cache files, with a checksum in each entry. Damaged machine code would unpickle, and then crash."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def save(self, key: Any, entry: Any) -> None:
        pickled = dumps(entry)
        self._files.save(key, (zlib.crc32(pickled), pickled))

    def load(self, key: Any) -> Any:
        stored = self._files.load(key)
        if stored is None:
            return None
        checksum, pickled = stored
        return pickle.loads(pickled) if zlib.crc32(pickled) == checksum else None

    def flush(self) -> None:
        self._files.flush()
