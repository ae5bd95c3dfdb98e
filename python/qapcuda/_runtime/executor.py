"""Islands that run on an executor. Their states live here, so a lost task costs only its time."""

import contextlib
import sys
import time
import uuid
from collections.abc import Sequence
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
    callback_interval = 0

    def __init__(
        self,
        executor: Any,
        make_search: SearchMaker,
        states: list[IslandState],
        devices: list[str],
        threads: int | None,
    ) -> None:
        super().__init__()
        self._run = f"qapcuda-{uuid.uuid4().hex}"
        self._make_search = make_search
        self._states = states
        self._devices, self._threads = devices, threads or 1
        self._used: set[str] = set()
        self._cluster = None
        if _is_dask(executor):
            from qapcuda._runtime.dask import Cluster

            self._cluster = Cluster(executor, self._run, make_search)
            executor, slots = self._cluster.executor, self._cluster.slots
        else:
            slots = getattr(executor, "_max_workers", None) or getattr(executor, "num_workers", 0)
        self._executor = executor
        self._shares = split(range(len(states)), slots or len(states))
        self._converged = dict.fromkeys(self._shares, False)
        self._pending: dict[Future[worker.Report | None], tuple[range, int]] = {}
        self._task_seconds = _FIRST_TASK_SECONDS

    @property
    def generation(self) -> int:
        return min(state.generation for state in self._states)

    @property
    def cost(self) -> int:
        return self.findings.cost

    @property
    def device(self) -> str:
        return ",".join(sorted(self._used)) or "none"

    def converged(self) -> bool:
        return all(self._converged.values())

    def states(self) -> list[IslandState]:
        return list(self._states)

    def load(self, states: Sequence[IslandState]) -> None:
        self._states = list(states)

    def advance(self, goal: Goal, deadline: float, poll: Poll) -> None:
        pause = time.monotonic() + goal.pause_after
        for share in self._shares:
            if self._generation_of(share) < goal.generations:
                self._submit(share, goal, deadline)
        while self._pending and not poll() and time.monotonic() < deadline + _GRACE_SECONDS:
            if self._cluster:
                self._cluster.check()
            for future in wait(self._pending, timeout=0.01, return_when=FIRST_COMPLETED).done:
                share, failures = self._pending.pop(future)
                try:
                    report = future.result()
                except Exception:
                    if failures + 1 == _ATTEMPTS:
                        raise
                    self._submit(share, goal, deadline, failures + 1)
                    continue
                if report is None:
                    self._submit(share, goal, deadline, failures, self._make_search)
                    continue
                self._absorb(share, report)
                if self._should_go_on(share, report, goal) and time.monotonic() < min(
                    pause, deadline
                ):
                    self._submit(share, goal, deadline)
        self._abandon()

    def _generation_of(self, share: range) -> int:
        return min(self._states[island].generation for island in share)

    def _should_go_on(self, share: range, report: worker.Report, goal: Goal) -> bool:
        # Once the target is met, the others need only show that none met it sooner.
        hits = [find.generation for find in self.findings.improvements if find.cost <= goal.target]
        is_behind = self._generation_of(share) < min([goal.generations, *hits])
        return is_behind and not (goal.until_converged and report.converged)

    def _submit(
        self,
        share: range,
        goal: Goal,
        deadline: float,
        failures: int = 0,
        make_search: SearchMaker | None = None,
    ) -> None:
        left = deadline - time.monotonic()
        task = worker.Task(
            run=self._run,
            make_search=make_search,
            islands=share,
            states=self._states[share.start : share.stop],
            goal=goal._replace(pause_after=self._task_seconds),
            seconds=max(left - _RETURN_SECONDS, 0.8 * left),
            device=self._devices[self._shares.index(share) % len(self._devices)],
            threads=self._threads,
        )
        self._pending[self._executor.submit(worker.perform, task)] = share, failures

    def _absorb(self, share: range, report: worker.Report) -> None:
        self._states[share.start : share.stop] = report.states
        self.findings.merge(report.findings)
        self._converged[share] = report.converged
        self._used.add(report.device)
        self._task_seconds = min(4 * self._task_seconds, _TASK_SECONDS)

    def _abandon(self) -> None:
        while self._pending:
            self._pending.popitem()[0].cancel()

    def close(self) -> None:
        self._abandon()
        worker.forget(self._run)
        if self._cluster:
            # The result stands even if a worker or the scheduler goes while we tidy up.
            with contextlib.suppress(Exception):
                self._cluster.close()
