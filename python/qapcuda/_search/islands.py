"""The islands of a run, wherever they are, and the exchange between them."""

import abc
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda._model.reduction import Genes
from qapcuda._search.findings import Findings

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


class Islands(abc.ABC):
    callback_interval: int  # in generations; 0 leaves it to the other stops

    def __init__(self) -> None:
        self.findings = Findings()
        self.exchanged_at = 0  # the generation after which they last exchanged their best

    @property
    @abc.abstractmethod
    def generation(self) -> int:
        """That of the island furthest behind."""

    @property
    @abc.abstractmethod
    def cost(self) -> int: ...
    @property
    @abc.abstractmethod
    def device(self) -> str: ...
    @abc.abstractmethod
    def converged(self) -> bool: ...
    @abc.abstractmethod
    def states(self) -> list[IslandState]: ...
    @abc.abstractmethod
    def load(self, states: Sequence[IslandState]) -> None: ...
    @abc.abstractmethod
    def advance(self, goal: Goal, deadline: float, poll: Poll) -> None: ...
    @abc.abstractmethod
    def close(self) -> None: ...

    def exchange_if_due(self, interval: int) -> None:
        if interval and self.generation % interval == 0 and self.generation > self.exchanged_at:
            self.load(migrate(self.states()))
            self.exchanged_at = self.generation


def split(ids: range, parts: int) -> list[range]:
    """At most `parts` runs of islands, of nearly equal length."""
    parts = max(1, min(parts, len(ids)))
    return [ids[len(ids) * k // parts : len(ids) * (k + 1) // parts] for k in range(parts)]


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
