"""Choosing the hubs, with default settings and three seeds."""

import numpy as np

import robusthub as rh

from . import peers
from .instances import ap_optima, ap_region, lognormal
from .measure import Rows, off, ratio, seconds, timed


def _row(name: str, cases: list[tuple[tuple, float | None]]) -> dict[str, str]:
    """Each case is the arguments of `locate`, and the published optimum if there is one."""
    found, reached = [], 0
    for arguments, optimum in cases:
        runs = [rh.locate(*arguments, seed=seed) for seed in range(3)]
        best = min(run.cost for run in runs) if optimum is None else optimum
        found, reached = found + runs, reached + sum(run.cost <= best + 0.01 for run in runs)
    return {
        "Region": name,
        "Hubs": ", ".join(str(arguments[1]) for arguments, _ in cases),
        "Reached the best known": f"{reached} of {len(found)}",
        "Proven": f"{sum(run.status == 'optimal' for run in found)} of {len(found)}",
        "Largest gap": f"{100 * max(run.optimality_gap for run in found):.2f}%",
        "Slowest": seconds(max(run.seconds for run in found)),
    }


def locate() -> Rows:
    rh.locate(ap_region(10), 3)
    optima, rows = ap_optima(), []
    for size in dict.fromkeys(n for n, _ in optima):
        region = ap_region(size)
        rows.append(_row(f"AP{size}", [((region, k), cost) for (n, k), (_, cost) in optima.items() if n == size]))
    region = ap_region(50)
    rows.append(_row("AP50, robust", [((region, 5, rh.NormBall(region.demand * lognormal(region), 10)), None)]))
    for n, counts in (50, [5]), (200, [5, 10, 20]):
        region = rh.datasets.random_region(n, seed=7)
        rows.append(_row(f"`random_region({n})`", [((region, k), None) for k in counts]))
    rng = np.random.default_rng(0)
    region = rh.Region(rng.uniform(0, 10, (50, 50)), rng.uniform(1, 100, (50, 50)) * (1 - np.eye(50)))
    return [*rows, _row("50 nodes, random distances", [((region.replace(transfer_rate=0.7), 5), None)])]


def hub_median() -> Rows:
    rows = []
    for n in 20, 25:
        region = ap_region(n)
        (ours, solution), (theirs, cost) = timed(rh.locate, region, 5), peers.hub_median(region, 5)
        row = {"Instance": f"AP{n}/5", "Ours": seconds(ours), "HiGHS": seconds(theirs)}
        rows.append(row | {"Ratio": ratio(theirs / ours), "Its cost": off(cost, solution.cost)})
    return rows
