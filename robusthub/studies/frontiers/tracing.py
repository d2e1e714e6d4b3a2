"""The best allocation at every budget."""

import math
import time

import numpy as np

from ...conic.settings import Conic
from ...constraints import Constraints
from ...errors import InfeasibleError, InputError, SolveError
from ...evaluate import Line
from ...free_hubs import FreeHubs
from ...network import Network
from ...solving.settings import Settings
from ...support import checks
from ...support.run import Run
from ...uncertainty import UncertaintySet
from ...uncertainty.check import require_linear
from ..curve import BoundCurve
from ..posing import Posed, drifted, pose_study, set_for
from ..series import series_of
from .crossings import CrossingTracer
from .frontier import Frontier
from .jumps import JumpTracer
from .lines import coincide, line_of


def trace(problem: Posed, max_budget: float, settings: Settings, run: Run, first_only: bool = False) -> Frontier:
    """The frontier, from the lowest budgets up. With ``first_only`` it ends once a breakpoint is proven."""
    top = min(max_budget, checks.LARGEST)
    require_linear(problem.uncertainty, problem.demands.some_loadings, top)
    series = series_of(problem.at(top), settings)
    series.check()
    unit = problem.at(min(1, problem.uncertainty.max_budget))
    tracer = (JumpTracer if unit.protects_loads and top > 0 else CrossingTracer)(unit, series, max_budget, run)
    try:
        lines, ends, stages, least_protection, infeasible_above = tracer.trace(first_only)
    except InfeasibleError:
        raise series.explain(0.0, run) from None
    lines = _with_fewest_moves(unit, lines, ends, run)
    return Frontier(
        network=problem.network,
        uncertainty=problem.uncertainty,
        max_budget=max_budget if ends[-1] == top else ends[-1],
        breakpoints=np.array(ends[:-1]),
        seconds=time.perf_counter() - run.started,
        _lines=lines,
        _curve=stages[0].curve,
        _least_protection=least_protection,
        _method=stages[0].curve.solved[0.0].method,
        _stopped=_why_stopped(stages, run),
        _later_stages=tuple(stages[1:]),
        _criterion=problem.criterion,
        _capacities=problem.capacities,
        _unreached_budget=None if ends[-1] == top else max_budget,
        _infeasible_above=infeasible_above,
    )


def _why_stopped(stages: list[BoundCurve], run: Run) -> str:
    """As `Run.stopped`, but a solver may also end a little before its deadline."""
    was_cut_short = any(solution.status == "time_limit" for _, curve in stages for solution in curve.solved.values())
    is_nearly_over = run.remaining < (run.deadline - run.started) / 4
    return run.stopped or ("time_limit" if was_cut_short and is_nearly_over else "")


def _with_fewest_moves(unit: Posed, lines: list[Line], ends: list[float], run: Run) -> list[Line]:
    """The same lines, with each node that is indifferent left where the range before has it."""
    kept = lines[:1]
    for line, end in zip(lines[1:], ends[1:], strict=True):
        chosen = line.chosen if run.stopped else drifted(unit.at(end), line.chosen, kept[-1].chosen, run)
        has_drifted = not np.array_equal(chosen, line.chosen) and coincide(line_of(unit, chosen), line)
        kept.append(line._replace(chosen=chosen) if has_drifted else line)
    return kept


def first_change(network: Network, uncertainty: UncertaintySet, seconds: float) -> float | None:
    """The first budget at which the best allocation changes: inf if none does, None if time ran out."""
    with Run(seconds) as run:
        try:
            found = trace(pose_study(network, uncertainty), math.inf, Settings("exact"), run, first_only=True)
        except SolveError:
            return None
    first = found.ranges()[0]
    return first.end if first.status == "optimal" and not found._stopped else None


def frontier(
    network: Network | FreeHubs,
    uncertainty: UncertaintySet,
    *,
    max_budget: float = math.inf,
    method: str | Conic = "auto",
    constraints: Constraints | None = None,
    criterion: str = "worst",
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool | None = None,
) -> Frontier:
    """The best allocation at every budget, and the exact budgets at which it changes.

    Parameters
    ----------
    network
        A `Network`, or `Region.with_free_hubs` to let each range of budgets have its own hubs.
    uncertainty
        A set whose worst case is linear in the budget. Its own budget is not used.
    max_budget
        Where the frontier ends, if the set takes that much. Under a protected `Capacity` it ends sooner if no
        allocation withstands that budget.
    method, constraints, criterion, seed, progress
        As for `solve`. With free hubs, as for `locate`.
    time_limit
        Seconds for the whole call. At the limit, or on Ctrl-C, the ranges that are not yet proven say so.

    Returns
    -------
    Frontier

    Raises
    ------
    InputError
        If an argument is not valid, or the cost is not linear in the budget, as with a `GammaBudget` or an overflow
        price. `sweep` takes those.
    InfeasibleError
        If no allocation meets the constraints even at the forecast.
    SolveError
        If the work ended before any allocation that meets them was found.

    Examples
    --------
    >>> import robusthub as rh
    >>> rh.frontier(*rh.datasets.example(), max_budget=2)
    Frontier(1 breakpoint, budgets 0 to 2, optimal)
    """
    with Run(time_limit, progress) as run:
        certain = pose_study(network, None, constraints, criterion, time_limit)
        uncertainty = set_for(certain, uncertainty)
        if not uncertainty.linear_in_budget:
            raise InputError(
                f"This {type(uncertainty).__name__} has no frontier, since its worst case is not linear in the budget. "
                "Use sweep."
            )
        max_budget = min(checks.number(max_budget, "max_budget", high=math.inf), uncertainty.max_budget)
        problem = certain.under(uncertainty)
        if not problem.costs_are_lines:
            raise InputError(
                "A capacity with an overflow price has no frontier, since its cost is not linear in the budget. "
                "Use sweep."
            )
        return trace(problem, max_budget, Settings(method, seed), run)
