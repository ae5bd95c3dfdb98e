"""Facilities that take several locations."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import listed, term
from qapcuda._problem.floor import Cell, sides
from qapcuda._problem.neighbours import Pairs, pieces, touching
from qapcuda._problem.numbers import as_floats, largest
from qapcuda._problem.places import Places, check_one_holder, located
from qapcuda._problem.problem import Model

EMPTY = -1


@dataclass(frozen=True, eq=False)
class SizedModel(Model):
    """Its plans give the facility at each location, or EMPTY, and may have other sizes.

    Attributes:
        pins: Such a plan, of the pinned locations alone. `fixed` is empty.
    """

    sizes: Places
    pins: Places

    def pinned(self, fixed: Any) -> "SizedModel":
        pins = self._holders(term("fixed"), fixed)
        counts = self.sizes_in(pins)
        for i in np.flatnonzero(counts > self.sizes)[:1].tolist():
            raise ValueError(
                f"facility {self.facilities[i]!r} is pinned to {counts[i]} locations, but its "
                f"size is {self.sizes[i]}"
            )
        return replace(self, pins=pins)

    def _holders(self, option: str, value: Any) -> Places:
        pairs = located(option, value, self.facilities, self.locations)
        check_one_holder(option, pairs, self.facilities, self.locations)
        plan = np.full(len(self.locations), EMPTY, np.intp)
        for i, place in pairs:
            plan[place] = i
        return plan

    def paired(self, source: str, value: Any) -> Places:
        """It may leave out idle facilities, and those that the floor or a pin places."""
        plan = self._holders(source, value)
        if self.sizes_in(plan).max() == 1 and (self.sizes[self.sizes_in(plan) == 1] > 1).sum() > 1:
            raise _needs_all(source)
        is_added = np.isin(self.pins, np.flatnonzero(self.sizes_in(plan) == 0)) & (plan == EMPTY)
        plan[is_added] = self.pins[is_added]
        missing = np.flatnonzero(self.sizes_in(plan)[: len(self.sizes) - self.idle] == 0)
        if lacking := [self.facilities[i] for i in missing.tolist()]:
            raise ValueError(f"{source} gives no location for {listed(lacking)}")
        return plan

    def _permutation(self, option: str, value: Any) -> Places:
        raise _needs_all(option)

    def sizes_in(self, plan: Places) -> Places:
        return np.bincount(plan[plan != EMPTY], minlength=len(self.facilities))

    @cached_property
    def floats(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The flows and the distances."""
        flow, distance, _ = self.in_full()
        return as_floats(flow), as_floats(distance)

    def cost(self, places: Places) -> float:
        """Flow times the mean distance between two facilities' locations, and mean linear costs."""
        flow, distance = self.floats
        held = {i: cells for i, cells in enumerate(self.locations_of(places)) if len(cells)}
        if not held:
            return 0.0
        sizes = np.array([len(cells) for cells in held.values()])
        order, firsts = np.concatenate(list(held.values())), sizes.cumsum() - sizes
        with np.errstate(over="ignore", invalid="ignore"):
            rows = np.array([distance[cells].sum(axis=0)[order] for cells in held.values()])
            sums = np.add.reduceat(rows, firsts, axis=1)
            terms = [(flow[np.ix_([*held], [*held])] * sums / np.outer(sizes, sizes)).ravel()]
            if self.linear is not None:
                costs = as_floats(np.asarray(self.linear)[places[order], order])
                terms.append(np.add.reduceat(costs, firsts) / sizes)
            if not np.isfinite(abs(np.concatenate(terms)).sum()):
                raise ValueError("the cost overflows floating point; scale the matrices down")
        return math.fsum(np.concatenate(terms).data)

    def offenders(self, places: Places) -> Places:
        """Also those of another size."""
        taken = np.flatnonzero(places != EMPTY)
        is_wrong = (self.pins != EMPTY) & (places != self.pins)
        found = [
            np.flatnonzero(self.sizes_in(places) != self.sizes),
            self.pins[is_wrong],
            places[is_wrong],
            places[taken][~self.allows(places[taken], taken)],
        ]
        return np.setdiff1d(np.concatenate(found), [EMPTY])

    @cached_property
    def neighbours(self) -> Pairs:
        return sides(self.drawing.kinds == Cell.FREE) if self.drawing else touching(self.floats[1])

    @cached_property
    def regions(self) -> Places:
        """For each location, from 0: those of one region can be joined in one piece."""
        return np.unique(pieces(len(self.locations), *self.neighbours), return_inverse=True)[1]

    def split(self, places: Places) -> Places:
        first, second = self.neighbours
        same = places[first] == places[second]
        roots = np.unique(pieces(len(places), first[same], second[same]))
        return np.flatnonzero(self.sizes_in(places[roots]) > 1)

    def locations_of(self, places: Places) -> list[Places]:
        sizes = self.sizes_in(places)
        taken = np.argsort(places, kind="stable")[len(places) - sizes.sum() :]
        return np.split(taken, sizes.cumsum()[:-1])

    def centres(self, places: Places) -> Places:
        """By the squares of the distances, which part the ties of a grid. EMPTY for none."""
        distance, top = self.floats[1], largest(self.floats[1]) or 1
        found = np.full(len(self.facilities), EMPTY, np.intp)
        for i, cells in enumerate(self.locations_of(places)):
            if len(cells):
                within = distance[np.ix_(cells, cells)] / top
                within = within + within.T
                ranks = np.round([(within**2).sum(axis=1), within.sum(axis=1)], 9)
                found[i] = cells[np.lexsort(ranks)[0]]
        return found

    def as_argument(self, places: Places) -> dict[Hashable, list[Hashable]]:
        return self.named(places)


def _needs_all(source: str) -> ValueError:
    return ValueError(
        f"{source} gives one location for each facility; with {term('sizes')} it must give them "
        "all, by name or number"
    )
