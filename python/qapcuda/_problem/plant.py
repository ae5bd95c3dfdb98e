"""Departments that are to be rectangles on a floor, as numbers alone."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._problem.floor import Cell, beside, sides
from qapcuda._problem.numbers import as_floats
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Problem
from qapcuda._problem.reduction import Pause

Reals = NDArray[np.float64]
Boxes = Any  # a row of x, y, width and height for each department; they stand in for `Places`

TOLERANCE = 1e-6  # in cells
_WIDEST_DOORWAY = 3


@dataclass(frozen=True, eq=False)
class Plant:
    """Lengths are in cells, and points are measured from the floor's top left corner.

    Attributes:
        traffic: The flows, and the linear costs and the mask by free cell. Its distances and its
            pins are not used.
        kinds: Of the floor's cells.
        aspects: The most that each long side may be of the short one.
        footprints: A short and a long side for each department, or zeros if they are not fixed.
        pins: The department that is pinned to each free cell, or -1.
        gaps: Rows of two departments, and the least distance between their edges.
        stands_for_cells: The rectangles are to start a search on cells. So none needs a door, and
            a flow goes between all points of its two departments.
    """

    traffic: Problem
    kinds: NDArray[np.uint8]
    areas: Reals
    aspects: Reals
    footprints: Reals
    pins: Places
    gaps: Reals
    stands_for_cells: bool = False

    @cached_property
    def cells(self) -> Places:
        """The x and the y of each free cell's corner."""
        return np.argwhere(self.kinds == Cell.FREE)[:, ::-1]

    @cached_property
    def needs_doors(self) -> bool:
        """Whether there is a corridor. A few of its cells beside a wall are only a doorway."""
        is_way, is_wall = self.kinds == Cell.CORRIDOR, self.kinds == Cell.WALL
        pieces = _core.pieces(int(is_way.sum()), *sides(is_way))
        is_doorway = np.isin(pieces, pieces[beside(is_wall)[is_way]])
        is_doorway &= np.bincount(pieces)[pieces] <= _WIDEST_DOORWAY
        return not (self.stands_for_cells or is_doorway.all())

    @property
    def least_sides(self) -> Reals:
        short = self.footprints[:, 0]
        return np.where(short > 0, short, np.sqrt(self.areas / self.aspects))

    @cached_property
    def pin_boxes(self) -> Boxes:
        return self.boxes_round(self.pins)

    @cached_property
    def is_fixed(self) -> NDArray[np.bool_]:
        """Whether each department's pins leave it no choice."""
        return np.asarray(abs(self.pin_boxes[:, 2:].prod(axis=1) - self.areas) < TOLERANCE)

    def boxes_round(self, holders: Places) -> Boxes:
        """Given the department in each free cell. One that has no cell gets zeros."""
        boxes = np.zeros((len(self.areas), 4))
        for i in np.unique(holders[holders >= 0]).tolist():
            own = self.cells[holders == i]
            boxes[i] = *own.min(axis=0), *np.ptp(own, axis=0) + 1
        return boxes

    def under(self, box: Reals) -> tuple[tuple[slice, ...], Reals]:
        """The part of the floor that a box lies on, and how much of each cell there it covers."""
        window, parts = [], []
        for low, side, count in zip(box[1::-1], box[:1:-1], self.kinds.shape, strict=True):
            first, end = np.clip([np.floor(low), np.ceil(low + side)], 0, count).astype(int)
            edges = np.arange(first, end)
            window.append(slice(first, end))
            parts.append(np.minimum(low + side, edges + 1) - np.maximum(low, edges))
        return tuple(window), np.outer(*parts)

    @cached_property
    def numbers(self) -> Places:
        """For each of the floor's cells, its number among the free ones, or -1."""
        return self.on_floor(np.arange(len(self.cells)), -1)

    def on_floor(self, values: NDArray[Any], elsewhere: int = 0) -> NDArray[Any]:
        """A value for each free cell, as one for each of the floor's."""
        spread = np.full(self.kinds.shape, elsewhere, values.dtype)
        spread[self.kinds == Cell.FREE] = values
        return spread

    def cost(self, boxes: Boxes) -> float:
        """Flow times the walk between centres, and the mean of each one's linear costs."""
        walks = _core.walks(self.kinds, boxes[:, :2] + boxes[:, 2:] / 2)
        with np.errstate(over="ignore", invalid="ignore"):
            parts = [float((self.flow.ravel() * walks).sum())]
            for i, costs in self.linear.items():
                window, shares = self.under(boxes[i])
                parts.append(float((shares * costs[window]).sum() / boxes[i, 2:].prod()))
        if not math.isfinite(sum(parts)):
            raise ValueError("the cost overflows floating point; scale the matrices down")
        return math.fsum(parts)

    def bound(self) -> float:
        """At best, two departments lie side by side along their short sides."""
        sign, least = self.traffic.sign, self.least_sides
        both_ways = sign * np.triu(self.flow + self.flow.T, 1)
        longest = sum(self.kinds.shape) + self.kinds.size * bool((self.kinds > Cell.CORRIDOR).any())
        walks = np.where(both_ways > 0, (least[:, None] + least) / 2 - TOLERANCE, longest)
        placings = [(sign * costs[self.kinds == Cell.FREE]).min() for costs in self.linear.values()]
        return float(sign * ((both_ways * walks).sum() + sum(placings)))

    @cached_property
    def flow(self) -> Reals:
        return as_floats(self.traffic.only_term.flow.in_full())

    @cached_property
    def linear(self) -> dict[int, Reals]:
        """By cell of the floor, for the departments that have any."""
        rows = enumerate(self._rows_of(self.traffic.linear))
        return {i: self.on_floor(as_floats(row)) for i, row in rows if row.any()}

    @cached_property
    def allowed(self) -> dict[int, NDArray[np.bool_]]:
        """By cell of the floor, for the departments that may not go everywhere."""
        rows = enumerate(self._rows_of(self.traffic.allowed))
        return {i: self.on_floor(row.astype(bool)) for i, row in rows if not row.all()}

    def _rows_of(self, table: Any) -> Any:
        return () if table is None else table.block(*map(np.arange, table.shape))

    @cached_property
    def order(self) -> Places:
        """The departments as the engine numbers them: those that can move come first."""
        return np.argsort(self.is_fixed, kind="stable")

    def native(self, pause: Pause) -> _core.PlantProblem:
        order, rank, sign = self.order, np.argsort(self.order), self.traffic.sign
        flow = sign * self.flow[np.ix_(order, order)]
        both_ways = np.triu(flow + flow.T, 1)
        pairs = np.argwhere(both_ways)
        everywhere = np.zeros_like(self.kinds)
        parts = (
            self.kinds,
            np.column_stack([self.areas, self.least_sides, self.footprints[:, 1]])[order],
            self.pin_boxes[order],
            int((~self.is_fixed).sum()),
            np.column_stack([pairs, both_ways[tuple(pairs.T)]]),
            np.column_stack([rank[self.gaps[:, :2].astype(np.intp)], self.gaps[:, 2]]),
            self.needs_doors,
            self.stands_for_cells,
            {
                int(rank[i]): _core.steps_from(everywhere, np.flatnonzero(mask)).astype(float)
                for i, mask in self.allowed.items()
            },
            {int(rank[i]): sign * costs for i, costs in self.linear.items()},
        )
        return _core.PlantProblem(parts, pause)
