"""Facilities that take several locations: each is so many interchangeable cells."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._errors import listed, term
from qapcuda._problem.floor import Cell, sides
from qapcuda._problem.labels import Labels
from qapcuda._problem.matrices import Dense, SparseMatrix
from qapcuda._problem.numbers import as_floats, has_floats
from qapcuda._problem.places import Places, check_one_holder, located
from qapcuda._problem.problem import Problem, Term
from qapcuda._problem.reduction import Pause, never_pause
from qapcuda._transforms.transform import Plan, Transform

EMPTY = -1
_ROUNDED_FROM = 80  # cells; fewer are searched so well that exactness counts for more than speed


@dataclass(frozen=True, eq=False)
class Sizes(Transform):
    """Its plans give the facility at each location, or EMPTY, and may have other sizes.

    In the inner problem a facility's cells stand side by side, the pinned ones first.

    Attributes:
        pins: A plan of the pinned locations alone. The outer problem has no pins.
    """

    sizes: Places
    pins: Plan
    has_sizes = True

    @property
    def inner(self) -> Problem:
        return self.pulled(np.zeros(len(self.sizes)), None, never_pause)[0]

    @property
    def inner_labels(self) -> Labels:
        return Labels(self.labels.facilities_at(self._owners), self.labels.locations)

    def check_cells_can_be_searched(self, hint: str) -> None:
        if self.outer.is_large:
            raise ValueError(
                f"{term('D')} is too large for {term('sizes')}: it has {len(self.pins)} cells, and "
                f"the limit is {_core.MAX_SIZE}; {hint}"
            )

    def pulled(
        self, strengths: NDArray[np.float64], homes: list[int] | None, pause: Pause
    ) -> tuple[Problem, float]:
        """The inner problem with a pull within each facility, and the scale of its costs.

        Each facility is kept to its region in `homes`, if it has one there.
        """
        may_round = bool(strengths.any() and self.sizes.sum() >= _ROUNDED_FROM)
        traffic = self._flow, self._linear, not has_floats(self.outer.only_term.distance)
        flow, linear, scale = _core.pulled(
            self._site, *traffic, self.outer.sign * strengths, may_round, pause
        )
        terms = (Term(Dense(flow), self.outer.only_term.distance),)
        costs = None if linear is None else Dense(linear)
        return replace(self.without_flows(homes), terms=terms, linear=costs), scale

    def without_flows(self, homes: list[int] | None) -> Problem:
        """The inner problem's rules alone."""
        allowed, owners = self._allowed, self._owners
        if homes is not None:
            regions = np.array(homes)[:, None]
            is_home = (regions == self._regions) | (regions == EMPTY)
            allowed = is_home if allowed is None else is_home & allowed
        firsts = (self.sizes.cumsum() - self.sizes).tolist()
        pins = zip(firsts, self.locations_of(self.pins), strict=True)
        fixed = {first + k: place for first, held in pins for k, place in enumerate(held.tolist())}
        nothing = SparseMatrix.of_entries((len(owners),) * 2, *np.zeros((3, 0), np.int64))
        terms = (Term(nothing, self.outer.only_term.distance),)
        mask = None if allowed is None else Dense(allowed[owners])
        return Problem(terms, None, mask, fixed, self.outer.sign)

    def homes_for(self, split: Places, plan: Plan) -> list[int] | None:
        """A region for each facility, if one of those that are split lies in several."""
        held = self.locations_of(plan)
        if all(np.ptp(self._regions[held[i]]) == 0 for i in split.tolist()):
            return None
        return _core.homes_near(self._site, self._regions, self._allowed, plan)

    def down(self, plan: Plan) -> Places:
        """A facility of another size sheds its outermost locations, or takes the nearest empty."""
        return _core.cells_of(self._site, plan)

    def up(self, places: Places) -> Plan:
        plan = np.full(len(self.pins), EMPTY, np.intp)
        plan[places] = self._owners
        return plan

    def cost(self, plan: Plan) -> float:
        """Flow times the mean distance between two facilities' locations, and mean linear costs."""
        try:
            with np.errstate(over="raise", invalid="raise"):
                return math.fsum(self._cost_parts(plan))
        except (FloatingPointError, OverflowError) as error:
            raise ValueError(
                "the cost overflows floating point; scale the matrices down"
            ) from error

    def _cost_parts(self, plan: Plan) -> Iterable[float]:
        who = np.flatnonzero(self.sizes_in(plan))
        sizes, held = self.sizes_in(plan)[who], self.locations_of(plan)
        order, firsts = np.concatenate(held), sizes.cumsum() - sizes
        for i in who.tolist():
            sums = np.add.reduceat(self._distance[held[i]].sum(axis=0)[order], firsts)
            yield from (self._flow[i, who] * sums / (len(held[i]) * sizes)).tolist()
        if self._linear is not None and len(who):
            yield from (np.add.reduceat(self._linear[plan[order], order], firsts) / sizes).tolist()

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
        is_first = _core.pieces(len(plan), first[same], second[same]) == np.arange(len(plan))
        return np.flatnonzero(self.sizes_in(plan[is_first]) > 1)

    def movers(self, before: Plan, after: Plan) -> Places:
        return np.setdiff1d([before[before != after], after[before != after]], [EMPTY])

    def locations_of(self, plan: Plan) -> list[Places]:
        sizes = self.sizes_in(plan)
        taken = np.argsort(plan, kind="stable")[len(plan) - sizes.sum() :]
        return np.split(taken, sizes.cumsum()[:-1])

    def centres(self, plan: Plan) -> Places:
        return _core.centres(self._site, plan)

    def sizes_in(self, plan: Plan) -> Places:
        return np.bincount(plan[plan != EMPTY], minlength=len(self.sizes))

    def pinned_pairs(self) -> set[tuple[int, int]]:
        return {(i, place) for place, i in enumerate(self.pins.tolist()) if i != EMPTY}

    def pinned(self, fixed: Any) -> "Sizes":
        pins = self.holders(term("fixed"), fixed)
        counts = self.sizes_in(pins)
        for i in np.flatnonzero(counts > self.sizes)[:1].tolist():
            raise ValueError(
                f"facility {self.labels.facilities[i]!r} is pinned to {counts[i]} locations, but "
                f"its size is {self.sizes[i]}"
            )
        return replace(self, pins=pins)

    def paired(self, source: str, value: Any) -> Plan:
        """It may leave out idle facilities, and those that the floor or a pin places."""
        plan = self.holders(source, value)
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

    def holders(self, option: str, value: Any) -> Plan:
        names = self.labels.facilities, self.labels.locations
        check_one_holder(option, pairs := located(option, value, *names), *names)
        plan = np.full(len(self.pins), EMPTY, np.intp)
        for i, place in pairs:
            plan[place] = i
        return plan

    @cached_property
    def neighbours(self) -> tuple[Places, Places]:
        """The pairs of locations that touch. Checkpoints hash them, so NumPy still breaks ties."""
        if self.labels.drawing:
            return sides(self.labels.drawing.kinds == Cell.FREE)
        return _core.touching(self._distance, lambda row, k: row.argpartition(k - 1)[:k])

    @cached_property
    def _regions(self) -> Places:
        """For each location, from 0: those of one region can be joined in one piece."""
        return np.unique(_core.pieces(len(self.pins), *self.neighbours), return_inverse=True)[1]

    @cached_property
    def _flow(self) -> NDArray[np.float64]:
        return as_floats(self.outer.only_term.flow.in_full())

    @cached_property
    def _distance(self) -> NDArray[np.float64]:
        return as_floats(self.outer.only_term.distance.in_full())

    @cached_property
    def _linear(self) -> NDArray[np.float64] | None:
        return None if self.outer.linear is None else as_floats(self.outer.linear.in_full())

    @property
    def _allowed(self) -> NDArray[np.bool_] | None:
        return None if self.outer.allowed is None else self.outer.allowed.in_full()

    @property
    def _site(self) -> tuple[Places, Plan, NDArray[np.float64]]:
        return self.sizes, self.pins, self._distance

    @cached_property
    def _owners(self) -> Places:
        """The facility of each cell."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)


def _needs_all(source: str) -> ValueError:
    return ValueError(
        f"{source} gives one location for each facility; with {term('sizes')} it must give them "
        "all, by name or number"
    )
