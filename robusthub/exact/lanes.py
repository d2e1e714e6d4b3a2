"""Kernels that work straight from the network, before any table of pairs exists."""

from typing import NamedTuple

import numpy as np

from ..network import UnitCosts
from ..support.compiling import kernel
from ..support.threads import on_threads, row_ranges

#: The node and the hub of each of some choices.
Choices = tuple[np.ndarray, np.ndarray]
#: Pairs of choices that one call of a kernel may visit before the clock is read again.
SLICE = 2_000_000
#: The nodes whose columns are copied together.
STARS = 16


class Penalty(NamedTuple):
    """What a lane pays for its risk: ``min(weight * (sigma * f / radius)^q, cap)``.

    For q = inf, a lane whose ``sigma * f`` reaches the radius pays ``cap`` and nothing else.
    """

    weight: float = 0.0
    radius: float = 1.0
    q: float = 2.0
    cap: float = 0.0


class Lanes(NamedTuple):
    """A cost that is a sum: ``demand * f`` and the penalty on each lane, and a price on each choice.

    A demand may be negative, and a price may not. The arrays are read-only: `lanes_of` makes them so.
    """

    demand: np.ndarray
    sigma: np.ndarray
    collection: np.ndarray
    transfer: np.ndarray
    distribution: np.ndarray
    prices: np.ndarray
    penalty: Penalty


class Star(NamedTuple):
    """The lanes of one node, by the node at their other end. Each array is contiguous."""

    node: int
    sent: np.ndarray
    received: np.ndarray
    sigma_sent: np.ndarray
    sigma_received: np.ndarray


def frozen(array: np.ndarray) -> np.ndarray:
    """A read-only view in C order: the one kind of array that the kernels are compiled for."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def lanes_of(
    costs: UnitCosts,
    demand: np.ndarray,
    prices: np.ndarray | None = None,
    sigma: np.ndarray | None = None,
    penalty: Penalty | None = None,
) -> Lanes:
    """The cost of routing some (n, n) demand at these unit costs."""
    return Lanes(
        frozen(demand),
        frozen(demand if sigma is None else sigma),
        frozen(costs.collection),
        frozen(costs.transfer),
        frozen(costs.distribution),
        frozen(np.zeros(costs.collection.shape) if prices is None else prices),
        penalty or Penalty(),
    )


@kernel
def lane_cost(demand: float, sigma: float, f: float, penalty: Penalty) -> float:
    """What one lane pays at the route cost f."""
    if penalty.weight == 0:
        return demand * f
    ratio = sigma * f * (1 / penalty.radius)
    if penalty.q == 2:
        return demand * f + min(penalty.weight * ratio * ratio, penalty.cap)
    if penalty.q == np.inf:
        return penalty.cap if ratio >= 1 else demand * f
    return demand * f + min(penalty.weight * ratio**penalty.q, penalty.cap)


@kernel
def copy_columns(lanes: Lanes, nodes: np.ndarray, columns: np.ndarray) -> None:
    """Copy the demand and the sigma that some nodes receive into the (nodes, 2, n) ``columns``.

    Each column is read many times, and in a large network every entry of it lies on another page of memory.
    """
    for j in range(len(lanes.demand)):
        for a in range(len(nodes)):
            columns[a, 0, j] = lanes.demand[j, nodes[a]]
            columns[a, 1, j] = lanes.sigma[j, nodes[a]] if lanes.penalty.weight else 0.0


@kernel
def star_of(lanes: Lanes, i: int, columns: np.ndarray) -> Star:
    """Node i's lanes, given its (2, n) part of the copied columns."""
    return Star(i, lanes.demand[i], columns[0], lanes.sigma[i], columns[1])


@kernel
def pair_costs(lanes: Lanes, star: Star, s: int, nodes: np.ndarray, hubs: np.ndarray, out: np.ndarray) -> None:
    """out[c]: both lanes between the star's node at hub s and ``nodes[c]`` at ``hubs[c]``; 0 for the node itself."""
    _, _, collection, transfer, distribution, _, penalty = lanes
    i, sent, received, sigma_sent, sigma_received = star
    leaving, arriving = collection[i, s], distribution[i, s]
    for c in range(len(nodes)):
        j, t = nodes[c], hubs[c]
        there = leaving + transfer[s, t] + distribution[j, t]
        back = collection[j, t] + transfer[t, s] + arriving
        cost = lane_cost(sent[j], sigma_sent[j], there, penalty)
        cost += lane_cost(received[j], sigma_received[j], back, penalty)
        out[c] = 0.0 if j == i else cost


@kernel
def lone_cost(lanes: Lanes, i: int, s: int) -> float:
    """What node i costs at hub s whatever the others do: its price, and its lane to itself."""
    f = lanes.collection[i, s] + lanes.distribution[i, s]
    return lanes.prices[i, s] + lane_cost(lanes.demand[i, i], lanes.sigma[i, i], f, lanes.penalty)


def total_cost(lanes: Lanes, nodes: np.ndarray, hubs: np.ndarray) -> float:
    """The cost of some nodes at given hubs, with all lanes among them."""
    return sum(on_threads(lambda rows: _cost_from(lanes, nodes, hubs, rows.start, rows.stop), row_ranges(len(nodes))))


@kernel
def _cost_from(lanes: Lanes, nodes: np.ndarray, hubs: np.ndarray, first: int, last: int) -> float:
    demand, sigma, collection, transfer, distribution, prices, penalty = lanes
    total, arriving = 0.0, np.empty(len(nodes))
    for b in range(len(nodes)):
        arriving[b] = distribution[nodes[b], hubs[b]]
    for a in range(first, last):
        i, s = nodes[a], hubs[a]
        row = prices[i, s]
        for b in range(len(nodes)):
            j, t = nodes[b], hubs[b]
            f = collection[i, s] + transfer[s, t] + arriving[b]
            row += lane_cost(demand[i, j], sigma[i, j], f, penalty)
        total += row
    return total


@kernel
def fill_table(
    lanes: Lanes, fixed: Choices, free: Choices, first: int, last: int, cap: float, own: np.ndarray, pairs: np.ndarray
) -> None:
    """For the free choices ``first`` to ``last``: the cost with the fixed nodes, and with each free choice.

    No entry is set above ``cap``.
    """
    nodes, hubs = free
    with_fixed, columns = np.empty(len(fixed[0])), np.empty((1, 2, len(lanes.demand)))
    for c in range(first, last):
        if c == first or nodes[c] != nodes[c - 1]:
            copy_columns(lanes, nodes[c : c + 1], columns)
        star = star_of(lanes, nodes[c], columns[0])
        pair_costs(lanes, star, hubs[c], fixed[0], fixed[1], with_fixed)
        total = lone_cost(lanes, nodes[c], hubs[c])
        for cost in with_fixed:
            total += cost
        own[c] = min(total, cap)
        row = pairs[c]
        pair_costs(lanes, star, hubs[c], nodes, hubs, row)
        for other in range(len(row)):
            row[other] = min(row[other], cap)


@kernel
def choices(mask: np.ndarray) -> Choices:
    """The nodes and hubs of an (n, k) mask, node by node. Unsigned, since Numba indexes fastest with those."""
    nodes, hubs, count = np.empty(mask.size, dtype=np.uintp), np.empty(mask.size, dtype=np.uintp), 0
    for i in range(mask.shape[0]):
        for s in range(mask.shape[1]):
            nodes[count], hubs[count] = i, s
            count += mask[i, s]
    return nodes[:count], hubs[:count]
