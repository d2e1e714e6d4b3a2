"""A frontier: its ranges of budget, their allocations, and how much of it is proven."""

import bisect
import decimal
import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...constraints.hub_limits import HubLimits
from ...errors import InfeasibleError, SolveError
from ...evaluate import Line
from ...free_hubs import FreeHubs
from ...network import Network
from ...solution import TOLERANCE, Solution, judged
from ...support import checks
from ...support.display import Block, Result, budget_text, count, without_proofs
from ...support.labels import as_list, names
from ...uncertainty import UncertaintySet
from ..comparing.columns import hubs_text
from ..comparing.compare import as_comparison
from ..comparing.comparison import Comparison, excess_pct
from ..curve import BoundCurve, Curve
from ..posing import Posed, chosen_in, fixed_hubs, hub_labels, pose_study
from .bounds import FrontierBounds
from .lines import SAME


class BudgetRange(NamedTuple):
    """The budgets above ``start`` and up to ``end``, their best allocation in `posing`'s terms, and its proof."""

    start: float
    end: float
    chosen: np.ndarray
    status: str
    optimality_gap: float


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(Result):
    """The result of `frontier`: ranges of budget from 0 to ``max_budget``, each with its best allocation.

    Attributes
    ----------
    network, uncertainty
        As given to `frontier`.
    max_budget
        Where the last range ends. Under a protected capacity that may be below what was asked for.
    breakpoints
        The rising budgets at which the best allocation changes.
    seconds
        How long it took to find.

    Examples
    --------
    >>> import robusthub as rh
    >>> found = rh.frontier(*rh.datasets.example(), max_budget=5)
    >>> found.compare(5)
    Comparison(Gap1 1.66%, Gap2 1.88%, 3 nodes moved, optimal)
    """

    network: Network | FreeHubs
    uncertainty: UncertaintySet
    max_budget: float
    breakpoints: np.ndarray
    seconds: float
    _lines: list[Line]
    _curve: Curve
    _least_protection: float
    _method: str
    _stopped: str
    #: The bounds that take over from ``_curve`` at higher budgets.
    _later_stages: tuple[BoundCurve, ...] = ()
    _capacities: tuple[HubLimits, ...] = ()
    #: The budget that was asked for, if the last range ends below it.
    _unreached_budget: float | None = None
    _infeasible_above: float = math.inf
    _criterion: str = "worst"

    def __post_init__(self) -> None:
        self.breakpoints.flags.writeable = False

    @property
    def status(self) -> str:
        """The word "optimal" if every range is proven, and so is the end; otherwise why not."""
        return self._status(math.inf if self._end_is_open else max(self._gaps()))

    @property
    def largest_budget(self) -> float | None:
        """The largest budget that any allocation withstands, if the frontier is proven to end there."""
        return self.max_budget if self._infeasible_above <= self.max_budget * (1 + SAME) < math.inf else None

    @property
    def jumps(self) -> np.ndarray:
        """The breakpoints at which the cost leaps, because the allocation before would overload a hub."""
        return self.breakpoints[self._jump_pcts()[1:] > 0]

    @property
    def note(self) -> str:
        """Why the last range ends below the budget asked for. Empty if it does not."""
        if self._unreached_budget is None:
            return ""
        ending = f"The frontier ends at {budget_text(self.max_budget)}"
        if not self._end_is_open:
            return f"{ending}, the largest budget at which any allocation keeps within the capacities."
        ending += ": no allocation was found that keeps within the capacities at a higher budget."
        if self._infeasible_above == math.inf:
            return f"{ending} One may exist."
        return f"{ending} One may exist up to {budget_text(self._infeasible_above, decimal.ROUND_CEILING)}."

    def at(self, budget: float) -> Solution:
        """The best allocation at a budget, with no new solve. At a breakpoint, that of the range which ends there.

        Parameters
        ----------
        budget
            From 0 to the budget that was asked for.

        Returns
        -------
        Solution

        Raises
        ------
        InfeasibleError
            Past the last range, if it is proven that no allocation withstands the budget.
        SolveError
            Past the last range, if that is not proven.
        """
        budget = self._checked(budget)
        line = self._line(budget)
        if line is None and budget > self._infeasible_above:
            raise InfeasibleError(f"No allocation withstands a budget of {budget:.15g}. {self.note}")
        if line is None:
            raise SolveError(f"No allocation is known for a budget of {budget:.15g}. {self.note}")
        return self._solution(line, budget, self.uncertainty.with_budget(budget))

    def compare(self, budget: float) -> Comparison:
        """What `compare` gives at a budget, with no new solve.

        Parameters
        ----------
        budget
            From 0 to the budget that was asked for.

        Returns
        -------
        Comparison

        Raises
        ------
        InfeasibleError, SolveError
            Past the last range, as for `at`.
        """
        robust = self.at(budget)
        budget, line = self._checked(budget), self._lines[0]
        problem = self._problem.at(budget)
        if not excess_pct(robust.nominal_cost, line.nominal):  # A nominal optimum too, which overloads no hub.
            line = line._replace(chosen=chosen_in(problem, robust))
        return as_comparison(self._solution(line, 0.0, None), robust, problem.cost(line.chosen), problem)

    def to_frame(self) -> pd.DataFrame:
        """A row for each range of budgets.

        Its allocation's worst case is ``nominal_cost + budget * protection``. ``moved`` counts the nodes
        away from their nominal hub, and ``changes`` names those that move where the range begins. Under a
        protected capacity, ``jump_pct`` is by how much the worst case leaps there. With free hubs, ``hubs`` names them.
        """
        first, gaps = self._lines[0], self._gaps()
        jumps = {"jump_pct": self._jump_pcts()} if self._problem.has_protected_limits else {}
        hubs = {"hubs": self._hubs()} if isinstance(self.network, FreeHubs) else {}
        return pd.DataFrame(
            {
                "from_budget": self._ends[:-1],
                "to_budget": self._ends[1:],
                "nominal_cost": [line.nominal for line in self._lines],
                "protection": [line.protection for line in self._lines],
                "gap1_pct": [excess_pct(line.nominal, first.nominal) for line in self._lines],
                **jumps,
                "moved": [np.count_nonzero(line.chosen != first.chosen) for line in self._lines],
                "optimality_gap": gaps,
                "status": [self._status(gap) for gap in gaps],
                "changes": [self._changes(*pair) for pair in itertools.pairwise([first, *self._lines])],
                **hubs,
            }
        )

    def ranges(self) -> list[BudgetRange]:
        """The ranges by rising budget. The first one's allocation is the nominal one."""
        spans = itertools.pairwise(map(float, self._ends))
        return [
            BudgetRange(start, end, line.chosen, self._status(gap), gap)
            for (start, end), line, gap in zip(spans, self._lines, self._gaps(), strict=True)
        ]

    def allocations(self) -> pd.DataFrame:
        """The hub of each node (rows) in each range of budgets (columns)."""
        hubs = pd.Index(hub_labels(self.network), tupleize_cols=False)
        table = pd.DataFrame({at: hubs[line.chosen] for at, line in enumerate(self._lines)})
        table.index = pd.Index(self.network.nodes, name="node", tupleize_cols=False)
        table.columns = pd.IntervalIndex.from_breaks(self._ends, closed="right", name="budget")
        return table

    def regret(self, budgets: Any) -> pd.DataFrame:
        """The extra worst-case cost, in percent, of planning for one budget (rows) when another is true.

        Parameters
        ----------
        budgets
            A list of budgets.

        Returns
        -------
        pandas.DataFrame
            It is NaN where the plan would overload a hub, and past the last range.
        """
        budgets = [self._checked(budget) for budget in as_list(budgets, "budgets")]
        plans = [self._line(budget) for budget in budgets]
        extra = np.full((len(budgets), len(budgets)), np.nan)
        for (row, planned), (column, best) in itertools.product(enumerate(plans), repeat=2):
            true = budgets[column]
            if planned and best and self._fits(planned, true):
                extra[row, column] = max(excess_pct(planned.cost(true), best.cost(true)), 0.0)
        return pd.DataFrame(extra, pd.Index(budgets, name="planned"), pd.Index(budgets, name="true"))

    @cached_property
    def _problem(self) -> Posed:
        return pose_study(self.network, self.uncertainty, self._capacities, self._criterion)

    def __getstate__(self) -> dict[str, Any]:
        return {name: member for name, member in vars(self).items() if name != "_problem"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if constraints := state.pop("_side", None):  # Version 0.2 kept all the constraints.
            state["_capacities"] = constraints.capacities
        vars(self).update(state)

    @property
    def _ends(self) -> list[float]:
        return [0.0, *self.breakpoints, self.max_budget]

    @property
    def _bounds(self) -> FrontierBounds:
        return FrontierBounds([BoundCurve(0.0, self._curve), *self._later_stages], self._least_protection)

    @property
    def _end_is_open(self) -> bool:
        """Whether an allocation that was not found may fit past the last range."""
        return self._unreached_budget is not None and self.largest_budget is None

    def _checked(self, budget: float) -> float:
        asked = self.max_budget if self._unreached_budget is None else self._unreached_budget
        highest = asked if self._infeasible_above == math.inf else self.uncertainty.max_budget
        return checks.number(budget, "budget", high=min(highest, checks.LARGEST))

    def _fits(self, line: Line, budget: float) -> bool:
        return not self._capacities or self._problem.at(budget).is_feasible(line.chosen)

    def _line(self, budget: float) -> Line | None:
        """The line of a budget's range, or None past the last. Within rounding of a jump, the capacities decide."""
        first = bisect.bisect_left(self._ends[1:], budget * (1 - SAME))
        return next((line for line in self._lines[first:] if self._fits(line, budget)), None)

    def _solution(self, line: Line, budget: float, uncertainty: UncertaintySet | None) -> Solution:
        solution = fixed_hubs(self._problem.at(budget), line.chosen).costed()
        solution = solution.replace(uncertainty=uncertainty, lower_bound=self._bounds.at(budget), method=self._method)
        return judged(solution, TOLERANCE, self._stopped or "feasible")

    def _gaps(self) -> list[float]:
        """Each range's largest gap."""
        bounds, ranges = self._bounds, itertools.pairwise(min(end, checks.LARGEST) for end in self._ends)
        return [bounds.gap(line, low, high) for line, (low, high) in zip(self._lines, ranges, strict=True)]

    def _status(self, gap: float) -> str:
        return "optimal" if gap <= TOLERANCE else self._stopped or "feasible"

    def _jump_pcts(self) -> np.ndarray:
        """For each range, how far its worst case starts above that at which the range before ends."""
        jumps = [0.0]
        for (before, after), budget in zip(itertools.pairwise(self._lines), self.breakpoints, strict=True):
            old, new = before.cost(budget), after.cost(budget)
            jumps.append(excess_pct(new, old) if new > old * (1 + 10 * SAME) else 0.0)
        return np.array(jumps)

    def _hubs(self) -> list[str]:
        """The free hubs of each range."""
        return [hubs_text(tuple(self.network.nodes[at] for at in np.unique(line.chosen))) for line in self._lines]

    def _changes(self, before: Line, after: Line) -> str:
        nodes, hubs = self.network.nodes, hub_labels(self.network)
        moved = np.flatnonzero(before.chosen != after.chosen)
        return "; ".join(f"{nodes[i]}: {hubs[before.chosen[i]]} -> {hubs[after.chosen[i]]}" for i in moved)

    def _verdict(self, table: pd.DataFrame) -> str:
        doubtful = np.flatnonzero(table["status"] != "optimal")
        if len(doubtful):
            runs = np.split(doubtful, np.flatnonzero(np.diff(doubtful) > 1) + 1)
            spans = names([f"{self._ends[run[0]]:.6g} to {self._ends[run[-1] + 1]:.6g}" for run in runs])
            return f"Not proven for the budgets {spans}: better allocations may lie there."
        if len(self.breakpoints):
            return f"The best allocation changes at {count(len(self.breakpoints), 'budget')}. Every range is proven."
        scope = "every budget" if self.max_budget == math.inf else f"every budget up to {self.max_budget:g}"
        return f"The nominal allocation is proven best at {scope}."

    def _blocks(self) -> list[Block]:
        table = self.to_frame()
        table["changes"] = [names(text.split("; "), 48) for text in table["changes"]]
        sentences = [self._verdict(table)]
        if "hubs" in table:
            changes = sum(before != after for before, after in itertools.pairwise(table["hubs"]))
            sentences.append(f"The hubs change at {count(changes, 'budget')}." if changes else "The hubs never change.")
            table = table.drop(columns="changes")
        if jumps := len(self.jumps):
            sentences.append(f"The cost jumps at {count(jumps, 'budget')}, past which a hub would be overloaded.")
        sentences += [self.note, "In each range, the worst case is nominal_cost + budget x protection."]
        return [without_proofs(table), "\n".join(filter(None, sentences))]

    def __repr__(self) -> str:
        return (
            f"Frontier({count(len(self.breakpoints), 'breakpoint')}, budgets 0 to {self.max_budget:g}, {self.status})"
        )
