"""Listing sets of hubs and bounding each by itself: the stronger bound where distances are far from a metric."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ..support.compiling import summing_kernel
from ..support.tolerances import CANCELLATION
from .candidates import Candidates, Hubs
from .costs import HubCosts, Routing, separable_costs
from .numerics import HUGE
from .potentials import Potentials


def listed_sets(candidates: Candidates, batch_size: int) -> Iterator[np.ndarray]:
    """Every set, as the rows of arrays."""
    for picks in candidates.picks:
        combinations = itertools.combinations(candidates.free.tolist(), picks)
        for left in range(math.comb(len(candidates.free), picks), 0, -batch_size):
            size = min(left, batch_size)
            picked = np.fromiter(itertools.chain.from_iterable(combinations), np.intp, size * picks)
            yield np.hstack([np.tile(candidates.required, (size, 1)), picked.reshape(size, picks)])


def star_bounds(costs: HubCosts, sets: np.ndarray) -> np.ndarray:
    """A lower bound for each row of hubs. It is inf for one whose limits cannot hold the demand.

    In a *star*, an origin has one hub, but each of its lanes picks the hub at the other end. A node keeps half of its
    access cost for its own star, and spreads the other half over the demand that reaches it.
    """
    inflow = costs.demand.sum(axis=0)
    kept = np.where(inflow > 0, 0.5, 1.0)
    spread = (1 - kept) / np.maximum(inflow, 1e-100)
    sent = _onward_costs(costs, spread, sets) @ costs.arriving
    bounds = _cheapest_stars(costs, kept, sent, sets) + costs.opening[sets].sum(axis=1)
    has_room = costs.limit[sets].sum(axis=1) >= costs.total_load
    return np.where(has_room, bounds * (1 - CANCELLATION) - costs.error, np.inf)


@summing_kernel
def _onward_costs(costs: HubCosts, spread: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """[hub of each set, node]: the least cost of one unit from the hub to the node, with its share of the access."""
    k, n = sets.shape[1], len(spread)
    onward, last_leg = np.empty((sets.size, n)), np.empty(n)
    for row in range(len(sets)):
        for t in range(k):
            for j in range(n):
                last_leg[j] = costs.access[sets[row, t], j] * spread[j]
            for s in range(k):
                transfer, least = costs.transfer[sets[row, s], sets[row, t]], onward[row * k + s]
                for j in range(n):
                    least[j] = min(least[j] if t else HUGE, transfer + last_leg[j])
    return onward


@summing_kernel
def _cheapest_stars(costs: HubCosts, kept: np.ndarray, sent: np.ndarray, sets: np.ndarray) -> np.ndarray:
    """For each set, the sum of each node's cheapest star. ``sent`` is what its lanes cost from each hub on."""
    k, n = sets.shape[1], len(kept)
    totals, least = np.empty(len(sets)), np.empty(n)
    for row in range(len(sets)):
        for s in range(k):
            access, lanes = costs.access[sets[row, s]], sent[row * k + s]
            for i in range(n):
                least[i] = min(least[i] if s else HUGE, access[i] * kept[i] + lanes[i])
        total = 0.0
        for i in range(n):
            total += least[i]
        totals[row] = total
    return totals


def stars_win(costs: HubCosts, potentials: Potentials, hubs: Hubs, chosen: np.ndarray) -> bool:
    """Whether the stars bound this set more closely than potentials can, given its best allocation."""
    held = np.array(hubs, dtype=np.intp)
    routing = Routing(costs.demand, costs.arriving, costs.access[held], costs.error)
    heights = potentials.around(held)
    separable = separable_costs(routing, heights[held], heights[held[chosen]])
    by_potentials = separable[chosen, np.arange(len(chosen))].sum() + costs.opening[held].sum()
    return bool(star_bounds(costs, held[None])[0] > by_potentials)
