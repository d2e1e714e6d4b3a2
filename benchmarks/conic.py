"""The conic method, model building included."""

import resource

import robusthub as rh

from . import peers
from .instances import ap, ball
from .measure import Rows, apart, off, peak_megabytes, ratio, seconds, timed


def _alone(n: int, p: float, presolve: bool) -> tuple[float, float, float, rh.Solution]:
    network = ap(n, 10)
    uncertainty = ball(network, p)
    exact = timed(rh.solve, network, uncertainty, method="exact")[0]
    spent, solution = timed(rh.solve, network, uncertainty, method=rh.Conic(presolve=presolve))
    solver = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6  # A large model has its own process.
    return spent, peak_megabytes() + solver, exact, solution


def conic() -> Rows:
    rows, first = [], {}
    for n, p, presolve in (200, 2, True), (200, 1.5, True), (100, 2, True), (100, 2, False):
        spent, memory, exact, solution = apart(_alone, n, p, presolve)
        rows.append(
            {
                "Instance": f"AP{n}/10, p = {p:g}" + ("" if presolve else ", no presolve"),
                "Time": seconds(spent),
                "Peak memory": f"{memory:,.0f} MB",
                "Optimality gap": f"{100 * solution.optimality_gap:.4f}%",
                "Times the presolved": ratio(spent / first.setdefault((n, p), spent)),
                'Times `"exact"`': ratio(spent / exact),
            }
        )
    return rows


def rsome() -> Rows:
    network = ap(50, 5).with_uniform_transfer()
    uncertainty = ball(network)
    ours, solution = timed(rh.solve, network, uncertainty, method="conic")
    plain, value = timed(lambda: rh.formulate(network, uncertainty).solve())
    theirs, peer_value = timed(peers.rsome, network, uncertainty)
    return [
        {"Tool": name, "Time": seconds(spent), "Times ours": ratio(spent / ours), "Bound, against RSOME's": result}
        for name, spent, result in (
            ('`method="conic"`', ours, off(solution.lower_bound, peer_value)),
            ("`formulate(...).solve()`", plain, off(value, peer_value)),
            ("RSOME on ECOS", theirs, f"{peer_value:,.0f}"),
        )
    ]
