import errno
import importlib.util
import pickle
import sys
import threading

import numba
import numpy as np
import pytest
from numba.core.caching import IndexDataCacheFile

import robusthub as rh
from robusthub.exact import dead_ends, lanes
from robusthub.pricing import oscillation
from robusthub.support import compiling
from robusthub.support.compiling import kernel
from robusthub.support.run import Run

from ..support import every_set, small_network

MOVED = b"crobusthub.moved_away\nTable\n."  # The pickle of a class whose module is gone.


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Calls a kernel as a new process would, and says whether it had to be compiled."""
    source = tmp_path / "doubling.py"
    source.write_text("def double(x):\n    return 2 * x\n")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    spec = importlib.util.spec_from_file_location("doubling", source)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

    def call():
        double = kernel(module.double)
        assert double(21) == 42
        return not double.stats.cache_hits

    return call


def zero_a_block(content):
    start = len(content) // 4
    return content[:start] + bytes(512) + content[start + 512 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbi", lambda content: pickle.dumps(numba.__version__) + MOVED),
        ("nbc", lambda content: content[:100]),
        ("nbc", lambda content: MOVED),
        ("nbc", zero_a_block),
    ],
)
def test_a_damaged_or_stale_cache_is_compiled_again_and_mended(compiles, tmp_path, suffix, damage):
    assert compiles()
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert compiles()
    assert not compiles()


def test_a_cache_that_cannot_be_written_is_done_without(compiles, tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    assert compiles()
    next(tmp_path.rglob("*.nbi")).write_bytes(b"junk")
    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full_disk)
    assert compiles()
    assert compiles()


CALLER = """
from robusthub.support.compiling import kernel
from . import callee
from .callee import shifted

@kernel
def answer(pair):
    return helper(pair.first)

@kernel
def helper(x):
    return shifted(x) * callee.SCALE
"""
CALLEE = """
from collections import namedtuple
from robusthub.support.compiling import kernel
from .constants import SHIFT

Pair, SCALE = namedtuple("Pair", "first second"), 1

@kernel
def shifted(x):
    return x + SHIFT
"""


def test_an_upgrade_of_another_file_runs_no_stale_code(tmp_path, monkeypatch):
    package = tmp_path / "upgraded"
    package.mkdir()
    for name, text in {"caller": CALLER, "callee": CALLEE, "constants": "SHIFT = 10"}.items():
        (package / f"{name}.py").write_text(text)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)

    def after(name, old, new):
        """The answer in what is like a new process, and whether it came from the cache."""
        file = package / f"{name}.py"
        file.write_text(file.read_text().replace(old, new))
        caller = importlib.import_module("upgraded.caller")
        try:
            return caller.answer(caller.callee.Pair(1, 2)), bool(caller.answer.stats.cache_hits)
        finally:
            for module in [each for each in sys.modules if each.startswith("upgraded")]:
                del sys.modules[module]

    assert after("callee", "", "") == (11, False)
    assert after("callee", "@kernel", "# A comment changes nothing.\n@kernel") == (11, True)
    assert after("callee", "x + SHIFT", "x - SHIFT") == (-9, False)
    assert after("constants", "10", "20") == (-19, False)
    assert after("callee", "), 1", "), 2") == (-38, False)
    assert after("callee", "first second", "second first") == (-36, False)


@pytest.mark.parametrize(("is_cached", "reason"), [(False, compiling.COMPILING), (True, compiling.LOADING)])
def test_a_run_that_ends_while_it_waits_for_kernels_says_why(compiles, is_cached, reason):
    run, release = Run(), threading.Event()
    if is_cached:
        compiles()

    def exercise():
        compiles()
        run.deadline = 0
        release.wait()

    warmup = compiling.Warmup("a test", exercise)
    assert not warmup.wait(run)
    release.set()
    assert run.noted(run.noted("Too large.")) == f"Too large. {reason}"
    assert warmup.wait(Run())
    warmup._thread.join()
    assert not warmup.wait(later := Run(0)) and later.noted("") == ""


def test_no_set_or_limit_needs_a_kernel_compiled_a_second_time():
    """That would come in the middle of a solve, where no deadline is heard."""
    network, sigma = small_network(2, n=6, k=3)
    limit = 0.6 * network.demand.sum()
    for uncertainty in *every_set(0, network, sigma), rh.Ellipsoid(np.zeros((1, 6, 6)), 3, sigma):
        for constraints in None, rh.Capacity(limit, protected=False), rh.Capacity(limit, overflow_price=3):
            rh.solve(network, uncertainty, method="exact", constraints=constraints)
    for each in dead_ends.eliminate, lanes.fill_table, oscillation.oscillate:
        assert len(each.signatures) == 1, each
