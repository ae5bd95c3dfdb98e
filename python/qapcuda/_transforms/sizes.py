"""Facilities that take several locations: each is so many interchangeable cells."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import listed, term
from qapcuda._problem.floor import Cell, sides
from qapcuda._problem.labels import Labels
from qapcuda._problem.matrices import Dense, Stored
from qapcuda._problem.neighbours import Pairs, pieces, touching
from qapcuda._problem.numbers import Matrix, as_floats, largest
from qapcuda._problem.places import Places, check_one_holder, located
from qapcuda._problem.problem import Problem, Term
from qapcuda._transforms.transform import Plan, Transform

EMPTY = -1


@dataclass(frozen=True, eq=False)
class Sizes(Transform):
    """Its plans give the facility at each location, or EMPTY, and may have other sizes.

    In the inner problem a facility's cells stand side by side, the pinned ones first.

    Attributes:
        pins: A plan of the pinned locations alone. The outer problem has no pins.
    """

    sizes: Places
    pins: Plan

    @property
    def inner(self) -> Problem:
        return self.of_cells(*self.shares(np.zeros(len(self.sizes))), self.outer.allowed)

    @property
    def inner_labels(self) -> Labels:
        return Labels(self.labels.facilities_at(self._owners), self.labels.locations)

    def shares(self, pulls: NDArray[np.float64]) -> tuple[Matrix, Matrix | None]:
        """The flows and linear costs of one cell of each facility, with a pull among its cells."""
        flow = (self.flow + np.diag(pulls)) / np.outer(self.sizes, self.sizes)
        return flow, None if self.linear is None else self.linear / self.sizes[:, None]

    def of_cells(self, flow: Matrix, linear: Matrix | None, allowed: Stored | None) -> Problem:
        """The inner problem, given a row of each matrix for each facility."""
        owners, firsts = self._owners, (self.sizes.cumsum() - self.sizes).tolist()
        fixed = {
            first + k: place
            for first, pins in zip(firsts, self.locations_of(self.pins), strict=True)
            for k, place in enumerate(pins.tolist())
        }
        return Problem(
            (Term(Dense(flow.take(owners, axis=1)[owners]), self.outer.only_term.distance),),
            None if linear is None else Dense(linear[owners]),
            None if allowed is None else Dense(allowed.in_full()[owners]),
            fixed,
            self.outer.sign,
        )

    def down(self, plan: Plan) -> Places:
        """A facility of another size sheds its outermost locations, or takes the nearest empty."""
        plan = np.where(self.pins == EMPTY, plan, self.pins)
        held, nearness = self.locations_of(plan), {}
        for i in np.flatnonzero(self.sizes_in(plan) != self.sizes).tolist():
            near = nearness[i] = np.lexsort([self.distance[held[i]].sum(axis=0), self.pins != i])
            plan[near[plan[near] == i][self.sizes[i] :]] = EMPTY
        lacks = self.sizes - self.sizes_in(plan)
        for i, near in nearness.items():
            plan[near[plan[near] == EMPTY][: lacks[i]]] = i
        return np.lexsort([self.pins == EMPTY, plan])[np.count_nonzero(plan == EMPTY) :]

    def up(self, places: Places) -> Plan:
        plan = np.full(len(self.pins), EMPTY, np.intp)
        plan[places] = self._owners
        return plan

    def cost(self, plan: Plan) -> float:
        """Flow times the mean distance between two facilities' locations, and mean linear costs."""
        held = {i: cells for i, cells in enumerate(self.locations_of(plan)) if len(cells)}
        if not held:
            return 0.0
        who, sizes = np.array([*held]), np.array([len(cells) for cells in held.values()])
        order, firsts = np.concatenate(list(held.values())), sizes.cumsum() - sizes
        with np.errstate(over="ignore", invalid="ignore"):
            parts = []
            for i, cells in held.items():
                sums = np.add.reduceat(self.distance[cells].sum(axis=0)[order], firsts)
                parts.append(self.flow[i, who] * sums / (len(cells) * sizes))
            if self.linear is not None:
                parts.append(np.add.reduceat(self.linear[plan[order], order], firsts) / sizes)
            if not math.isfinite(sum(abs(part).sum() for part in parts)):
                raise ValueError("the cost overflows floating point; scale the matrices down")
        return math.fsum(np.concatenate(parts).data)

    def cost_of_inner(self, places: Places) -> float:
        return self.cost(self.up(places))

    def identity(self, starts: list[Plan]) -> tuple[Problem, list[NDArray[Any]]]:
        return self.outer, [*starts, self.sizes, self.pins, *self.neighbours]

    def offenders(self, plan: Plan) -> Places:
        """Also those of another size."""
        taken = np.flatnonzero(plan != EMPTY)
        is_wrong = (self.pins != EMPTY) & (plan != self.pins)
        found = [
            np.flatnonzero(self.sizes_in(plan) != self.sizes),
            self.pins[is_wrong],
            plan[is_wrong],
            plan[taken][~self.outer.allows(plan[taken], taken)],
        ]
        return np.setdiff1d(np.concatenate(found), [EMPTY])

    def split(self, plan: Plan) -> Places:
        first, second = self.neighbours
        same = plan[first] == plan[second]
        roots = np.unique(pieces(len(plan), first[same], second[same]))
        return np.flatnonzero(self.sizes_in(plan[roots]) > 1)

    def movers(self, before: Plan, after: Plan) -> Places:
        return np.setdiff1d([before[before != after], after[before != after]], [EMPTY])

    def locations_of(self, plan: Plan) -> list[Places]:
        sizes = self.sizes_in(plan)
        taken = np.argsort(plan, kind="stable")[len(plan) - sizes.sum() :]
        return np.split(taken, sizes.cumsum()[:-1])

    def centres(self, plan: Plan) -> Places:
        """By the squares of the distances, which part the ties of a grid."""
        top = largest(self.distance) or 1
        found = np.full(len(self.sizes), EMPTY, np.intp)
        for i, cells in enumerate(self.locations_of(plan)):
            if len(cells):
                within = self.distance[cells[:, None], cells] / top
                within = within + within.T
                ranks = np.round([(within**2).sum(axis=1), within.sum(axis=1)], 9)
                found[i] = cells[np.lexsort(ranks)[0]]
        return found

    def named(self, plan: Plan) -> dict[Hashable, list[Hashable]]:
        held = zip(self.labels.facilities, self.locations_of(plan), strict=True)
        return {name: [self.labels.locations[k] for k in cells.tolist()] for name, cells in held}

    def sizes_in(self, plan: Plan) -> Places:
        return np.bincount(plan[plan != EMPTY], minlength=len(self.sizes))

    def pinned_pairs(self) -> set[tuple[int, int]]:
        return {(i, place) for place, i in enumerate(self.pins.tolist()) if i != EMPTY}

    def pinned(self, fixed: Any) -> "Sizes":
        pins = self._holders(term("fixed"), fixed)
        counts = self.sizes_in(pins)
        for i in np.flatnonzero(counts > self.sizes)[:1].tolist():
            raise ValueError(
                f"facility {self.labels.facilities[i]!r} is pinned to {counts[i]} locations, but "
                f"its size is {self.sizes[i]}"
            )
        return replace(self, pins=pins)

    def paired(self, source: str, value: Any) -> Plan:
        """It may leave out idle facilities, and those that the floor or a pin places."""
        plan = self._holders(source, value)
        if self.sizes_in(plan).max() == 1 and (self.sizes[self.sizes_in(plan) == 1] > 1).sum() > 1:
            raise _needs_all(source)
        is_added = np.isin(self.pins, np.flatnonzero(self.sizes_in(plan) == 0)) & (plan == EMPTY)
        plan[is_added] = self.pins[is_added]
        missing = np.flatnonzero(self.sizes_in(plan)[: len(self.sizes) - self.labels.idle] == 0)
        if lacking := self.labels.facilities_at(missing):
            raise ValueError(f"{source} gives no location for {listed(lacking)}")
        return plan

    def _permutation(self, option: str, value: Any) -> Plan:
        raise _needs_all(option)

    def _holders(self, option: str, value: Any) -> Plan:
        names = self.labels.facilities, self.labels.locations
        check_one_holder(option, pairs := located(option, value, *names), *names)
        plan = np.full(len(self.pins), EMPTY, np.intp)
        for i, place in pairs:
            plan[place] = i
        return plan

    @cached_property
    def flow(self) -> NDArray[np.float64]:
        return as_floats(self.outer.only_term.flow.in_full())

    @cached_property
    def distance(self) -> NDArray[np.float64]:
        return as_floats(self.outer.only_term.distance.in_full())

    @cached_property
    def linear(self) -> NDArray[np.float64] | None:
        return None if self.outer.linear is None else as_floats(self.outer.linear.in_full())

    @cached_property
    def neighbours(self) -> Pairs:
        drawing = self.labels.drawing
        return sides(drawing.kinds == Cell.FREE) if drawing else touching(self.distance)

    @cached_property
    def regions(self) -> Places:
        """For each location, from 0: those of one region can be joined in one piece."""
        return np.unique(pieces(len(self.pins), *self.neighbours), return_inverse=True)[1]

    @cached_property
    def _owners(self) -> Places:
        """The facility of each cell."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)


def _needs_all(source: str) -> ValueError:
    return ValueError(
        f"{source} gives one location for each facility; with {term('sizes')} it must give them "
        "all, by name or number"
    )
