"""What the loss of each hub would cost, if only its own nodes move."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ...conic.settings import Conic
from ...constraints import Constraints
from ...errors import InfeasibleError
from ...network import Network, as_network, restricted
from ...problem import pose
from ...solving.settings import Settings
from ...solving.solver import Solver
from ...support.labels import printable
from ...support.run import Run, bar
from ...uncertainty import UncertaintySet
from ..comparing.comparison import excess_pct
from .case import Case, NoAnswer, given_case, moves, solved_case
from .proposals import answered_in_turn


def without_hubs(network: Network, chosen: np.ndarray, closed: np.ndarray) -> Network:
    """The network in which the nodes of the ``closed`` hubs, a (k,) mask, must leave them, and all others stay."""
    if closed.all():
        raise InfeasibleError("No other hub is left.")
    choices = network.allowed & ~closed
    choices[~choices.any(axis=1)] = ~closed
    stays = np.eye(len(closed), dtype=bool)[chosen]
    return restricted(network, np.where(closed[chosen, None], choices, stays))


def outage_cases(today: Case, constraints: Constraints | None, settings: Settings, run: Run) -> list[Case | NoAnswer]:
    """A case for each hub of an allocation in use, in which that hub has closed."""
    network = today.network

    def solved(hub: int, name: str, share: Run) -> Case:
        run.line["task"] = lambda: bar(hub, len(network.hubs), "hubs")
        rest = without_hubs(network, today.hub_positions, np.arange(len(network.hubs)) == hub)
        problem = pose(rest, today.uncertainty, constraints, today.criterion)
        return solved_case(name, Solver(problem, settings).solve_or_explain(share))

    return answered_in_turn([f"Without {hub}" for hub in network.hubs], solved, run)


def outage_table(today: Case, cases: list[Case | NoAnswer]) -> pd.DataFrame:
    """The table of `outages`."""
    rows = []
    for hub, case in enumerate(cases):
        row = {"moved": np.count_nonzero(today.hub_positions == hub), "status": case.status, "note": case.note}
        if isinstance(case, Case):
            takers = Counter(moves(today, case)["hub"]).most_common()
            row |= {"cost": case.cost, "extra_pct": excess_pct(case.cost, today.cost)}
            row["new_hubs"] = ", ".join(f"{printable(taker)} ({nodes:,})" for taker, nodes in takers)
        rows.append({"new_hubs": ""} | row)
    hubs = pd.Index(today.network.hubs, name="hub", tupleize_cols=False)
    table = pd.DataFrame(rows, hubs, ["moved", "cost", "extra_pct", "status", "new_hubs", "note"])
    return table.astype({"cost": "float64", "extra_pct": "float64"})


def outages(
    network: Network,
    allocation: Any,
    uncertainty: UncertaintySet | None = None,
    *,
    method: str | Conic = "auto",
    constraints: Constraints | None = None,
    criterion: str = "worst",
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool | None = None,
) -> pd.DataFrame:
    """What it costs if a hub closes, its nodes go where they do least harm, and all the other nodes stay.

    A node that may use only the closed hub, as the hub's own node does, may then use any.

    Parameters
    ----------
    network
        The demand, the hubs and the unit costs.
    allocation
        The one in use: a Series or mapping from node to hub, or the hubs in node order. It may use a barred hub.
    uncertainty
        A set of demands. With one, the costs are worst cases.
    method, constraints, criterion, seed, progress
        As for `solve`. The constraints hold after the loss too.
    time_limit
        Seconds for all the hubs together. At the limit, or on Ctrl-C, the rows that are left say so.

    Returns
    -------
    pandas.DataFrame
        A row for each hub: ``moved``, the number of its nodes; the ``cost`` without it; ``extra_pct``, by how much
        that is above the allocation's own; the ``status``; ``new_hubs``, which take its nodes, each with a count;
        and a ``note``. The status is a solution's, or else "infeasible", "failed" or "skipped" with a cost of NaN.

    Raises
    ------
    InputError
        If the allocation, the set or a constraint does not fit the network.

    Examples
    --------
    >>> import robusthub as rh
    >>> network, _ = rh.datasets.example()
    >>> losses = rh.outages(network, rh.solve(network).allocation)
    >>> losses["extra_pct"].idxmax()
    'Paris'
    """
    with Run(time_limit, progress) as run:
        today = given_case("Today", as_network(network), allocation, uncertainty, constraints, criterion=criterion)
        return outage_table(today, outage_cases(today, constraints, Settings(method, seed), run))
