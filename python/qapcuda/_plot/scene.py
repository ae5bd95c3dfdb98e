"""What a picture of a plan shows, in whatever form it is drawn."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from qapcuda._api.listing import movers
from qapcuda._api.result import Result
from qapcuda._plot.lettering import Lettering
from qapcuda._plot.points import Floats, points_of_model
from qapcuda._problem.numbers import as_floats
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Model
from qapcuda._transforms.sizes import EMPTY, SizedModel


@dataclass(frozen=True)
class Scene:
    """One plan.

    Attributes:
        held: The locations of each facility.
        pins: Facilities with locations that they are pinned to.
        moved: Those to mark as moving.
    """

    model: Model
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


def scenes(result: Result, coordinates: Any, plans: list[Places]) -> list[Scene]:
    model = result._model
    if model.is_large or len(result.permutation) != len(model.facilities):
        raise ValueError("a layout needs a place for every facility, and at most 4096 locations")
    flows, distances, _ = model.in_full()
    model, pins = replace(model, flow=flows, distance=distances), set(model.fixed.items())
    if isinstance(model, SizedModel):
        pins = {(i, place) for place, i in enumerate(model.pins.tolist()) if i != EMPTY}
    elif coordinates is None and type(model) is Model and _has_distances_first(model):
        model = replace(model, flow=model.distance, distance=model.flow, coordinates=None)
        plans, pins = [np.argsort(plan) for plan in plans], {pin[::-1] for pin in pins}
    points, flow = points_of_model(model, coordinates), as_floats(np.asarray(model.flow))
    lettering = Lettering(model.facilities, model.locations)
    moved = frozenset(movers(model, plans[0], plans[-1]).tolist())
    return [
        Scene(model, points, flow, lettering, model.locations_of(plan), pins, moved)
        for plan in plans
    ]


def _has_distances_first(model: Model) -> bool:
    """As in many QAPLIB files: only the first matrix keeps every two things apart."""
    if model.has_names or model.flow.shape != model.distance.shape:
        return False
    pairs = ~np.eye(len(model.flow), dtype=bool)
    flow, distance, _ = model.in_full()
    zeros = np.count_nonzero(distance[pairs] == 0)
    return bool((flow[pairs] > 0).all() and 10 * zeros > pairs.size)
