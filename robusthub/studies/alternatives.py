"""How firm each node's hub is: the optimum in which the node may not use it."""

import copy
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..conic.settings import Conic
from ..constraints import Constraints
from ..errors import SolveError, status_after
from ..improve.moves import least_changes
from ..network import Network, as_network, restricted
from ..problem import Problem, pose
from ..solution import Solution, worst_status
from ..solving.settings import Settings
from ..solving.solver import Solver
from ..support.run import Run, bar
from ..uncertainty import UncertaintySet
from ..uncertainty.base import as_set
from .comparing.comparison import excess_pct
from .series import solve_first

#: Under a time limit, one node may take so many times its equal share. Most need far less than theirs.
GENEROSITY = 5


class Alternative(NamedTuple):
    """One node's row, but for its own hub."""

    next_hub: object = math.nan
    extra_cost: float = math.nan
    extra_pct: float = math.nan
    status: str = "skipped"


def alternatives_to(best: Solution, problem: Problem, settings: Settings, run: Run) -> pd.DataFrame:
    """The table of `alternatives`, for a problem's solution. The nodes that look closest to moving are solved first."""
    chosen = best.hub_positions
    has_choice = problem.network.allowed.sum(axis=1) > 1
    rows = [Alternative() if each else Alternative(status="infeasible") for each in has_choice]
    nodes: list[int] = []
    if not run.stopped:
        changes = least_changes(problem, chosen)
        nodes = [node for node in np.argsort(changes.min(axis=1), kind="stable").tolist() if has_choice[node]]
    for done, node in enumerate(nodes):
        if run.stopped:
            break
        run.line["task"] = bar(done, len(nodes), "nodes").__str__
        moved = chosen.copy()
        moved[node] = changes[node].argmin()
        try:
            rows[node] = _alternative(best, problem, node, moved, settings, run.share(GENEROSITY / (len(nodes) - done)))
        except KeyboardInterrupt:  # From a solve that had no allocation yet.
            run.interrupt.set()
    allocation = best.allocation
    table = pd.DataFrame(rows, index=allocation.index, dtype=object)
    table.insert(0, "hub", allocation)
    return table.astype({"extra_cost": float, "extra_pct": float, "status": str})


def _alternative(
    best: Solution, problem: Problem, node: int, moved: np.ndarray, settings: Settings, run: Run
) -> Alternative:
    """``moved`` is the best allocation with the node at another hub."""
    solver = Solver(_barring(problem, node, best.hub_positions[node]), settings, repeated=True)
    try:
        found = solver.solve(run, offers=[moved], bound=best.lower_bound)
    except SolveError as error:
        return Alternative(status=status_after(error))
    extra_pct = excess_pct(found.cost, best.cost)
    status = worst_status([found.status, best.status])
    extra_cost = found.cost - best.cost if extra_pct else 0.0
    return Alternative(problem.network.hubs[found.hub_positions[node]], extra_cost, extra_pct, status)


def _barring(problem: Problem, node: int, hub: int) -> Problem:
    """The problem in which one node may not use one hub. All else is shared."""
    allowed = problem.network.allowed.copy()
    allowed[node, hub] = False
    transport = copy.copy(problem.transport)
    transport.network = restricted(problem.network, allowed)
    return replace(problem, transport=transport)


def alternatives(
    network: Network,
    uncertainty: UncertaintySet | None = None,
    *,
    method: str | Conic = "auto",
    constraints: Constraints | None = None,
    criterion: str = "worst",
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool | None = None,
) -> pd.DataFrame:
    """How firm each node's hub is: the optimum in which the node may not use it, against the optimum itself.

    Other nodes may move as well, so this can cost less than moving the one node alone.

    Parameters
    ----------
    network, uncertainty, method, constraints, criterion, seed, progress
        As for `solve`.
    time_limit
        Seconds for the whole call. The nodes that look closest to moving are solved first. At the limit, or on
        Ctrl-C, the rest are "skipped".

    Returns
    -------
    pandas.DataFrame
        By node: its ``hub``; its ``next_hub`` when it may not use that one; the ``extra_cost`` and ``extra_pct`` of
        that optimum; and the ``status``, which is "optimal" only if both optima are proven. A node that can use no
        other hub is "infeasible", and has NaN in the three columns between.

    Raises
    ------
    InputError, InfeasibleError, SolveError
        As `solve` does.

    Examples
    --------
    >>> import robusthub as rh
    >>> table = rh.alternatives(*rh.datasets.example())
    >>> table.nsmallest(1, "extra_cost")[["hub", "next_hub"]].to_dict("index")
    {'Ljubljana': {'hub': 'Milan', 'next_hub': 'Vienna'}}
    """
    with Run(time_limit, progress) as run:
        network = as_network(network)
        uncertainty = None if uncertainty is None else as_set(uncertainty, network)
        problem, settings = pose(network, uncertainty, constraints, criterion), Settings(method, seed)
        best = solve_first(Solver(problem, settings).solve_or_explain, run)
        return alternatives_to(best, problem, settings, run)
