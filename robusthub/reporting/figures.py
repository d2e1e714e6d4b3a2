"""The numbers behind a page, in JSON's own types.

Whatever grows with the budget is a pair ``[at the forecast, growth]``. On a frontier the page multiplies the
growth by the budget. On a grid it is the growth at that stage's own budget.
"""

import math
from typing import Any

import numpy as np

from ..constraints.hub_limits import HubLimits
from ..io.writing import plain
from ..network import Network, route_costs
from ..problem import Problem, pose
from ..studies.backtesting.backtest import Backtest
from ..studies.backtesting.out_of_sample import OutOfSampleTest
from ..support.display import cell
from ..support.labels import printable
from .course import Course, Stage
from .slider import log_start, stops

LANES = 8


class Figures:
    """Evaluates the allocations of one course. Each is written as its differences from ``base``."""

    def __init__(self, network: Network, course: Course, base: np.ndarray, capacities: list[HubLimits]) -> None:
        self.course, self.base, self.capacities = course, base, capacities
        self.problem = pose(network, course.uncertainty)
        self._plans: list[dict[str, Any]] = []
        self._known: dict[tuple[bytes, float], int] = {}

    def content(self, today: np.ndarray | None) -> dict[str, Any]:
        """The course, with a plan for each allocation that its stages name."""
        course, ends = self.course, [stage.end for stage in self.course.stages]
        start = log_start([*course.changes, course.budget], ends[-1])
        return {
            "p": plain(getattr(course.uncertainty, "p", None)),
            "grid": course.is_grid,
            "budget": course.budget,
            "changes": course.changes,
            "exhausted": course.exhausted,
            "logStart": start,
            "stops": ends if course.is_grid else stops(ends, course.budget, start),
            "ranges": [self._stage(stage, today) for stage in course.stages],
            "plans": self._plans,
        }

    def _stage(self, stage: Stage, today: np.ndarray | None) -> dict[str, Any]:
        problem = self.problem.at(stage.end if self.course.is_grid else min(1, self.course.uncertainty.max_budget))
        allocations = {"nominal": stage.nominal, "robust": stage.robust, "today": today}
        plans = {name: self._plan(problem, chosen) for name, chosen in allocations.items() if chosen is not None}
        proof = {"status": stage.status, "gap": stage.optimality_gap}
        return {"end": stage.end, **plans, **proof, **self._lanes(problem, stage.robust)}

    def _per_unit(self, problem: Problem, growth: Any) -> Any:
        return growth if self.course.is_grid else growth / problem.budget

    def _plan(self, problem: Problem, chosen: np.ndarray) -> int:
        """The place of an allocation among the plans, where it is added if it is new."""
        key = (chosen.astype(np.intp).tobytes(), problem.budget)
        if key not in self._known:
            nominal, protection = problem.cost_parts(chosen)
            differing = np.flatnonzero(chosen != self.base)
            self._known[key] = len(self._plans)
            self._plans.append(
                {
                    "differences": np.column_stack([differing, chosen[differing]]).tolist(),
                    "cost": [nominal, self._per_unit(problem, protection)],
                    "loads": [self._loads(problem, chosen, capacity.counts) for capacity in self.capacities],
                }
            )
        return self._known[key]

    def _loads(self, problem: Problem, chosen: np.ndarray, counts: str) -> list[list[float]]:
        loads = problem.demands.loads(counts)
        growth = self._per_unit(problem, loads.protection(chosen, problem.uncertainty))
        return np.column_stack([loads.nominal(chosen), growth]).tolist()

    def _lanes(self, problem: Problem, chosen: np.ndarray) -> dict[str, Any]:
        """The lanes that add most to the worst case, and the multiple of the growth that makes a lane negative."""
        network = problem.network
        demand, costs = network.demand.ravel(), route_costs(network, chosen).ravel()
        growth = np.zeros_like(demand)
        if not problem.is_nominal:
            shift = problem.uncertainty.worst_shift(problem.demands.loadings @ costs)
            growth = self._per_unit(problem, shift @ problem.demands.loadings)
        extra, falling = growth * costs, growth < 0
        least = np.partition(extra, -min(LANES, len(extra)))[-min(LANES, len(extra))]
        top = np.flatnonzero((extra >= least) & (extra > 0))
        top = top[np.argsort(-extra[top], kind="stable")[:LANES]]
        total = extra.sum() or 1.0
        return {
            "lanes": [
                {
                    "ends": divmod(lane, len(chosen)),
                    "demand": [demand[lane], growth[lane]],
                    "extra": [0, extra[lane]],
                    "share": 100 * extra[lane] / total,
                }
                for lane in top.tolist()
            ],
            "negativeFrom": (demand[falling] / -growth[falling]).min() if falling.any() else None,
        }


def capacity_content(capacity: HubLimits) -> dict[str, Any]:
    """A capacity, with None for a hub that has no limit."""
    limits = [limit if limit < math.inf else None for limit in capacity.limit.tolist()]
    return {"limits": limits, "counts": capacity.counts, "protected": capacity.protected}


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
