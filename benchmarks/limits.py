"""How soon each call that takes a time limit returns, at its deadline and on Ctrl-C."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

import robusthub as rh

from .measure import Rows, apart, seconds

TIME_LIMIT, NODES, HUBS, PERIODS = 2.0, 3_000, 100, 365


def _calls(n: int, k: int, periods: int) -> dict[str, Callable[..., object]]:
    region = rh.datasets.random_region(n)
    network = region.with_hubs(range(k))
    ball, limit = rh.NormBall(0.3 * network.demand, 3), 6 * network.demand.sum() / k
    hard, priced = rh.Capacity(limit, counts="both"), rh.Capacity(limit / 5, overflow_price=100)
    nearest = [network.hubs[at] for at in network.collection.argmin(axis=1)]
    free = region.with_free_hubs(k)
    daily = rh.datasets.random_region(min(n, 150)).with_hubs(range(min(k, 10)))
    history = rh.simulate(daily, rh.NormBall(0.3 * daily.demand, 1), periods)
    return {
        "`solve`": partial(rh.solve, network, ball),
        '`solve`, `method="conic"`': partial(rh.solve, network, ball, method="conic"),
        "`solve`, a protected capacity": partial(rh.solve, network, ball, constraints=hard),
        "`solve`, a price": partial(rh.solve, network, ball, constraints=priced, criterion="mean"),
        "`compare`": partial(rh.compare, network, ball),
        "`sweep`": partial(rh.sweep, network, ball, budgets=np.arange(5), norms=[1, 2]),
        "`gap_table`": partial(rh.gap_table, {"a": (network, ball), "b": (network, ball)}),
        "`frontier`": partial(rh.frontier, network, ball),
        "`report`": partial(rh.report, network, ball),
        "`alternatives`": partial(rh.alternatives, network, ball),
        "`outages`": partial(rh.outages, network, nearest, ball),
        "`locate`": partial(rh.locate, region, k, ball),
        "`compare`, free hubs": partial(rh.compare, free, ball),
        "`calibrate`": partial(rh.calibrate, daily, history, horizon=1),
        "`rolling_backtest`": partial(rh.rolling_backtest, daily, history),
    }


def _seconds_of(call: Callable[..., object], time_limit: float) -> float:
    started = time.perf_counter()
    with suppress(rh.SolveError, KeyboardInterrupt), warnings.catch_warnings(action="ignore"):
        call(time_limit=time_limit)
    return time.perf_counter() - started


def _measure(name: str) -> tuple[float, float | None]:
    """The seconds under the limit, and those after a Ctrl-C at one second, unless the call had ended by then."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell starts a background job with Ctrl-C ignored.
    _seconds_of(_calls(30, 8, 30)[name], 60)  # Loads the kernels.
    call = _calls(NODES, HUBS, PERIODS)[name]
    limited = _seconds_of(call, TIME_LIMIT)
    timer = threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    after_ctrl_c = _seconds_of(call, 60) - 1
    timer.cancel()
    return limited, after_ctrl_c if after_ctrl_c > 0 else None


def time_limits() -> Rows:
    rows = []
    for name in _calls(5, 2, 20):
        limited, late = apart(_measure, name)
        rows.append(
            {"Call": name, "Returns after": seconds(limited), "After Ctrl-C": seconds(late) if late else "had ended"}
        )
    return rows
