"""Islands that run in this process."""

import threading
import time
from collections.abc import Sequence

from qapcuda import _core
from qapcuda._search.engine import SearchMaker
from qapcuda._search.findings import Findings
from qapcuda._search.islands import Goal, Islands, IslandState, Poll, split


class LocalIslands(Islands):
    """A native search for each device. The islands stay on their devices between calls."""

    callback_interval = 1

    def __init__(self, make: SearchMaker, ids: range, devices: list[str], threads: int) -> None:
        super().__init__()
        parts = split(ids, len(devices))
        threads = max(1, threads // len(parts))
        made = [make(part, device, threads) for part, device in zip(parts, devices, strict=False)]
        self._devices = dict.fromkeys(device for _, device in made)
        self._searches = [search for search, _ in made]
        self.search_of = {i: s for part, s in zip(parts, self._searches, strict=True) for i in part}

    @property
    def generation(self) -> int:
        return min(search.generation for search in self._searches)

    @property
    def cost(self) -> int:
        return min(search.cost for search in self._searches)

    @property
    def device(self) -> str:
        return ",".join(self._devices)

    def converged(self) -> bool:
        return all(search.converged(i) for i, search in self.search_of.items())

    def states(self) -> list[IslandState]:
        return [IslandState(*search.save(i)) for i, search in self.search_of.items()]

    def load(self, states: Sequence[IslandState]) -> None:
        for (i, search), state in zip(self.search_of.items(), states, strict=True):
            search.load(i, state)

    def advance(self, goal: Goal, deadline: float, poll: Poll) -> None:
        try:
            if len(self._searches) == 1:
                self._searches[0].run(*goal, deadline - time.monotonic(), poll)
            else:
                _run_side_by_side(self._searches, goal, deadline, poll)
        finally:
            for search in self._searches:
                self.findings.merge(Findings.taken_from(search))

    def close(self) -> None:
        """Frees the devices now, even if a traceback keeps this object."""
        self._searches.clear()
        self.search_of.clear()


def _run_side_by_side(
    searches: list[_core.Search], goal: Goal, deadline: float, poll: Poll
) -> None:
    from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

    stop, seconds = threading.Event(), deadline - time.monotonic()
    with ThreadPoolExecutor(len(searches)) as pool:
        runs = [pool.submit(search.run, *goal, seconds, stop.is_set) for search in searches]
        try:
            while not poll():
                done, running = wait(runs, timeout=0.01, return_when=FIRST_EXCEPTION)
                if not running or any(run.exception() for run in done):
                    break
        finally:
            stop.set()
    for run in runs:
        run.result()
