"""Where tasks run: in processes of this machine, in threads, or on a Dask cluster.

A task is sent to one named worker, so that when a worker dies it is known which tasks it had.
"""

import os
import signal
import uuid
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import Any, Protocol

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor
from joblib.externals.loky.process_executor import TerminatedWorkerError

# How long a process waits for the next study before it ends. Starting one takes a second or two.
IDLE_SECONDS = 300
FETCH_SECONDS = 10
MAX_STAND_INS = 1000


class WorkerDied(Exception):
    """The worker ended while it had the task."""


class DataLost(Exception):
    """The task never ran, because the shared data had gone. It may be sent again."""


class Pool(Protocol):
    """Workers that can all reach the same shared data."""

    def workers(self) -> dict[Hashable, int]:
        """The workers that are alive, and how many tasks each can run at once."""

    def submit(self, worker: Any, call: Callable[[Any], Any]) -> Any:
        """A future of ``call(shared)`` on that worker."""

    def result(self, worker: Any, future: Any) -> Any:
        """The value of a future that is done. Raises WorkerDied, DataLost, or what the call raised."""

    def show_backlog(self, tasks: int) -> None:
        """Say how many tasks wait for a worker, in case more workers can be had."""

    def close(self, unfinished: dict[Any, Any]) -> None:
        """Let the workers go, and give up these futures, each of which is given with its worker."""


#: In a worker: the shared data of the pools that it serves.
_held: dict[str, Any] = {}
#: Processes that wait for another study, by their limit on threads.
_idle: dict[int, list[Any]] = {}


def _hold_and_call(token: str, shared: Any, call: Callable[[Any], Any]) -> Any:
    _held[token] = shared
    return call(shared)


def _call(token: str, call: Callable[[Any], Any]) -> Any:
    if token not in _held:  # The process ended for idleness, and this is its successor.
        raise DataLost
    return call(_held[token])


def _forget(token: str) -> None:
    _held.pop(token, None)


def _failed(error: Exception) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_exception(error)
    return future


class LocalPool:
    """Processes, each in an executor of its own: loky ends all the processes of an executor when one dies."""

    def __init__(self, shared: Any, size: int, backend: Any) -> None:
        self._shared, self._backend = shared, backend
        self._token = uuid.uuid4().hex
        self._threads = backend.inner_max_num_threads or max(cpu_count() // size, 1)
        self._executors = [self._executor() for _ in range(size)]
        self._supplied: set[Any] = set()

    def _executor(self) -> Any:
        if idle := _idle.get(self._threads):
            return idle.pop()
        limits = {name: os.environ.get(name, str(self._threads)) for name in self._backend.MAX_NUM_THREADS_VARS}
        # Workers leave Ctrl-C to this process, which keeps what is finished.
        deaf = signal.SIGINT, signal.SIG_IGN
        return ProcessPoolExecutor(1, timeout=IDLE_SECONDS, initializer=signal.signal, initargs=deaf, env=limits)

    def workers(self) -> dict[Hashable, int]:
        return dict.fromkeys(self._executors, 1)

    def submit(self, worker: Any, call: Callable[[Any], Any]) -> Any:
        try:
            if worker in self._supplied:
                return worker.submit(_call, self._token, call)
            self._supplied.add(worker)
            return worker.submit(_hold_and_call, self._token, self._shared, call)
        except TerminatedWorkerError as error:  # It died while it had nothing to do.
            return _failed(error)

    def result(self, worker: Any, future: Any) -> Any:
        try:
            return future.result()
        except TerminatedWorkerError:
            self._executors.remove(worker)
            self._executors.append(self._executor())
            raise WorkerDied from None
        except DataLost:
            self._supplied.remove(worker)
            raise

    def show_backlog(self, tasks: int) -> None:
        pass

    def close(self, unfinished: dict[Any, Any]) -> None:
        for executor in self._executors:
            if executor in unfinished.values():
                executor.shutdown(kill_workers=True)
                continue
            try:
                if executor in self._supplied:
                    executor.submit(_forget, self._token)
            except RuntimeError:  # It is broken, and of no further use.
                continue
            _idle.setdefault(self._threads, []).append(executor)


class ThreadPool:
    """Threads of this process, for joblib's backend "threading"."""

    def __init__(self, shared: Any, size: int) -> None:
        self._shared, self._size = shared, size
        self._executor = ThreadPoolExecutor(size)

    def workers(self) -> dict[Hashable, int]:
        return {"this process": self._size}

    def submit(self, worker: Any, call: Callable[[Any], Any]) -> Any:
        return self._executor.submit(call, self._shared)

    def result(self, worker: Any, future: Any) -> Any:
        return future.result()

    def show_backlog(self, tasks: int) -> None:
        pass

    def close(self, unfinished: dict[Any, Any]) -> None:
        self._executor.shutdown(wait=False)


def _new_key() -> str:
    return f"robusthub-{uuid.uuid4().hex}"


class DaskPool:
    """The workers of a cluster. A task that was left to the scheduler would kill one worker after another.

    Dask's memory manager keeps only one copy of idle data, so the shared data can go with any worker. It is
    then sent again.

    An adaptive cluster grows with the tasks that wait in its scheduler, and ours wait here. So each has a stand-in
    there, which needs a resource that no worker has, and never runs. Tasks and stand-ins have keys of one prefix, from
    which the scheduler learns how long the backlog would take.
    """

    def __init__(self, shared: Any, backend: Any) -> None:
        self._shared, self._client = shared, backend.client
        self._options = dict(backend.submit_kwargs)
        self._chosen_workers = self._options.pop("workers", None)
        self._scattered: Any = None
        self._stand_ins: list[Any] = []

    def workers(self) -> dict[Hashable, int]:
        try:
            return dict(self._client.nthreads(self._chosen_workers))
        except (OSError, RuntimeError):  # The scheduler has gone. What is finished must still be returned.
            return {}

    def submit(self, worker: Any, call: Callable[[Any], Any]) -> Any:
        options = self._options | {"workers": [worker], "allow_other_workers": False, "key": _new_key()}
        try:
            if self._scattered is None or self._scattered.status != "finished":
                [self._scattered] = self._client.scatter([self._shared], workers=[worker], hash=False, timeout=1)
            return self._client.submit(call, self._scattered, **options)
        except (OSError, KeyError, CancelledError):  # The worker died just now.
            return _failed(DataLost())

    def result(self, worker: Any, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            return future.result(timeout=FETCH_SECONDS)
        except KilledWorker:
            raise WorkerDied from None
        except (CancelledError, TimeoutError):
            if future.status == "error":  # The call's own.
                raise
            future.cancel()
            raise DataLost from None

    def show_backlog(self, tasks: int) -> None:
        del self._stand_ins[tasks:]  # The scheduler forgets a task when its future is dropped.
        keys = [_new_key() for _ in range(len(self._stand_ins), min(tasks, MAX_STAND_INS))]
        if keys and self._client.status == "running":
            self._stand_ins += self._client.map(id, range(len(keys)), key=keys, resources={"robusthub backlog": 1})

    def close(self, unfinished: dict[Any, Any]) -> None:
        self.show_backlog(0)
        if self._client.status == "running":
            for future in unfinished:
                future.cancel()


def open_pool(shared: Any, size: int, backend: Any) -> Pool:
    """The pool that a joblib backend stands for."""
    if hasattr(backend, "client"):
        return DaskPool(shared, backend)
    if getattr(backend, "uses_threads", False):
        return ThreadPool(shared, size)
    return LocalPool(shared, size, backend)
