"""The exact search."""

import itertools
import statistics

import robusthub as rh

from . import peers
from .instances import FAMILIES, ap, ball, lognormal, spread_out
from .integer_peers import integer_model
from .measure import Rows, apart, off, peak_megabytes, ratio, seconds, timed


def nominal_cases() -> dict[str, rh.Network]:
    cases = {
        f"{name}, {n}/10": rh.datasets.random_network(n, 10, transfer, seed=0)
        for n in (100, 200)
        for name, transfer in FAMILIES.items()
    }
    return cases | {f"AP{n}/10": ap(n, 10) for n in (100, 200)}


def toulbar2() -> Rows:
    rows, ratios = [], []
    for name, network in nominal_cases().items():
        ours, solution = timed(rh.solve, network, method="exact", time_limit=peers.TOULBAR2_LIMIT)
        theirs, cost, finished = apart(peers.toulbar2, network)
        ratios.append(theirs / ours)
        rows.append(
            {
                "Instance": name,
                "Ours": seconds(ours) + ("" if solution.status == "optimal" else ", not proven"),
                "toulbar2": seconds(theirs) + ("" if finished else ", not proven"),
                "Ratio": ratio(ratios[-1]),
                "Its cost": off(cost, solution.cost),
            }
        )
    return [*rows, {"Instance": "Geometric mean", "Ratio": f"**{ratio(statistics.geometric_mean(ratios))}**"}]


def hard() -> Rows:
    rows = []
    rh.solve(rh.datasets.random_network(5, 2), method="exact")
    for n, seeds in itertools.product((100, 200), (range(20), range(20, 100))):
        networks = [rh.datasets.random_network(n, 10, (0, 20), seed) for seed in seeds]
        found = [rh.solve(network, method="exact", time_limit=60) for network in networks]
        slowest = max(found, key=lambda solution: solution.seconds)
        theirs, cost, finished = apart(peers.toulbar2, slowest.network)
        rows.append(
            {
                "Size": f"{n}/10",
                "Seeds": f"{seeds[0]} to {seeds[-1]}",
                "Proven": f"{sum(solution.status == 'optimal' for solution in found)} of {len(seeds)}",
                "Median": seconds(statistics.median(solution.seconds for solution in found)),
                "Slowest": seconds(slowest.seconds),
                "Largest gap": f"{100 * max(solution.optimality_gap for solution in found):.2f}%",
                "toulbar2 on the slowest": seconds(theirs) + ("" if finished else ", not proven"),
                "Its cost": off(cost, slowest.cost),
            }
        )
    return rows


def scip() -> Rows:
    network = ap(25, 5).with_uniform_transfer()
    uncertainty = rh.NormBall(100 * lognormal(network), 200)
    ours, solution = timed(rh.solve, network, uncertainty, method="exact")
    auto, other = timed(rh.solve, network, uncertainty)
    results = {
        '`method="exact"`': (ours, solution.cost),
        '`method="auto"`, which relaxes first': (auto, other.cost),
        "SCIP, the paper's counterpart": peers.scip_as_printed(network, uncertainty),
    }
    for formulation in "uniform", "lp1":
        peer = integer_model("SCIP", network, uncertainty, formulation=formulation)
        results[f'SCIP, our `"{formulation}"` model'] = peer.seconds, peer.cost
    return [
        {"Tool": name, "Time": seconds(spent), "Times ours": ratio(spent / ours), "Cost": off(cost, solution.cost)}
        for name, (spent, cost) in results.items()
    ]


def _large(n: int) -> tuple[float, float, float, str]:
    rh.solve(rh.datasets.random_network(5, 2), method="exact")
    before, network = peak_megabytes(), spread_out(n, 20)
    spent, solution = timed(rh.solve, network, ball(network))
    return spent, peak_megabytes(), peak_megabytes() - before, solution.status


def growth() -> Rows:
    results = {n: apart(_large, n) for n in (200, 500, 1000, 2000, 5000, 10_000)}
    return [
        {
            "Nodes": f"{n:,}",
            "Time": seconds(spent),
            "Time a lane": f"{1e6 * spent / n**2:.2f} µs",
            "Peak memory": f"{memory:,.0f} MB",
            "Memory a lane, less the libraries": f"{1e6 * added / n**2:,.0f} B",
            "Status": status,
        }
        for n, (spent, memory, added, status) in results.items()
    ]
