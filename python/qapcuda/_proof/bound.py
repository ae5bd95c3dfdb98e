"""A cost that no assignment can beat, for any problem, worked out when it is first asked for."""

import math
import warnings
from dataclasses import replace
from fractions import Fraction
from typing import Any, cast

from qapcuda._problem.numbers import as_floats, largest
from qapcuda._problem.problem import Problem
from qapcuda._problem.reduction import Reduction, never_pause
from qapcuda._problem.units import FLOAT_NOISE
from qapcuda._proof.relaxations import best_bound
from qapcuda._search.outcome import Outcome
from qapcuda._transforms.transform import Transform

_LARGEST_COPIED = 512
_LARGEST_IN_FULL = 1024  # where the engine has a bound of its own


class Bound:
    """For the inner problem of a transform, which a search has left with this outcome."""

    def __init__(self, searched: Transform, outcome: Outcome) -> None:
        self._places, self._cost, self._reached = outcome.places.copy(), outcome.cost, outcome.bound
        self._value: int | float | None = None
        # A caller's loop may fill the same arrays with its next problem.
        self._searched, outer = searched, searched.outer
        self._copy = outer.detached() if outer.location_count <= _LARGEST_COPIED else None
        self._quick_bound, self._is_whole = outcome.engine.quick_bound, outcome.is_whole

    def __call__(self) -> int | float:
        if self._value is None:
            self._value = self._work_out()
        return self._value

    def _work_out(self) -> int | float:
        searched = replace(self._searched, outer=self._copy) if self._copy else self._searched
        if searched.cost_of_inner(self._places) != self._cost:
            raise ValueError("the matrices have changed since the search; ask for the bound first")
        if searched.boxes(self._places) is not None:
            return float(cast(Any, searched).plant.bound())
        if self._is_whole and self._quick_bound:  # a facility in pieces might cost less
            row = cast(Any, searched)
            plan = row.up(self._places)
            whole = row.whole([plan], never_pause)
            bound = self._quick_bound(whole, row.firsts_near(plan), self._cost)
            return rounded_outwards(bound, Fraction(0), searched.outer.sign, self._cost)
        problem = searched.inner
        if problem.is_trivial:
            return self._cost
        is_wide = problem.is_large or problem.location_count > _LARGEST_IN_FULL
        with warnings.catch_warnings():  # the search has said what rounding means for it
            warnings.simplefilter("ignore", RuntimeWarning)
            if self._quick_bound and is_wide:
                sample = self._places, problem.cost(self._places)
                bound, noise = self._quick_bound(Reduction(problem), *sample), Fraction(0)
            else:
                bound, noise = _dense_bound(problem)
        quick = rounded_outwards(bound, noise, problem.sign, self._cost)
        known = [
            type(quick)(other) for other in (self._reached, problem.least) if other is not None
        ]
        return (max if problem.sign > 0 else min)([quick, *known])


def rounded_outwards(bound: Fraction, noise: Fraction, sign: int, like: float) -> int | float:
    """In the type of a cost. `noise` is what floating point may take from one."""
    if isinstance(like, int):
        return sign * math.ceil(sign * bound)
    return math.nextafter(float(bound - sign * noise), -sign * math.inf) if noise else float(bound)


def _dense_bound(problem: Problem) -> tuple[Fraction, Fraction]:
    """Also gives the noise of a cost in floating point."""
    reduction = Reduction(problem)
    squares, rounding = reduction.in_full(never_pause)
    bound = reduction.units_of(squares, rounding).to_bound(best_bound(squares))
    if not problem.has_floats:
        return bound, Fraction(0)
    placing = 0 if problem.linear is None else largest(problem.linear.in_full())
    magnitude = problem.facility_count * Fraction(placing)
    for flow, distance in ((f.in_full(), d.in_full()) for f, d in problem.terms):
        top = largest(flow) or 1
        flows = Fraction(float(abs(as_floats(flow) / top).sum())) * Fraction(top)
        magnitude += flows * Fraction(largest(distance))
    return bound, magnitude * FLOAT_NOISE
