"""A nominal and a robust allocation, tried on later periods and held to a risk."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ...history import History
from ...network import route_costs
from ...problem import Problem
from ...solution import STATUSES
from ...support.display import Block, amount, count, percent
from ...support.tolerances import TIE, is_overloaded
from ...terms.loads import node_loads
from .backtest import Backtest

NAMES = ("nominal", "robust")
#: A promise did not hold if chance alone would break it so often in no more than this share of tests.
UNLIKELY = 0.01


class Decision(NamedTuple):
    """An allocation as hub positions, and what it was made for.

    ``status`` is its solve's. An allocation that was kept for want of a new one is "infeasible" if that is proven,
    and otherwise "unsolved".
    """

    problem: Problem
    chosen: np.ndarray
    status: str


@dataclass(frozen=True, eq=False, repr=False)
class OutOfSampleTest(Backtest):
    """A `Backtest` of "nominal" and "robust". ``promised`` is the mean of each one's promises.

    Attributes
    ----------
    outcomes
        A row for each period and name: ``cost``, ``promise``, ``status``, and with a capacity ``overloaded``.
    loads
        With a capacity, a row for each period, name and hub: the ``load`` that came, the ``worst_load`` that was
        planned for, and the ``capacity``.
    heading, notes
        How the allocations were made, and what else a reader must know.
    """

    risk: float
    outcomes: pd.DataFrame
    loads: pd.DataFrame
    heading: str
    notes: tuple[str, ...]
    status: str

    def _by_name(self, column: str) -> pd.DataFrame:
        return _by_name(self.outcomes, column)

    @property
    def promises(self) -> pd.DataFrame:
        return self._by_name("promise")

    def to_frame(self) -> pd.DataFrame:
        """A row for each name. ``exceeded``, ``overloaded`` and ``infeasible`` are shares of the periods."""
        table = super().to_frame()
        if len(self.loads):
            table["overloaded"] = self._by_name("overloaded").mean()
            table["infeasible"] = (self._by_name("status") == "infeasible").mean()
        return table

    def findings(self) -> list[str]:
        """Whether the promise held, how the two allocations compare, how the hubs fared, and the notes."""
        return [self._verdict(), self._comparison(), *self._overloads(), *self._shortfalls(), *self.notes]

    def _verdict(self) -> str:
        periods, passed = len(self.costs), int(self.exceeded["robust"].sum())
        chance = float(special.bdtrc(passed - 1, periods, self.risk))  # Of this many or more, were the risk true.
        if special.bdtr(passed, periods, self.risk) <= UNLIKELY:
            finding = "The promise held, but was more cautious than the risk asked for."
        elif passed <= self.risk * periods:
            finding = "The promise held."
        elif chance > UNLIKELY:
            finding = f"The promise held within chance: at that risk, {chance:.0%} of such tests have as many or more."
        else:
            finding = f"The promise did not hold: chance alone would do this in {percent(100 * chance)} of such tests."
        level = f" of {amount(self.promised['robust'])}" if self.promises["robust"].nunique() == 1 else ""
        return (
            f"The robust allocation exceeded its worst case{level} in {passed:,} of {count(periods, 'period')} "
            f"({passed / periods:.1%}); the risk was {100 * self.risk:g}%.\n{finding}"
        )

    def _comparison(self) -> str:
        nominal, robust = self.costs["nominal"], self.costs["robust"]
        cheaper, dearer = int((robust < nominal * (1 - TIE)).sum()), int((robust > nominal * (1 + TIE)).sum())
        if not cheaper and not dearer:
            return "The robust allocation cost the same as the nominal one in every period."
        table = self.to_frame()
        mean, high = (_better_or_worse(*table[column]) for column in ("mean", "p95"))
        return (
            f"Against the nominal allocation, the robust one did {mean} on average, and {high} at the 95th "
            f"percentile.\nIt cost less in {count(cheaper, 'period')}, and more in {dearer:,}."
        )

    def _overloads(self) -> Iterator[str]:
        if not len(self.loads):
            return
        overloaded, robust = self._by_name("overloaded").sum(), self.loads[self.loads["name"] == "robust"]
        passed = (robust["load"] > robust["worst_load"] * (1 + TIE)).mean()
        yield (
            f"Some hub was overloaded in {count(overloaded['nominal'], 'period')} under the nominal allocation, and "
            f"in {overloaded['robust']:,} under the robust one.\nThe robust one's loads passed their worst case in "
            f"{passed:.1%} of periods, on average over the hubs. The risk is each hub's own."
        )

    def _shortfalls(self) -> Iterator[str]:
        """The periods whose allocations are not proven optima."""
        statuses = self._by_name("status")
        for status, words in ("infeasible", "met the constraints"), ("unsolved", "was found, though one may exist,"):
            if (periods := (statuses == status).sum()).any():
                yield (
                    f"No robust allocation {words} in {count(periods['robust'], 'period')}, and no nominal one in "
                    f"{periods['nominal']:,}. The last allocation was kept then, and those periods count."
                )
        if unproven := statuses.isin(set(STATUSES) - {"optimal"}).any(axis=1).sum():
            yield f"In {count(unproven, 'period')}, an allocation is not proven optimal."

    def _blocks(self) -> list[Block]:
        return [self.heading, self.to_frame().reset_index(), *self.findings()]


def _better_or_worse(nominal: float, robust: float) -> str:
    if abs(robust - nominal) <= TIE * nominal:
        return "the same"
    share = f"{percent(100 * abs(robust / nominal - 1))} " if nominal else ""
    return share + ("better" if robust < nominal else "worse")


def _by_name(outcomes: pd.DataFrame, column: str) -> pd.DataFrame:
    periods = pd.Index(outcomes["period"][:: len(NAMES)], name="period", tupleize_cols=False)
    return pd.DataFrame(outcomes[column].to_numpy().reshape(-1, len(NAMES)), periods, list(NAMES))


class Ledger:
    """Keeps what became of decisions in the periods of a history, which is in their network's order."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._outcomes: list[dict[str, Any]] = []
        self._loads: list[dict[str, Any]] = []

    def record(self, periods: Sequence[int], decisions: Mapping[str, Decision]) -> None:
        """Keep a decision of each name through some periods."""
        for name in NAMES:
            problem, chosen, status = decisions[name]
            hubs, capacities = problem.network.hubs, problem.capacities
            costs, promise = route_costs(problem.network, chosen), problem.cost(chosen)
            worst = [problem.demands.worst_loads(each.counts, chosen) for each in capacities]
            for at in periods:
                demand = self._history.stack[at]
                key = {"at": at, "period": self._history.periods[at], "name": name}
                outcome = key | {"cost": float(np.vdot(demand, costs)), "promise": promise, "status": status}
                for capacity, worst_loads in zip(capacities, worst, strict=True):
                    loads = np.bincount(chosen, node_loads(demand, capacity.counts), len(hubs))
                    overloaded = bool(is_overloaded(loads, capacity.limit, len(chosen)).any())
                    outcome["overloaded"] = outcome.get("overloaded", False) or overloaded
                    for row in zip(hubs, loads, worst_loads, capacity.limit, strict=True):
                        self._loads.append(key | dict(zip(("hub", "load", "worst_load", "capacity"), row, strict=True)))
                self._outcomes.append(outcome)

    def close(self, risk: float, heading: str, notes: Sequence[str] = (), stopped: str = "") -> OutOfSampleTest:
        """The result. ``stopped`` is "interrupted" if periods were left out."""
        outcomes, loads = _in_order(self._outcomes), _in_order(self._loads)
        statuses = {"optimal", stopped, *outcomes["status"].replace("unsolved", "feasible")} & set(STATUSES)
        promised = _by_name(outcomes, "promise").mean()
        status = max(statuses, key=STATUSES.index)
        if status == "optimal" and (outcomes["status"] == "infeasible").any():
            status = "infeasible"
        return OutOfSampleTest(
            _by_name(outcomes, "cost"), promised, risk, outcomes, loads, heading, tuple(notes), status
        )


def _in_order(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """The rows by period. Within one, they stay as they are."""
    return pd.DataFrame(sorted(rows, key=lambda row: row["at"])).drop(columns="at", errors="ignore")
