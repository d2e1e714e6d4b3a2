"""Overflow at a price, beside SCIP on the same mixed-integer cone program."""

from collections.abc import Iterator

import robusthub as rh

from .instances import ap, calibrated
from .integer_peers import TIME_LIMIT, integer_model
from .measure import Rows, seconds, timed

PEER_SECONDS = 20


def priced_cases() -> Iterator[tuple[str, str, rh.Network, rh.UncertaintySet, rh.Capacity]]:
    """A calibrated set, and a price of twice the mean cost of a unit."""
    for n, k in (100, 5), (100, 10), (200, 5), (200, 10):
        network, ellipsoid = calibrated(ap(n, k))
        free, total = rh.solve(network), network.demand.sum()
        busiest = rh.hub_loads(network, free.allocation)["load"].max()
        for name, limit in ("80% of the busiest load", 0.8 * busiest), ("Equal, 1.1 times the demand", 1.1 * total / k):
            yield f"AP{n}/{k}", name, network, ellipsoid, rh.Capacity(limit, overflow_price=2 * free.cost / total)


def overflow() -> Rows:
    rows = []
    for instance, limits, network, ellipsoid, capacity in priced_cases():
        for criterion in "mean", "worst":
            options = {"constraints": capacity, "criterion": criterion}
            ours, solution = timed(rh.solve, network, ellipsoid, time_limit=TIME_LIMIT, **options)
            # Under the mean, transport is certain, and the far smaller flow model holds for these distances.
            formulation = "lp3" if criterion == "mean" else "lp1"
            peer = integer_model("SCIP", network, ellipsoid, capacity, formulation, criterion, time_limit=PEER_SECONDS)
            result = "proven" if solution.status == "optimal" else f"gap {100 * solution.optimality_gap:.3f}%"
            row = {"Instance": instance, "Limits": limits, "Criterion": criterion, "Ours": seconds(ours)}
            rows.append(row | {"Result": result} | peer.beside(ours, solution.cost))
    return rows
