"""Puts a run's islands where the caller wants them."""

from typing import Any

from qapcuda._errors import check_integer
from qapcuda._runtime import devices
from qapcuda._search.engine import SearchMaker
from qapcuda._search.islands import Islands

_MAX_THREADS = 4096


class Placement:
    """None of this changes a search's path. It owns the islands that it opens."""

    def __init__(self, device: object, threads: object, executor: Any) -> None:
        self._devices = devices.check_devices(device)
        self._threads = (
            None if threads is None else check_integer("threads", threads, 1, _MAX_THREADS)
        )
        self.executor = executor
        self._islands: Islands | None = None
        if executor is not None:
            from qapcuda._runtime.executor import check_executor  # slow to import

            check_executor(executor)

    def close(self) -> None:
        if self._islands:
            self._islands.close()

    def check_devices_exist(self) -> None:
        if self.executor is None:
            for name in set(self._devices) - {"auto"}:
                devices.resolve(name)

    @property
    def names_a_gpu(self) -> bool:
        return any(name.startswith("cuda") for name in self._devices)

    def open(self, make_search: SearchMaker, count: int) -> Islands:
        what = make_search, range(count), self._devices
        if self.executor is None:
            self._islands = Islands(*what, self._threads or devices.default_threads())
        else:
            from qapcuda._runtime.executor import ExecutorIslands

            self._islands = ExecutorIslands(self.executor, *what, self._threads or 1)
        return self._islands
