"""Choosing the hubs. Each row is one run, which ends as soon as it is proven."""

import numpy as np
import pandas as pd

import robusthub as rh

from . import peers
from .instances import ap, ap_optima, ap_region, ball, calibrated, data
from .integer_peers import scip_location
from .measure import Rows, beside_release, off, ratio, seconds, timed

TIME_LIMIT = 60
PUBLISHED = "Published time, on another machine"
#: Zetina, Contreras and Jayaswal's least and greatest time for the four problems on AP200.
PUBLISHED_AP200 = "770 to 1,303 s"


def _warm_up() -> None:
    region = ap_region(10)
    rh.locate(region, 3, rh.NormBall(1, 1), constraints=rh.Capacity(0.4 * region.demand.sum()))
    rh.locate(region, 3)


def _outcome(found: rh.Solution) -> dict[str, str]:
    proof = "proven" if found.status == "optimal" else f"gap {100 * found.optimality_gap:.2f}%"
    return {"Proof": proof, "Time": seconds(found.seconds)}


def _together(runs: list[tuple[rh.Solution, float]]) -> dict[str, str]:
    """One row's cells for some runs, each with its published optimum."""
    if len(runs) == 1:
        [(found, optimum)] = runs
        verdict = "reached" if found.cost <= optimum + 0.01 else off(found.cost, optimum)
        return {"Published optimum": verdict} | _outcome(found)
    reached = sum(found.cost <= optimum + 0.01 for found, optimum in runs)
    proven = sum(found.status == "optimal" for found, _ in runs)
    return {
        "Published optimum": f"{reached} of {len(runs)} reached",
        "Proof": f"{proven} of {len(runs)} proven",
        "Time": f"{seconds(max(found.seconds for found, _ in runs))} at most",
    }


def locate() -> Rows:
    _warm_up()
    groups: dict[tuple[str, str, str], list[tuple[rh.Solution, float]]] = {}
    for (n, k), (_, optimum) in ap_optima().items():
        key = ("AP10 to AP50", "2 to 5", "") if n <= 50 else (f"AP{n}", str(k), PUBLISHED_AP200 if n == 200 else "")
        groups.setdefault(key, []).append((rh.locate(ap_region(n), k), optimum))
    return [
        {"Region": name, "Hubs": hubs} | _together(runs) | {PUBLISHED: published}
        for (name, hubs, published), runs in groups.items()
    ]


def opening_costs() -> Rows:
    _warm_up()
    groups: dict[tuple[str, str, str, str], list[tuple[rh.Solution, float]]] = {}
    for row in pd.read_csv(data() / "reference" / "opening_costs.csv", keep_default_na=False).itertuples():
        region = rh.read_orlib(data() / row.file, distance_scale=row.distance_scale)
        capacity = rh.Capacity(np.loadtxt(data() / row.capacity_file)) if row.capacity_file else None
        costs, n = np.loadtxt(data() / row.cost_file), len(region.nodes)
        found = rh.locate(region, None, opening_cost=costs, constraints=capacity, time_limit=TIME_LIMIT)
        key = "AP10 to AP50", "both kinds", "both kinds", ""
        if n > 50:
            name = f"AP{n}" if row.file.startswith("ap") else f"{n} nodes"
            key = name, _kind(row.cost_file), _kind(row.capacity_file), f"{float(row.published_seconds):,.0f} s"
        groups.setdefault(key, []).append((found, row.optimum))
    return [
        {"Region": name, "Opening costs": costs, "Capacities": capacities} | _together(runs) | {PUBLISHED: published}
        for (name, costs, capacities, published), runs in groups.items()
    ]


def _kind(file: str) -> str:
    return next((kind for kind in ("loose", "tight") if kind in file), "its own" if file else "none")


