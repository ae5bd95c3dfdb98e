"""The little that a Dask client needs beyond the Executor interface."""

from typing import Any

from distributed import WorkerPlugin

from qapcuda._runtime import worker
from qapcuda._search.engine import SearchMaker


class _Matrices(WorkerPlugin):  # type: ignore[misc]
    """The scheduler hands a plugin once to each worker, also to those that join later."""

    def __init__(self, run: str, make_search: SearchMaker) -> None:
        self._arguments = run, make_search

    def setup(self, **_: Any) -> None:
        worker.remember(*self._arguments)

    def teardown(self, **_: Any) -> None:
        worker.forget(self._arguments[0])


class Cluster:
    def __init__(self, client: Any, run: str, make_search: SearchMaker) -> None:
        self._client, self._run = client, run
        client.register_plugin(_Matrices(run, make_search), name=run)
        self.executor = client.get_executor(pure=False)
        self.slots = sum(client.nthreads().values())

    def check(self) -> None:
        """A client that has lost its scheduler leaves its futures waiting."""
        if self._client.status != "running":
            raise ConnectionError("the Dask client has lost its scheduler")

    def close(self) -> None:
        if self._client.status == "running":
            self._client.unregister_worker_plugin(self._run)
