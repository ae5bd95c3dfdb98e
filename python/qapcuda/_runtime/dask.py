"""What a Dask client needs beyond the Executor interface."""

import asyncio
import contextlib
import math
import threading
import time
from typing import Any

from distributed import SchedulerPlugin, WorkerPlugin

from qapcuda._errors import warn
from qapcuda._runtime import worker
from qapcuda._runtime.prepared import SearchMaker

_COUNT_SECONDS = 0.2  # between counts of the workers
_PATIENCE_SECONDS = 10


class _Matrices(WorkerPlugin):  # type: ignore[misc]
    """The scheduler hands a plugin once to each worker, also to those that join later."""

    def __init__(self, run: str, make_search: SearchMaker) -> None:
        self._arguments = run, make_search

    def setup(self, **_: Any) -> None:
        worker.remember(*self._arguments)

    def teardown(self, **_: Any) -> None:
        worker.forget(self._arguments[0])


class _Janitor(SchedulerPlugin):  # type: ignore[misc]
    """Takes a run's matrices off the cluster if its caller dies before it can."""

    def __init__(self, run: str, caller: str) -> None:
        self._run, self._caller = run, caller

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._caller:
            self._tidying = asyncio.ensure_future(self._tidy(scheduler))

    async def _tidy(self, scheduler: Any) -> None:
        if self._run in scheduler.worker_plugins:
            await scheduler.unregister_worker_plugin(comm=None, name=self._run)
        scheduler.remove_plugin(self._run)


class Cluster:
    def __init__(self, client: Any, run: str, make_search: SearchMaker) -> None:
        self._client, self._run = client, run
        client.register_plugin(_Janitor(run, client.id), name=run)
        client.register_plugin(_Matrices(run, make_search), name=run)
        self.executor = client.get_executor(pure=False)
        self.threads: int = sum(client.nthreads().values())
        self._warn_at = time.monotonic() + _PATIENCE_SECONDS
        self._closed = threading.Event()
        threading.Thread(target=self._keep_count, daemon=True).start()

    def _keep_count(self) -> None:
        """On a thread of its own, since a call to a lost scheduler would outlast a time limit."""
        while not self._closed.wait(_COUNT_SECONDS):
            with contextlib.suppress(Exception):
                self.threads = sum(self._client.nthreads().values())

    def check(self) -> None:
        """Futures wait for ever on a cluster that has no scheduler, or no workers."""
        if self._client.status != "running":
            raise ConnectionError("the Dask client has lost its scheduler")
        if self.threads:
            self._warn_at = time.monotonic() + _PATIENCE_SECONDS
        elif time.monotonic() >= self._warn_at:
            self._warn_at = math.inf
            message = "the Dask cluster has no workers; waiting for one"
            warn(message, RuntimeWarning)

    def close(self) -> None:
        self._closed.set()
        if self._client.status == "running":
            self._client.unregister_worker_plugin(self._run)
            self._client.unregister_scheduler_plugin(self._run)