def other_regions() -> Rows:
    _warm_up()
    rates = {"collection_rate": 1, "transfer_rate": 0.7, "distribution_rate": 1}
    matrices, rng = data() / "matrices", np.random.default_rng(0)
    turkey = rh.read_orlib(matrices / "tr81_distance_first.txt", distance_first=True, **rates)
    random = rh.Region(rng.uniform(0, 10, (50, 50)), rng.uniform(1, 100, (50, 50)) * (1 - np.eye(50)), **rates)
    usa, (mean, fitted) = rh.read_orlib(matrices / "usa423.txt", **rates), calibrated(ap_region(100))
    quarter = rh.Capacity(mean.demand.sum() / 4)
    cases = {
        "AP100, with a ball": (ap_region(100), ball(ap(100, 5)), None),
        "AP100, with a calibrated set": (mean, fitted, None),
        "The same, with protected capacities of a quarter of the demand": (mean, fitted, quarter),
        "81 Turkish cities, by road": (turkey, None, None),
        "50 nodes, random distances": (random, None, None),
        "USA423": (usa, None, None),
        "USA423, its zeros filled in": (_without_zeros(usa), None, None),
    }
    rows = []
    for name, (region, uncertainty, capacity) in cases.items():
        found = rh.locate(region, 5, uncertainty, constraints=capacity, time_limit=TIME_LIMIT)
        rows.append({"Region": name, "Cost": f"{found.cost:,.0f}"} | _outcome(found))
    return rows


def _without_zeros(region: rh.Region) -> rh.Region:
    """Each distance of 0 between two nodes becomes that of the shortest way through a third."""
    known = np.where(region.distance > 0, region.distance, np.inf)
    distance = region.distance.copy()
    for origin, destination in np.argwhere(region.distance + np.eye(len(known)) == 0):
        distance[origin, destination] = (known[origin] + known[:, destination]).min()
    return region.replace(distance=distance)


def hub_median() -> Rows:
    rows = []
    for n in 20, 25:
        region = ap_region(n)
        (ours, solution), (theirs, cost) = timed(rh.locate, region, 5), peers.hub_median(region, 5)
        row = {"Instance": f"AP{n}/5", "Ours": seconds(ours), "HiGHS": seconds(theirs)}
        rows.append(row | {"Ratio": ratio(theirs / ours), "Its cost": off(cost, solution.cost)})
    return rows


def _large_region(n_hubs: int) -> tuple[float, dict[str, str]]:
    _warm_up()
    found = rh.locate(rh.datasets.random_region(1000).replace(transfer_rate=0.7), n_hubs, time_limit=100)
    return found.cost, _outcome(found)


def large_regions() -> Rows:
    rows = []
    for n_hubs in 5, 10:
        (cost, ours), (released_cost, theirs) = beside_release(_large_region, n_hubs)
        released = {"Version 0.2": f"{theirs['Time']}, {theirs['Proof']}", "Its cost": off(released_cost, cost)}
        rows.append({"Hubs": n_hubs} | ours | released)
    return rows


def locate_overflow() -> Rows:
    """A calibrated set, and a price of twice the mean cost of a unit. SCIP's model would not fit at 100 nodes."""
    _warm_up()
    rows = []
    for n, k in (25, 4), (100, 5):
        region, ellipsoid = calibrated(ap_region(n))
        free, total = rh.locate(region, k), region.demand.sum()
        busiest = rh.hub_loads(free.network, free.allocation)["load"].max()
        for name, limit in ("80% of the busiest load", 0.8 * busiest), ("Equal, 1.1 times the demand", 1.1 * total / k):
            capacity = rh.Capacity(limit, overflow_price=2 * free.cost / total)
            for criterion in "mean", "worst":
                found = rh.locate(region, k, ellipsoid, constraints=capacity, criterion=criterion, time_limit=30)
                row = {"Region": f"AP{n}, {k} hubs", "Limits": name, "Criterion": criterion} | _outcome(found)
                if n == 25 and criterion == "mean":
                    row |= scip_location(region, k, ellipsoid, capacity).beside(found.seconds, found.cost)
                rows.append(row)
    return rows
