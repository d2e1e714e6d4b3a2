"""The repair's search: moves and swaps under fines that rise and fall.

At each local optimum the fines of the broken limits rise. If there are none, all fines fall, so that the search
crosses the border of the feasible allocations again and again. The fine of a limit that has a price swings about it.
"""

from typing import Any, NamedTuple

import numpy as np

from ..support.compiling import inlined_kernel, kernel
from .cones import Cones, add_node, overload

# A plain -1 would make Numba compile each kernel that takes it a second time.
NOBODY: Any = np.intp(-1)


class Movable(NamedTuple):
    """The m nodes that have a choice: their (m, m) demand, (m, k) costs at each hub (inf if barred), and hubs."""

    demand: np.ndarray
    transfer: np.ndarray
    costs: np.ndarray
    chosen: np.ndarray


class FinedLimits(NamedTuple):
    """The rows, and then the cones. Choice c of the movable nodes has the entries ``start[c]`` to ``start[c + 1]``."""

    start: np.ndarray
    row: np.ndarray
    weight: np.ndarray
    #: By how much each limit is passed, and the fine for a unit of that.
    over: np.ndarray
    fines: np.ndarray
    #: What a unit over each of the last limits really costs. Those before them are hard.
    prices: np.ndarray


class Step(NamedTuple):
    """A node goes to a hub. A partner from there, unless it is `NOBODY`, takes its place."""

    node: int
    hub: int
    partner: int


class Progress(NamedTuple):
    """The change in cost since the start, that of the best feasible allocation, and the local optima met."""

    cost: float = 0.0
    best_cost: float = np.inf
    optima: int = 0


@kernel
def oscillate(
    nodes: Movable,
    limits: FinedLimits,
    cones: Cones,
    best: np.ndarray,
    progress: Progress,
    steps: int,
    most_optima: int,
) -> Progress:
    """Go on for some steps, and put the cheapest feasible hubs found into ``best``."""
    m, k = nodes.costs.shape
    over, fines, first_cone = limits.over, limits.fines, len(limits.over) - len(cones.linear)
    hard = len(over) - len(limits.prices)
    cost, best_cost, optima = progress
    while steps > 0 and optima < most_optima:
        for hub in range(len(cones.linear)):
            over[first_cone + hub] = overload(cones, hub, NOBODY, NOBODY)
        total_fine, paid, is_feasible = 0.0, 0.0, True
        for r in range(len(over)):
            total_fine += fines[r] * max(over[r], 0.0)
            if r < hard:
                is_feasible &= over[r] <= 0
            else:
                paid += limits.prices[r - hard] * max(over[r], 0.0)
        if is_feasible and cost + paid < best_cost:
            best_cost = cost + paid
            for a in range(m):
                best[a] = nodes.chosen[a]

        least_gain = 1e-9 * (total_fine + abs(cost))
        step = _best_move(nodes, limits, cones, total_fine, least_gain)
        steps -= 4 * m * k + len(over)
        if step.node < 0:
            step, work = _best_swap(nodes, limits, cones, total_fine, least_gain)
            steps -= work
        if step.node >= 0:
            origin = nodes.chosen[step.node]
            cost += _make_move(nodes, limits, cones, step.node, step.hub)
            if step.partner >= 0:
                cost += _make_move(nodes, limits, cones, step.partner, origin)
        else:
            optima += 1
            _change_fines(limits, optima, is_feasible)
    return Progress(cost, best_cost, optima)


@kernel
def _change_fines(limits: FinedLimits, optima: int, is_feasible: bool) -> None:
    hard = len(limits.over) - len(limits.prices)
    for r in range(len(limits.over)):
        jitter = (optima * 7 + r * 3) % 11 / 50  # Uneven steps keep it out of short cycles.
        if r >= hard:
            limits.fines[r] = limits.prices[r - hard] * (0.6 + 4 * jitter if optima % 2 else 1.0)
        elif is_feasible:
            limits.fines[r] *= 0.6 + jitter
        elif limits.over[r] > 0:
            limits.fines[r] *= 1.2 + jitter


