"""Clocks, memory, and the wording of a figure."""

import importlib
import multiprocessing
import os
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
#: A table's rows, each from heading to cell.
Rows = list[dict[str, Any]]


def timed(work: Callable[..., T], *arguments: Any, **options: Any) -> tuple[float, T]:
    """Warm seconds, and the result: the median of a second's worth of runs, and of three at least, after a first.

    Work that takes over five seconds is done once.
    """
    times: list[float] = []
    while (len(times) < 4 or sum(times[1:]) < 1) and min(times, default=0) < 5:
        started = time.perf_counter()
        result = work(*arguments, **options)
        times.append(time.perf_counter() - started)
    return statistics.median(times[1:] or times), result


def apart(work: Callable[..., T], *arguments: Any) -> T:
    """The result of some work, done in a new process: for a peer with global state, or to see its memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def under_release(work: Callable[..., T], *arguments: Any) -> T:
    """The result of some work, done in a new process by the release that ROBUSTHUB_RELEASE holds a checkout of.

    The work's module must import under both versions, and its arguments and result must be plain values.
    """
    folder = Path(os.environ.get("ROBUSTHUB_RELEASE") or "missing").resolve()
    if not (folder / "robusthub").is_dir():
        sys.exit("Set ROBUSTHUB_RELEASE to a checkout of version 0.2: `git worktree add FOLDER fc7fd57` makes one.")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _import_from, (folder,)) as pool:
        return pool.submit(work, *arguments).result()


def beside_release(work: Callable[..., T], *arguments: Any) -> tuple[T, T]:
    """The results of the same work under this version and under the release, each in a new process."""
    return apart(work, *arguments), under_release(work, *arguments)


def _import_from(folder: Path) -> None:
    sys.path.insert(0, str(folder))
    os.environ["PYTHONPATH"] = str(folder)  # For the processes that the work starts.
    if not Path(str(importlib.import_module("robusthub").__file__)).is_relative_to(folder):
        raise RuntimeError("The main script imports robusthub, so the release cannot. Run `python -m benchmarks`.")


def peak_megabytes() -> float:
    """The most memory that this process has held, libraries included. It needs Linux.

    getrusage would not do: a new process inherits its parent's figure.
    """
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def seconds(value: float) -> str:
    return f"{1000 * value:.3g} ms" if value < 0.1 else f"{value:.2f} s" if value < 10 else f"{value:,.0f} s"


def ratio(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def off(value: float, reference: float) -> str:
    """By how much a cost differs from a reference."""
    return "same" if abs(value - reference) <= 1e-6 * reference else f"{100 * (value / reference - 1):+.2g}%"


def markdown(rows: Rows) -> str:
    """A pipe table."""
    heads = list(dict.fromkeys(head for row in rows for head in row))
    lines = [heads, ["---"] * len(heads), *([str(row.get(head, "")) for head in heads] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
