"""A nominal and a robust allocation, with the ties between them settled."""

from collections.abc import Iterable

import numpy as np

from ...solution import Solution, with_allocation
from ...support.patience import ending_with
from ...support.run import Run
from ...support.tolerances import TIE
from ..solver import Solver
from .moves import drift, safer_tie

UNSETTLED = (
    "The search for equally good allocations was not finished. Each cost is as proven as its status says, "
    "but another choice among ties could narrow Gap1 or Gap2."
)


def solve_pair(
    nominal: Solution, solver: Solver, budget: float, run: Run, offers: Iterable[np.ndarray] = (), bound: float = 0.0
) -> tuple[Solution, Solution, float]:
    """Solve the robust problem at a budget, and settle the ties between the two allocations.

    Returns the nominal solution, the robust one, and the worst case of the nominal one.
    """
    problem = solver.problem.at(budget)
    # The paper's method is helped by nothing else, so each of its solves keeps its own allocation.
    may_share = not solver.settings.is_paper or problem.is_nominal
    with ending_with(run):
        plain, plain_is_settled = _safest_nominal(nominal, solver, budget, run)
        worst = problem.cost(plain)
    robust = solver.solve(run, budget, [plain, *offers] if may_share else [], bound)
    robust, robust_is_settled = _cheapest_robust(robust, nominal, solver, budget, run)

    is_feasible = problem.is_feasible(plain)
    is_tied = abs(robust.nominal_cost - nominal.cost) <= TIE * nominal.cost
    is_safer = robust.cost < worst * (1 - TIE) or not is_feasible
    is_cheaper = robust.nominal_cost < nominal.cost * (1 - TIE)
    if (is_tied and is_safer) or (is_cheaper and may_share):  # The robust allocation is the better nominal one.
        plain, worst, is_feasible = robust.hub_positions, robust.cost, True

    is_as_safe = is_feasible and worst <= robust.cost * (1 + TIE)
    if is_as_safe and (may_share or worst >= robust.cost * (1 - TIE)):
        guarded = plain
    else:
        guarded = drift(problem, robust.hub_positions, plain, run.overtime(0.2))
    robust = with_allocation(robust, problem, guarded)
    if not (plain_is_settled and robust_is_settled):
        robust = robust.replace(note=f"{robust.note} {UNSETTLED}".strip())
    return with_allocation(nominal, problem.at_forecast(), plain), robust, worst


def _safest_nominal(nominal: Solution, solver: Solver, budget: float, run: Run) -> tuple[np.ndarray, bool]:
    """Of the allocations that tie with the nominal one, the safest found; and False if a proof of that ran out."""
    problem, chosen, is_settled = solver.problem.at(budget, 0), nominal.hub_positions, True
    if _breaks_ties(nominal, solver, budget):
        chosen, is_settled = solver.tie_breaker.safest_nominal(chosen, budget, run.share(0.3))
        if is_settled:
            return chosen, True
    return safer_tie(problem, chosen, run.overtime(0.2)), is_settled


def _cheapest_robust(
    robust: Solution, nominal: Solution, solver: Solver, budget: float, run: Run
) -> tuple[Solution, bool]:
    """Of the solutions that tie with the robust one, the cheapest found; and False if a proof of that ran out."""
    if not _breaks_ties(robust, solver, budget) or robust.nominal_cost <= nominal.cost * (1 + TIE):
        return robust, True
    chosen, is_settled = solver.tie_breaker.cheapest_robust(robust.hub_positions, budget, run)
    return with_allocation(robust, solver.problem.at(budget), chosen), is_settled


def _breaks_ties(solution: Solution, solver: Solver, budget: float) -> bool:
    return solver.settings.proves and solution.status == "optimal" and not solver.problem.at(budget).is_nominal
