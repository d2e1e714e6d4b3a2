"""Solvers in threads and in a process of their own, with what only Windows shows simulated."""

import os
import signal
import sys
import threading
from pathlib import Path

import highspy
import pytest

import robusthub as rh
from robusthub.conic import limits, method, threads, worker
from robusthub.support.run import Run

from ..support import assert_honest, ctrl_c_after

# Runs in the worker before anything else. It ends the worker at a read that could hang Windows, and shifts its clock.
AWKWARD_MACHINE = """
import os, sys, time

def read(descriptor, size, read=os.read):
    is_the_workers = sys._getframe(1).f_globals["__name__"] == "__main__"  # NumPy 2.0 reads a pipe as it loads.
    if is_the_workers and (descriptor == 0 or "robusthub.conic.relaxation" not in sys.modules):
        os._exit(3)
    return read(descriptor, size)

os.read = read
time.time = lambda now=time.time: now() + 86_400
"""


def test_ctrl_c_is_heard_inside_clarabel_and_ends_it(monkeypatch):
    solvers, real = [], threads.clarabel.DefaultSolver

    def interrupted_solver(*arguments):
        solvers.append((real(*arguments), threading.current_thread()))
        os.kill(os.getpid(), signal.SIGINT)
        return solvers[0][0]

    network = rh.datasets.random_network(40, 10)
    monkeypatch.setattr(threads.clarabel, "DefaultSolver", interrupted_solver)
    assert rh.solve(network, method="paper").status == "interrupted"
    [(solver, thread)] = solvers
    thread.join()
    assert str(solver.get_info().status) == "CallbackTerminated"


def test_ctrl_c_in_a_model_leaves_a_thread_that_python_still_waits_for(monkeypatch):
    """Were it forgotten, Clarabel would call back into an interpreter that has shut down, and abort the process."""
    release, used = threading.Event(), []

    def busy_solver(*_):
        used.append(threading.current_thread())
        with ctrl_c_after(0.05):
            release.wait()

    monkeypatch.setattr(threads.clarabel, "DefaultSolver", busy_solver)
    with pytest.raises(KeyboardInterrupt):
        rh.formulate(rh.datasets.random_network(4, 2)).solve()
    is_waited_for = used[0].is_alive()
    release.set()
    assert is_waited_for


def test_a_thread_is_not_waited_for_past_the_deadline():
    release = threading.Event()
    assert threads.highs_in_thread(release.wait, Run(0.01)) is None
    release.set()


def test_the_scheduler_of_highs_is_reset_in_the_thread_that_used_it(monkeypatch):
    reset_in = []
    monkeypatch.setattr(highspy.Highs, "resetGlobalScheduler", lambda _: reset_in.append(threading.get_ident()))
    assert rh.solve(rh.datasets.random_network(6, 3), method=rh.Conic(solver="HIGHS", presolve=False)).lower_bound > 0
    assert set(reset_in) - {threading.get_ident()}


def test_a_worker_gives_the_same_answer_with_another_clock_and_a_path_in_sys_path(monkeypatch, tmp_path):
    inside = rh.solve(*rh.datasets.example(), method="conic")
    (tmp_path / "sitecustomize.py").write_text(AWKWARD_MACHINE)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path, Path("elsewhere")])
    monkeypatch.setattr(method, "IN_PROCESS", 0)
    apart = rh.solve(*rh.datasets.example(), method="conic", time_limit=600)
    assert (apart.cost, apart.lower_bound) == pytest.approx((inside.cost, inside.lower_bound), rel=1e-9)


def test_a_worker_on_windows_gets_a_process_group(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    options = worker._launch_options()
    assert options["creationflags"] == 0x200 and "start_new_session" not in options


def test_a_large_model_is_ended_by_the_deadline_and_by_ctrl_c(monkeypatch):
    network, settings = rh.datasets.random_network(120, 10, (0, 20)), rh.Conic("lp1")
    best = rh.solve(network).cost
    with ctrl_c_after(1):
        solution = rh.solve(network, method=settings)
    assert_honest(solution, best)
    assert solution.status == "interrupted"
    monkeypatch.setattr(limits, "SECONDS_A_VARIABLE", 0)
    assert rh.solve(network, method=settings, time_limit=1.5).status == "time_limit"
