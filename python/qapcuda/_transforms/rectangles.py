"""Departments that are rectangles. The cells only show where those are."""

import math
import numbers
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import listed, term
from qapcuda._problem.floor import Cell
from qapcuda._problem.geometry import Points
from qapcuda._problem.labels import Labels
from qapcuda._problem.names import Lookup
from qapcuda._problem.places import Places
from qapcuda._problem.plant import TOLERANCE, Boxes, Plant
from qapcuda._problem.problem import Problem
from qapcuda._problem.shape_rules import Breach, breaches
from qapcuda._transforms.sizes import EMPTY, Sizes
from qapcuda._transforms.transform import Transform


class Traced(np.ndarray[Any, Any]):
    """Boxes that stand for a plan of cells, which reports and pictures show as it is."""

    holders: Places | None = None


def holders_of(plan: Boxes) -> Places | None:
    return plan.holders if isinstance(plan, Traced) else None


@dataclass(frozen=True, eq=False)
class Rectangles(Transform):
    """Its plans are boxes, which may break any rule."""

    shapes: Plant
    has_sizes = True

    @cached_property
    def plant(self) -> Plant:
        """A copy of this transform may have another copy of the matrices."""
        return replace(self.shapes, traffic=self.outer)

    def cost(self, plan: Boxes) -> float:
        return self.plant.cost(plan)

    def cost_of_inner(self, places: Boxes) -> float:
        return self.cost(places)

    def identity(self, starts: list[Boxes]) -> tuple[Problem, list[NDArray[Any]]]:
        plant = self.plant
        rules = plant.kinds, plant.areas, plant.aspects, plant.footprints, plant.pins, plant.gaps
        return self.outer, [*starts, *rules]

    def broken(self, plan: Boxes) -> list[str]:
        return [breach.worded(self.labels.facilities) for breach in self._breaches(plan)]

    def offenders(self, plan: Boxes) -> Places:
        found = [i for breach in self._breaches(plan) for i in breach.departments]
        return np.unique(np.array(found, np.intp))

    def _breaches(self, plan: Boxes) -> list[Breach]:
        found, ragged = breaches(self.plant, plan), []
        if (holders := holders_of(plan)) is not None:
            counts = np.bincount(holders + 1, minlength=len(plan) + 1)[1:]
            ragged = np.flatnonzero(counts + 0.5 < plan[:, 2] * plan[:, 3]).tolist()
        found = [breach for breach in found if {*ragged}.isdisjoint(breach.departments)]
        return [Breach("{} is not a rectangle", (i,)) for i in ragged] + found

    def movers(self, before: Boxes, after: Boxes) -> Places:
        return np.flatnonzero(abs(before - after).max(axis=1) > TOLERANCE)

    def boxes(self, plan: Boxes) -> Boxes:
        return plan

    def locations_of(self, plan: Boxes) -> list[Places]:
        """The cells whose middles each covers. One that covers none takes the nearest to spare."""
        if (given := holders_of(plan)) is not None:
            return self._as_cells().locations_of(given)
        grid, holders = self.plant.numbers, np.full(len(self.plant.cells), EMPTY)
        corners = np.column_stack([plan[:, :2], plan[:, :2] + plan[:, 2:]]).round(9)
        spans = np.ceil(corners - 0.5).clip(0, max(grid.shape)).astype(np.intp)
        for i, (left, top, right, bottom) in enumerate(spans.tolist()):
            covered = grid[top:bottom, left:right]
            holders[covered[covered >= 0]] = i
        for i in np.setdiff1d(np.flatnonzero(plan.any(axis=1)), holders).tolist():
            counts = np.bincount(holders + 1)
            is_spare = (holders == EMPTY) | ((counts[holders + 1] > 1) & (self.plant.pins == EMPTY))
            if is_spare.any():
                holders[
                    np.where(is_spare, _remoteness(self.plant.cells, plan[i]), np.inf).argmin()
                ] = i
        return self._as_cells().locations_of(holders)

    def centres(self, plan: Boxes) -> Places:
        held = zip(plan, self.locations_of(plan), strict=True)
        return np.array(
            [
                own[_remoteness(self.plant.cells[own], box).argmin()] if len(own) else EMPTY
                for box, own in held
            ]
        )

    def pinned_pairs(self) -> set[tuple[int, int]]:
        return {(i, place) for place, i in enumerate(self.plant.pins.tolist()) if i != EMPTY}

    def pinned(self, fixed: Any) -> "Rectangles":
        pins = self._as_cells().holders(term("fixed"), fixed)
        return replace(self, shapes=replace(self.shapes, pins=pins))

    def paired(self, source: str, value: Any) -> Boxes:
        """Takes rectangles, or cells. Cells become a box of their extent, round their centre."""
        items = list(value.items() if hasattr(value, "items") else value)
        if not any(self._is_a_box(where) for _, where in items):
            return self._boxes_of(self._as_cells().paired(source, items))
        boxes = np.where(self.plant.is_fixed[:, None], self.plant.pin_boxes, 0)
        find = Lookup("facility", self.labels.facilities)
        for name, box in items:
            if not (self._is_a_box(box) and np.isfinite(box).all() and min(box[2:]) > 0):
                raise ValueError(
                    f"{source} gives {box!r} for {name!r}; a rectangle is its x, its y, and a "
                    "width and a height above zero"
                )
            boxes[find(source, name)] = box
        return self._completed(source, boxes)

    def _completed(self, source: str, boxes: Boxes) -> Boxes:
        """An idle department that is left out gets a box with no area, which breaks a rule."""
        is_missing = ~boxes.any(axis=1)
        lacking = np.flatnonzero(is_missing[: len(boxes) - self.labels.idle])
        if len(lacking):
            raise ValueError(
                f"{source} gives no rectangle for {listed(self.labels.facilities_at(lacking))}"
            )
        boxes[is_missing] = *self.plant.cells[0], TOLERANCE, TOLERANCE
        return boxes

    def _boxes_of(self, holders: Places) -> Boxes:
        boxes = self.plant.boxes_round(holders)
        for i in np.flatnonzero(boxes.any(axis=1)).tolist():
            boxes[i, :2] = self.plant.cells[holders == i].mean(axis=0) + 0.5 - boxes[i, 2:] / 2
        traced = self._completed("the plan", boxes).view(Traced)
        traced.holders = holders
        return traced

    def _is_a_box(self, where: Any) -> bool:
        """On a grid, whose cells are numbers too, a list of four integers means cells."""
        if not isinstance(where, tuple | list | np.ndarray) or len(where) != 4:
            return False
        may_be_cells = not isinstance(where, tuple) and self.labels.drawing is None
        are_whole = all(isinstance(k, numbers.Integral) for k in where)
        return all(isinstance(k, numbers.Real) for k in where) and not (may_be_cells and are_whole)

    def _permutation(self, option: str, value: Any) -> Boxes:
        raise ValueError(f"with {term('aspect')}, {option} must map each facility to its rectangle")

    def _as_cells(self) -> Sizes:
        sizes = np.ceil(self.plant.areas).astype(np.intp)
        return Sizes(self.outer, self.labels, sizes, self.plant.pins)


def _remoteness(cells: Places, box: Boxes) -> NDArray[np.float64]:
    return np.asarray(np.hypot(*(cells + 0.5 - box[:2] - box[2:] / 2).T).round(9))


def floor_of(problem: Problem, labels: Labels) -> NDArray[np.uint8] | None:
    """The kinds of the cells, if the locations are those of a floor or of a plain grid."""
    if labels.drawing:
        return labels.drawing.kinds
    grid = problem.only_term.distance
    if not isinstance(grid, Points) or grid.is_euclidean or grid.periods.any():
        return None
    shape = [int(side) + 1 for side in grid.coordinates[-1]]
    if len(shape) > 2 or math.prod(shape) != len(grid) or min(shape) < 1:
        return None
    is_grid = np.array_equal(grid.coordinates, np.indices(shape).reshape(len(shape), -1).T)
    return np.full([1, *shape][-2:], Cell.FREE, np.uint8) if is_grid else None
