"""In which order a report's budgets are solved, and how the time is shared: its finding comes first."""

import math
import time
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace

from ...errors import InfeasibleError, Notice, SolveError
from ...solution import Solution, relative_gap
from ...solving.settings import Settings
from ...support.run import Run
from ...uncertainty import UncertaintySet
from ..posing import Posed
from ..series import series_of, solve_nominal
from .along import paths_of
from .budget_path import BudgetPath, ComparedRange

#: The share of a time limit that the finding may take.
FINDING_SHARE = 0.75
# Near the largest budget that protected capacities withstand, each allocation is a hard packing problem, and there
# are many. So a path that only adds to the finding gets this long, or this many times what the finding took.
PATIENCE_SECONDS = 5.0
PATIENCE_FACTOR = 3


class Schedule:
    """Solves the paths of one report, up to ``max_budget``. If that is None, each ends past its first change."""

    def __init__(self, problem: Posed, max_budget: float | None, settings: Settings, run: Run) -> None:
        self._problem, self._max_budget, self._settings, self._run = problem, max_budget, settings, run
        self._patience = math.inf
        #: The names of the other sets that have no path.
        self.left_out: list[str] = []

    def own_path(self, share: float) -> BudgetPath:
        """The finding, and then the problem's path in a share of the time that is left."""
        start, finding, impossible = self._finding()
        path = BudgetPath(self._problem, (start,), is_grid=True, stopped=self._run.stopped or "time_limit")
        try:
            if not self._run.stopped:
                path = self._around(finding, impossible, self._run.share(share))
        except SolveError:
            pass
        except KeyboardInterrupt:  # From a solve that had no allocation yet.
            path = replace(path, stopped="interrupted")
        path = replace(path, impossible=impossible)
        return path if finding is None or self._has_better(path, finding) else path.with_finding(finding)

    def other_paths(self, sets: Mapping[str, UncertaintySet]) -> Iterator[BudgetPath]:
        """The same problem's paths under other sets, by name. Each has an equal share of the time that is left."""
        self.left_out = list(sets)
        for done, (name, uncertainty) in enumerate(sets.items()):
            if self._run.stopped:
                return
            self._run.line["set"] = name.__str__
            run = self._run.share(1 / (len(sets) - done)).within(self._patience)
            try:
                path = self._whole(self._problem.under(uncertainty), None, run)
            except SolveError as error:
                warnings.warn(f"The page leaves out {name}. {error}", Notice, stacklevel=3)
            except KeyboardInterrupt:
                return
            else:
                self.left_out.remove(name)
                yield path.proven() if self._problem.has_protected_limits else path

    def _finding(self) -> tuple[ComparedRange, ComparedRange | None, bool]:
        """The comparison at 0; that at the set's own budget, if one is found; and whether none can exist there."""
        budget = min(self._problem.budget, math.inf if self._max_budget is None else self._max_budget)
        problem, settings, run = self._problem.at(budget), self._settings, self._run.share(FINDING_SHARE)
        series_of(problem, settings).check()
        nominal = solve_nominal(problem.under(None), settings, run, repeated=False)
        start = _unprotected(problem.at(0.0), nominal, self._run)
        if self._run.stopped and problem.is_feasible(start.robust):
            return start, _unprotected(problem, nominal, self._run), False
        try:
            plain, robust, _ = series_of(problem, settings, nominal, repeated=False).solve_pair(nominal, budget, run)
        except SolveError as error:
            return start, None, isinstance(error, InfeasibleError)
        return start, ComparedRange.of(problem, plain, robust), False

    def _around(self, finding: ComparedRange | None, impossible: bool, run: Run) -> BudgetPath:
        """Under protected limits: the path up to the finding, and on from there as far as patience proves it."""
        if not self._problem.has_protected_limits:
            return self._whole(self._problem, finding, run)
        paths = paths_of(self._problem, self._settings, finding)
        has_own_end = self._max_budget is not None
        needed = self._whole(self._problem, finding, run) if has_own_end else paths.up_to(_end_of(finding), run)
        if run.remaining == math.inf:  # A time limit that was given takes the place of patience.
            self._patience = max(PATIENCE_SECONDS, PATIENCE_FACTOR * (time.perf_counter() - run.started))
        if has_own_end or needed.status != "optimal":
            return needed
        run = run.within(self._patience)
        try:
            wider = (paths.up_to(self._problem.budget, run) if impossible else paths.past_first_change(run)).proven()
        except SolveError:
            return replace(needed, stopped="time_limit")
        if wider.end < needed.end or wider.at(needed.end).status != "optimal":
            return replace(needed, stopped=wider.stopped or "time_limit")
        return wider

    def _whole(self, problem: Posed, finding: ComparedRange | None, run: Run) -> BudgetPath:
        paths = paths_of(problem, self._settings, finding)
        return paths.past_first_change(run) if self._max_budget is None else paths.up_to(self._max_budget, run)

    def _has_better(self, path: BudgetPath, finding: ComparedRange) -> bool:
        """Whether the finding ran out of time, and the path has since got further with the same budget."""
        if finding.status != "time_limit" or path.is_grid or path.end < finding.end:
            return False
        return path.at(finding.end).optimality_gap < finding.optimality_gap


def _unprotected(problem: Posed, nominal: Solution, run: Run) -> ComparedRange:
    """The nominal allocation as the robust one too. Its bound holds at any budget, but proves little there."""
    compared = ComparedRange.of(problem, nominal, nominal)
    if problem.is_nominal:
        return compared
    gap = relative_gap(problem.cost(compared.robust), nominal.lower_bound)
    return compared._replace(status=run.stopped or "time_limit", optimality_gap=gap)


def _end_of(finding: ComparedRange | None) -> float:
    return finding.end if finding else 0.0
