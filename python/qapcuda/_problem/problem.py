"""A problem as numbers alone, with one facility at each location."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._problem.costing import assignment_cost
from qapcuda._problem.matrices import Stored
from qapcuda._problem.numbers import has_floats
from qapcuda._problem.places import Places


class Term(NamedTuple):
    flow: Stored
    distance: Stored


@dataclass(frozen=True, eq=False)
class Problem:
    """Checked and aligned matrices. There may be fewer facilities than locations.

    Attributes:
        terms: The cost is the sum of their products, and of the linear costs.
        linear: The cost of each facility (row) at each location (column).
        allowed: A mask of the same shape.
        fixed: The location of each pinned facility.
        sign: 1 to minimise, and -1 to maximise.
        refuges: So many of the last locations stand for no location at all.
        costing: If set, it gives the cost, which is the terms' and a constant, with less rounding.
        faults: Counts the rules that places break, where a search may not find any that keep all.
        least: A cost that is known not to be beaten.
    """

    terms: tuple[Term, ...]
    linear: Stored | None
    allowed: Stored | None
    fixed: Mapping[int, int]
    sign: int
    refuges: int = 0
    costing: Callable[[Places], int | float] | None = None
    faults: Callable[[Places], int] | None = None
    least: int | None = None

    @property
    def only_term(self) -> Term:
        """For code that handles one term. It raises rather than leave others out."""
        (only,) = self.terms
        return only

    @property
    def facility_count(self) -> int:
        return self.terms[0].flow.shape[0]

    @property
    def location_count(self) -> int:
        return self.terms[0].distance.shape[0]

    @property
    def is_large(self) -> bool:
        """Whether it is too large for its matrices to be written out in full."""
        return self.location_count > _core.MAX_SIZE

    @property
    def is_trivial(self) -> bool:
        """Whether the pins leave nothing to choose."""
        pinned = len(self.fixed)
        is_cramped = self.location_count - pinned < 2 and not self.faults  # rectangles share cells
        return is_cramped or self.facility_count == pinned

    @property
    def has_floats(self) -> bool:
        return has_floats(self.linear, *(matrix for term in self.terms for matrix in term))

    def cost(self, places: Places) -> int | float:
        if self.costing:
            return self.costing(places)
        return assignment_cost(self.terms, self.linear, places)

    def rank(self, places: Places, cost: float) -> tuple[int, float]:
        """The lower is the better."""
        return self.faults(places) if self.faults else 0, self.sign * cost

    def allows(self, facilities: Places, places: Places) -> NDArray[np.bool_]:
        if self.allowed is None:
            return np.ones(len(places), dtype=bool)
        return self.allowed.at(facilities, places)

    def offenders(self, places: Places) -> Places:
        """The facilities that stand against the mask, their own pin or another's."""
        pinned, pins = list(self.fixed), list(self.fixed.values())
        breaks = np.isin(places, pins)
        breaks[pinned] = places[pinned] != pins
        return np.flatnonzero(breaks | ~self.allows(np.arange(len(places)), places))

    def detached(self) -> "Problem":
        """A copy that later changes to the caller's arrays do not reach."""
        terms = tuple(Term(flow.detached(), distance.detached()) for flow, distance in self.terms)
        linear = None if self.linear is None else self.linear.detached()
        return replace(self, terms=terms, linear=linear)
