"""The memetic search's start on large dense problems."""

import math
import time

import numpy as np

from qapcuda import _core
from qapcuda._problem.reduction import Genes
from qapcuda._runtime import devices
from qapcuda._runtime.findings import Findings
from qapcuda._runtime.prepared import SearchMaker
from qapcuda._search.engine_spec import Request


class SoftStart:
    """It returns early only when the whole search is to stop, so a seed keeps its one path.

    It takes long, and a resumed search does not need it, so it runs when it is first called.

    Attributes:
        best: The last that it has found that obeys the mask.
    """

    def __init__(
        self, request: Request, native: _core.Problem, make: SearchMaker, cells: int
    ) -> None:
        self._request, self._native, self._make, self._cells = request, native, make, cells
        self._is_due = _core.wants_a_soft_start(native) and request.run.limits.generations != 0
        self._start: Genes | None = None
        self.best: Genes | None = None

    def __call__(self) -> Genes | None:
        if self._is_due:
            self._is_due, threads = False, self._request.run.placement.local_threads
            what = self._native, self._request.algorithm.seed, threads, devices.instruction_set()
            places, was_hurried = _core.softassign(*what, self._seconds_left, self._stopped)
            self._keep(np.array(places, np.uint32))
            if was_hurried:
                self._keep(self._swap_to_the_end(threads))
        return self._start

    def _keep(self, genes: Genes) -> None:
        self._start = genes if len(genes) else None
        if len(genes) and self._request.reduction.decode(genes) is not None:
            self.best = genes

    def _swap_to_the_end(self, threads: int) -> Genes:
        """What the clock has shaped must not become a generation."""
        search, _ = self._make(range(1), "cpu", threads)
        search.start(0, [] if self._start is None else [self._start] * self._cells)
        search.run(2**62, _core.NO_TARGET, False, math.inf, self._seconds_left, self._stopped)
        found = Findings.taken_from(search)
        return found.bests[0] if found.cost < found.unfinished_cost else found.unfinished

    @property
    def _seconds_left(self) -> float:
        return self._request.run.limits.deadline - time.monotonic()

    def _stopped(self) -> bool:
        run = self._request.run
        return run.monitor.poll(lambda: (0, self._request.first_cost)) or run.limits.is_out_of_time
