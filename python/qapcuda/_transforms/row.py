"""Sizes on a line, where nothing needs the distances in full."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import term
from qapcuda._problem.labels import Labels
from qapcuda._problem.matrices import SparseMatrix
from qapcuda._problem.numbers import as_floats
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Problem
from qapcuda._problem.reduction import Pause
from qapcuda._problem.row import WholeRow, axis_of
from qapcuda._transforms.sizes import EMPTY, Sizes
from qapcuda._transforms.transform import Plan


def sized(problem: Problem, labels: Labels, sizes: Places) -> Sizes:
    """A `Row` if the locations lie on a line at equal steps."""
    fields = problem, labels, sizes, np.full(problem.location_count, EMPTY)
    # Only a drawing says that the two sides of a hole do not touch.
    axis = axis_of(problem.only_term.distance)
    if axis and (labels.drawing or len(axis[0]) == problem.location_count):
        return Row(*fields, *axis)
    cells = Sizes(*fields)
    cells.check_cells_can_be_searched(f"use larger cells, or give {term('aspect')}")
    return cells


@dataclass(frozen=True, eq=False)
class Row(Sizes):
    """Its cells can be searched like any others, but `whole` is far the better way.

    Attributes:
        order: The locations from one end to the other, as `axis_of` gives them.
        step: The distance from one to the next.
    """

    order: Places
    step: float

    def whole(self, starts: list[Plan], pause: Pause) -> WholeRow:
        taken = np.flatnonzero(self.pins != EMPTY)
        is_fixed = self.sizes_in(self.pins) == self.sizes
        fixed = {i: int(k) for i, k in enumerate(self.firsts_near(self.pins)) if is_fixed[i]}
        problem = replace(
            self.outer, fixed=fixed, costing=lambda firsts: self.cost(self.plan_from(firsts))
        )
        firsts = [self.firsts_near(plan) for plan in starts]
        return WholeRow(problem, self.sizes, (self.pins[taken], taken), firsts, pause)

    def plan_from(self, firsts: Places) -> Plan:
        """Given the first location of each facility."""
        starts = np.argsort(self.order)[firsts] - (self.sizes.cumsum() - self.sizes)
        return self.up(self.order[starts[self._owners] + np.arange(len(self._owners))])

    def firsts_near(self, plan: Plan) -> Places:
        """Those that would give each facility its own size round its present centre."""
        cells = np.flatnonzero(self.order < len(plan))
        firsts = np.rint(self._means(plan, np.arange(len(self.order))) - (self.sizes - 1) / 2)
        firsts = firsts.clip(0, len(self.order) - self.sizes)
        return np.asarray(self.order[cells[np.searchsorted(cells, firsts)]])

    def _cost_parts(self, plan: Plan) -> list[float]:
        flow, sizes = self._flows, self.sizes_in(plan)
        rows, columns, along = flow.rows, flow.columns, np.arange(len(self.order))
        centres, within = self._means(plan, along), (sizes**2 - 1) / (3 * sizes.clip(min=1))
        gaps = np.where(rows == columns, within[rows], abs(centres[rows] - centres[columns]))
        for i in self.split(plan).tolist():
            is_own = self._along(plan) == i
            before, moment = is_own.cumsum(), (is_own * along).cumsum()
            sums = along * (2 * before - sizes[i]) + moment[-1] - 2 * moment
            means = self._means(plan, sums) / sizes[i]
            gaps[rows == i] = means[columns[rows == i]]
            gaps[columns == i] = means[rows[columns == i]]
        gaps *= (sizes[rows] > 0) & (sizes[columns] > 0)
        parts = [float((as_floats(flow.values) * gaps).sum() * self.step)]
        if self.outer.linear is not None:
            taken = np.flatnonzero(plan != EMPTY)
            placings = as_floats(self.outer.linear.at(plan[taken], taken))
            parts.append(math.fsum((placings / sizes[plan[taken]]).tolist()))
        return parts

    def identity(self, starts: list[Plan]) -> tuple[Problem, list[NDArray[Any]]]:
        if self.outer.is_large:
            return self.outer, [*starts, self.sizes, self.pins]
        return super().identity(starts)

    def split(self, plan: Plan) -> Places:
        along = self._along(plan)
        return np.flatnonzero(self.sizes_in(along[np.diff(along, prepend=EMPTY) != 0]) > 1)

    def centres(self, plan: Plan) -> Places:
        """The middle location. Of two, it is the one nearer to the mean, or else the first."""
        sizes, means = self.sizes_in(plan), self._means(plan, np.arange(len(self.order)))
        ranked = np.argsort(self._along(plan), kind="stable")
        ends = len(self.order) - sizes.sum() + sizes.cumsum()
        left, right = (ranked[ends - 1 - (sizes - k) // 2 * (sizes > 0)] for k in (0, 1))
        lead = np.sign(abs(left - means) - abs(right - means))
        is_left = np.where(lead == 0, self.order[left] < self.order[right], lead < 0)
        return np.where(sizes > 0, self.order[np.where(is_left, left, right)], EMPTY)

    def _along(self, plan: Plan) -> Plan:
        return np.asarray(np.append(plan, EMPTY)[self.order])

    def _means(self, plan: Plan, along: NDArray[Any]) -> NDArray[np.float64]:
        """For each facility, of values that are listed along the line."""
        sums = np.bincount(self._along(plan) + 1, along, len(self.sizes) + 1)[1:]
        return np.asarray(sums / self.sizes_in(plan).clip(min=1))

    @cached_property
    def _flows(self) -> SparseMatrix:
        return self.outer.only_term.flow.as_sparse()
