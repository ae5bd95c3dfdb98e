"""Islands that run on an executor. Their states live here, so a lost task costs only its time."""

import contextlib
import sys
import time
import uuid
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any

from qapcuda._runtime import worker
from qapcuda._search.engine import SearchMaker
from qapcuda._search.islands import Goal, Islands, IslandState, Poll, split

# A running task cannot be stopped from here, so tasks are short: the first, to report early, most.
_FIRST_TASK_SECONDS = 0.05
_TASK_SECONDS = 0.5
_GRACE_SECONDS = 0.03  # for tasks that the time limit has stopped to report
_RETURN_SECONDS = 0.5  # tasks stop this early, so that an unfinished generation still arrives
_ATTEMPTS = 3


def _is_dask(executor: object) -> bool:
    distributed = sys.modules.get("distributed")
    return distributed is not None and isinstance(executor, distributed.Client)


def check_executor(executor: object) -> None:
    if not isinstance(executor, Executor) and not _is_dask(executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, not {executor!r}"
        )


class ExecutorIslands(Islands):
    """The search in this process only holds the islands between their tasks."""

    callback_interval = 0

    def __init__(
        self, executor: Any, make: SearchMaker, ids: range, devices: list[str], threads: int
    ) -> None:
        super().__init__(make, ids, ["cpu"], 1)
        self.device = "none"
        self._search, self._make, self._ids = self.search_of[0], make, ids
        self._run = f"qapcuda-{uuid.uuid4().hex}"
        self._devices, self._threads = devices, threads
        self._used: set[str] = set()
        self._cluster = None
        if _is_dask(executor):
            from qapcuda._runtime.dask import Cluster

            self._cluster = Cluster(executor, self._run, make)
            executor, slots = self._cluster.executor, self._cluster.slots
        else:
            slots = getattr(executor, "_max_workers", None) or getattr(executor, "num_workers", 0)
        self._executor = executor
        self._parts = split(ids, slots or len(ids))
        self._pending: dict[Future[worker.Report | None], tuple[range, int]] = {}
        self._task_seconds = _FIRST_TASK_SECONDS

    def advance(self, goal: Goal, deadline: float, poll: Poll) -> None:
        def submit(part: range, failures: int = 0, make: SearchMaker | None = None) -> None:
            left = deadline - time.monotonic()
            task = worker.Task(
                run=self._run,
                make_search=make,
                islands=part,
                states=[IslandState(*self._search.save(island)) for island in part],
                goal=goal._replace(pause_after=self._task_seconds),
                seconds=max(left - _RETURN_SECONDS, 0.8 * left),
                device=self._devices[self._parts.index(part) % len(self._devices)],
                threads=self._threads,
            )
            self._pending[self._executor.submit(worker.perform, task)] = part, failures

        pause = min(time.monotonic() + goal.pause_after, deadline)
        for part in self._parts:
            if self._is_behind(part, goal):
                submit(part)
        while self._pending and not poll() and time.monotonic() < deadline + _GRACE_SECONDS:
            if self._cluster:
                self._cluster.check()
            wait(self._pending, timeout=0.01, return_when=FIRST_COMPLETED)
            # `wait` never reports a future that a pool cancelled as it shut down.
            for future in sorted(filter(Future.done, self._pending), key=Future.cancelled):
                part, failures = self._pending.pop(future)
                try:
                    report = future.result()
                except Exception:
                    if failures + 1 == _ATTEMPTS:
                        raise
                    submit(part, failures + 1)
                    continue
                if report is None:
                    submit(part, failures, self._make)
                    continue
                self._absorb(part, report)
                if self._is_behind(part, goal) and time.monotonic() < pause:
                    submit(part)
        self._abandon()

    def _is_behind(self, part: range, goal: Goal) -> bool:
        # Once the target is met, the others need only show that none met it sooner.
        hits = [f.generation for f in self.findings.improvements if f.cost <= goal.target]
        is_short = min(map(self._search.generation_of, part)) < min([goal.generations, *hits])
        return is_short and not (goal.until_converged and self.converged())

    def _absorb(self, part: range, report: worker.Report) -> None:
        for island, state in zip(part, report.states, strict=True):
            self._search.load(island, state)
        self.findings.merge(report.findings)
        self._used.add(report.device)
        self.device = ",".join(sorted(self._used))
        self._task_seconds = min(4 * self._task_seconds, _TASK_SECONDS)

    def _abandon(self) -> None:
        while self._pending:
            self._pending.popitem()[0].cancel()

    def close(self) -> None:
        self._abandon()
        super().close()
        worker.forget(self._run)
        if self._cluster:
            # The result stands even if a worker or the scheduler goes while we tidy up.
            with contextlib.suppress(Exception):
                self._cluster.close()
