"""One hub's part of the Lagrangian relaxation: which nodes it serves, at their prices.

A hub's limit enters through a *toll* on each unit of load. Any toll gives a bound on a hard limit. An overflow at a
price P is at least ``toll * excess`` for any toll up to P. Scarf's bound on a mean overflow is at least
``toll * excess + sqrt(toll * (P - toll)) * deviation``, so there the deviation pays a toll too.
"""

from typing import NamedTuple

import numpy as np

from ..support.compiling import summing_kernel
from .numerics import HUGE

#: How often the range of a mean overflow's tolls is halved.
HALVINGS = 16


class Knapsacks(NamedTuple):
    """The candidates' part of `HubCosts`, a row each. The first ``required`` are open, and ``fewest`` to ``most``."""

    hubs: np.ndarray
    opening: np.ndarray
    load: np.ndarray
    deviation: np.ndarray
    limit: np.ndarray
    price: np.ndarray
    has_deviations: bool
    required: int
    fewest: int
    most: int
    #: As in `Candidates`, with 0 for the required.
    zone: np.ndarray
    n_zones: int


@summing_kernel
def hub_value(
    problem: Knapsacks, separable: np.ndarray, prices: np.ndarray, hub: int, toll: float, deviation_toll: float
) -> float:
    """A hub's opening cost less its refunds, at some tolls. It always serves itself."""
    costs, load, deviation, own = separable[hub], problem.load[hub], problem.deviation[hub], problem.hubs[hub]
    refunds = 0.0
    if toll == 0:
        for i in range(len(prices)):
            refunds += max(prices[i] - costs[i], 0.0)
    elif deviation_toll == 0:
        for i in range(len(prices)):
            refunds += max(prices[i] - costs[i] - toll * load[i], 0.0)
    else:
        for i in range(len(prices)):
            refunds += max(prices[i] - costs[i] - toll * load[i] - deviation_toll * deviation[i], 0.0)
    refunds += min(prices[own] - costs[own] - toll * load[own] - deviation_toll * deviation[own], 0.0)
    return problem.opening[hub] - refunds - toll * problem.limit[hub]


@summing_kernel
def best_tolls(
    problem: Knapsacks, separable: np.ndarray, prices: np.ndarray, hub: int, served: np.ndarray
) -> tuple[float, float]:
    """The tolls on a hub's load and on its deviation that give it the highest value. It fills in ``served``."""
    if problem.has_deviations and problem.price[hub] > 0:
        return _fill_on_average(problem, separable, prices, hub, served)
    return _fill(problem, separable, prices, hub, served), 0.0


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
        toll = high = min(2 * high, problem.price[hub])
        high_saving, high_load = _taken(served, load, high)
    for _ in range(30 if high_load <= room < low_load else 0):
        toll = min(max((low_saving - high_saving) / (low_load - high_load), 0.0), problem.price[hub])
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


@summing_kernel
def _fill_on_average(
    problem: Knapsacks, separable: np.ndarray, prices: np.ndarray, hub: int, served: np.ndarray
) -> tuple[float, float]:
    """The same for a hub that pays for its mean overflow. The value is concave in the toll, so bisection finds it."""
    load, deviation, own, price = problem.load[hub], problem.deviation[hub], problem.hubs[hub], problem.price[hub]
    for i in range(len(prices)):
        served[i] = prices[i] - separable[hub, i]
    served[own] = HUGE
    low, high, low_slope, high_slope = 0.0, 1.0, 0.0, 0.0
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        toll, deviation_toll = _tolls_at(middle, price)
        excess, spread = -problem.limit[hub], 0.0
        for i in range(len(prices)):
            pays = served[i] > toll * load[i] + deviation_toll * deviation[i]
            excess += load[i] if pays else 0.0
            spread += deviation[i] if pays else 0.0
        slope = 2 * middle * (1 - middle) * excess + (1 - 2 * middle) * spread
        if slope > 0:
            low, low_slope = middle, slope
        else:
            high, high_slope = middle, slope
    part = high_slope / (high_slope - low_slope) if high_slope < low_slope else 0.0
    (low_toll, low_deviation_toll), (toll, deviation_toll) = _tolls_at(low, price), _tolls_at(high, price)
    for i in range(len(prices)):
        at_low = served[i] > low_toll * load[i] + low_deviation_toll * deviation[i]
        at_high = served[i] > toll * load[i] + deviation_toll * deviation[i]
        served[i] = part * at_low + (1 - part) * at_high
    return (low_toll, low_deviation_toll) if low == 0 else (toll, deviation_toll)


@summing_kernel
def _tolls_at(along: float, price: float) -> tuple[float, float]:
    """The two tolls of a mean overflow lie on a half circle. These are the ones at a point from 0 to 1 along it."""
    scale = price / (along**2 + (1 - along) ** 2)
    return scale * along**2, scale * along * (1 - along)
