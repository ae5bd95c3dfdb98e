"""Whole facilities in a row, as the search on a line ranges over them."""

from dataclasses import replace
from typing import Any

import numpy as np

from qapcuda import _core
from qapcuda._problem.matrices import Stored
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Problem
from qapcuda._problem.reduction import Domain, Pause, for_presolve, never_pause


def axis_of(distance: Stored) -> tuple[Places, float] | None:
    """If the locations lie on a line at equal steps: their order along it, and that step.

    The line may have holes, each of which stands in that order as the number of locations.
    """
    return None if distance.dtype == object else _core.plain_axis(distance.for_native())


class WholeRow(Domain):
    """A facility's place is the first of its locations along the line.

    It may be searched only if it has a `line`: the rules may leave no way to keep all whole.
    """

    def __init__(
        self,
        problem: Problem,
        sizes: Places,
        pins: tuple[Places, Places],
        starts: list[Places],
        pause: Pause,
    ) -> None:
        """`pins` has facilities, and for each a location that it must include.

        One of the `starts` may show how to keep the rules.
        """
        self.problem, self._rules = problem, (sizes, pins, starts)
        self._line = _core.find_row(for_presolve(problem, *pins)[0], sizes, starts, pause)

    def __reduce__(self) -> tuple[Any, ...]:
        return WholeRow, (replace(self.problem, costing=None), *self._rules, never_pause)

    def line(self, pause: Pause) -> _core.OnLine | None:
        return self._line

    def feasible_places(self, seed: int) -> Places:
        return self.repaired(np.zeros(0, np.intp))

    def repaired(self, start: Places) -> Places:
        assert self._line is not None
        near = self._line.lawful_near(start)
        return start if np.array_equal(near, start) else near
