"""The islands of a run, and the exchange between them."""

import itertools
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._problem.reduction import Genes
from qapcuda._runtime.findings import Findings
from qapcuda._runtime.prepared import SearchMaker

Poll = Callable[[], bool]  # called many times a second; True stops the search


class IslandState(NamedTuple):
    """As in csrc/search/engine.hpp."""

    words: NDArray[np.int64]
    best: Genes
    genes: Genes
    costs: NDArray[np.int64]

    @property
    def generation(self) -> int:
        return int(self.words[0])


class Goal(NamedTuple):
    """As in csrc/search/search.hpp. Islands may stop earlier, and are then advanced again."""

    generations: int
    target: int
    until_converged: bool
    pause_after: float


class Islands:
    """A native search for each device. The islands stay on their devices between calls."""

    callback_interval = 1  # in generations; 0 leaves it to the other stops

    def __init__(self, make: SearchMaker, ids: range, devices: list[str], threads: int) -> None:
        self.ids = ids
        self.findings = Findings()
        self.exchanged_at = 0  # the generation after which they last exchanged their best
        parts = split(ids, len(devices))
        threads = max(1, threads // len(parts))
        made = [make(part, device, threads) for part, device in zip(parts, devices, strict=False)]
        self.device = ",".join(dict.fromkeys(device for _, device in made))
        self._searches = [search for search, _ in made]
        self.search_of = {i: s for part, s in zip(parts, self._searches, strict=True) for i in part}

    @property
    def count(self) -> int:
        return len(self.ids)

    @property
    def generation(self) -> int:
        """That of the island furthest behind."""
        return min(search.generation for search in self._searches)

    @property
    def cost(self) -> int:
        return min(search.cost for search in self._searches)

    def converged(self) -> bool:
        """Never while some are ahead, since that depends on the clock."""
        generation = self.generation
        return all(
            search.converged(i) and search.generation_of(i) == generation
            for i, search in self.search_of.items()
        )

    def confirmations(self, cost: int) -> int:
        return sum(search.confirmations(i, cost) for i, search in self.search_of.items())

    def states(self) -> list[IslandState]:
        return [IslandState(*search.save(i)) for i, search in self.search_of.items()]

    def load(self, states: Sequence[IslandState]) -> None:
        for (i, search), state in zip(self.search_of.items(), states, strict=True):
            search.load(i, state)

    def exchange_if_due(self, interval: int) -> None:
        if interval and self.generation % interval == 0 and self.generation > self.exchanged_at:
            _core.exchange(self._searches)
            self.exchanged_at = self.generation

    def advance(self, goal: Goal, deadline: float, poll: Poll) -> None:
        try:
            _core.run_together(self._searches, *goal, deadline - time.monotonic(), poll)
        finally:
            for search in self._searches:
                self.findings.merge(Findings.taken_from(search))

    def move_to(self, search: _core.Search, device: str, ids: range) -> None:
        """With other ids than its own, it starts afresh."""
        states = self.states() if ids == self.ids else None
        self.ids, self.device = ids, device
        self._searches, self.search_of = [search], dict.fromkeys(ids, search)
        if states:
            self.load(states)
        else:
            self.findings, self.exchanged_at = Findings(), 0

    def close(self) -> None:
        """Frees the devices now, even if a traceback keeps this object."""
        self._searches.clear()
        self.search_of.clear()


def are_equal(states: Iterable[Sequence[Any]], others: Iterable[Sequence[Any]]) -> bool:
    """Whether two lists of islands' states are the same."""
    parts = (itertools.chain.from_iterable(side) for side in (states, others))
    return all(itertools.starmap(np.array_equal, zip(*parts, strict=True)))


def split(ids: range, parts: int) -> list[range]:
    """At most `parts` runs of islands, of nearly equal length."""
    parts = max(1, min(parts, len(ids)))
    return [ids[len(ids) * k // parts : len(ids) * (k + 1) // parts] for k in range(parts)]
