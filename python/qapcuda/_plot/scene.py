"""What a picture of a plan shows, in whatever form it is drawn."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._api.result import Result
from qapcuda._plot.lettering import Lettering
from qapcuda._plot.points import Floats, points_of
from qapcuda._problem.labels import Labels
from qapcuda._problem.matrices import Stored
from qapcuda._problem.numbers import as_floats
from qapcuda._problem.places import Places
from qapcuda._problem.row import axis_of
from qapcuda._transforms.rectangles import Rectangles, holders_of
from qapcuda._transforms.transform import Plan, Transform

_LONGEST_UNWRAPPED = 24  # cells


class Shapes(NamedTuple):
    """A plan of rectangles, with those that break a rule."""

    kinds: NDArray[np.uint8]
    boxes: Floats
    offenders: Places


@dataclass(frozen=True)
class Scene:
    """One plan.

    Attributes:
        held: The locations of each facility.
        pins: Facilities with locations that they are pinned to.
        moved: Those to mark as moving.
        line: The locations from end to end, if they are to be drawn as a long row.
    """

    labels: Labels
    has_sizes: bool
    points: Floats
    flow: Stored
    lettering: Lettering
    held: list[Places]
    pins: set[tuple[int, int]]
    moved: frozenset[int]
    line: Places | None
    shapes: Shapes | None = None

    @cached_property
    def holders(self) -> list[list[int]]:
        """The facilities at each location."""
        holders: list[list[int]] = [[] for _ in self.points]
        for i, places in enumerate(self.held):
            for place in places.tolist():
                holders[place].append(i)
        return holders

    def is_pinned(self, holders: list[int], place: int) -> bool:
        return bool(holders) and all((i, place) in self.pins for i in holders)


def scenes(result: Result, coordinates: Any, plans: list[Plan]) -> list[Scene]:
    stated = result._stated
    (flow, distance), labels, pins = stated.outer.terms[0], stated.labels, stated.pinned_pairs()
    is_plain = type(stated) is Transform
    is_bare = coordinates is None and is_plain and not labels.has_names
    if is_bare and _has_distances_first(flow, distance):
        flow, distance, labels = distance, flow, labels._replace(coordinates=None)
        plans, pins = [np.argsort(plan) for plan in plans], {pin[::-1] for pin in pins}
    plant = stated.plant if isinstance(stated, Rectangles) else None
    may_be_a_row = coordinates is None and not plant and (is_plain or stated.has_sizes)
    line = _long_line(labels, distance) if may_be_a_row else None
    if plant:
        points = as_floats(plant.cells * [1, -1])
    elif line is not None:
        points = np.column_stack([np.argsort(line), np.zeros(len(line))])
    elif stated.outer.is_large or (result.permutation < 0).any():
        raise ValueError(
            "a layout needs a place for every facility, and at most 4096 locations unless it is "
            "a row or has rectangles"
        )
    else:
        points = points_of(labels, distance.in_full(), coordinates)
    lettering = Lettering(labels.facilities, labels.locations)
    moved = frozenset(stated.movers(plans[0], plans[-1]).tolist())
    common = labels, stated.has_sizes, points, flow, lettering
    shapes = [
        Shapes(plant.kinds, as_floats(p), stated.offenders(p))
        if plant and holders_of(p) is None
        else None
        for p in plans
    ]
    return [
        Scene(*common, stated.locations_of(plan), pins, moved, line, own)
        for plan, own in zip(plans, shapes, strict=True)
    ]


def _long_line(labels: Labels, distance: Stored) -> Places | None:
    """A floor that winds is drawn as it is."""
    is_winding = labels.drawing is not None and np.ptp(labels.drawing.cells, axis=0).all()
    axis = None if is_winding or len(distance) <= _LONGEST_UNWRAPPED else axis_of(distance)
    if axis is None or (len(axis[0]) > len(distance) and not labels.drawing):
        return None
    return axis[0][axis[0] < len(distance)]


def _has_distances_first(first: Stored, second: Stored) -> bool:
    """As in many QAPLIB files: only the first matrix keeps every two things apart."""
    if first.shape != second.shape:
        return False
    if len(first) > _core.MAX_SIZE:
        return axis_of(first) is not None
    pairs = ~np.eye(len(first), dtype=bool)
    zeros = np.count_nonzero(second.in_full()[pairs] == 0)
    return bool((first.in_full()[pairs] > 0).all() and 10 * zeros > pairs.size)
