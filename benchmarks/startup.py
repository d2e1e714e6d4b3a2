"""Whole commands, each in a new process."""

import os
import subprocess
import sys
import tempfile
import time

from .instances import data
from .measure import Rows, ratio, seconds, timed


def _python(*arguments: str, cache: str | None = None) -> float:
    started = time.perf_counter()
    environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True, env=environment)
    return time.perf_counter() - started


def startup() -> Rows:
    ap, tables = data() / "ap", data() / "tables"
    hubs = "14,19,35,48,60,99,113,131,140,149"
    flights = ["--history", tables / "us_flight_log.csv", "--coordinates", tables / "us_airports.csv"]
    flights += ["--period", "day", "--hubs", "ATL,ORD,DFW,DEN,LAX", "--transfer-rate", "0.7"]
    commands = {
        "`--help`": ["--help"],
        "`compare --example`": ["compare", "--example"],
        "`solve`, AP200/10": ["solve", "--orlib", ap / "ap200.txt", "--hubs", hubs],
        "`locate --example --n-hubs 5`": ["locate", "--example", "--n-hubs", "5"],
        "`backtest`, 90 days of US flights": ["backtest", *flights],
    }
    rows, peer = [], timed(_python, "-c", "import cvxpy")[0]
    for name, arguments in commands.items():
        command = ["-m", "robusthub", *map(str, arguments)]
        with tempfile.TemporaryDirectory() as cache:
            first = _python(*command, cache=cache)
            later = timed(_python, *command, cache=cache)[0]
        row = {"Command": name, "First run": seconds(first), "Later runs": seconds(later)}
        rows.append(row | {"Times `import cvxpy`": ratio(later / peer)})
    return rows
