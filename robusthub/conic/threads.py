"""Solvers in a thread, so that the deadline and Ctrl-C are heard while they work."""

import threading
from collections.abc import Callable
from typing import Any

import clarabel
import cvxpy as cp
import highspy
from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import CLARABEL, dims_to_solver_cones
from scipy import sparse

from ..support.background import Background
from ..support.run import Run


def clarabel_in_thread(data: dict[str, Any], verbose: bool, settings: dict[str, Any], run: Run) -> Any:
    """Clarabel's answer to CVXPY's data, or None if the run stopped first. It then ends with its iteration.

    It is called directly, since CVXPY cannot stop it.
    """
    size = len(data[cp.settings.C])
    quadratic = sparse.triu(data.get(cp.settings.P, sparse.csc_array((size, size))), format="csc")
    linear = data[cp.settings.C], data[cp.settings.A], data[cp.settings.B]
    cones = dims_to_solver_cones(data[cp.settings.DIMS])
    parsed = CLARABEL.parse_solver_opts(verbose, settings)
    abandoned = threading.Event()

    def solve() -> Any:
        solver = clarabel.DefaultSolver(quadratic, *linear, cones, parsed)
        solver.set_termination_callback(lambda _: abandoned.is_set())
        return solver.solve()

    try:
        return _answer(solve, run)
    finally:
        abandoned.set()


def highs_in_thread(solve: Callable[[], Any], run: Run) -> Any:
    """The answer of a call to HiGHS, or None if the run stopped first. It then goes on to its end or its time limit."""

    def solve_and_reset() -> Any:
        try:
            return solve()
        finally:
            highspy.Highs.resetGlobalScheduler(False)  # Else the thread can deadlock as it ends, on Windows.

    return _answer(solve_and_reset, run)


def _answer(solve: Callable[[], Any], run: Run) -> Any:
    answers = []
    background = Background(lambda: answers.append(solve()))
    background.start()
    background.wait(run)
    return answers[0] if answers else None
