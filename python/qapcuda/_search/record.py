"""The best block plan so far, and how its cost came about."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._transforms.sizes import Sizes
from qapcuda._transforms.transform import Plan


class Record:
    """A plan with fewer split facilities is the better, whatever it costs."""

    def __init__(self, sized: Sizes) -> None:
        self._sized = sized
        self.plan: Plan | None = None
        self.split, self.cost = len(sized.sizes) + 1, 0.0
        self._steps: dict[int, float] = {}  # by generation

    def offer(self, plan: Plan, generation: int) -> float:
        """Returns the plan's cost."""
        if self.plan is not None and np.array_equal(plan, self.plan):
            return self.cost
        split, cost = len(self._sized.split(plan)), self._sized.cost(plan)
        if (split, self._sized.outer.sign * cost) < (
            self.split,
            self._sized.outer.sign * self.cost,
        ):
            self.plan, self.split, self.cost = plan, split, cost
            self._steps[max([1, generation, *self._steps])] = cost
        return cost

    def history(self, generations: int) -> NDArray[np.float64]:
        """One cost for each generation, the last of which is the best plan's."""
        ends = np.searchsorted(list(self._steps), np.arange(1, generations), side="right")
        return np.array(list(self._steps.values()))[[*(ends - 1).clip(min=0), -1]]

    def notes(self) -> dict[str, Any]:
        plan = None if self.plan is None else self.plan.tolist()
        return {"best": plan, "history": list(self._steps.items())}

    def restore(self, notes: dict[str, Any]) -> None:
        if notes["best"] is not None:
            self.offer(np.array(notes["best"], np.intp), 0)
            self._steps = dict(notes["history"])
