"""Solving several cases within one time limit. A case that has no answer does not stop the others."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...errors import InfeasibleError, SolveError
from ...location.problem import with_opening_cost
from ...solving.settings import Settings
from ...support.labels import quote
from ...support.run import Run, bar
from ..posing import Posed
from ..series import series_of
from .case import Case, NoAnswer, failed_case, solved_case, with_history
from .what_if import Demands

SKIPPED = "It was not solved, since the work was interrupted or out of time."
LAST_CHANCE_SECONDS = 0.2


class Proposal(NamedTuple):
    """A case that is still to be solved. ``opening_cost`` is that of fixed hubs, which their problem leaves out."""

    name: str
    problem: Posed
    settings: Settings
    demands: Demands
    opening_cost: float = 0.0

    def solved(self, run: Run) -> Case:
        series = series_of(self.problem, self.settings, repeated=False)
        try:
            solution = series.solve(run, self.problem.budget)
        except InfeasibleError:
            raise series.explain(self.problem.budget, run) from None
        if self.opening_cost:
            solution = with_opening_cost(solution, self.opening_cost)
        case = solved_case(self.name, solution).replace(is_what_if=self.demands.is_what_if)
        return with_history(case, self.demands.history)


def solved_in_turn(cases: Sequence[Case | NoAnswer | Proposal], run: Run) -> list[Case | NoAnswer]:
    """The cases, with each proposal solved."""
    proposals = [case for case in cases if isinstance(case, Proposal)]

    def solved(at: int, name: str, share: Run) -> Case:
        run.line["case"] = lambda: f"{bar(at, len(proposals), 'cases')}  {quote(name)}"
        run.line["task"] = str
        return proposals[at].solved(share)

    answers = iter(answered_in_turn([proposal.name for proposal in proposals], solved, run))
    return [next(answers) if isinstance(case, Proposal) else case for case in cases]


def answered_in_turn(names: Sequence[str], solve: Callable[[int, str, Run], Case], run: Run) -> list[Case | NoAnswer]:
    """Solve each case, given its position and its name, in an equal share of the time that is left.

    Just past the deadline a case is still tried, since a quick one is answered at once.
    """
    last_chance = Run(run.remaining + LAST_CHANCE_SECONDS)
    cases: list[Case | NoAnswer] = []
    for at, name in enumerate(names):
        case: Case | NoAnswer = NoAnswer(name, "skipped", SKIPPED)
        try:
            if not (run.interrupt.is_set() or last_chance.stopped):
                case = solve(at, name, run.share(1 / (len(names) - at)))
        except SolveError as error:
            case = failed_case(name, error)
        except KeyboardInterrupt:  # From a solve that had no allocation yet.
            run.interrupt.set()
        cases.append(case)
    return cases
