"""A nominal and a robust allocation, tried on later periods and held to a risk."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd
from scipy import special

from ...solution import STATUSES
from ...support.display import Block, amount, count, percent
from ...support.tolerances import TIE
from .backtest import Backtest

NAMES = ("nominal", "robust")
#: A promise did not hold if chance alone would break it so often in no more than this share of tests.
UNLIKELY = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class OutOfSampleTest(Backtest):
    """A `Backtest` of "nominal" and "robust". ``promised`` is the mean of each one's promises.

    Attributes
    ----------
    outcomes
        A row for each period and name: ``cost``, ``promise``, ``status``, with a capacity ``overloaded``, and with
        a price ``overflow_cost``.
    loads
        With a capacity, a row for each period, name and hub: the ``load`` that came, the ``worst_load`` that was
        planned for, and the ``capacity``.
    heading, notes
        How the allocations were made, and what else a reader must know.
    status
        "optimal" if every period was reached and every allocation is proven. Otherwise "infeasible", "feasible",
        "time_limit" or "interrupted".
    criterion
        What the robust allocation minimised. Under "mean" its promise is a mean cost, to which no risk applies.
    """

    risk: float
    outcomes: pd.DataFrame
    loads: pd.DataFrame
    heading: str
    notes: tuple[str, ...]
    status: str
    criterion: str = "worst"

    def _by_name(self, column: str) -> pd.DataFrame:
        return by_name(self.outcomes, column)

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
        verdict = self._verdict() if self.criterion == "worst" else self._verdict_on_mean()
        return [verdict, self._comparison(), *self._overloads(), *super().findings(), *self._shortfalls(), *self.notes]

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

    def _verdict_on_mean(self) -> str:
        return (
            f"The robust allocation was planned to cost {amount(self.promised['robust'])} a period on average, and "
            f"cost {amount(self.costs['robust'].mean())}.\nA mean is no promise for one period, so about half of "
            "them may exceed it."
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


def by_name(outcomes: pd.DataFrame, column: str) -> pd.DataFrame:
    """One column of the outcomes, as periods by names."""
    periods = pd.Index(outcomes["period"][:: len(NAMES)], name="period", tupleize_cols=False)
    return pd.DataFrame(outcomes[column].to_numpy().reshape(-1, len(NAMES)), periods, list(NAMES))


def budget_range(budgets: Sequence[float]) -> str:
    """Some budgets in words."""
    low, high = f"{min(budgets):.2f}", f"{max(budgets):.2f}"
    return f"a budget of {low}" if low == high else f"budgets of {low} to {high}"


def budget_note(given: float | None, fitted: Sequence[float]) -> str:
    """A sentence, if a budget was given in place of the fitted ones."""
    if given is None:
        return ""
    return f"The budget of {given:g} was given. The risk alone would have called for {budget_range(fitted)}."