@kernel
def _best_move(nodes: Movable, limits: FinedLimits, cones: Cones, total_fine: float, gain: float) -> Step:
    costs, (m, k) = nodes.costs, nodes.costs.shape
    step, has_cones = Step(NOBODY, 0, NOBODY), len(cones.linear) > 0
    for a in range(m):
        s = nodes.chosen[a]
        for t in range(k):
            extra = costs[a, t] - costs[a, s]
            if t != s and total_fine - extra > gain:
                extra += _move_in_rows(limits, a * k + s, a * k + t)
                _move_in_rows(limits, a * k + t, a * k + s)
                if has_cones:
                    extra += _exchange_in_cones(limits, cones, s, t, a, NOBODY)
                if -extra > gain:
                    gain, step = -extra, Step(a, t, NOBODY)
    return step


@kernel
def _best_swap(nodes: Movable, limits: FinedLimits, cones: Cones, total_fine: float, gain: float) -> tuple[Step, int]:
    """The swap, and the work that finding it took."""
    demand, transfer, costs, chosen = nodes
    m, k = costs.shape
    step, work = Step(NOBODY, 0, NOBODY), m * m // 2
    has_cones = len(cones.linear) > 0
    for a in range(m):
        s = chosen[a]
        for b in range(a):
            t = chosen[b]
            extra = costs[a, t] - costs[a, s] + costs[b, s] - costs[b, t]
            if s == t or total_fine - extra <= gain:
                continue
            extra += (demand[a, b] + demand[b, a]) * (transfer[s, t] + transfer[t, s])
            extra += _move_in_rows(limits, a * k + s, a * k + t) + _move_in_rows(limits, b * k + t, b * k + s)
            _move_in_rows(limits, b * k + s, b * k + t)
            _move_in_rows(limits, a * k + t, a * k + s)
            if has_cones:
                extra += _exchange_in_cones(limits, cones, s, t, a, b)
            work += 20
            if -extra > gain:
                gain, step = -extra, Step(a, t, b)
    return step, work


@inlined_kernel
def _move_in_rows(limits: FinedLimits, old: int, new: int) -> float:
    """Take one choice out of the rows, and put another in. Returns the change in the fines."""
    start, row, weight, over, fines, _ = limits
    change = 0.0
    for choice, sign in (old, -1.0), (new, 1.0):
        for e in range(start[choice], start[choice + 1]):
            before = over[row[e]]
            over[row[e]] = after = before + sign * weight[e]
            change += fines[row[e]] * (max(after, 0.0) - max(before, 0.0))
    return change


@kernel
def _exchange_in_cones(limits: FinedLimits, cones: Cones, s: int, t: int, a: int, b: int) -> float:
    """The change in the cones' fines if node a went from hub s to t, and node b the other way."""
    change, first_cone = 0.0, len(limits.over) - len(cones.linear)
    for hub, joins, leaves in (s, b, a), (t, a, b):
        before, after = limits.over[first_cone + hub], overload(cones, hub, joins, leaves)
        change += limits.fines[first_cone + hub] * (max(after, 0.0) - max(before, 0.0))
    return change


@kernel
def _make_move(nodes: Movable, limits: FinedLimits, cones: Cones, a: int, new: int) -> float:
    """Move a node, and bring the other nodes' costs up to date. Returns the change in the cost."""
    demand, transfer, costs, chosen = nodes
    old, (m, k) = chosen[a], costs.shape
    _move_in_rows(limits, a * k + old, a * k + new)
    if len(cones.linear):
        add_node(cones, old, a, -1.0)
        add_node(cones, new, a, 1.0)
    for b in range(m):
        if b != a:
            for s in range(k):
                costs[b, s] += demand[b, a] * (transfer[s, new] - transfer[s, old])
                costs[b, s] += demand[a, b] * (transfer[new, s] - transfer[old, s])
    chosen[a] = new
    return costs[a, new] - costs[a, old]
