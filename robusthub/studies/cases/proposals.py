"""Solving several cases within one time limit. A case that has no answer does not stop the others."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...constraints import Constraints
from ...errors import SolveError
from ...free_hubs import FreeHubs
from ...location import locate
from ...network import Network
from ...problem import pose
from ...solution import Solution
from ...solving.settings import Settings
from ...solving.solver import Solver
from ...support.labels import quote
from ...support.run import Run, bar
from ...uncertainty.base import as_set
from .case import Case, NoAnswer, failed_case, solved_case, with_history
from .what_if import Demands

SKIPPED = "It was not solved, since the work was interrupted."


class Proposal(NamedTuple):
    """A case that is still to be solved. ``opening_cost`` is that of fixed hubs, which the solve leaves out."""

    name: str
    solve: Callable[[Run], Solution]
    demands: Demands
    opening_cost: float = 0.0

    def solved(self, run: Run) -> Case:
        case, extra = solved_case(self.name, self.solve(run)), self.opening_cost
        costs = {name: getattr(case, name) + extra for name in ("cost", "nominal_cost", "opening_cost")}
        return with_history(case.replace(**costs, is_what_if=self.demands.is_what_if), self.demands.history)


def proposed(
    name: str,
    hubs: Network | FreeHubs,
    demands: Demands,
    constraints: Constraints | None,
    criterion: str,
    settings: Settings,
    opening_cost: float = 0.0,
) -> Proposal:
    """A proposal whose arguments are checked."""
    if isinstance(hubs, FreeHubs):

        def solve(run: Run) -> Solution:
            return locate(
                hubs.region,
                hubs.n_hubs,
                demands.uncertainty,
                opening_cost=hubs.opening_cost,
                constraints=constraints,
                max_distance=hubs.max_distance,
                candidates=hubs.candidates,
                required=hubs.required,
                method=settings.method,
                seed=settings.seed,
                progress=False,
                time_limit=None if run.remaining == float("inf") else run.remaining,
            )

        return Proposal(name, solve, demands)
    problem = pose(hubs, demands.uncertainty and as_set(demands.uncertainty, hubs), constraints, criterion)
    return Proposal(name, Solver(problem, settings).solve_or_explain, demands, opening_cost)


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
    """Solve each case, given its position and its name, in an equal share of the time that is left."""
    cases: list[Case | NoAnswer] = []
    for at, name in enumerate(names):
        case: Case | NoAnswer = NoAnswer(name, "skipped", SKIPPED)
        try:
            if not run.interrupt.is_set():
                case = solve(at, name, run.share(1 / (len(names) - at)))
        except SolveError as error:
            case = failed_case(name, error)
        except KeyboardInterrupt:  # From a solve that had no allocation yet.
            run.interrupt.set()
        cases.append(case)
    return cases
