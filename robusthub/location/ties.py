"""Ties between sets of hubs, by the rules of `solving.ties.pair`. Those within one set are left to its solver."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..solution import TOLERANCE, Solution, judged
from ..solving.settings import Settings
from ..solving.solver import Solver
from ..solving.ties.moves import drift
from ..solving.ties.pair import UNSETTLED
from ..support.run import Run
from ..support.tolerances import TIE
from .problem import LocationProblem, Optima, hubs_of


class Safest(NamedTuple):
    """The nominal optimum with the least worst case, that worst case, and False if a proof of it ran out."""

    solution: Solution
    worst_cost: float
    is_settled: bool


def safest_nominal(optima: Optima, problem: LocationProblem, settings: Settings, run: Run) -> Safest:
    """Of the nominal optima, that with the least cost in a problem that has a set."""
    breaks_ties = _breaks_ties(optima, problem, settings)
    found, is_settled = [], optima.are_all or not breaks_ties
    for each in optima.best, *optima.others:
        chosen = problem.chosen_in(each)
        if breaks_ties:
            tie_breaker = Solver(problem.fixed(chosen).problem, settings, repeated=True).tie_breaker
            safest, is_proven = tie_breaker.safest_nominal(each.hub_positions, problem.budget, run)
            chosen, is_settled = np.unique(chosen)[safest], is_settled and is_proven
        found.append((problem.cost(chosen), chosen))
    worst_cost, chosen = min(found, key=lambda pair: pair[0])
    return Safest(_with_allocation(optima.best, problem.under(None), chosen), worst_cost, is_settled)


def settled_pair(
    plain: Safest, optima: Optima, problem: LocationProblem, settings: Settings, run: Run
) -> tuple[Solution, Solution, float]:
    """The nominal solution, the robust one, and the worst case of the first, such that no tie widens a gap."""
    nominal, worst = plain.solution, plain.worst_cost
    robust, is_settled = _cheapest_robust(optima, nominal, problem, settings, run)
    before, after = problem.chosen_in(nominal), problem.chosen_in(robust)
    is_feasible, may_share = problem.is_feasible(before), not settings.is_paper

    is_tied = abs(robust.nominal_cost - nominal.cost) <= TIE * nominal.cost
    is_safer = robust.cost < worst * (1 - TIE) or not is_feasible
    is_cheaper = robust.nominal_cost < nominal.cost * (1 - TIE)
    if (is_tied and is_safer) or (is_cheaper and may_share):  # The robust allocation is the better nominal one.
        before, worst, is_feasible = after, robust.cost, True

    is_as_safe = is_feasible and worst <= robust.cost * (1 + TIE)
    if is_as_safe and (may_share or worst >= robust.cost * (1 - TIE)):
        after = before
    else:
        after = drift_hubs(problem, after, before, run.overtime(0.2))
    robust = _with_allocation(robust, problem, after)
    if not (plain.is_settled and is_settled):
        robust = robust.replace(note=f"{robust.note} {UNSETTLED}".strip())
    return _with_allocation(nominal, problem.under(None), before), robust, worst


def drift_hubs(problem: LocationProblem, chosen: np.ndarray, target: np.ndarray, run: Run) -> np.ndarray:
    """`drift`, for the nodes whose hub in ``target`` is open and that are no hubs themselves."""
    hubs, fixed = np.unique(chosen), problem.fixed(chosen)
    can_move = np.isin(target, hubs) & (chosen != np.arange(len(chosen)))
    within = np.searchsorted(hubs, np.where(can_move, target, chosen))
    return np.asarray(hubs[drift(fixed.problem, fixed.chosen, within, run)])


def _cheapest_robust(
    optima: Optima, nominal: Solution, problem: LocationProblem, settings: Settings, run: Run
) -> tuple[Solution, bool]:
    """Of the robust optima, that with the least nominal cost; and False if a proof of that ran out."""
    best = optima.best.replace(uncertainty=problem.uncertainty)
    if not _breaks_ties(optima, problem, settings) or best.nominal_cost <= nominal.cost * (1 + TIE):
        return best, True
    found, is_settled = [], optima.are_all
    for each in best, *optima.others:
        hubs = hubs_of(problem.chosen_in(each))
        tie_breaker = Solver(problem.with_hubs(hubs), settings, repeated=True).tie_breaker
        cheapest, is_proven = tie_breaker.cheapest_robust(each.hub_positions, problem.budget, run)
        found.append(_with_allocation(best, problem, np.array(hubs)[cheapest]))
        is_settled = is_settled and is_proven
    return min(found, key=lambda each: each.nominal_cost), is_settled


def _breaks_ties(optima: Optima, problem: LocationProblem, settings: Settings) -> bool:
    return settings.proves and optima.best.status == "optimal" and not problem.is_nominal


def _with_allocation(solution: Solution, problem: LocationProblem, chosen: np.ndarray) -> Solution:
    """The solution with other hubs or another allocation, costed and judged afresh."""
    if np.array_equal(chosen, problem.chosen_in(solution)):
        return solution
    kept = {name: getattr(solution, name) for name in ("lower_bound", "method", "seconds", "note")}
    changed = replace(problem.fixed(chosen).costed(), **kept)
    return judged(changed, TOLERANCE, "feasible" if solution.status == "optimal" else solution.status)
