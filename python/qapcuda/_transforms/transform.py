"""The way from a caller's problem to one that the engines take, and back."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import listed, term
from qapcuda._problem.labels import Labels
from qapcuda._problem.names import as_labels, positions
from qapcuda._problem.places import Places, check_pairs, check_permutation
from qapcuda._problem.problem import Problem

Plan = NDArray[np.intp]  # who goes where, in the form that its transform says


class Start(NamedTuple):
    plan: Plan
    cost: int | float


_Self = TypeVar("_Self", bound="Transform")


@dataclass(frozen=True, eq=False)
class Transform:
    """Turns the `outer` problem into an `inner` one, and knows what a plan of the outer is.

    This class changes nothing: its plans give each facility a location of its own.
    """

    outer: Problem
    labels: Labels
    has_sizes: ClassVar[bool] = False  # whether a facility may take several locations

    @property
    def inner(self) -> Problem:
        return self.outer

    @property
    def inner_labels(self) -> Labels:
        return self.labels

    def down(self, plan: Plan) -> Places:
        return plan

    def up(self, places: Places) -> Plan:
        return places

    def cost(self, plan: Plan) -> int | float:
        return self.outer.cost(plan)

    def cost_of_inner(self, places: Places) -> int | float:
        """The cost that a search reports for these places, to the last bit."""
        return self.inner.cost(places)

    def identity(self, starts: list[Plan]) -> tuple[Problem, list[NDArray[Any]]]:
        """What a checkpoint knows this problem and these starts by."""
        return self.inner, [self.down(plan) for plan in starts]

    def best_of(self, starts: list[Start]) -> Start | None:
        return min(starts, key=lambda start: self.outer.sign * start.cost, default=None)

    def start_of_inner(self, start: Start) -> Start:
        """It is costed again only if it cannot go down as it is."""
        places = self.down(start.plan)
        is_whole = places is start.plan or np.array_equal(self.up(places), start.plan)
        return Start(places, start.cost if is_whole else self.cost_of_inner(places))

    def offenders(self, plan: Plan) -> Places:
        """The facilities that stand against a rule."""
        return self.outer.offenders(plan)

    def split(self, plan: Plan) -> Places:
        """The facilities that are in several pieces."""
        return np.zeros(0, np.intp)

    def movers(self, before: Plan, after: Plan) -> Places:
        return np.flatnonzero(before != after)

    def locations_of(self, plan: Plan) -> list[Places]:
        return list(plan[:, None])

    def centres(self, plan: Plan) -> Places:
        """The most central location of each facility, or -1 if it has none."""
        return plan

    def named(self, plan: Plan) -> dict[Hashable, list[Hashable]]:
        facilities, locations = self.labels.facilities, self.labels.locations
        if not self.has_sizes:
            return {facilities[i]: [locations[k]] for i, k in enumerate(plan.tolist()) if k >= 0}
        held = zip(facilities, self.locations_of(plan), strict=True)
        return {name: [locations[k] for k in cells.tolist()] for name, cells in held}

    def boxes(self, plan: Plan) -> NDArray[np.float64] | None:
        """Each facility's x, y, width and height, if they are rectangles."""
        return None

    def broken(self, plan: Plan) -> list[str]:
        """A sentence for each rule for rectangles that the plan breaks."""
        return []

    def pinned_pairs(self) -> set[tuple[int, int]]:
        return set(self.outer.fixed.items())

    def pinned(self: _Self, fixed: Any) -> _Self:
        return replace(self, outer=replace(self.outer, fixed=self._pairs(term("fixed"), fixed)))

    def starts(self, initial: Any) -> list[Start]:
        """Checks and costs `initial`: one plan or several, which may break the rules."""
        if initial is None:
            return []
        if not isinstance(initial, Iterable):
            raise TypeError(f"initial must be a permutation or several, not {initial!r}")
        items = [initial] if hasattr(initial, "items") else list(initial)
        is_several = (
            bool(items) and isinstance(items[0], Iterable) and not isinstance(items[0], str)
        )
        plans = [self.read(term("initial"), item) for item in (items if is_several else [items])]
        return [Start(plan, self.cost(plan)) for plan in plans]

    def read(self, option: str, value: Any) -> Plan:
        """Checks a permutation, or a mapping from facilities to locations."""
        if not hasattr(value, "items"):
            return self._permutation(option, value)
        option = getattr(value, "_source", option)  # the file that it comes from
        if hasattr(value, "index"):  # a pandas series, whose index may be the default one
            names, labels = self.labels.facilities, as_labels(option, value.index)
            rows = positions(f"the labels of {option}", labels, names, partial=True)
            value = [(names[i], place) for i, place in zip(rows, value, strict=True)]
        return self.paired(option, value)

    def paired(self, source: str, value: Any) -> Plan:
        return self.completed(source, self._pairs(source, value))

    def completed(self, source: str, pairs: dict[int, int]) -> Plan:
        """Idle facilities that the pairs leave out take their pins, or other empty locations."""
        count, fixed = self.outer.facility_count, self.outer.fixed
        missing = [i for i in range(count) if i not in pairs]
        if lacking := [self.labels.facilities[i] for i in missing if i < count - self.labels.idle]:
            raise ValueError(f"{source} gives no location for {listed(lacking)}")
        pairs = dict(pairs)
        for i in sorted(missing, key=lambda i: i not in fixed):
            empty = self._room_beside(list(pairs.values()))
            suits = (
                empty == fixed[i]
                if i in fixed
                else self.outer.allows(np.full(len(empty), i), empty)
            )
            pairs[i] = empty[suits.argmax()]
        return np.array([pairs[i] for i in range(count)], np.intp)

    def _permutation(self, option: str, value: Any) -> Plan:
        return check_permutation(
            option, value, self.outer.facility_count, self.outer.location_count
        )

    def _pairs(self, option: str, value: Any) -> dict[int, int]:
        return check_pairs(option, value, self.labels.facilities, self.labels.locations)

    def _room_beside(self, taken: list[int]) -> Places:
        return np.setdiff1d(np.arange(self.outer.location_count), taken)
