"""What a picture of a plan shows, in whatever form it is drawn."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qapcuda._api.result import Result
from qapcuda._plot.lettering import Lettering
from qapcuda._plot.points import Floats, points_of
from qapcuda._problem.labels import Labels
from qapcuda._problem.numbers import Matrix, as_floats
from qapcuda._problem.places import Places
from qapcuda._transforms.transform import Plan, Transform


@dataclass(frozen=True)
class Scene:
    """One plan.

    Attributes:
        held: The locations of each facility.
        pins: Facilities with locations that they are pinned to.
        moved: Those to mark as moving.
    """

    labels: Labels
    has_sizes: bool
    points: Floats
    flow: Floats
    lettering: Lettering
    held: list[Places]
    pins: set[tuple[int, int]]
    moved: frozenset[int]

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
    if stated.outer.is_large or (result.permutation < 0).any():
        raise ValueError("a layout needs a place for every facility, and at most 4096 locations")
    flow, distance = (matrix.in_full() for matrix in stated.outer.terms[0])
    labels, pins = stated.labels, stated.pinned_pairs()
    is_bare = coordinates is None and type(stated) is Transform and not labels.has_names
    if is_bare and _has_distances_first(flow, distance):
        flow, distance, labels = distance, flow, labels._replace(coordinates=None)
        plans, pins = [np.argsort(plan) for plan in plans], {pin[::-1] for pin in pins}
    points, flow = points_of(labels, distance, coordinates), as_floats(flow)
    lettering = Lettering(labels.facilities, labels.locations)
    moved, has_sizes = (
        frozenset(stated.movers(plans[0], plans[-1]).tolist()),
        stated.has_sizes,
    )
    return [
        Scene(labels, has_sizes, points, flow, lettering, stated.locations_of(plan), pins, moved)
        for plan in plans
    ]


def _has_distances_first(flow: Matrix, distance: Matrix) -> bool:
    """As in many QAPLIB files: only the first matrix keeps every two things apart."""
    if flow.shape != distance.shape:
        return False
    pairs = ~np.eye(len(flow), dtype=bool)
    zeros = np.count_nonzero(distance[pairs] == 0)
    return bool((flow[pairs] > 0).all() and 10 * zeros > pairs.size)
