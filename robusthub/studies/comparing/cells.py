"""Working through the cells of a table, here or on workers, within one time limit."""

import math
import threading
import uuid
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...errors import InfeasibleError, InputError, SolveError
from ...free_hubs import FreeHubs
from ...solution import Solution
from ...solving.settings import Settings
from ...support.run import Run, bar
from ...support.workers import run_tasks
from ...uncertainty import UncertaintySet
from ..posing import Posed
from ..series import solve_nominal
from .columns import OVERLOAD, blank_row
from .comparison import Comparison
from .comparisons import Comparisons
from .gap_table import GapTable, Outcome

#: A cell of thousands of nodes needs more than so many seconds to cost an answer once its time is up.
SLOW_STOP = 0.3


@dataclass(frozen=True)
class Study:
    """One problem with no set, and the sets at their largest budgets: all that is large, so that it travels once."""

    problem: Posed
    sets: list[UncertaintySet]
    settings: Settings
    nominal: Solution | None = None
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def check(self) -> None:
        """Raise InputError now if the problem cannot take one of the sets."""
        for uncertainty in self.sets if self.problem.criterion == "mean" else ():
            self.problem.under(uncertainty)

    def solve_nominal(self, run: Run) -> Solution:
        """The nominal problem's solution, in half of the time if that finds any allocation."""
        return solve_nominal(self.problem, self.settings, run)


class Cell(NamedTuple):
    """One comparison to make. ``study`` is None if it is the one that all cells share."""

    name: object
    which: int
    budget: float
    study: Study | None = None


class Failure(NamedTuple):
    """Why a cell has no comparison."""

    status: str
    error: str = ""
    out_of_time: bool = False


class CellSolver(threading.local):
    """The work on the set that a worker is on, kept from one cell to the next."""

    key: tuple[str, int] | None = None

    def compare(self, study: Study, cell: Cell, run: Run) -> Comparison | Failure:
        """A cell's comparison, or why there is none."""
        try:
            if self.key != (study.token, cell.which):
                nominal = study.nominal or study.solve_nominal(run)
                self.comparisons = Comparisons(study.problem.under(study.sets[cell.which]), study.settings, nominal)
                # A cell with a nominal problem of its own comes again only if it was cut short, and starts afresh.
                self.key = (study.token, cell.which) if study.nominal else None
            return self.comparisons.at(cell.budget, run)
        except InfeasibleError as error:
            has_limits = study.problem.capacities or isinstance(study.problem.network, FreeHubs)
            return Failure("infeasible" if has_limits else "failed", str(error))
        except (InputError, SolveError) as error:
            return Failure("failed", str(error), out_of_time=bool(run.stopped))
        except Exception as error:  # One cell's failure must not lose the others.
            return Failure("failed", f"{type(error).__name__}: {error}")


_cell_solver = CellSolver()


def _in_worker(shared: Study, cell: Cell, run: Run) -> Comparison | Failure:
    result = _cell_solver.compare(cell.study or shared, cell, run)
    return _attach(result, None, None) if isinstance(result, Comparison) else result


def _attach(comparison: Comparison, network: Any, uncertainty: Any, name: object = "") -> Comparison:
    """The comparison with other data. A worker's answer travels without, and gets the caller's."""
    nominal, robust = comparison.nominal, replace(comparison.robust, uncertainty=uncertainty)
    if not comparison.has_free_hubs:  # Free hubs make networks of their own.
        nominal, robust = replace(nominal, network=network), replace(robust, network=network)
    return replace(comparison, nominal=nominal, robust=robust, name=name)


class Job:
    """The cells of one table, and what has become of each."""

    def __init__(self, cells: list[Cell], shared: Study | None, workers: int, run: Run) -> None:
        self.cells, self.shared, self.workers, self.run = cells, shared, workers, run
        self.results: dict[int, Comparison | Failure] = {}
        self._solver = CellSolver()
        #: How long a cell went on past its share of the time, if that was long. None starts with less time left.
        self._overrun = 0.0
        run.line["task"] = lambda: bar(len(self.results), len(cells), "cells")

    def work(self, order: list[int]) -> None:
        """Give each cell an equal share of the time left. Time that is spare at the end goes to those cut short."""
        share = 0.0
        while order and not self.run.stopped and self.run.remaining / len(order) > share:
            share = self.run.remaining / len(order)
            if self.workers:
                self._on_workers(order)
            else:
                self._in_turn(order)
            order = [at for at in order if _was_cut_short(self.results.get(at))]

    def _in_turn(self, order: list[int]) -> None:
        for done, at in enumerate(order):
            if self.run.stopped or self.run.remaining < self._overrun:
                return
            share = self.run.share(1 / (len(order) - done))
            try:
                self._collect(at, self._solver.compare(self._study(at), self.cells[at], share))
            except KeyboardInterrupt:
                self.run.interrupt.set()
            if share.stopped == "time_limit":
                late = self.run.deadline - share.deadline - self.run.remaining
                self._overrun = late if late > SLOW_STOP else 0.0

    def _on_workers(self, order: list[int]) -> None:
        def collect(position: int, result: Comparison | Failure) -> None:
            self._collect(order[position], result)

        cells = [self.cells[at] for at in order]
        lost = run_tasks(_in_worker, self.shared, cells, collect, self.workers, self.run, split_time=True)
        for position, reason in lost.items():
            collect(position, Failure("failed", reason))

    def _collect(self, at: int, result: Comparison | Failure) -> None:
        if _doubt(result) <= _doubt(self.results.get(at)):
            self.results[at] = result

    def _study(self, at: int) -> Study:
        study = self.cells[at].study or self.shared
        assert study is not None
        return study

    def table(self) -> GapTable:
        """A row for every cell."""
        outcomes: list[Outcome] = []
        for at, cell in enumerate(self.cells):
            study, result = self._study(at), self.results.get(at, Failure("skipped"))
            uncertainty = study.sets[cell.which].with_budget(cell.budget)
            if isinstance(result, Comparison):
                outcomes.append(_attach(result, study.problem.network, uncertainty, cell.name))
            else:
                row = blank_row(cell.name, study.problem.network, uncertainty, status=result.status, error=result.error)
                outcomes.append(row | {OVERLOAD: None} if study.problem.capacities else row)
        return GapTable(outcomes, interrupted=self.run.stopped == "interrupted")


def _was_cut_short(result: Comparison | Failure | None) -> bool:
    if isinstance(result, Failure):
        return result.out_of_time
    return result is not None and result.status == "time_limit"


def _doubt(result: Comparison | Failure | None) -> float:
    if isinstance(result, Comparison):
        return result.nominal.optimality_gap + result.robust.optimality_gap
    return math.inf
