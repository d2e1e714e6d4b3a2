"""This version beside version 0.2, on the work of other tables. No peer runs here."""

from statistics import geometric_mean

import numpy as np

import robusthub as rh

from .exact import nominal_cases
from .instances import ap_optima, ap_region
from .measure import Rows, beside_release, seconds, timed
from .pricing import Case, capacity_cases, packing_cases, set_cases

#: The two versions take turns, and the best time of each counts, since the machine is noisy.
ROUNDS = 3


def _nominal() -> list[float]:
    return [timed(rh.solve, network, method="exact")[0] for network in nominal_cases().values()]


def _solve(case: Case) -> float:
    return timed(rh.solve, case.network, case.uncertainty, constraints=case.capacity, time_limit=10)[0]


def _sets() -> list[float]:
    return [*map(_solve, set_cases())]


def _capacities() -> list[float]:
    """The last packing problem takes its whole time limit under both versions, and is left out."""
    return [*map(_solve, [*capacity_cases(), *packing_cases()][:-1])]


def _locate() -> list[float]:
    return [timed(rh.locate, ap_region(n), k)[0] for n, k in ap_optima() if n >= 50]


def _small() -> list[float]:
    network, ball = rh.datasets.example()
    works = (rh.solve, network), (rh.solve, network, ball), (rh.compare, network, ball), (rh.frontier, network, ball)
    return [timed(*work)[0] for work in works]


WORK = {
    "Nominal solves, as beside toulbar2": _nominal,
    "Other sets": _sets,
    "Capacities": _capacities,
    "`locate`, AP50 to AP200": _locate,
    "`solve`, `compare` and `frontier` on the example": _small,
}


def release() -> Rows:
    rows = []
    for name, work in WORK.items():
        now, before = np.min([beside_release(work) for _ in range(ROUNDS)], axis=0)
        ratios = [ours / theirs for ours, theirs in zip(now, before, strict=True)]
        rows.append(
            {
                "Work": name,
                "Cases": len(ratios),
                "In all": seconds(sum(now)),
                "Version 0.2": seconds(sum(before)),
                "Our time over its, geometric mean": f"{geometric_mean(ratios):.2f}",
                "At most": f"{max(ratios):.2f}",
            }
        )
    return rows
