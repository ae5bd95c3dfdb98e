"""Islands that run on an executor. Their states live here, so a lost task costs only its time."""

import contextlib
import sys
import time
import uuid
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any

from qapcuda._runtime import worker
from qapcuda._runtime.islands import Goal, Islands, IslandState, Poll, split
from qapcuda._runtime.prepared import SearchMaker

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


def count_workers(executor: Any) -> int:
    """The tasks that it can run at once; 0 if it does not say."""
    if _is_dask(executor):
        return sum(executor.nthreads().values())
    return getattr(executor, "_max_workers", 0) or getattr(executor, "num_workers", 0)


class ExecutorIslands(Islands):
    """The search in this process only holds the islands between their tasks."""

    callback_interval = 0

    def __init__(
        self, executor: Any, make: SearchMaker, ids: range, devices: list[str], threads: int
    ) -> None:
        super().__init__(make, ids, ["cpu"], 1)
        self.device = "none"
        self._search, self._make = self.search_of[0], make
        self._run = f"qapcuda-{uuid.uuid4().hex}"
        self._devices, self._threads = devices, threads
        self._used: set[str] = set()
        self._executor, self._cluster = executor, None
        if _is_dask(executor):
            from qapcuda._runtime.dask import Cluster

            self._cluster = Cluster(executor, self._run, make)
            self._executor = self._cluster.executor
        self._pending: dict[Future[worker.Report | None], tuple[worker.Task, int]] = {}
        self._task_seconds = _FIRST_TASK_SECONDS

    def advance(self, goal: Goal, deadline: float, poll: Poll) -> None:
        pause = min(time.monotonic() + goal.pause_after, deadline)
        self._hand_out(goal, deadline)
        while self._pending and not poll() and time.monotonic() < deadline + _GRACE_SECONDS:
            if self._cluster:
                self._cluster.check()
            wait(self._pending, timeout=0.01, return_when=FIRST_COMPLETED)
            # `wait` never reports a future that a pool cancelled as it shut down.
            done = sorted(filter(Future.done, self._pending), key=Future.cancelled)
            for future in done:
                self._collect(future, deadline)
            if done and time.monotonic() < pause:
                self._hand_out(goal, deadline)
        self._abandon()

    def _hand_out(self, goal: Goal, deadline: float) -> None:
        """Splits the islands anew each time, since workers come and go."""
        if goal.until_converged and self.converged():
            return
        # Once the target is met, the others need only show that none met it sooner.
        hits = [f.generation for f in self.findings.improvements if f.cost <= goal.target]
        last = min([goal.generations, *hits])
        away = {island for task, _ in self._pending.values() for island in task.islands}
        short = goal._replace(pause_after=self._task_seconds)
        for k, part in enumerate(split(self.ids, self._workers() or len(self.ids))):
            if away.isdisjoint(part) and min(map(self._search.generation_of, part)) < last:
                states = [IslandState(*self._search.save(island)) for island in part]
                device = self._devices[k % len(self._devices)]
                task = worker.Task(self._run, part, states, short, device, self._threads)
                self._submit(task, 0, deadline)

    def _workers(self) -> int:
        return self._cluster.threads if self._cluster else count_workers(self._executor)

    def _submit(self, task: worker.Task, failures: int, deadline: float) -> None:
        left = deadline - time.monotonic()
        task = task._replace(seconds=max(left - _RETURN_SECONDS, 0.8 * left))
        self._pending[self._executor.submit(worker.perform, task)] = task, failures

    def _collect(self, future: Future[worker.Report | None], deadline: float) -> None:
        task, failures = self._pending.pop(future)
        try:
            report = future.result()
        except Exception:
            if failures + 1 == _ATTEMPTS:
                raise
            self._submit(task._replace(make_search=None), failures + 1, deadline)
            return
        if report is None:
            self._submit(task._replace(make_search=self._make), failures, deadline)
            return
        for island, state in zip(task.islands, report.states, strict=True):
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
