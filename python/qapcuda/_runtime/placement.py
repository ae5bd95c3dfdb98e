"""Puts a run's islands where the caller wants them."""

import functools
from typing import Any

from qapcuda._errors import check_integer
from qapcuda._runtime import devices
from qapcuda._runtime.islands import Goal, Islands, Poll
from qapcuda._runtime.limits import Limits
from qapcuda._runtime.prepared import Prepared
from qapcuda._runtime.trial import Trial, Verdict

_MAX_THREADS = 4096


class Placement:
    """Only the number of islands changes a search's path. It owns the islands that it opens."""

    def __init__(self, device: object, threads: object, executor: Any) -> None:
        self._devices = devices.check_devices(device)
        self._threads = (
            None if threads is None else check_integer("threads", threads, 1, _MAX_THREADS)
        )
        self.executor = executor
        self._islands: Islands | None = None
        self._trial: Trial | None = None
        self._warned: set[str] = set()  # a run with sizes makes several trials
        if executor is not None:
            from qapcuda._runtime.executor import check_executor  # slow to import

            check_executor(executor)

    def close(self) -> None:
        if self._trial:
            self._trial.close()
        if self._islands:
            self._islands.close()
        self._trial = self._islands = None

    def check_devices_exist(self) -> None:
        if self.executor is None:
            for name in set(self._devices) - {"auto", "cpu"}:
                devices.check_exists(name)

    @property
    def is_automatic(self) -> bool:
        return self._devices == ["auto"]

    @property
    def device_names(self) -> list[str]:
        """Those that a run starts on, as a result names them."""
        return [
            f"cuda:{devices.index_of(name)}" if name.startswith("cuda") else "cpu"
            for name in self._devices
        ]

    @property
    def names_a_gpu(self) -> bool:
        return any(name.startswith("cuda") for name in self._devices)

    def islands_to_fill(self, prepared: Prepared) -> int:
        """With "auto", those that fill the cores."""
        if self.executor is None:
            threads = self.local_threads // len(self._devices)
            each = min(_islands_for(prepared, name, threads) for name in self._devices)
            return min(each * len(self._devices), prepared.most_islands)
        from qapcuda._runtime.executor import count_workers

        each = _islands_for(prepared, "cpu", self._threads or 1)
        return min(each * max(1, count_workers(self.executor)), prepared.most_islands)

    def open(self, prepared: Prepared, count: int, limits: Limits, *, may_grow: bool) -> Islands:
        """With `may_grow`, "auto" may trade these islands for as many as fill a card."""
        names = self._devices if prepared.islands_for_gpu else ["cpu"] * len(self._devices)
        if self.executor is not None:
            from qapcuda._runtime.executor import ExecutorIslands

            what = prepared.make_search, range(count), names
            self._islands = ExecutorIslands(self.executor, *what, self._threads or 1)
            return self._islands
        if self.is_automatic and prepared.islands_for_gpu:
            fill = prepared.islands_for_gpu if may_grow else None
            self._trial = Trial(
                prepared.make_search, self._warned, fill=fill, threads=self.local_threads
            )
        names, threads = ["cpu" if name == "auto" else name for name in names], self.local_threads
        # With threads of its own, no island waits for another. Nor does it hear of a target met.
        if (
            names == ["cpu"]
            and limits.target is None
            and count <= _islands_for(prepared, "cpu", threads)
        ):
            names = names * count
        self._islands = Islands(prepared.make_search, range(count), names, threads)
        return self._islands

    def advance(self, islands: Islands, goal: Goal, deadline: float, poll: Poll) -> None:
        """As `Islands.advance`, but first moves them if a GPU has proved faster."""
        if (verdict := self._verdict()) and verdict.islands == islands.ids:
            self.move(islands)
        if self._trial:
            self._trial.advance(islands, goal, deadline, poll)
        else:
            islands.advance(goal, deadline, poll)

    def outgrows(self, islands: Islands) -> bool:
        """Whether the run should start again, with more islands on a GPU."""
        verdict = self._verdict()
        return verdict is not None and verdict.islands != islands.ids

    def move(self, islands: Islands) -> None:
        verdict, self._trial = self._verdict(), None
        assert verdict is not None
        islands.move_to(verdict.search, verdict.device, verdict.islands)

    def _verdict(self) -> Verdict | None:
        return self._trial.verdict() if self._trial else None

    @functools.cached_property
    def local_threads(self) -> int:
        return self._threads or devices.default_threads()


def _islands_for(prepared: Prepared, device: str, threads: int) -> int:
    if device.startswith("cuda") and prepared.islands_for_gpu:
        return prepared.islands_for_gpu(devices.index_of(device))
    return max(1, (2 * threads + prepared.threads_per_island) // (2 * prepared.threads_per_island))
