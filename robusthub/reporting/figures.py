"""The numbers behind a page, in JSON's own types.

Whatever grows with the budget is a pair ``[at the forecast, growth]``. Where costs are lines, the page multiplies the
growth by the budget. Otherwise it is the growth at that range's own budget.
"""

import math
from typing import Any

import numpy as np

from ..constraints.hub_limits import HubLimits
from ..io.writing import plain
from ..studies.backtesting.backtest import Backtest
from ..studies.backtesting.out_of_sample import OutOfSampleTest
from ..studies.paths.budget_path import BudgetPath, ComparedRange
from ..studies.posing import fixed_hubs
from ..support.display import cell
from ..support.labels import printable
from ..support.run import Run
from .drivers import drivers_content
from .plans import Plans
from .slider import log_start, stops

#: Once the run has stopped, the ranges that are already solved get this many seconds for their figures.
GRACE_SECONDS = 0.2


class Figures:
    """The figures of one path. Each allocation is written as its differences from ``base``.

    Attributes
    ----------
    path
        As much of the path as the run left time to evaluate, and its finding in any case.
    """

    def __init__(self, path: BudgetPath, base: np.ndarray, today: np.ndarray | None, run: Run) -> None:
        self.plans, self._base, self._today = Plans(path.problem), base, today
        self._are_lines = path.problem.costs_are_lines
        self._listed: dict[tuple[bytes, float], dict[str, Any]] = {}
        self._drivers: dict[tuple[bytes, float], dict[str, Any]] = {}
        self.path = self._evaluated(path, run)

    def _evaluated(self, path: BudgetPath, run: Run) -> BudgetPath:
        self._range(path.at(path.budget))
        grace = None
        for done, each in enumerate(path.ranges):
            grace = grace or (Run(GRACE_SECONDS) if run.stopped else None)
            if done and grace and grace.stopped and each is not path.finding:
                shorter = path.cut(done, run.stopped)
                return shorter.with_finding(path.finding) if path.finding else shorter
            self._range(each)
        return path

    def content(self) -> dict[str, Any]:
        """The path, with a plan for each allocation that its ranges name."""
        path, ends = self.path, [each.end for each in self.path.ranges]
        start = log_start([*path.changes, path.budget], path.end)
        return {
            "p": plain(getattr(path.problem.uncertainty, "p", None)),
            "grid": path.is_grid,
            "lines": self._are_lines,
            "budget": path.budget,
            "changes": path.changes,
            "exhausted": path.exhausted,
            "constant": path.constant,
            "logStart": start,
            "stops": ends if path.is_grid else stops(ends, path.budget, start),
            "ranges": list(map(self._range, path.ranges)),
            "finding": path.finding and self._range(path.finding),
            "plans": list(self._listed.values()),
        }

    def _range(self, compared: ComparedRange) -> dict[str, Any]:
        budget = 1.0 if self._are_lines else compared.end
        allocations = {"nominal": compared.nominal, "robust": compared.robust, "today": self._today}
        plans = {name: self._place(budget, chosen) for name, chosen in allocations.items() if chosen is not None}
        proof = {"status": compared.status, "gap": compared.optimality_gap}
        key = (compared.robust.tobytes(), budget if compared.end else 0.0)
        if key not in self._drivers:
            problem = self.plans.posed_for(budget)
            scale = compared.end and budget / problem.budget
            fixed = fixed_hubs(problem, compared.robust)
            self._drivers[key] = drivers_content(fixed.problem.transport, fixed.chosen, scale)
        return {"end": compared.end, **plans, **proof, **self._drivers[key]}

    def _place(self, budget: float, chosen: np.ndarray) -> int:
        """The place of an allocation among the plans, where it is added if it is new."""
        key = (chosen.astype(np.intp).tobytes(), budget)
        if key not in self._listed:
            plan, differing = self.plans.at(budget, chosen), np.flatnonzero(chosen != self._base)
            self._listed[key] = {
                "differences": np.column_stack([differing, chosen[differing]]).tolist(),
                "cost": plan.costs.tolist(),
                "loads": [loads.tolist() for loads in plan.loads],
                "overflows": [None if units is None else units.tolist() for units in plan.overflows],
                "parts": {name: part.tolist() for name, part in plan.parts.items()},
            }
        return list(self._listed).index(key)


def capacity_content(capacity: HubLimits) -> dict[str, Any]:
    """A capacity, with None for a hub that has no limit."""
    limits = [limit if limit < math.inf else None for limit in capacity.limit.tolist()]
    return {
        "limits": limits,
        "counts": capacity.counts,
        "protected": capacity.protected,
        "priced": capacity.price is not None,
    }


def backtest_content(backtest: Backtest) -> dict[str, Any]:
    """The costs and the promises by period, and the table as it is printed."""
    table = backtest.to_frame().reset_index()
    heading = backtest.heading.splitlines() if isinstance(backtest, OutOfSampleTest) else []
    return {
        "periods": [printable(period) for period in backtest.costs.index],
        "series": [
            {"name": printable(name), "costs": plain(costs.tolist()), "promises": plain(promises.tolist())}
            for (name, costs), (_, promises) in zip(backtest.costs.items(), backtest.promises.items(), strict=True)
        ],
        "columns": list(table),
        "rows": [list(map(cell, row, table)) for row in table.itertuples(index=False)],
        "method": [line for line in heading if not line.endswith(":")],  # That one leads into the printed table.
        "findings": backtest.findings(),
    }
