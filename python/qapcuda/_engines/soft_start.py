"""The memetic search's start on large dense problems."""

import math
import time
from dataclasses import dataclass

import numpy as np

from qapcuda import _core
from qapcuda._problem.reduction import Genes
from qapcuda._runtime import devices
from qapcuda._runtime.findings import Findings
from qapcuda._runtime.monitor import Monitor
from qapcuda._runtime.prepared import SearchMaker
from qapcuda._search.incumbent import BestSoFar


@dataclass(frozen=True)
class SoftStart:
    """It returns early only when the whole search is to stop, so a seed keeps its one path."""

    best: BestSoFar
    seed: int
    threads: int
    monitor: Monitor

    def __call__(
        self, problem: _core.Problem, make_search: SearchMaker, cells: int
    ) -> Genes | None:
        if not (_core.wants_a_soft_start(problem) and self.best.may_search):
            return None
        what = problem, self.seed, self.threads, devices.instruction_set()
        places, was_hurried = _core.softassign(*what, self._seconds_left, self._stopped)
        genes = self._kept(np.array(places, np.uint32))
        if not was_hurried:
            return genes
        starts = [] if genes is None else [genes] * cells
        return self._kept(self._swap_to_the_end(make_search, starts))

    def _kept(self, genes: Genes) -> Genes | None:
        if len(genes) == 0:
            return None
        if self.best.reduction.obeys(genes):
            self.best.reserve = genes
        return genes

    def _swap_to_the_end(self, make_search: SearchMaker, starts: list[Genes]) -> Genes:
        """What the clock has shaped must not become a generation."""
        search, _ = make_search(range(1), "cpu", self.threads)
        search.start(0, starts)
        search.run(2**62, _core.NO_TARGET, False, math.inf, self._seconds_left, self._stopped)
        found = Findings.taken_from(search)
        return found.bests[0] if found.cost < found.unfinished_cost else found.unfinished

    @property
    def _seconds_left(self) -> float:
        return self.monitor.limits.deadline - time.monotonic()

    def _stopped(self) -> bool:
        is_called_off = self.monitor.poll(lambda: (0, self.best.first_cost))
        return is_called_off or self.monitor.limits.is_out_of_time
