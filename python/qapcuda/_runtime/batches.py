"""Runs a native batch on the caller's devices, and moves an "auto" one to a faster GPU."""

import functools
import math
import threading
import time
from collections.abc import Callable

import numpy as np

from qapcuda import _core
from qapcuda._errors import DeviceError, warn
from qapcuda._runtime import devices, trial
from qapcuda._runtime.run import Run

Sampler = Callable[[int, int | None], _core.Batch]  # of so many problems, and their generations

_CHECKED_PROBLEMS, _CHECKED_GENERATIONS = 8, 2
_TIMED_PROBLEMS, _TIMED_SECONDS = 30_000, 0.5
_PATIENCE_SECONDS = 30  # a faulty device can make a walk improve for ever


def searcher_on(device: str, threads: int) -> _core.Searcher:
    if not device.startswith("cuda"):
        return _core.batch_searcher(threads, devices.instruction_set())
    searcher: _core.Searcher = devices.cuda_module().batch_searcher(
        devices.index_of(device), threads
    )
    return searcher


def check_against_the_cpu(gpu: _core.Searcher, make: Callable[[], _core.Batch]) -> None:
    """Raises DeviceError unless the GPU gives a batch the CPU's answers."""
    answers = []
    for searcher in searcher_on("cpu", 1), gpu:
        batch = make()
        _search_for(_PATIENCE_SECONDS, batch, searcher)
        answers.append(batch.answers())
    if not all(map(np.array_equal, *answers)):
        raise DeviceError("it disagrees with the CPU in the self-check, on a batch")


def _search_for(seconds: float, batch: _core.Batch, searcher: _core.Searcher) -> float:
    """Returns the time taken. Unlike a time limit, it cuts no problem short for the next."""
    began = time.monotonic()
    batch.search([searcher], math.inf, lambda: time.monotonic() - began >= seconds)
    return time.monotonic() - began


class BatchRun:
    """`device` names those that the batch is on."""

    def __init__(self, batch: _core.Batch, count: int, sample: Sampler, run: Run) -> None:
        self._batch, self._count, self._sample, self._run = batch, count, sample, run
        self._names = run.placement.device_names
        self._may_move = run.placement.is_automatic
        self._began = trial.clock()
        self._faster: str | None = None
        self._complaints: list[str] = []
        self._is_closed = False

    @property
    def device(self) -> str:
        return ",".join(dict.fromkeys(self._names))

    def search(self) -> None:
        """Until every problem is finished, the time is up, or the user interrupts."""
        try:
            self._search_on_devices(lambda: self._poll() or self._faster is not None)
            if self._faster and self._batch.finished() < self._count and not self._poll():
                self._names = [self._faster]
                self._search_on_devices(self._poll)
        finally:
            self._is_closed = True
        for complaint in self._complaints:
            warn(complaint, RuntimeWarning)

    def _search_on_devices(self, poll: Callable[[], bool]) -> None:
        threads = max(1, self._run.placement.local_threads // len(self._names))
        searchers = [searcher_on(name, threads) for name in self._names]
        if not self._run.monitor.poll_batch("solved", self._batch.finished(), self._count):
            self._batch.search(searchers, self._run.limits.deadline - time.monotonic(), poll)

    def _poll(self) -> bool:
        finished, seconds = self._batch.finished(), trial.clock() - self._began
        if self._may_move and seconds >= trial.SHORT_RUN_SECONDS:
            self._may_move = False
            needed = seconds * (self._count - finished) / max(finished, 1e-9)
            left = min(needed, self._run.limits.deadline - time.monotonic())
            if left >= trial.WORTHWHILE_SECONDS and devices.may_have_a_gpu():
                # Not a daemon, which Python would end in the middle of a call to the driver.
                pace = self._batch.work() / seconds
                threading.Thread(target=self._try_gpus, args=[pace], daemon=False).start()
        return self._run.monitor.poll_batch("solved", finished, self._count)

    def _try_gpus(self, cpu_pace: float) -> None:
        self._faster, self._complaints = trial.try_gpus(0, functools.partial(self._try, cpu_pace))

    def _try(self, cpu_pace: float, gpu: int) -> str | None:
        if self._is_closed:
            return None
        searcher = searcher_on(name := f"cuda:{gpu}", self._run.placement.local_threads)
        check_against_the_cpu(
            searcher, functools.partial(self._sample, _CHECKED_PROBLEMS, _CHECKED_GENERATIONS)
        )
        return name if self._pace_of(searcher) >= trial.MARGIN * cpu_pace else None

    def _pace_of(self, searcher: _core.Searcher) -> float:
        if self._is_closed:
            return 0
        left = max(1, self._count - self._batch.finished())
        batch = self._sample(min(left, _TIMED_PROBLEMS), self._run.limits.generations)
        seconds = _search_for(_TIMED_SECONDS, batch, searcher)
        return batch.work() / seconds
