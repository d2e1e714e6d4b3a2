"""A lower bound over many sets of hubs, by Lagrangian relaxation of "one hub for each node".

Each node pays a *price*. An open hub refunds each node what it would save on its price there, as far as the hub's
capacity goes, and the hubs that refund most beyond their opening cost are opened. That bounds the separable cost of
`potentials` from below, whatever the prices are. Subgradient steps move the prices towards nodes that have one hub
each. Between them the separable costs move too, towards those that are tightest for the last steps' mean allocation:
at its worst demand, with each lane pointing from its origin's mean hub to its destination's. Any average of valid
separable costs is valid.
"""

from typing import NamedTuple

import numpy as np

from ..support.compiling import finite_kernel, summing_kernel
from ..support.run import Run
from ..support.tolerances import CANCELLATION
from .candidates import Candidates
from .costs import CostModel, HubCosts, Routing, separable_costs
from .numerics import HUGE
from .potentials import Potentials

#: One call of `relax` takes this many rounds, each of some steps in the prices and one in the separable costs.
ROUNDS, STEPS = 12, 15
#: Each round's steps are this share of the last round's.
DECAY = 0.85
#: The weight of the new separable costs in the first round, and of the newest allocation in the mean one.
COST_WEIGHT, ALLOCATION_WEIGHT = 0.45, 0.08
#: The share of the last direction that the next one keeps.
MOMENTUM = 0.6


class Duals(NamedTuple):
    """What a bound is made of: (n,) prices, and [hub, node] separable costs with their rounding error."""

    prices: np.ndarray
    hubs: np.ndarray
    separable: np.ndarray
    error: float

    def rows(self, hubs: np.ndarray) -> np.ndarray:
        """The separable costs of some of the hubs."""
        row_of = np.zeros(len(self.prices), dtype=np.intp)
        row_of[self.hubs] = np.arange(len(self.hubs))
        return np.asarray(self.separable[row_of[hubs]])


class HubBound(NamedTuple):
    """A bound and its duals. The arrays have an entry for each free candidate."""

    bound: float
    duals: Duals
    #: Bounds on the sets that hold the candidate, and on those that do not.
    if_open: np.ndarray
    if_closed: np.ndarray
    #: The share of the last steps in which it was open.
    openness: np.ndarray
    rounds: int


class Knapsacks(NamedTuple):
    """The candidates' part of `HubCosts`, a row each. The first ``required`` are open, and ``fewest`` to ``most``."""

    hubs: np.ndarray
    opening: np.ndarray
    load: np.ndarray
    limit: np.ndarray
    required: int
    fewest: int
    most: int
    #: As in `Candidates`, with 0 for the required.
    zone: np.ndarray
    n_zones: int


class Subgradients(NamedTuple):
    """What the steps carry along, and change in place."""

    #: By node: the prices, the best of the last call, the last direction, and how far each price moves along it.
    prices: np.ndarray
    best_prices: np.ndarray
    direction: np.ndarray
    stride: np.ndarray
    #: By candidate: the price of a unit of its capacity, and as in `HubBound`.
    tolls: np.ndarray
    if_open: np.ndarray
    if_closed: np.ndarray
    #: [candidate, node]: the mean of the last steps' allocations.
    shares: np.ndarray


