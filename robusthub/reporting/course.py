"""The best allocations over the budgets that a page shows: from a frontier, or else from a grid."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import SolveError
from ..network import Network, hub_positions
from ..problem import pose
from ..solution import STATUSES
from ..solving.settings import Settings
from ..studies.comparing.sweep import sweep
from ..studies.frontiers.lines import SAME
from ..studies.frontiers.tracing import frontier, trace
from ..support import checks
from ..support.run import Run
from ..uncertainty import UncertaintySet
from .slider import round_steps

GRID_STEPS = 20
# By default a page ends this far past the first change, so that the change can be seen.
PAST_FIRST_CHANGE = 1.25


class Stage(NamedTuple):
    """Budgets up to ``end`` that share their nominal and their robust allocation, given as hub positions."""

    end: float
    nominal: np.ndarray
    robust: np.ndarray
    status: str
    optimality_gap: float

    @property
    def moved(self) -> np.ndarray:
        """The positions of the nodes that change hub."""
        return np.flatnonzero(self.nominal != self.robust)


@dataclass(frozen=True)
class Course:
    """One set's stages, by rising budget. On a grid, each holds at its ``end`` alone.

    Attributes
    ----------
    exhausted
        It is proven that no allocation meets the capacities past the last stage; on a grid, at the next budget.
    impossible
        It is proven that none meets them at the set's own budget.
    constant
        It is proven that no node moves at any budget, however large.
    stopped
        If the stages end sooner than was wanted, and are not exhausted: the status that says why.
    """

    uncertainty: UncertaintySet
    stages: list[Stage]
    exhausted: bool = False
    impossible: bool = False
    constant: bool = False
    stopped: str = ""

    @property
    def end(self) -> float:
        return self.stages[-1].end

    @property
    def is_grid(self) -> bool:
        return not self.uncertainty.linear_in_budget

    @property
    def status(self) -> str:
        """The worst status of a stage, or "interrupted"."""
        if self.stopped == "interrupted":
            return self.stopped
        return max((stage.status for stage in self.stages), key=STATUSES.index)

    @property
    def budget(self) -> float:
        """The set's own budget, or the nearest that the stages hold."""
        own = self.uncertainty.budget
        if self.is_grid:
            return min((stage.end for stage in self.stages), key=lambda end: abs(end - own))
        return min(own, self.end)

    @property
    def changes(self) -> list[float]:
        """The budgets at which the robust allocation changes; on a grid, the first that show each change."""
        pairs = zip(self.stages, self.stages[1:], strict=False)
        return [
            (after if self.is_grid else before).end for before, after in pairs if (before.robust != after.robust).any()
        ]

    def at(self, budget: float) -> Stage:
        """A budget's stage. A breakpoint belongs to the stage below it."""
        return next(stage for stage in self.stages if stage.end >= budget * (1 - SAME))

    def proven(self) -> "Course":
        """The course up to the first stage that was left unfinished, unless that is its very first."""
        unfinished = [at for at, stage in enumerate(self.stages) if stage.status in ("time_limit", "interrupted")]
        if not unfinished or unfinished[0] == 0:
            return self
        return replace(self, stages=self.stages[: unfinished[0]], exhausted=False, stopped=self.status)


def settings_of(options: dict[str, Any]) -> Settings:
    return Settings(options["method"], options["seed"])


def solve_course(
    network: Network, uncertainty: UncertaintySet, max_budget: float | None, clock: Run, options: dict[str, Any]
) -> Course:
    """The course up to ``max_budget``: by default, twice the set's budget or past the first change.

    ``options`` are those of `solve`, but for the time limit, which is the ``clock``'s.
    """
    method = _from_frontier if uncertainty.linear_in_budget else _from_grid
    return method(network, uncertainty, max_budget, clock, options)


def _from_frontier(
    network: Network, uncertainty: UncertaintySet, max_budget: float | None, clock: Run, options: dict[str, Any]
) -> Course:
    def up_to(end: float) -> Course:
        end = min(end, uncertainty.max_budget, checks.LARGEST)
        found = frontier(network, uncertainty, max_budget=end, time_limit=clock.remaining, **options)
        ranges, allocations = found.to_frame(), found.allocations()
        chosen = [hub_positions(network, list(hubs)) for _, hubs in allocations.items()]
        stages = [
            Stage(row.to_budget, chosen[0], robust, row.status, row.optimality_gap)
            for row, robust in zip(ranges.itertuples(), chosen, strict=True)
        ]
        exhausted = found.largest_budget is not None
        stopped = found.status if found.max_budget < end and not exhausted else ""
        return Course(uncertainty, stages, exhausted=exhausted, stopped=stopped)

    if max_budget is not None:
        return up_to(max_budget)
    course = up_to(2 * uncertainty.budget)
    if course.changes or course.exhausted or course.stopped or course.status != "optimal":
        return course
    with Run(clock.remaining / 2, options["progress"]) as run:
        problem = pose(network, uncertainty, options["constraints"])
        try:
            beyond = trace(problem, uncertainty.max_budget, settings_of(options), run, first_only=True)
        except SolveError:
            return course
    if run.stopped:
        return replace(course, stopped=run.stopped)
    first = min([*beyond.breakpoints, beyond.max_budget])
    if first < uncertainty.max_budget:
        return up_to(round_steps(PAST_FIRST_CHANGE * first, 20)[-1])
    course = course if uncertainty.budget else up_to(1.0)
    return Course(uncertainty, course.stages, constant=beyond.status == "optimal")


def _from_grid(
    network: Network, uncertainty: UncertaintySet, max_budget: float | None, clock: Run, options: dict[str, Any]
) -> Course:
    def up_to(end: float) -> Course:
        end = min(end, uncertainty.max_budget, checks.LARGEST)
        budgets = {0.0, end, min(uncertainty.budget, end), *(at for at in round_steps(end, GRID_STEPS) if at < end)}
        return on(sorted(budgets))

    def on(budgets: list[float]) -> Course:
        table = sweep(network, uncertainty, budgets=budgets, time_limit=clock.remaining, **options)
        rows = table.to_frame()
        if not len(table):
            raise SolveError(max(rows["error"]) or "No budget was solved. Raise the time limit.")
        done = rows[rows["status"].isin(STATUSES)].itertuples()
        stages = [
            Stage(row.budget, both.nominal.hub_positions, both.robust.hub_positions, row.status, row.optimality_gap)
            for row, both in zip(done, table, strict=True)
        ]
        following = next(iter(rows["status"][rows["budget"] > stages[-1].end]), "")
        if following in ("", "infeasible"):
            return Course(uncertainty, stages, exhausted=bool(following))
        return Course(uncertainty, stages, stopped="interrupted" if table.interrupted else "time_limit")

    if max_budget is not None:
        return up_to(max_budget)
    course = up_to(2 * uncertainty.budget or 1.0)
    if course.changes or course.exhausted or course.stopped or course.status != "optimal":
        return course
    # Nobody moves so far. Look on by doubling, until every uncertain lane can be at its extreme.
    end, lanes = course.end, min(uncertainty.loadings(network).shape[0], uncertainty.max_budget)
    while end < lanes and not clock.stopped:
        end = min(2 * end, lanes)
        try:
            [stage] = on([end]).stages
        except SolveError:
            break
        course.stages.append(stage)
        if len(stage.moved) or stage.status != "optimal":
            break
    return course
