"""The conic method: presolve, relax, round, polish."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ..errors import InfeasibleError, SolveError
from ..improve.incumbent import Incumbent
from ..improve.stop import Stop
from ..problem import Problem
from ..support.run import Run
from .ceiling import first_ceiling
from .layout import ModelLayout, lay_out
from .limits import IN_PROCESS, refusal, require_room
from .rounding import ROUNDINGS
from .settings import Conic, Paper, pick_formulation
from .worker import relax_apart

if TYPE_CHECKING:
    from .relaxation import Relaxation, Relaxed

#: The steps that the search for a first feasible allocation may take, which is about a second's work.
SEARCH_STEPS = 1e9


class Repairer(Protocol):
    """Gives an incumbent an allocation near its guess that meets the constraints."""

    def repair(self, best: Incumbent, run: Run) -> None:
        """By moves and swaps alone."""

    def find_any(self, best: Incumbent, run: Run) -> None:
        """By those, and then by a search."""


class ConicMethod:
    """Solves a problem at its budget or any lower one, with one compiled model."""

    def __init__(self, problem: Problem, settings: Conic, seed: int, repairer: Repairer | None = None) -> None:
        self._settings = settings
        self._seed = seed
        self._repairer = repairer
        formulation = pick_formulation(settings.formulation, problem.transport, not problem.transport.is_nominal)
        self._protecting = lay_out(problem, formulation, settings.presolve)
        self._problem = problem
        self._widest = self._protecting.under(first_ceiling(problem.transport))
        self._relaxation: Relaxation | None = None
        if settings.solver != "CLARABEL":  # Which takes every model here.
            from .solvers import require

            require(settings.solver, None if problem.is_nominal and not problem.excesses else problem.bound_set)

    @cached_property
    def _at_forecast(self) -> ModelLayout:
        """The layout for the budgets at which no constraint asks more than at the forecast."""
        if self._problem.excesses:
            return replace(self._protecting, constraints=self._problem.at_forecast().constraints)
        return self._protecting.narrowed() if self._settings.presolve and self._problem.is_plain else self._protecting

    @property
    def name(self) -> str:
        """The word in ``Solution.method``."""
        return "paper" if isinstance(self._settings, Paper) else "conic"

    @property
    def size(self) -> int:
        """About how many variables the model has, before its dead ends are dropped."""
        return self._widest.size

    def refusal(self, seconds: float) -> str:
        """Why the model must not be built, with this much time left; empty if it may."""
        return refusal(self._widest, seconds)

    def solve(self, incumbent: Incumbent, run: Run) -> Stop | None:
        """Give the incumbent the best rounding and the relaxation's bound."""
        layout = self._protecting if incumbent.problem.protects_loads else self._at_forecast
        if layout.is_trivial:
            incumbent.fractional = layout.allowed.astype(float)
            incumbent.offer_only(layout.nearest)
            return None
        if self._settings.polish:
            incumbent.offer_polished(incumbent.start, run.share(0.5))
        relaxed, least_barred = self._relax_under_ceilings(layout, incumbent, run)
        if isinstance(relaxed, Stop):
            return relaxed
        if relaxed.bound == math.inf:
            raise InfeasibleError("No allocation meets the constraints, not even a fractional one. Loosen them.")
        if relaxed.fractional is not None:
            incumbent.fractional = relaxed.fractional
            self._round(relaxed.fractional, incumbent, run)
        if self._settings.polish and least_barred <= incumbent.cost < math.inf:
            self._start_from_single_hubs(incumbent, run)
        if run.stopped or relaxed.timed_out:
            return Stop(out_of_time=relaxed.timed_out)
        return self._trouble(relaxed, least_barred, incumbent)

    def _relax_under_ceilings(
        self, layout: ModelLayout, incumbent: Incumbent, run: Run
    ) -> "tuple[Relaxed | Stop, float]":
        """Raise the incumbent's bound. Gives the last relaxation's result, and the least cost of what it barred."""
        ceiling = first_ceiling(incumbent.problem.transport)
        while True:
            least_barred = math.inf if ceiling is None else ceiling.least_barred
            relaxed = self._relax(layout.under(ceiling), incumbent.problem, run)
            if isinstance(relaxed, Stop):
                return relaxed, least_barred
            bound = min(relaxed.bound, least_barred)
            if bound < math.inf:
                incumbent.raise_bound(bound)
            has_failed = relaxed.fractional is None and relaxed.bound < math.inf
            if ceiling is not None:
                ceiling = ceiling.after_failure(incumbent.cost) if has_failed else ceiling.raised_for(relaxed.bound)
            if ceiling is None or relaxed.timed_out:
                return relaxed, least_barred

    def _relax(self, layout: ModelLayout, problem: Problem, run: Run) -> "Relaxed | Stop":
        """The relaxation's result, unless there is no time or no room for it."""
        if run.stopped:
            return Stop()
        if run.remaining == math.inf:
            require_room(layout)
        if reason := refusal(layout, run.remaining):
            return Stop(reason, out_of_time=True)
        if layout.size > IN_PROCESS:
            return relax_apart(layout, self._settings, problem, run) or Stop()
        from .relaxation import Relaxation

        if self._relaxation is None or self._relaxation.layout is not layout:
            self._relaxation = Relaxation(layout, self._settings)
        return Stop() if run.stopped else self._relaxation.solve(problem.budget, problem.load_budget, run)

    def _round(self, fractional: np.ndarray, incumbent: Incumbent, run: Run) -> None:
        chosen = fractional.argmax(axis=1)
        split = fractional.max(axis=1) < 1
        draws = chosen[None, split]
        if split.any():
            draws = ROUNDINGS[self._settings.rounding](fractional[split], self._settings.rounds, self._seed)
        distinct = {draw.tobytes(): draw for draw in draws}
        rounded = Incumbent(incumbent.problem)
        for draw in distinct.values():
            chosen[split] = draw
            rounded.offer(chosen)
            if run.stopped or rounded.cost <= incumbent.bound * (1 + 1e-9):
                break
        if rounded.chosen is not None:
            self._offer(rounded.chosen, incumbent, run)
        if self._settings.polish or rounded.chosen is None:
            self._offer_repaired(fractional.argmax(axis=1), incumbent, run)

    def _offer_repaired(self, guess: np.ndarray, incumbent: Incumbent, run: Run) -> None:
        """Dependent rounding keeps like nodes together, so all its rounds may well break a capacity."""
        if self._repairer is None:
            return
        repaired = Incumbent(incumbent.problem)
        repaired.guess = guess
        if incumbent.chosen is None:
            with suppress(InfeasibleError):  # This method vouches only for what its relaxation proves.
                self._repairer.find_any(repaired, run.with_steps(SEARCH_STEPS))
        else:
            self._repairer.repair(repaired, run)
        if repaired.chosen is not None:
            self._offer(repaired.chosen, incumbent, run)

    def _offer(self, chosen: np.ndarray, incumbent: Incumbent, run: Run) -> None:
        incumbent.offer(chosen)
        if self._settings.polish:
            incumbent.offer_polished(chosen, run)

    def _start_from_single_hubs(self, incumbent: Incumbent, run: Run) -> None:
        """Single moves seldom lead off a barred link, but with all nodes at one hub no link is used."""
        network = incumbent.problem.network
        for hub, allowed in enumerate(network.allowed.T):
            incumbent.offer_polished(np.where(allowed, hub, incumbent.start), run)

    def _trouble(self, relaxed: "Relaxed", least_barred: float, incumbent: Incumbent) -> Stop | None:
        """Say what went wrong, if anything: in a note where there is an allocation, and else in an error."""
        if relaxed.fractional is None:
            trouble = (
                f'{self._settings.solver} ended the relaxation with the status "{relaxed.status}", '
                "which proves nothing. Its numbers may span too wide a range."
            )
        elif incumbent.chosen is None:
            trouble = f"None of the {self._settings.rounds:,} roundings meets the constraints."
        elif incumbent.cost >= least_barred:
            trouble = "The allocation pays a huge cost that the relaxation avoids."
        else:
            return None
        trouble += ' Use method="exact" or "auto".'
        if incumbent.chosen is None and incumbent.problem.constraints:
            raise SolveError(trouble)
        return Stop(trouble)