def first_duals(costs: HubCosts, candidates: Candidates, n_hubs: int) -> Duals:
    """Duals to start from, if about that many hubs will open: a node pays what a fairly near hub would cost it."""
    hubs = candidates.nodes
    ranked = np.sort(costs.separable[hubs], axis=0)
    prices = ranked[len(hubs) // (3 * n_hubs)]
    return Duals(np.where(prices < costs.barred, prices, ranked[0]), hubs, costs.separable[hubs], costs.error)


def relax(
    model: CostModel | None,
    potentials: Potentials,
    costs: HubCosts,
    candidates: Candidates,
    duals: Duals,
    cutoff: float,
    run: Run,
) -> HubBound:
    """Raise the bound over these sets from the duals given, for a few rounds or until it reaches the cutoff.

    The demand moves within the set of ``model``. Without one, it stays that of ``costs``.
    """
    hubs = candidates.nodes
    m, n, required = len(hubs), len(duals.prices), len(candidates.required)
    fewest, most = required + candidates.picks[0], required + candidates.picks[-1]
    zone = np.append(np.zeros(required, dtype=np.intp), candidates.zone)
    problem = Knapsacks(
        hubs, costs.opening[hubs], costs.load[hubs], costs.limit[hubs], required, fewest, most, zone, candidates.n_zones
    )
    volume = costs.demand.sum(axis=0) + costs.demand.sum(axis=1)
    ascent = Subgradients(
        prices=duals.prices.copy(),
        best_prices=duals.prices.copy(),
        direction=np.zeros(n),
        stride=volume / (volume.mean() or 1.0) + 0.05,
        tolls=np.zeros(m),
        if_open=np.full(m, -HUGE),
        if_closed=np.full(m, -HUGE),
        shares=np.zeros((m, n)),
    )
    routing = Routing(costs.demand, costs.arriving, costs.access[hubs], costs.error)
    allowed = routing.access < costs.barred
    separable, error, bound = np.where(allowed, duals.rows(hubs), costs.barred), duals.error, -HUGE
    for done in range(ROUNDS):
        pace = DECAY**done
        value = ascend(problem, separable, ascent, cutoff, error, pace)
        if value > bound:
            bound, duals = value, Duals(ascent.best_prices.copy(), hubs, separable, error)
        if bound >= cutoff or run.stopped or done == ROUNDS - 1:
            break
        shares = ascent.shares.copy()
        shares[separable.argmin(axis=0), np.arange(n)] += 1e-3  # For a node that had no hub of late.
        shares /= shares.sum(axis=0)
        if model and done % 2 == 0:
            routing = model.routing(model.costliest_demand(hubs, shares), hubs)
        openness = ascent.shares[np.arange(m), hubs]
        most_open = np.argsort(-openness, kind="stable")[: 2 * round(openness.sum() + 0.5)]
        heights = potentials.around(hubs[most_open])
        # Of a lane inside one hub, the ends' own places decide the direction.
        places = shares.T @ heights[hubs] + 0.005 * heights
        tightest = separable_costs(routing, heights[hubs], places)
        change = np.where(allowed, COST_WEIGHT * pace * (tightest - separable), 0)
        separable, error = separable + change, max(error, routing.error)
        ascent.prices[:] += np.einsum("hi,hi->i", change, shares)  # So that each node's savings stay as they were.
    free = np.arange(required, m)
    openness = ascent.shares[free, hubs[free]]
    return HubBound(bound, duals, ascent.if_open[free], ascent.if_closed[free], openness, done + 1)


@finite_kernel
def ascend(
    problem: Knapsacks, separable: np.ndarray, ascent: Subgradients, cutoff: float, error: float, pace: float
) -> float:
    """Take some subgradient steps in the prices. Returns the best bound that they met."""
    m, n = separable.shape
    prices, direction, shares = ascent.prices, ascent.direction, ascent.shares
    values, is_open, served = np.empty(m), np.empty(m, dtype=np.bool_), np.empty((m, n))
    best = -HUGE
    weight = (1 - ALLOCATION_WEIGHT) ** STEPS
    for hub in range(m):
        for i in range(n):
            shares[hub, i] *= weight
    for _ in range(STEPS):
        _open_hubs(problem, separable, ascent, values, is_open, served)
        bound = size = 0.0
        for i in range(n):
            bound += prices[i]
            size += abs(prices[i])
            direction[i] = 1 + MOMENTUM * direction[i]
        weight /= 1 - ALLOCATION_WEIGHT
        for hub in range(m):
            if is_open[hub]:
                bound += values[hub]
                size += abs(values[hub]) + problem.opening[hub] + ascent.tolls[hub] * problem.limit[hub]
                for i in range(n):
                    direction[i] -= served[hub, i]
                    shares[hub, i] += ALLOCATION_WEIGHT * weight * served[hub, i]
        bound -= CANCELLATION * size + error
        _bound_each_hub(problem, values, is_open, bound, ascent)
        if bound > best:
            best = bound
            for i in range(n):
                ascent.best_prices[i] = prices[i]
        if bound >= cutoff:
            break
        length = 0.0
        for i in range(n):
            length += ascent.stride[i] * direction[i] ** 2
        # The aim is a little past the cutoff, so that the steps do not die away just short of it.
        shortfall = min(cutoff - bound + 0.2 * (cutoff - best) + 1e-4 * cutoff, 0.3 * size + 1e-9 * cutoff)
        step = pace * shortfall / max(length, 1.0)
        for i in range(n):
            prices[i] += step * ascent.stride[i] * direction[i]
    return best


@summing_kernel
def _open_hubs(
    problem: Knapsacks,
    separable: np.ndarray,
    ascent: Subgradients,
    values: np.ndarray,
    is_open: np.ndarray,
    served: np.ndarray,
) -> None:
    """Solve the relaxation: each hub's opening cost less its refunds, which hubs open, and whom these serve.

    A hub's value holds at any toll. The best toll is found only for a hub that would open at its last one.
    """
    m = len(separable)
    prices, exact = ascent.prices, np.zeros(m, dtype=np.bool_)
    for hub in range(m):
        values[hub] = _value(problem, separable, prices, hub, ascent.tolls[hub])
        is_open[hub] = False
    opened = 0
    while opened < problem.most:
        hub = opened
        if opened >= problem.required:
            least, zone = HUGE, opened - problem.required + 1
            for other in range(problem.required, m):
                is_eligible = zone > problem.n_zones or problem.zone[other] == zone
                if is_eligible and not is_open[other] and values[other] < least:
                    hub, least = other, values[other]
            if opened >= problem.fewest and least >= 0:
                break
        if exact[hub]:
            is_open[hub] = True
            opened += 1
            continue
        exact[hub] = True
        toll = _fill(problem, separable, prices, hub, served[hub])
        if toll != ascent.tolls[hub]:
            ascent.tolls[hub] = toll
            values[hub] = _value(problem, separable, prices, hub, toll)


@summing_kernel
def _value(problem: Knapsacks, separable: np.ndarray, prices: np.ndarray, hub: int, toll: float) -> float:
    """A hub's opening cost less its refunds, when each unit of load pays a toll. It always serves itself."""
    costs, load, own = separable[hub], problem.load[hub], problem.hubs[hub]
    refunds = 0.0
    if toll == 0:
        for i in range(len(prices)):
            refunds += max(prices[i] - costs[i], 0.0)
    else:
        for i in range(len(prices)):
            refunds += max(prices[i] - costs[i] - toll * load[i], 0.0)
    refunds += min(prices[own] - costs[own] - toll * load[own], 0.0)
    return problem.opening[hub] - refunds - toll * problem.limit[hub]


@summing_kernel
def _fill(problem: Knapsacks, separable: np.ndarray, prices: np.ndarray, hub: int, served: np.ndarray) -> float:
    """Solve a hub's continuous knapsack, whose loads may be negative, into ``served``. Returns its toll.

    The refunds are convex in the toll. Each try is where the tangents at a toll too low and one too high meet.
    """
    n, costs, load, own = len(prices), separable[hub], problem.load[hub], problem.hubs[hub]
    room = problem.limit[hub] - load[own]
    for i in range(n):
        served[i] = prices[i] - costs[i]
    served[own] = -HUGE
    low = high = toll = 0.0
    low_saving, low_load = _taken(served, load, low)
    high_saving, high_load, part = low_saving, low_load, 0.0
    if low_load > room:
        for i in range(n):
            if load[i] > 1e-9 * abs(low_load - room):
                high = max(high, served[i] / load[i])
        toll = high = 2 * high
        high_saving, high_load = _taken(served, load, high)
    for _ in range(30 if high_load <= room < low_load else 0):
        toll = max((low_saving - high_saving) / (low_load - high_load), 0.0)
        part = (room - high_load) / (low_load - high_load)
        saving, taken = _taken(served, load, toll)
        if taken >= low_load or taken <= high_load:
            break
        if taken > room:
            low, low_saving, low_load = toll, saving, taken
        else:
            high, high_saving, high_load = toll, saving, taken
    for i in range(n):
        served[i] = part * (served[i] > low * load[i]) + (1 - part) * (served[i] > high * load[i])
    served[own] = 1
    return toll


@summing_kernel
def _taken(savings: np.ndarray, load: np.ndarray, toll: float) -> tuple[float, float]:
    """The savings and the load of the nodes that save more than their toll."""
    saving = taken = 0.0
    for i in range(len(savings)):
        pays = savings[i] > toll * load[i]
        saving += savings[i] if pays else 0.0
        taken += load[i] if pays else 0.0
    return saving, taken


@finite_kernel
def _bound_each_hub(
    problem: Knapsacks, values: np.ndarray, is_open: np.ndarray, bound: float, ascent: Subgradients
) -> None:
    """Raise the bounds with each free hub open and closed: to go against the relaxation costs one exchange."""
    zone, zones = problem.zone, problem.n_zones + 1
    held, worst_open, best_closed = np.zeros(zones), np.full(zones, -HUGE), np.full(zones, HUGE)
    for hub in range(problem.required, len(values)):
        if is_open[hub]:
            worst_open[zone[hub]] = max(worst_open[zone[hub]], values[hub])
            held[zone[hub]] += 1
        else:
            best_closed[zone[hub]] = min(best_closed[zone[hub]], values[hub])
    # The hub that could leave or enter for one of any zone. A value of 0 stands for none.
    opened = problem.required + held.sum()
    leaving = 0.0 if opened < problem.most else -HUGE
    entering = 0.0 if opened > problem.fewest else HUGE
    for at in range(zones):
        entering = min(entering, best_closed[at])
        if at == 0 or held[at] > 1:
            leaving = max(leaving, worst_open[at])
    for hub in range(problem.required, len(values)):
        at = zone[hub]
        if is_open[hub]:
            extra = (entering if at == 0 or held[at] > 1 else best_closed[at]) - values[hub]
            ascent.if_closed[hub] = max(ascent.if_closed[hub], bound + extra * (1 - CANCELLATION))
        else:
            extra = values[hub] - max(leaving, worst_open[at])
            ascent.if_open[hub] = max(ascent.if_open[hub], bound + extra * (1 - CANCELLATION))
