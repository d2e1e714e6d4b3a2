"""Reading a shipment log: a timestamp, two of 300 depots and a weight in each row."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import robusthub as rh

from .measure import Rows, off, ratio, seconds, timed

DEPOTS = [f"Depot {at}" for at in range(300)]


def _write(path: Path, rows: int) -> None:
    rng = np.random.default_rng(0)
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 364 * 86400, rows)), "s")
    lanes = {"origin": rng.choice(DEPOTS, rows), "destination": rng.choice(DEPOTS, rows)}
    pd.DataFrame({"date": times, **lanes, "weight": rng.lognormal(3, 1, rows).round(2)}).to_csv(path, index=False)


def _pandas(path: Path, weekly: bool) -> pd.Series:
    log = pd.read_csv(path, parse_dates=["date"] if weekly else None)
    weeks = [log["date"].dt.to_period("W")] if weekly else []
    return log.groupby([*weeks, "origin", "destination"])["weight"].sum()


def reading() -> Rows:
    rows, points = [], pd.DataFrame({"x": range(len(DEPOTS)), "y": 0}, DEPOTS)
    readers = {
        "read_tables": lambda path: rh.read_tables(path, coordinates=points).demand,
        "read_history": lambda path: rh.read_history(path, period="week").demands,
    }
    with tempfile.TemporaryDirectory() as folder:
        for count in 100_000, 1_000_000:
            _write(path := Path(folder, "log.csv"), count)
            for name, read in readers.items():
                (ours, demand), (theirs, sums) = timed(read, path), timed(_pandas, path, name == "read_history")
                row = {"Reader": f"`{name}`", "Rows": f"{count:,}", "Time": seconds(ours), "pandas": seconds(theirs)}
                rows.append(row | {"Times pandas": ratio(ours / theirs), "Total": off(demand.sum(), sums.sum())})
    return sorted(rows, key=lambda row: row["Reader"], reverse=True)
