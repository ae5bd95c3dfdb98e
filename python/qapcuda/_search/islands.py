"""Islands that run in this process, and the exchange between islands wherever they run."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from qapcuda import _core
from qapcuda._model.reduction import Genes
from qapcuda._runtime import devices
from qapcuda._search.findings import Findings, Improvement, IslandState

Poll = Callable[[], bool]  # called many times a second; True stops the search


@dataclass(frozen=True)
class Goal:
    """How far to advance. Islands may stop earlier, and are then advanced again."""

    generations: int
    target: int
    until_converged: bool
    pause_after: float = math.inf  # seconds


class Islands(Protocol):
    """All islands of a run."""

    findings: Findings

    @property
    def generation(self) -> int:
        """That of the island furthest behind."""

    @property
    def cost(self) -> int: ...
    @property
    def device(self) -> str: ...
    def converged(self) -> bool: ...
    def states(self) -> list[IslandState]: ...
    def load(self, states: Sequence[IslandState]) -> None: ...
    def advance(self, goal: Goal, deadline: float, poll: Poll) -> None: ...
    def close(self) -> None: ...


class Group:
    """Islands that share a device, and on a GPU share its launches."""

    def __init__(
        self,
        problem: _core.Problem,
        settings: _core.Settings,
        islands: range,
        device: str,
        threads: int | None,
    ) -> None:
        self.islands = islands
        self.search, self.device = devices.make_search(problem, settings, islands, device, threads)

    def start(self, starts: Sequence[Sequence[Genes]]) -> None:
        for index, given in zip(self.islands, starts, strict=True):
            if given:
                self.search.start(index, given)

    def load(self, states: Sequence[IslandState]) -> None:
        for index, state in zip(self.islands, states, strict=True):
            self.search.load(index, state)

    def states(self) -> list[IslandState]:
        return [IslandState(*self.search.save(index)) for index in self.islands]

    def converged(self) -> bool:
        return all(self.search.converged(index) for index in self.islands)

    def advance(self, goal: Goal, deadline: float, poll: Poll) -> None:
        seconds = deadline - time.monotonic()
        self.search.run(
            goal.generations, goal.target, goal.until_converged, goal.pause_after, seconds, poll
        )

    def take_findings(self) -> Findings:
        found, *rest = self.search.take_findings()
        return Findings([Improvement(*find) for find in found], *rest)


class LocalIslands:
    """A group for each device. The islands stay on their devices between calls."""

    def __init__(self, groups: list[Group]) -> None:
        self.findings = Findings()
        self.device = ",".join(dict.fromkeys(group.device for group in groups))
        self._groups = groups

    @property
    def generation(self) -> int:
        return min(group.search.generation for group in self._groups)

    @property
    def cost(self) -> int:
        return min(group.search.cost for group in self._groups)

    def converged(self) -> bool:
        return all(group.converged() for group in self._groups)

    def states(self) -> list[IslandState]:
        return [state for group in self._groups for state in group.states()]

    def load(self, states: Sequence[IslandState]) -> None:
        for group in self._groups:
            group.load(states[group.islands.start : group.islands.stop])

    def advance(self, goal: Goal, deadline: float, poll: Poll) -> None:
        try:
            if len(self._groups) == 1:
                self._groups[0].advance(goal, deadline, poll)
            else:
                self._advance_side_by_side(goal, deadline, poll)
        finally:
            for group in self._groups:
                self.findings.merge(group.take_findings())

    def _advance_side_by_side(self, goal: Goal, deadline: float, poll: Poll) -> None:
        from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

        stop = threading.Event()
        with ThreadPoolExecutor(len(self._groups)) as pool:
            runs = [pool.submit(g.advance, goal, deadline, stop.is_set) for g in self._groups]
            try:
                while not poll():
                    done, running = wait(runs, timeout=0.01, return_when=FIRST_EXCEPTION)
                    if not running or any(run.exception() for run in done):
                        break
            finally:
                stop.set()
        for run in runs:
            run.result()

    def close(self) -> None:
        self._groups.clear()  # frees the devices now, even if a traceback keeps this object


def split(islands: int, parts: int) -> list[range]:
    """At most `parts` runs of islands, of nearly equal length."""
    parts = max(1, min(parts, islands))
    return [range(islands * k // parts, islands * (k + 1) // parts) for k in range(parts)]


def migrate(states: Sequence[IslandState]) -> list[IslandState]:
    """Each island's best individual replaces the next island's worst, if it is better and new."""
    arrived = []
    for source, home in zip([states[-1], *states[:-1]], states, strict=True):
        cells = len(home.costs)
        best, worst = int(source.costs.argmin()), int(home.costs.argmax())
        genes, costs = home.genes.reshape(cells, -1).copy(), home.costs.copy()
        if source.costs[best] < costs[worst] and source.costs[best] not in costs:
            genes[worst], costs[worst] = source.genes.reshape(cells, -1)[best], source.costs[best]
        arrived.append(home._replace(genes=np.ravel(genes), costs=costs))
    return arrived
