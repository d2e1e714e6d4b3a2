"""Spreading tasks over processes or a Dask cluster. Neither a dead worker nor Ctrl-C loses a finished task."""

import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import InputError
from .labels import quote
from .run import Run
from .threads import as_worker

if TYPE_CHECKING:
    from .pools import Pool

# How long to wait: for the answers under way at the deadline, for a cluster that has lost all its workers
# to start another, and between two looks at which workers are alive.
GRACE_SECONDS, PATIENCE_SECONDS, POLL_SECONDS = 3.0, 10.0, 0.2

KILLED_TWICE = "Its worker died twice, perhaps for lack of memory. Use fewer workers, or give each more memory."
NO_WORKER = "No worker was left to run it."

#: ``function(shared, task, run)``. It must be importable, and end when its run stops.
Work = Callable[[Any, Any, Run], Any]


def _backend() -> Any:
    from joblib.parallel import get_active_backend

    return get_active_backend()[0]


def count_workers(n_jobs: Any) -> int:
    """How many tasks run at once; 0 if all is done in this process. Under Dask, the cluster decides."""
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InputError(f"n_jobs is {quote(n_jobs)}. Give a number of processes, or -1 for one a core.")
    if n_jobs == 1 and "distributed" not in sys.modules:
        return 0
    from joblib import effective_n_jobs

    workers = effective_n_jobs(int(n_jobs))
    return workers if workers > 1 or hasattr(_backend(), "client") else 0


def run_tasks(
    function: Work,
    shared: Any,
    tasks: Sequence[Any],
    collect: Callable[[int, Any], None],
    workers: int,
    run: Run,
    *,
    split_time: bool = False,
) -> dict[int, str]:
    """Call ``collect(position, function(shared, task, its_run))`` for each task as it finishes, until the run stops.

    ``shared`` travels once. Each task may take all the time that is left or, with ``split_time``, an equal share.
    A task whose worker dies is tried once more. Returns the positions of those given up, each with the reason.
    """
    from .pools import open_pool

    dispatcher = Dispatcher(open_pool(shared, workers, _backend()), function, tasks, collect, workers, run, split_time)
    try:
        with run.breakable():
            dispatcher.work()
    finally:
        dispatcher.close()
    return dispatcher.lost


def _get_ready(function: Work, shared: Any) -> None:
    """Nothing is left to do: to unpickle the arguments, the worker has imported the code and loaded the data."""


def _timed(function: Work, task: Any, seconds: float, shared: Any) -> Any:
    with as_worker():
        return function(shared, task, Run(seconds))


class Sent(NamedTuple):
    """A call under way. ``position`` is the task's, or None while the worker gets ready."""

    worker: Hashable
    position: int | None


class Dispatcher:
    """Hands out tasks one at a time, and only to a worker that can start at once.

    A task can thus be told its seconds, not its deadline, and no two clocks are ever compared.
    """

    def __init__(
        self,
        pool: "Pool",
        function: Work,
        tasks: Sequence[Any],
        collect: Callable[[int, Any], None],
        size: int,
        run: Run,
        split_time: bool,
    ) -> None:
        self._pool, self._function, self._tasks, self._collect = pool, function, tasks, collect
        self._size, self._run, self._split_time = size, run, split_time
        self._waiting = deque(range(len(tasks)))
        self._sent: dict[Any, Sent] = {}
        self._ready: set[Hashable] = set()
        #: The tasks that were on a worker when it died.
        self._suspects: set[int] = set()
        #: How many workers have failed to get ready since the last answer. Data too large would kill them all.
        self._false_starts = 0
        self._news = threading.Event()
        self.lost: dict[int, str] = {}

    def work(self) -> None:
        """Go on until every task is settled, the run stops, or no worker is left."""
        last_busy = time.perf_counter()
        while True:
            self._news.clear()
            done = {future for future in self._sent if future.done()}
            alive = self._pool.workers()  # Asked second, so that a death which ended a future shows.
            for future, sent in list(self._sent.items()):
                if future in done or sent.worker not in alive:
                    self._settle(future, alive)
            if self._is_over():
                return
            for worker, threads in alive.items():
                self._supply(worker, threads, sum(alive.values()))
            self._pool.show_backlog(0 if self._run.stopped else len(self._waiting))
            if self._sent:
                last_busy = time.perf_counter()
            elif time.perf_counter() > last_busy + PATIENCE_SECONDS:
                self.lost |= dict.fromkeys(self._waiting, NO_WORKER)
                return
            self._news.wait(POLL_SECONDS)

    def close(self) -> None:
        """Give up the calls that are still under way."""
        self._pool.close({future: sent.worker for future, sent in self._sent.items()})

    def _is_over(self) -> bool:
        if self._run.interrupt.is_set() or time.perf_counter() > self._run.deadline + GRACE_SECONDS:
            return True
        if any(sent.position is not None for sent in self._sent.values()):
            return False
        return not self._waiting or bool(self._run.stopped)

    def _settle(self, future: Any, alive: dict[Hashable, int]) -> None:
        """Take a call's answer, or deal with its loss."""
        from .pools import DataLost, WorkerDied

        worker, position = self._sent.pop(future)
        try:
            if worker not in alive:
                future.cancel()  # Or else it would wait for a worker of that address.
                raise WorkerDied
            answer = self._pool.result(worker, future)
        except (WorkerDied, DataLost) as loss:
            alive.pop(worker, None)
            self._ready.discard(worker)
            self._retry(position, blame=isinstance(loss, WorkerDied))
            return
        self._ready.add(worker)
        if position is not None:
            self._false_starts = 0
            self._collect(position, answer)

    def _retry(self, position: int | None, blame: bool) -> None:
        if position is None:
            self._false_starts += 1
        elif not blame:
            self._waiting.appendleft(position)
        elif position in self._suspects:
            self.lost[position] = KILLED_TWICE
        else:  # It goes last, since it may take the last worker with it.
            self._suspects.add(position)
            self._waiting.append(position)

    def _supply(self, worker: Hashable, threads: int, all_threads: int) -> None:
        """Send a worker what it can take. A suspect has its worker to itself, so that it takes no other task down."""
        running = [sent.position for sent in self._sent.values() if sent.worker == worker]
        while self._waiting and len(running) < threads and not self._run.stopped:
            if worker not in self._ready:
                if not running and self._false_starts <= 2 * max(self._size, all_threads):
                    self._send(worker, None, partial(_get_ready, self._function))
                return
            if running and self._suspects.intersection([*running, self._waiting[0]]):
                return
            share = all_threads / len(self._waiting) if self._split_time else 1.0
            seconds = self._run.share(share).remaining
            position = self._waiting.popleft()
            self._send(worker, position, partial(_timed, self._function, self._tasks[position], seconds))
            running.append(position)

    def _send(self, worker: Hashable, position: int | None, call: Callable[[Any], Any]) -> None:
        future = self._pool.submit(worker, call)
        self._sent[future] = Sent(worker, position)
        future.add_done_callback(lambda _: self._news.set())
