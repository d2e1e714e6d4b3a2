"""The record of an out-of-sample test, as it is kept period by period."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...constraints.hub_limits import has_prices
from ...history import History
from ...problem import Problem
from ...solution import STATUSES, worst_status
from ...support.tolerances import is_overloaded
from .out_of_sample import NAMES, OutOfSampleTest, by_name
from .realised import realised


class Decision(NamedTuple):
    """An allocation as hub positions, and what it was made for.

    ``status`` is its solve's. An allocation that was kept for want of a new one is "infeasible" if that is proven,
    and otherwise "unsolved".
    """

    problem: Problem
    chosen: np.ndarray
    status: str


class Ledger:
    """Keeps what became of decisions in the periods of a history, which is in their network's order."""

    def __init__(self, history: History, risk: float, criterion: str) -> None:
        self._history, self._risk, self._criterion = history, risk, criterion
        self._outcomes: list[dict[str, Any]] = []
        self._loads: list[dict[str, Any]] = []

    def record(self, periods: range, decisions: Mapping[str, Decision]) -> None:
        """Keep a decision of each name through some periods."""
        demands = self._history.stack.take(slice(periods.start, periods.stop))
        for name in NAMES:
            problem, chosen, status = decisions[name]
            capacities, promise = problem.capacities, problem.cost(chosen)
            came = realised(problem.network, chosen, capacities, demands)
            keys = [{"at": at, "period": self._history.periods[at], "name": name} for at in periods]
            overloaded = np.zeros(len(periods), dtype=bool)
            for capacity, loads in zip(capacities, came.loads, strict=True):
                overloaded |= is_overloaded(loads, capacity.limit, len(chosen)).any(axis=1)
                worst = problem.demands.worst_loads(capacity.counts, chosen)
                self._loads += [
                    key | {"hub": hub, "load": load[s], "worst_load": worst[s], "capacity": capacity.limit[s]}
                    for key, load in zip(keys, loads, strict=True)
                    for s, hub in enumerate(problem.network.hubs)
                ]
            for row, key in enumerate(keys):
                outcome = key | {"cost": came.cost[row], "promise": promise, "status": status}
                if capacities:
                    outcome["overloaded"] = overloaded[row]
                if has_prices(capacities):
                    outcome["overflow_cost"] = came.overflow_cost[row]
                self._outcomes.append(outcome)

    def close(self, heading: str, notes: Sequence[str], stopped: str = "") -> OutOfSampleTest:
        """The result. If periods were left out, ``stopped`` says why. Empty notes are dropped."""
        outcomes = _in_order(self._outcomes)
        statuses = {"optimal", stopped, *outcomes["status"].replace("unsolved", "feasible")} & set(STATUSES)
        status = worst_status(statuses)
        if status == "optimal" and (outcomes["status"] == "infeasible").any():
            status = "infeasible"
        return OutOfSampleTest(
            costs=by_name(outcomes, "cost"),
            promised=by_name(outcomes, "promise").mean(),
            overflow_costs=by_name(outcomes, "overflow_cost") if "overflow_cost" in outcomes else None,
            risk=self._risk,
            outcomes=outcomes,
            loads=_in_order(self._loads),
            heading=heading,
            notes=tuple(filter(None, notes)),
            status=status,
            criterion=self._criterion,
        )


def _in_order(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """The rows by period. Within one, they stay as they are."""
    return pd.DataFrame(sorted(rows, key=lambda row: row["at"])).drop(columns="at", errors="ignore")
