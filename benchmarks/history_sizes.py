"""Large and sparse histories, beside the release."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import robusthub as rh

from .histories import instance
from .measure import Rows, beside_release, peak_megabytes, ratio, seconds

NODES, HUBS = 1_000, 10
#: The seconds for all the solves of one row. Version 0.2 would otherwise take many minutes over a single proof.
TIME_LIMIT = 60
#: Seconds of CPU, megabytes, and the outcome in words. The seconds are None if the work was refused.
Figures = tuple[float | None, float, str]


def _write_log(folder: Path, days: int, rows: int) -> None:
    """Shipments among nodes of unequal size, with a weekly season and a swing that all lanes share."""
    rng, names = np.random.default_rng(0), np.array([f"Depot {at}" for at in range(NODES)])
    pd.DataFrame(rng.uniform(0, 1000, (NODES, 2)), pd.Index(names, name="name"), ["x", "y"]).to_csv(folder / "at.csv")
    sizes = rng.lognormal(0, 1, NODES)
    levels = np.resize([1.3, 1.2, 1.1, 1.1, 1, 0.6, 0.3], days) * rng.lognormal(0, 0.1, days)
    dates = np.datetime64("2024-01-01") + np.sort(rng.choice(days, rows, p=levels / levels.sum()))
    ends = {end: rng.choice(names, rows, p=sizes / sizes.sum()) for end in ("origin", "destination")}
    log = pd.DataFrame({"date": dates, **ends, "weight": rng.lognormal(3, 1, rows).round(2)})
    log.to_csv(folder / "log.csv", index=False)


def _load_kernels() -> None:
    network, history = instance("india_air_freight")
    rh.rolling_backtest(network, history[:40], start=30, progress=False)


def _from_log(folder: Path) -> Figures:
    _load_kernels()
    started = time.process_time()
    try:
        history = rh.read_history(folder / "log.csv", period="day")
        region = rh.read_tables(history.mean, coordinates=folder / "at.csv", transfer_rate=0.7)
        fitted = rh.calibrate(region.with_hubs([f"Depot {at}" for at in range(HUBS)]), history, horizon=1)
    except rh.InputError:
        return None, 0, "refused"
    solution = rh.solve(fitted.network, fitted.uncertainty, time_limit=TIME_LIMIT, progress=False)
    return time.process_time() - started, peak_megabytes(), "proven" if solution.status == "optimal" else "not proven"


def _rolling(name: str, horizon: int) -> Figures:
    _load_kernels()
    network, history = instance(name)
    started = time.process_time()
    test = rh.rolling_backtest(network, history, horizon=horizon, time_limit=TIME_LIMIT, progress=False)
    took, mean = time.process_time() - started, test.costs.mean()
    proof = "proven" if test.status == "optimal" else "not all proven"
    above = f"{test.exceeded['robust'].sum()} of {len(test.costs)} above"
    return took, peak_megabytes(), f"{proof}, {above}, robust {mean['robust'] / mean['nominal'] - 1:+.2%}"


def _row(work: str, ours: Figures, theirs: Figures) -> dict[str, str]:
    def in_words(took: float | None, megabytes: float, outcome: str) -> str:
        return outcome if took is None else f"{seconds(took)}, {megabytes:,.0f} MB; {outcome}"

    faster = ratio(theirs[0] / ours[0]) if theirs[0] and ours[0] else ""
    return {"Work": work, "This version": in_words(*ours), "Version 0.2": in_words(*theirs), "Times as fast": faster}


def history_sizes() -> Rows:
    rows = []
    for days, shipments in (730, 1_000_000), (73, 100_000):
        with tempfile.TemporaryDirectory() as folder:
            _write_log(Path(folder), days, shipments)
            rows.append(_row(f"A log of {days} days and {shipments:,} rows", *beside_release(_from_log, Path(folder))))
    for work, name, horizon in (
        ("Helsinki, a horizon of 1", "helsinki_bikes", 1),
        ("Helsinki, a horizon of 12", "helsinki_bikes", 12),
        ("US flight log, a horizon of 1", "us_flight_log", 1),
    ):
        rows.append(_row(work, *beside_release(_rolling, name, horizon)))
    return rows
