"""The door to the native presolve, which leaves out the pins and turns numbers into integers."""

import abc
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._problem.conflicts import ConflictError
from qapcuda._problem.costing import assignment_cost
from qapcuda._problem.huge import within_64_bits
from qapcuda._problem.labels import Order
from qapcuda._problem.matrices import Dense
from qapcuda._problem.numbers import Integers
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Problem
from qapcuda._problem.units import Rounding, Units

Genes = NDArray[np.uint32]  # a permutation of the engine's problem
Pause = Callable[[], None]  # is called during long work, and may raise to abandon it

_OWN_ORDER = Order(np.zeros(0, np.intp), np.zeros(0, np.intp))


def never_pause() -> None:
    """For work that nothing may cut short."""


class Squares(NamedTuple):
    """A square problem in whole numbers, to be minimised. Each term has a square of rows."""

    flow: Integers
    distance: Integers
    linear: Integers | None
    allowed: NDArray[np.bool_] | None = None

    @property
    def terms(self) -> list[tuple[Integers, Integers]]:
        shape = -1, self.flow.shape[1], self.flow.shape[1]
        return list(zip(self.flow.reshape(shape), self.distance.reshape(shape), strict=True))


def for_presolve(
    problem: Problem, pinned: Places, pins: Places, order: Order | None = None
) -> tuple[tuple[Any, ...], bool]:
    """The fields of a `Given`, and whether all costs have changed by some amount."""
    matrices, is_shifted = within_64_bits(problem)
    mask = None if problem.allowed is None else problem.allowed.for_native()
    rules = mask, pinned, pins, problem.sign, _core.MAX_SIZE
    return (*matrices, *rules, *(order or _OWN_ORDER), problem.refuges), is_shifted


class Domain(abc.ABC):
    """The places that a search ranges over. Its problem costs them."""

    problem: Problem

    @abc.abstractmethod
    def feasible_places(self, seed: int) -> Places:
        """Any that obey the rules; raises if there are none."""

    @abc.abstractmethod
    def repaired(self, start: Places) -> Places:
        """Places near these that obey the rules: the same array if it does."""

    def line(self, pause: Pause) -> _core.OnLine | None:
        """The problem as one on a line, if it is one."""
        return None


class Reduction(Domain):
    """What is left to a search; see csrc/presolve/presolved.hpp.

    Attributes:
        size: The number of free locations.
        encode: Gives the genes of places that obey the pins.
        decode: Gives the places of genes, or None if they break the mask.
        polished: Improves genes on the caller's own numbers, thoroughly or not, within seconds.
    """

    def __init__(self, problem: Problem, order: Order | None = None) -> None:
        self.problem, self._order = problem, order
        self.size = problem.location_count - len(problem.fixed)
        self.pinned = np.array(sorted(problem.fixed), np.intp)
        self.pins = np.array([problem.fixed[i] for i in self.pinned.tolist()], np.intp)
        if problem.allowed is not None:
            for k in np.flatnonzero(~problem.allows(self.pinned, self.pins))[:1]:
                raise ConflictError(problem, self.pinned[[k]])
        given, self._is_shifted = for_presolve(problem, self.pinned, self.pins, order)
        native = self._native = _core.Presolved(given)
        self._line: _core.OnLine | None = None
        self._structure: _core.Structure | None = None
        self.encode, self.decode, self.polished = native.encode, native.decode, native.polished

    def __reduce__(self) -> tuple[Any, ...]:
        return Reduction, (self.problem, self._order)

    @cached_property
    def facilities(self) -> Places:
        return self._native.facilities()

    @cached_property
    def locations(self) -> Places:
        return self._native.locations()

    @cached_property
    def mask(self) -> NDArray[np.bool_] | None:
        """None if it forbids nothing, or if there are too many free locations to write it out."""
        return self._native.mask()

    def feasible(self, seed: int, draw: int = 0) -> Genes:
        """Genes that obey the mask; raises if there are none."""
        genes, conflict = self._native.feasible(seed, draw)
        if len(conflict):
            raise ConflictError(self.problem, self.facilities[conflict])
        return genes

    def feasible_places(self, seed: int) -> Places:
        places = self.decode(self.feasible(seed))
        assert places is not None
        return places

    def cheapest_placing(self, pause: Pause) -> Genes | None:
        """The genes with the least linear cost, if most placings have one."""
        return self._native.cheapest_placing(pause)

    def climb(self, start: Genes | None) -> _core.Climb:
        return self._native.climb(start)

    def repaired(self, start: Places) -> Places:
        """With as few facilities moved as it takes to obey the pins and the mask."""
        is_lawful = len(self.problem.offenders(start)) == 0
        return start if is_lawful else self._native.repaired(start, self.feasible(seed=0))

    def structure(self, pause: Pause) -> _core.Structure:
        """What is sparse in the problem, however it is written."""
        self._structure = self._structure or self._native.structure(pause)
        return self._structure

    def line(self, pause: Pause) -> _core.OnLine | None:
        self._line = self._line or _core.find_line(self._native, pause)
        return self._line

    def in_rows(self, pause: Pause) -> tuple[_core.SparseProblem, Rounding, bool]:
        """The sparse engine's problem. The flag says that it rounds nothing at all."""
        native, rounding, is_exact = self._native.in_rows(self.structure(pause), pause)
        return native, Rounding(*rounding), is_exact

    def in_full(self, pause: Pause) -> tuple[Squares, Rounding]:
        flow, distance, linear, rounding, constant = self._native.in_full(pause)
        known = None if self._is_shifted or self.problem.costing else constant
        return Squares(flow, distance, linear, self.mask), Rounding(*rounding, known)

    def units_of(self, squares: Squares, rounding: Rounding) -> Units:
        def sample() -> tuple[float, int]:
            places = self.feasible_places(0)
            genes = self.encode(places).astype(np.intp)
            terms = [(Dense(flow), Dense(distance)) for flow, distance in squares.terms]
            placing = None if squares.linear is None else Dense(squares.linear)
            cost = assignment_cost(terms, placing, genes)
            return self.problem.cost(places), int(cost)

        return rounding.units(self.problem, sample)
