"""Locations that hold several facilities: each is so many slots, no distance apart."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from qapcuda import _core
from qapcuda._errors import listed, term
from qapcuda._problem.geometry import Hierarchy, Points
from qapcuda._problem.matrices import (
    AnyMatrix,
    as_sparse,
    check_compact_size,
    entries_at,
    in_full,
)
from qapcuda._problem.numbers import check_size
from qapcuda._problem.places import Places, check_locations, located, one_place_each
from qapcuda._problem.problem import Model


@dataclass(frozen=True, eq=False)
class SharedModel(Model):
    capacity: Places

    def pinned(self, fixed: Any) -> "SharedModel":
        pins = self._pairs(term("fixed"), fixed)
        for place, count in Counter(pins.values()).items():
            if count > self.capacity[place]:
                who = listed(self.facilities[i] for i in pins if pins[i] == place)
                raise ValueError(
                    f"{term('fixed')} puts {who} at location {self.locations[place]!r}, "
                    f"whose capacity is {self.capacity[place]}"
                )
        return replace(self, fixed=pins)

    def _pairs(self, option: str, value: Any) -> dict[int, int]:
        pairs = located(option, value, self.facilities, self.locations)
        return one_place_each(option, pairs, self.facilities)

    def _permutation(self, option: str, value: Any) -> Places:
        return check_locations(option, value, len(self.facilities), len(self.locations))

    def _room_beside(self, taken: list[int]) -> Places:
        return np.flatnonzero(np.bincount(taken, minlength=len(self.capacity)) < self.capacity)

    def offenders(self, places: Places) -> Places:
        """Also the last to come to a location that is too full."""
        return np.flatnonzero(self._seats(places) < 0)

    def _seats(self, places: Places) -> Places:
        """Each facility's slot, or -1 if it cannot stay."""
        seats = np.full(len(places), -1, np.intp)
        taken = np.bincount([*self.fixed.values()], minlength=len(self.capacity)).tolist()
        firsts, counts = self._sites.searchsorted(range(len(taken))).tolist(), self._counts.tolist()
        for i in np.flatnonzero(self.allows(np.arange(len(places)), places)).tolist():
            place = int(places[i])
            if i in self.fixed:
                seats[i] = self._pinned_slots[i] if place == self.fixed[i] else -1
            elif taken[place] < counts[place]:
                seats[i] = firsts[place] + taken[place]
                taken[place] += 1
        return seats

    @cached_property
    def _counts(self) -> Places:
        return np.minimum(self.capacity, len(self.facilities))

    @cached_property
    def _sites(self) -> Places:
        """The location of each slot."""
        check_compact_size(f"the sum of {term('capacity')}", int(self._counts.sum()))
        return np.repeat(np.arange(len(self.capacity)), self._counts)

    @cached_property
    def _pinned_slots(self) -> dict[int, int]:
        following = self._sites.searchsorted(range(len(self.capacity))).tolist()
        slots = {}
        for i, place in sorted(self.fixed.items()):
            slots[i] = following[place]
            following[place] += 1
        return slots

    def in_slots(self) -> Model:
        sites = self._sites
        parts = self.plain_parts()
        parts |= {name: _repeated(parts[name], sites) for name in ("linear", "allowed")}
        return replace(
            Model(**parts),
            distance=_between_slots(self.distance, sites),
            locations=[self.locations[place] for place in sites.tolist()],
            fixed=self._pinned_slots,
            coordinates=None,
        )

    def to_slots(self, places: Places) -> Places:
        """Those that cannot stay take any empty slot, from which a repair moves them on."""
        slots = self._seats(places)
        empty = np.setdiff1d(np.arange(len(self._sites)), slots)
        slots[slots < 0] = empty[: np.count_nonzero(slots < 0)]
        return slots

    def from_slots(self, slots: Places) -> Places:
        return self._sites[slots]


def _between_slots(distance: AnyMatrix, sites: Places) -> AnyMatrix:
    shape = len(sites), len(sites)
    if isinstance(distance, Points):
        return replace(distance, shape=shape, coordinates=distance.coordinates[sites])
    if isinstance(distance, Hierarchy):
        groups = np.vstack([distance.groups[:, sites], np.arange(len(sites), dtype=np.int32)])
        return Hierarchy(shape, groups, np.append(distance.costs, 0))
    check_size(f"{term('D')} with a row for each place in {term('capacity')}", len(sites))
    return entries_at(distance, sites[:, None], sites)


def _repeated(matrix: AnyMatrix | None, sites: Places) -> AnyMatrix | None:
    """With a column for each slot, and stored as a model of that size stores it."""
    if matrix is None:
        return None
    wide = as_sparse(matrix).part(np.arange(len(matrix)), sites)
    return wide if len(sites) > _core.MAX_SIZE else in_full("", wide)
