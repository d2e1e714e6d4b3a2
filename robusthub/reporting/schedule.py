"""Which courses a page holds, and how the time is shared between them."""

import math
import time
import warnings
from dataclasses import replace
from typing import Any

from ..errors import InfeasibleError, Notice, SolveError
from ..network import Network
from ..problem import pose
from ..solving.solver import Solver
from ..support.run import Run
from ..uncertainty import NormBall, UncertaintySet
from .course import Course, settings_of, solve_course

# Near the largest budget that protected capacities withstand, each allocation is a hard packing problem, and there
# are many. So a course that only adds to the finding gets this long, or this many times what the finding took.
PATIENCE_SECONDS = 5.0
PATIENCE_FACTOR = 3


def solve_courses(
    network: Network,
    own: UncertaintySet,
    others: list[NormBall],
    max_budget: float | None,
    clock: Run,
    options: dict[str, Any],
) -> list[Course]:
    """The course of the page's own set, and then those of the others that the time allows."""
    first_share = clock.share(0.5 if others else 1)
    protected = pose(network, None, options["constraints"]).has_protected_limits
    if protected and max_budget is None:
        first, patience = _finding_first(network, own, first_share, options)
    else:
        first = solve_course(network, own, max_budget, first_share, options)
        patience = _patience(clock)
    courses = [first]
    for done, ball in enumerate(others):
        if courses[-1].status == "interrupted":
            break
        share = clock.share(1 / (len(others) - done))
        try:
            if protected:
                courses.append(solve_course(network, ball, max_budget, _within(share, patience), options).proven())
            else:
                courses.append(solve_course(network, ball, max_budget, share, options))
        except SolveError as error:
            warnings.warn(f"The page leaves out p = {ball.p:g}. {error}", Notice, stacklevel=3)
    return courses


def _finding_first(network: Network, own: UncertaintySet, clock: Run, options: dict[str, Any]) -> tuple[Course, float]:
    """The course up to the set's budget, and on from there as far as patience proves it. Also gives that patience."""
    impossible = _is_impossible(network, own, clock.share(0.3), options)
    needed = solve_course(network, own, 0.0 if impossible else own.budget, clock, options)
    needed = replace(needed, impossible=impossible)
    patience = _patience(clock)
    if needed.status != "optimal":
        return needed, patience
    wanted = own.budget if impossible else None
    try:
        wider = solve_course(network, own, wanted, _within(clock, patience), options).proven()
    except SolveError:
        return replace(needed, stopped="time_limit"), patience
    if wider.end < needed.end or wider.at(needed.end).status != "optimal":
        return replace(needed, stopped=wider.stopped or "time_limit"), patience
    return replace(wider, impossible=impossible), patience


def _is_impossible(network: Network, uncertainty: UncertaintySet, clock: Run, options: dict[str, Any]) -> bool:
    """Whether it is proven that no allocation meets the constraints at the set's budget."""
    with Run(clock.remaining, options["progress"]) as run:
        try:
            Solver(pose(network, uncertainty, options["constraints"]), settings_of(options)).solve(run)
        except SolveError as error:
            return isinstance(error, InfeasibleError)
    if run.stopped == "interrupted":
        raise KeyboardInterrupt
    return False


def _patience(clock: Run) -> float:
    """The seconds for each addition to the finding. A time limit that was given takes its place."""
    if clock.remaining < math.inf:
        return math.inf
    return max(PATIENCE_SECONDS, PATIENCE_FACTOR * (time.perf_counter() - clock.started))


def _within(clock: Run, seconds: float) -> Run:
    return Run(min(clock.remaining, seconds))
