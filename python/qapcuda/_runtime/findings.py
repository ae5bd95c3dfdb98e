"""What has been found so far. Costs and permutations here are the engine's."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._problem.reduction import Genes


class Improvement(NamedTuple):
    """An island's new best."""

    generation: int
    cost: int
    island: int


@dataclass
class Findings:
    """Gives the same winner whichever islands ran together."""

    improvements: list[Improvement] = field(default_factory=list)
    bests: dict[int, Genes] = field(default_factory=dict)  # of each island's last one
    grids: dict[int, NDArray[np.int64]] = field(default_factory=dict)  # island 0, by generation
    unfinished_cost: int = _core.NO_COST  # the best child of any generation that was cut short
    unfinished: Genes = field(default_factory=lambda: np.zeros(0, dtype=np.uint32))

    @classmethod
    def taken_from(cls, search: _core.Search) -> "Findings":
        improvements, *rest = search.take_findings()
        return cls([Improvement(*found) for found in improvements], *rest)

    @property
    def cost(self) -> int:
        return min((found.cost for found in self.improvements), default=_core.NO_COST)

    def merge(self, later: "Findings") -> None:
        self.improvements += later.improvements
        self.bests |= later.bests
        self.grids |= later.grids
        if later.unfinished_cost < self.unfinished_cost:
            self.unfinished_cost, self.unfinished = later.unfinished_cost, later.unfinished

    def winner(self, target: int | None = None) -> Improvement | None:
        """The first improvement to meet the target if one does, else the first of the best."""
        last = {found.island: found for found in self.improvements}.values()
        if hits := [found for found in last if target is not None and found.cost <= target]:
            return min(hits)
        return min(
            last, key=lambda found: (found.cost, found.generation, found.island), default=None
        )

    def steps(self, generations: int) -> list[Improvement]:
        """Those, up to a generation, that improved on all islands."""
        steps: list[Improvement] = []
        for found in sorted(self.improvements):
            if found.generation <= generations and (not steps or found.cost < steps[-1].cost):
                steps.append(found)
        return steps
