"""Reading a shipment log, with a timestamp, two depots and a weight in each row; and a large matrix."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

import robusthub as rh

from .measure import Rows, apart, off, peak_megabytes, ratio, seconds, timed

MATRIX_NODES = 5_000


def _write_log(path: Path, rows: int, nodes: int = 300, days: int = 364) -> None:
    rng, depots = np.random.default_rng(0), pa.array([f"Depot {at}" for at in range(nodes)])
    times = np.datetime64("2024-01-01T00:00:00") + np.sort(rng.integers(0, days * 86400, rows))
    ends = {end: depots.take(rng.integers(nodes, size=rows)) for end in ("origin", "destination")}
    _write(path, {"date": times, **ends, "weight": rng.lognormal(3, 1, rows).round(2)})


def _write_matrix(path: Path, n: int) -> None:
    rng, names = np.random.default_rng(0), [f"Depot {at}" for at in range(n)]
    _write(path, {"": names} | {name: rng.lognormal(3, 1, n).round(2) for name in names})


def _write(path: Path, columns: dict[str, Any]) -> None:
    with path.open("wb") as file:
        file.write((",".join(columns) + "\n").encode())
        pa.csv.write_csv(pa.table(columns), file, pa.csv.WriteOptions(include_header=False, quoting_style="none"))


def _tables(path: Path) -> float:
    places = pd.DataFrame({"x": range(MATRIX_NODES), "y": 0}, [f"Depot {at}" for at in range(MATRIX_NODES)])
    return rh.read_tables(path, coordinates=places).demand.sum()


def _history(path: Path, period: str = "week") -> float:
    history = rh.read_history(path, period=period)
    return history.mean.to_numpy().sum() * len(history)


def _history_by_day(path: Path) -> float:
    return _history(path, "day")


def _pandas_lanes(path: Path) -> float:
    return pd.read_csv(path, engine="pyarrow").groupby(["origin", "destination"])["weight"].sum().sum()


def _pandas_weeks(path: Path, frequency: str = "W") -> float:
    log = pd.read_csv(path, engine="pyarrow")
    return log.groupby([log["date"].dt.to_period(frequency), "origin", "destination"])["weight"].sum().sum()


def _pandas_days(path: Path) -> float:
    return _pandas_weeks(path, "D")


def _pandas_matrix(path: Path) -> float:
    return pd.read_csv(path, index_col=0).to_numpy().sum()


def _memory(read: Callable[[Path], float], path: Path) -> float:
    read(path)
    return peak_megabytes()


def _row(what: str, path: Path, read: Callable[[Path], float], peer: Callable[[Path], float]) -> dict[str, str]:
    (ours, total), (theirs, reference) = timed(read, path), timed(peer, path)
    return {
        "File": what,
        "Reader": "`read_tables`" if read is _tables else "`read_history`",
        "Time": seconds(ours),
        "pandas": seconds(theirs),
        "Times pandas": ratio(ours / theirs),
        "Peak memory": f"{apart(_memory, read, path):,.0f} MB",
        "Total": off(total, reference),
    }


def reading() -> Rows:
    """pandas reads a log with its pyarrow engine and groups it. It reads the matrix with its default engine."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "demand.csv")
        for count in 300_000, 3_000_000:
            _write_log(path, count)
            rows.append(_row(f"Log of {count:,} rows", path, _tables, _pandas_lanes))
            rows.append(_row(f"Log of {count:,} rows", path, _history, _pandas_weeks))
        for count, days in (100_000, 73), (1_000_000, 730):
            _write_log(path, count, 1000, days)
            rows.append(_row(f"Log of {count:,} rows, 1,000 nodes by {days} days", path, _history_by_day, _pandas_days))
        _write_matrix(path, MATRIX_NODES)
        rows.append(_row(f"Matrix of {MATRIX_NODES:,} nodes", path, _tables, _pandas_matrix))
    return rows
