"""Sweeps, frontiers and alternatives."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

import robusthub as rh

from .instances import ap, ap_region, ball, lognormal
from .measure import Rows, off, ratio, seconds, timed, under_release

NORMS = [1, 2, float("inf")]


def _row(work: str, ours: float, result: str, peer: str, theirs: float, answers: str) -> dict[str, str]:
    names = "Work", "Time", "Result", "Beside", "Its time", "Ratio", "Its cost"
    cells = work, seconds(ours), result, peer, seconds(theirs), ratio(theirs / ours), answers
    return dict(zip(names, cells, strict=True))


def _loop(solve: Callable[[Any], Any], cases: list[Any]) -> tuple[float, list[float]]:
    solve(cases[-1])
    started = time.perf_counter()
    costs = [solve(case).cost for case in cases]
    return time.perf_counter() - started, costs


def _furthest(costs: list[float], references: list[float]) -> str:
    return off(*max(zip(costs, references, strict=True), key=lambda pair: abs(pair[0] / pair[1] - 1)))


def _sweep(network: rh.Network, peer: str, alone: Callable[[rh.NormBall], rh.Solution]) -> dict[str, str]:
    uncertainty = ball(network)
    budgets = np.linspace(0, 2 * uncertainty.budget, 50)
    ours, table = timed(rh.sweep, network, uncertainty, budgets=budgets, norms=NORMS)
    theirs, costs = _loop(alone, [cell.robust.uncertainty for cell in table])
    proven = f"{sum(cell.status == 'optimal' for cell in table)} of 150 proven"
    answers = _furthest(costs, [cell.robust.cost for cell in table])
    return _row(
        f"Sweep, AP{len(network.nodes)}/{len(network.hubs)}", ours, proven, f"a loop of `{peer}`", theirs, answers
    )


def _frontier() -> dict[str, str]:
    network = ap(200, 10)
    uncertainty = ball(network)
    ours, found = timed(rh.frontier, network, uncertainty)
    theirs, costs = _loop(
        lambda budget: rh.solve(network, uncertainty.replace(budget=budget), method="conic"), list(found.breakpoints)
    )
    answers = _furthest(costs, [found.at(budget).cost for budget in found.breakpoints])
    result = f"{len(found.breakpoints)} breakpoints, {found.status}"
    return _row("Frontier, AP200/10", ours, result, 'a `"conic"` solve at each breakpoint', theirs, answers)


def studies() -> Rows:
    large, small = ap(200, 10), ap(50, 5)
    return [
        _frontier(),
        _sweep(large, "compare", lambda each: rh.compare(large, each).robust),
        _sweep(small, 'solve(method="paper")', lambda each: rh.solve(small, each, method="paper")),
    ]


def _tripling_ball(region: rh.Region) -> rh.NormBall:
    """Sigma as in `ball`, and the budget that triples the cost of the best five hubs at the forecast."""
    nominal, unit = rh.locate(region, 5), rh.NormBall(region.demand * lognormal(region), 1)
    protection = rh.worst_case(nominal.network, nominal.allocation, unit).cost - nominal.cost
    return unit.replace(budget=2 * nominal.cost / protection)


def _locate_each(n: int, cells: list[tuple[float, float]]) -> tuple[float, list[float]]:
    """A call of `locate` for each (budget, p)."""
    region = ap_region(n)
    sigma = region.demand * lognormal(region)
    rh.locate(ap_region(10), 3, rh.NormBall(1, 1))
    started = time.perf_counter()
    costs = [rh.locate(region, 5, rh.NormBall(sigma, budget, p)).cost for budget, p in cells]
    return time.perf_counter() - started, costs


def _free_frontier(n: int) -> dict[str, str]:
    """No frontier is proven with fewer solves than one at each end of each range."""
    region = ap_region(n)
    uncertainty = _tripling_ball(region)
    ours, found = timed(rh.frontier, region.with_free_hubs(5), uncertainty, max_budget=uncertainty.budget)
    budgets = [0.0, *map(float, found.breakpoints), uncertainty.budget]
    theirs, costs = under_release(_locate_each, n, [(budget, 2) for budget in budgets])
    answers = _furthest(costs, [found.at(budget).cost for budget in budgets])
    result = f"{found.to_frame()['hubs'].nunique()} sets of hubs, {found.status}"
    return _row(f"Frontier, AP{n}, 5 free hubs", ours, result, "`locate` at each end of a range", theirs, answers)


def _free_sweep() -> dict[str, str]:
    region = ap_region(50)
    uncertainty = _tripling_ball(region)
    budgets = np.linspace(0, uncertainty.budget, 20).tolist()
    ours, table = timed(rh.sweep, region.with_free_hubs(5), uncertainty, budgets=budgets, norms=NORMS)
    theirs, costs = under_release(_locate_each, 50, [(budget, p) for p in NORMS for budget in budgets])
    proven = f"{sum(cell.status == 'optimal' for cell in table)} of 60 proven"
    answers = _furthest(costs, [cell.robust.cost for cell in table])
    return _row("Sweep, AP50, 5 free hubs", ours, proven, "`locate` for each cell", theirs, answers)


def _bar_each_node() -> tuple[float, list[float]]:
    """A call of `solve` for each node of AP200/10 that has a choice, without its best hub."""
    network = ap(200, 10)
    uncertainty = ball(network)
    chosen = rh.solve(network, uncertainty).hub_positions

    def without_its_hub(node: int) -> rh.Solution:
        allowed = network.allowed.copy()
        allowed[node, chosen[node]] = False
        return rh.solve(network.replace(allowed=allowed), uncertainty, method="exact")

    return _loop(without_its_hub, np.flatnonzero(network.allowed.sum(axis=1) > 1).tolist())


def _alternatives() -> dict[str, str]:
    network = ap(200, 10)
    uncertainty = ball(network)
    ours, table = timed(rh.alternatives, network, uncertainty)
    theirs, costs = under_release(_bar_each_node)
    answers = _furthest(costs, list(rh.solve(network, uncertainty).cost + table["extra_cost"].dropna()))
    proven = f"{(table['status'] == 'optimal').sum()} of {len(costs)} proven"
    return _row("`alternatives`, AP200/10", ours, proven, "`solve` for each node", theirs, answers)


def sensitivity() -> Rows:
    return [_free_frontier(100), _free_frontier(200), _free_sweep(), _alternatives()]
