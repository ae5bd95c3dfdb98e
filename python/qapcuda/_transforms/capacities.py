"""Locations that hold several facilities: each is so many slots, no distance apart."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qapcuda._errors import listed, term
from qapcuda._problem.labels import Labels
from qapcuda._problem.matrices import Stored, check_compact_size
from qapcuda._problem.places import Places, check_locations, located, one_place_each
from qapcuda._problem.problem import Problem, Term
from qapcuda._transforms.transform import Plan, Transform


@dataclass(frozen=True, eq=False)
class Capacities(Transform):
    """Its plans may give several facilities one location."""

    capacity: Places

    @cached_property
    def inner(self) -> Problem:
        outer, name = self.outer, f"{term('D')} with a row for each place in {term('capacity')}"
        terms = tuple(
            Term(flow, distance.among(self._sites, name)) for flow, distance in outer.terms
        )
        linear, allowed = self._for_each_slot(outer.linear), self._for_each_slot(outer.allowed)
        return Problem(terms, linear, allowed, self._pinned_slots, outer.sign)

    @property
    def inner_labels(self) -> Labels:
        return Labels(
            self.labels.facilities, [self.labels.locations[k] for k in self._sites.tolist()]
        )

    def down(self, plan: Plan) -> Places:
        """Those that cannot stay take any empty slot, from which a repair moves them on."""
        slots = self._seats(plan)
        empty = np.setdiff1d(np.arange(len(self._sites)), slots)
        slots[slots < 0] = empty[: np.count_nonzero(slots < 0)]
        return slots

    def up(self, places: Places) -> Plan:
        return self._sites[places]

    def offenders(self, plan: Plan) -> Places:
        """Also the last to come to a location that is too full."""
        return np.flatnonzero(self._seats(plan) < 0)

    def pinned(self, fixed: Any) -> "Capacities":
        pinned = super().pinned(fixed)
        pins = pinned.outer.fixed
        for place, count in Counter(pins.values()).items():
            if count > self.capacity[place]:
                who = listed(self.labels.facilities[i] for i in pins if pins[i] == place)
                raise ValueError(
                    f"{term('fixed')} puts {who} at location {self.labels.locations[place]!r}, "
                    f"whose capacity is {self.capacity[place]}"
                )
        return pinned

    def _pairs(self, option: str, value: Any) -> dict[int, int]:
        pairs = located(option, value, self.labels.facilities, self.labels.locations)
        return one_place_each(option, pairs, self.labels.facilities)

    def _permutation(self, option: str, value: Any) -> Plan:
        return check_locations(option, value, self.outer.facility_count, len(self.capacity))

    def _room_beside(self, taken: list[int]) -> Places:
        return np.flatnonzero(np.bincount(taken, minlength=len(self.capacity)) < self.capacity)

    def _seats(self, plan: Plan) -> Places:
        """Each facility's slot, or -1 if it cannot stay."""
        pinned = np.array(sorted(self.outer.fixed), np.intp)
        pins, seats = self._sites[[*self._pinned_slots.values()]], np.full(len(plan), -1, np.intp)
        may_stay = self.outer.allows(np.arange(len(plan)), plan)
        others = np.setdiff1d(np.flatnonzero(may_stay), pinned)
        seats[np.concatenate([pinned, others])] = self._slots_for(np.append(pins, plan[others]))
        seats[pinned[(plan[pinned] != pins) | ~may_stay[pinned]]] = -1
        return seats

    def _slots_for(self, comers: Places) -> Places:
        """The slots of those who come to these locations in turn, or -1 once one is full."""
        order = np.argsort(comers, kind="stable")
        ranks = np.argsort(order) - comers[order].searchsorted(comers)
        return np.where(ranks < self._counts[comers], self._sites.searchsorted(comers) + ranks, -1)

    @cached_property
    def _counts(self) -> Places:
        return np.minimum(self.capacity, self.outer.facility_count)

    @cached_property
    def _sites(self) -> Places:
        """The location of each slot."""
        check_compact_size(f"the sum of {term('capacity')}", int(self._counts.sum()))
        return np.repeat(np.arange(len(self.capacity)), self._counts)

    @cached_property
    def _pinned_slots(self) -> dict[int, int]:
        pinned, pins = np.array(sorted(self.outer.fixed.items()), np.intp).reshape(-1, 2).T
        return dict(zip(pinned.tolist(), self._slots_for(pins).tolist(), strict=True))

    def _for_each_slot(self, table: Stored | None) -> Stored | None:
        return None if table is None else table.as_sparse().part(np.arange(len(table)), self._sites)
