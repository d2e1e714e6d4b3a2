"""Solving a large relaxation in a process of its own.

Neither CVXPY's compiler nor a solver's factorisation can be stopped from Python. A process can, at the
deadline or on Ctrl-C, and if it runs out of memory the caller's process lives on.

The two share a folder. The caller leaves a task there. The worker says there when it is ready, is then told the
seconds that are left on its standard input, and leaves its answer. It ends when that input closes.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError, SolveError
from ..problem import Problem
from ..support.background import POLL_SECONDS
from ..support.run import Run
from .layout import ModelLayout
from .limits import WAY_OUT
from .settings import Conic

if TYPE_CHECKING:
    from .relaxation import Relaxed

CREATE_NEW_PROCESS_GROUP = 0x200  # `subprocess` has this name on Windows alone.


def relax_apart(layout: ModelLayout, settings: Conic, problem: Problem, run: Run) -> "Relaxed | None":
    """The relaxation's result at the problem's budgets, or None if the run stopped first."""
    import cloudpickle  # Unlike pickle, it can send a set that was defined in a notebook.

    # Windows cannot delete a file that a dying process still holds.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name, tempfile.TemporaryFile() as errors:
        folder = Path(name)
        (folder / "task").write_bytes(cloudpickle.dumps((layout, settings, problem.budget, problem.load_budget)))
        command = [sys.executable, "-P", "-m", __name__, name]
        with subprocess.Popen(command, 0, stdin=subprocess.PIPE, stderr=errors, **_launch_options()) as process:
            try:
                finished = _attend(process, folder, run)
            finally:
                process.kill()
        if not finished:
            return None
        if process.returncode:
            errors.seek(0)
            last_line = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            cause = last_line or "perhaps out of memory"
            raise SolveError(f"The solver's process ended on {layout.size:,} variables ({cause}). {WAY_OUT}")
        result = pickle.loads((folder / "answer").read_bytes())
    if isinstance(result, InputError):
        raise result
    return result


def _launch_options() -> dict[str, Any]:
    """The worker finds the caller's modules, and is out of reach of the terminal's Ctrl-C."""
    paths = [entry for entry in sys.path if isinstance(entry, str)]  # Imports too pass over any other entry.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    if sys.platform == "win32":
        return {"env": environment, "creationflags": CREATE_NEW_PROCESS_GROUP}
    return {"env": environment, "start_new_session": True}


def _attend(process: Any, folder: Path, run: Run) -> bool:
    """Wait for the worker, and tell it the time when it is ready. Whether it ended before the run stopped."""
    told = False
    while process.poll() is None:
        if run.stopped:
            return False
        if not told and (folder / "ready").exists():
            with suppress(OSError):  # It has just died, which the next poll finds.
                process.stdin.write(f"{run.remaining}\n".encode())
            told = True
        time.sleep(POLL_SECONDS)
    return True


def _serve(folder: Path) -> None:
    # On Windows, loading a library hangs while any thread waits on standard input (numpy/numpy#24290). So the
    # pipe moves to another descriptor, and nothing waits on it until the libraries are loaded.
    from_caller = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    from .relaxation import Relaxation

    layout, settings, budget, load_budget = pickle.loads((folder / "task").read_bytes())
    (folder / "ready").touch()
    run = Run(float(os.read(from_caller, 100)))
    threading.Thread(target=_end_with_caller, args=[from_caller], daemon=True).start()
    result: object
    try:
        result = Relaxation(layout, settings).solve(budget, load_budget, run)
    except InputError as error:
        result = error
    (folder / "answer").write_bytes(pickle.dumps(result))
    sys.stdout.flush()
    os._exit(0)


def _end_with_caller(from_caller: int) -> None:
    os.read(from_caller, 1)  # Returns when the caller's end of the pipe closes.
    os._exit(1)


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))
