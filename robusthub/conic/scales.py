"""The units in which a model is written, so that a solver meets numbers of about 1."""

from typing import Any, NamedTuple

import numpy as np

from ..network import route_costs
from .layout import ModelLayout


class Scales(NamedTuple):
    """What 1 is in the user's numbers: of a route's cost, of an entry of the exposure, and of the objective."""

    route_cost: float
    exposure: float
    objective: float


def choose_scales(layout: ModelLayout) -> Scales:
    """The typical sizes at the nearest hubs, or under a ceiling at its level. The objective comes to 100 or more."""
    network = layout.network
    if layout.ceiling is None:
        costs = route_costs(network, layout.nearest).ravel()
        expected = layout.transport.value(layout.nearest)
    else:  # The nearest hubs may pay a huge cost.
        costs = np.full(network.demand.size, layout.ceiling.route_cost)
        expected = layout.ceiling.level
    route_cost = typical_size(costs[layout.flat_lanes], network.transfer, network.collection, network.distribution)
    total = typical_size(expected, network.demand.sum() * route_cost)

    entries = abs(layout.loadings) @ costs
    of_variables = layout.loadings[:, layout.flat_lanes]
    varies = np.diff(of_variables.indptr) > 0
    exposure = typical_size(entries[varies], entries, of_variables.data)
    return Scales(route_cost, exposure, total / max(len(layout.flat_lanes) / 100, 100))


def typical_size(*candidates: Any) -> float:
    """The mean size of the nonzero entries of the first candidate that has some, else 1."""
    for values in candidates:
        if np.any(values):
            return float(np.abs(values).sum() / np.count_nonzero(values))
    return 1.0
