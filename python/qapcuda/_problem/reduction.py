"""Reduces a model to the cellular engine's form: square, integer, to be minimised.

Pinned facilities leave the problem and become linear costs of the others. Spare locations get
facilities with no flows.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._errors import listed, term
from qapcuda._problem.costing import assignment_cost
from qapcuda._problem.matrices import SparseMatrix, as_sparse
from qapcuda._problem.numbers import Matrix, has_floats, largest
from qapcuda._problem.offsets import without_offsets
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Model, Order
from qapcuda._problem.scaling import Integers, to_integers

Genes = NDArray[np.uint32]  # a permutation of the engine's problem

FLOAT_NOISE = Fraction(1, 2**44)  # of a cost in floating point, at most
_ANY_COST = _core.NO_COST - 1  # a target that every assignment meets


class EngineInput(NamedTuple):
    flow: Integers
    distance: Integers
    linear: Integers | None
    allowed: NDArray[np.bool_] | None = None


@dataclass(frozen=True)
class Units:
    """Converts between the engine's costs and the caller's: cost = slope * engine + base."""

    slope: Fraction
    base: Fraction
    error: Fraction  # from rounding to integers, in the caller's units
    is_coarse: bool  # the rounding may have hidden more than details
    is_integer: bool

    def in_halves_of(self, double_unit: int) -> "Units":
        """For an engine that has divided a common factor out of the costs."""
        return replace(self, slope=self.slope * double_unit / 2)

    def to_caller(self, engine_cost: int) -> int | float:
        cost = self.slope * engine_cost + self.base
        return round(cost) if self.is_integer else float(cost)

    def estimates(self, engine_costs: Integers) -> NDArray[np.float64]:
        """Fast enough for thousands of cells, and near enough for pictures."""
        low, high = int(engine_costs.min()), int(engine_costs.max())
        first, last = (float(self.to_caller(cost)) for cost in (low, high))
        return first + (engine_costs - low) / max(high - low, 1) * (last - first)

    def to_engine(self, target: float) -> int:
        """The highest engine cost that may, within the rounding error, meet a target."""
        if isinstance(target, float) and math.isinf(target):
            return _ANY_COST if (target > 0) == (self.slope > 0) else _core.NO_TARGET
        slack = self.error + (0 if self.is_integer else abs(Fraction(target)) / 2**48)
        highest = math.floor((Fraction(target) - self.base) / self.slope + slack / abs(self.slope))
        return max(_core.NO_TARGET, min(highest, _ANY_COST))


class Reduction:
    """Which facilities and locations are left to the search, and how to get there and back."""

    def __init__(self, model: Model, order: Order | None) -> None:
        self.model = model
        who, where = order or (np.arange(len(model.facilities)), np.arange(len(model.locations)))
        self.pinned = np.array(sorted(model.fixed), dtype=np.intp)
        self.pins = np.array([model.fixed[i] for i in self.pinned], dtype=np.intp)
        self.facilities = who[~np.isin(who, self.pinned)]
        self.locations = where[~np.isin(where, self.pins)]
        self.size = len(self.locations)
        self.allowed = self._remaining_mask()

    @property
    def padded_facilities(self) -> Places:
        """With numbers beyond the model's for those that fill spare locations."""
        spare = np.arange(len(self.model.facilities), len(self.model.locations))
        return np.concatenate([self.facilities, spare])

    def mask_in_full(self) -> NDArray[np.bool_] | None:
        """Of what is left to the search, however it is stored."""
        if not isinstance(self.allowed, SparseMatrix):
            return self.allowed
        mask = np.asarray(self.allowed).astype(bool)
        mask[len(self.facilities) :] = True
        return mask

    def expand(self, genes: Any) -> Places:
        places = np.empty(len(self.model.facilities), dtype=np.intp)
        places[self.pinned] = self.pins
        places[self.facilities] = self.locations[np.asarray(genes, np.intp)[: len(self.facilities)]]
        return places

    def contract(self, places: Places) -> Genes:
        ranks = np.argsort(self.locations)
        taken = ranks[np.searchsorted(self.locations, places[self.facilities], sorter=ranks)]
        return np.concatenate([taken, np.delete(np.arange(self.size), taken)]).astype(np.uint32)

    def obeys(self, genes: Genes) -> bool:
        return self.allowed is None or bool(
            self.model.allows(self.facilities, self.locations[genes[: len(self.facilities)]]).all()
        )

    def feasible(self, seed: int, index: int = 0) -> Genes:
        """An assignment that obeys the mask; raises if there is none."""
        if self.allowed is None:
            return np.arange(self.size, dtype=np.uint32)
        if isinstance(self.allowed, SparseMatrix):
            nowhere = np.flatnonzero(np.diff(self.allowed.starts)[: len(self.facilities)] == 0)
            genes, conflict = _core.match_lists(self.allowed.for_native())
            conflict = nowhere[:1].tolist() or sorted(conflict)
        else:
            genes, conflict = _core.match(self.allowed, seed, index)
        if conflict:
            raise ValueError(self._describe(conflict))
        return np.array(genes, dtype=np.uint32)

    def _describe(self, conflict: list[int]) -> str:
        assert self.allowed is not None
        # A name repeats where it stands for several cells of a facility, or slots of a location.
        names = dict.fromkeys(self.model.facilities[i] for i in self.facilities[conflict])
        who = listed(names, 12)
        open_to_them = as_sparse(self.allowed).part(np.array(conflict), np.arange(self.size))
        places = self.locations[np.unique(open_to_them.columns)]
        free = f" that {term('fixed')} leaves free" if self.model.fixed else ""
        if len(places) == 0:
            return f"{term('allowed')} is impossible: facility {who} may take no location{free}"
        where = dict.fromkeys(self.model.locations[k] for k in places)
        things = "facilities" if len(names) == len(conflict) else "cells of"
        room = "of" if len(where) == len(places) else "places in"
        return (
            f"{term('allowed')} is impossible: the {len(conflict)} {things} {who} may take only "
            f"{len(places)} {room} the locations{free}: {listed(where, 12)}"
        )

    def _remaining_mask(self) -> NDArray[np.bool_] | SparseMatrix | None:
        """If it is sparse, the facilities that fill spare locations have empty rows."""
        model = self.model
        if model.allowed is None:
            return None
        for i in self.pinned[~model.allows(self.pinned, self.pins)].tolist():
            raise ValueError(
                f"{term('fixed')} puts facility {model.facilities[i]!r} at location "
                f"{model.locations[model.fixed[i]]!r}, which {term('allowed')} forbids"
            )
        if isinstance(model.allowed, SparseMatrix):
            return model.allowed.part(self.padded_facilities, self.locations)
        mask = np.ones((self.size, self.size), dtype=bool)
        mask[: len(self.facilities)] = _part(model.allowed, self.facilities, self.locations)
        return None if mask.all() else mask

    def matrices(self, flow: Matrix, distance: Matrix, linear: Matrix | None) -> list[Any]:
        """The flows, distances and linear costs of the reduced problem."""
        free, vacant = self.facilities, self.locations
        linear = None if linear is None else _part(linear, free, vacant)
        if len(self.pinned):
            pinned, pins = self.pinned, self.pins
            pull = _product(_part(flow, free, pinned), _part(distance, vacant, pins).T)
            pull += _product(_part(flow, pinned, free).T, _part(distance, pins, vacant))
            linear = pull if linear is None else pull + linear
        return [
            self._padded(_part(flow, free, free)),
            _part(distance, vacant, vacant),
            None if linear is None else self._padded(linear),
        ]

    def _padded(self, matrix: Matrix) -> Matrix:
        if matrix.shape != (self.size, self.size):
            matrix = np.pad(matrix, [(0, self.size - length) for length in matrix.shape])
        return -matrix if self.model.maximize else matrix

    def to_integers(self, pause: Callable[[], None]) -> tuple[EngineInput, Units]:
        """Calls `pause`, which may raise, between its long steps."""
        model = self.model
        pause()
        spare_bits = 0 if self.allowed is None else 1 + self.size.bit_length()
        matrices, offset = without_offsets(model.in_full())
        scaled = to_integers(*matrices, spare_bits, pause)
        pause()
        flow, distance, linear = self.matrices(scaled.flow, scaled.distance, scaled.linear)
        pause()
        among_pinned = assignment_cost(
            _part(scaled.flow, self.pinned, self.pinned),
            scaled.distance,
            None if scaled.linear is None else scaled.linear[self.pinned],
            self.pins,
        )
        is_integer = not has_floats(model.flow, model.distance, model.linear)
        noise = 0 if is_integer or not offset else abs(offset) + scaled.cost_bound / scaled.scale
        units = Units(
            slope=model.sign / scaled.scale,
            base=offset + int(among_pinned) / scaled.scale,
            error=scaled.error / scaled.scale + noise * FLOAT_NOISE,
            is_coarse=scaled.is_coarse,
            is_integer=is_integer,
        )
        return EngineInput(flow, distance, linear, self.mask_in_full()), units


def _part(matrix: Matrix, rows: Places, columns: Places) -> Matrix:
    """Makes no copy of a whole matrix."""
    if matrix.shape == (len(rows), len(columns)) and all(
        np.array_equal(chosen, np.arange(len(chosen))) for chosen in (rows, columns)
    ):
        return matrix
    return matrix[rows].take(columns, axis=1)


def _product(a: Matrix, b: Matrix) -> Matrix:
    # BLAS is many times faster than NumPy's integer product, and exact within 53 bits.
    if a.dtype.kind == "i" and largest(a) * largest(b) * len(b) < 2**53:
        return (a.astype(np.float64) @ b.astype(np.float64)).astype(np.int64)
    return np.asarray(a @ b)
