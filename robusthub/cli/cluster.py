"""Where parallel work runs: in local processes, or on a Dask cluster."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError
from ..support.labels import quote
from ..support.workers import PATIENCE_SECONDS
from .options import Options

CONNECT_SECONDS = 5


@contextmanager
def workers(options: Options) -> Iterator[int]:
    """The ``n_jobs`` to use, with joblib on the Dask cluster meanwhile if one is named."""
    if options.scheduler is None:
        yield 1 if options.jobs is None else options.jobs
        return
    options.refuse("jobs", "contradicts --scheduler, whose cluster has its own workers. Leave it out.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In the project\'s folder, run: pip install ".[dask]"') from None
    from joblib import parallel_config

    try:
        asyncio.run(asyncio.wait_for(_greet(options.scheduler), CONNECT_SECONDS))
        client = Client(options.scheduler, timeout=CONNECT_SECONDS)
    except Exception:  # Whatever else listens there can fail in any way.
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {quote(options.scheduler)}. Check the address, "
            "and that it is running."
        ) from None
    with client:
        request = client.submit(int, pure=False)  # An adaptive cluster starts no worker until it has a task.
        try:
            client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
        except TimeoutError:
            raise InputError(
                f"--scheduler: the scheduler at {quote(options.scheduler)} has no workers. Start one."
            ) from None
        request.release()
        with parallel_config(backend="dask"):
            yield -1


async def _greet(address: str) -> None:
    """Ask the scheduler who it is. A `Client` would wait for ever on a port that is open but silent."""
    from distributed import Security, rpc

    async with rpc(address, connection_args=Security().get_connection_args("client")) as scheduler:
        await scheduler.identity()
