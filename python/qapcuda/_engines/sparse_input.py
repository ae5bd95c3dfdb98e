"""Turns a problem into the integers and the order that the sparse engine takes."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from qapcuda._problem.geometry import Hierarchy, Points
from qapcuda._problem.matrices import AnyMatrix, Indices, SparseMatrix, as_sparse, entries_at
from qapcuda._problem.numbers import Matrix, largest
from qapcuda._problem.reduction import Reduction
from qapcuda._problem.scaling import Integers, to_integers
from qapcuda._problem.structure import Structure, foreground

_SPARE_BITS = 1  # the engine measures distances from the least


class NativeInput(NamedTuple):
    """As in csrc/sparse/problem.hpp. `kind` says what `distances` holds."""

    movable: int
    flow: tuple[Matrix, ...]
    kind: str
    distances: tuple[Any, ...]
    loops: Integers
    location_loops: Integers
    linear: tuple[Matrix, ...]
    allowed: tuple[Matrix, ...]
    is_flipped: bool


class Rounding(NamedTuple):
    """As in `Scaled`."""

    scale: Fraction
    error: int
    cost_bound: int
    is_coarse: bool


class _Space(NamedTuple):
    kind: str
    numbers: Matrix  # those that the distances are made of, to be scaled
    parts: Callable[[Integers], tuple[Any, ...]]  # from the scaled numbers
    sign: int = 1  # that is left to the flows
    terms: int = 1  # how many of the numbers a distance may add up


def native_input(
    reduction: Reduction, structure: Structure, pause: Callable[[], None]
) -> tuple[NativeInput, Rounding]:
    model, movable = reduction.model, reduction.size
    who = np.concatenate([reduction.padded_facilities, reduction.pinned])
    where = np.concatenate([reduction.locations, reduction.pins])
    linear = (
        None
        if model.linear is None
        else as_sparse(model.linear).part(who[:movable], where[:movable])
    )
    loops, location_loops = (
        _diagonal(model.flow, who[:movable]),
        _diagonal(model.distance, where[:movable]),
    )
    if not (loops.any() and location_loops.any()):
        loops = location_loops = np.zeros(0, np.int64)
    if structure.is_flipped:
        who, where, loops, location_loops = where, who, location_loops, loops
        linear = None if linear is None else linear.transposed()
    pause()
    flow = foreground(structure.flow, structure.flow_background).part(who, who)
    pause()
    space = _space(structure, where)
    pause()

    scaled = to_integers(
        _joined(flow.values, loops),
        _joined(space.numbers, location_loops),
        None if linear is None else linear.values[:, None],
        _SPARE_BITS + (space.terms - 1).bit_length(),
        pause,
        sparse_size=len(who),
    )
    flows, loops = np.split(scaled.flow.ravel(), [len(flow.values)])
    numbers, location_loops = np.split(scaled.distance.ravel(), [space.numbers.size])
    nothing = SparseMatrix.of_dense(np.zeros((1, 1))).for_native()
    given = NativeInput(
        movable,
        flow.for_native(structure.flow_sign * space.sign * flows),
        space.kind,
        space.parts(numbers.reshape(space.numbers.shape)),
        model.sign * loops,
        location_loops,
        nothing
        if linear is None or scaled.linear is None
        else linear.for_native(model.sign * scaled.linear.ravel()),
        nothing
        if reduction.allowed is None
        else _lists(reduction.allowed, structure.is_flipped).for_native(),
        structure.is_flipped,
    )
    return given, Rounding(
        scaled.scale, scaled.error * space.terms, scaled.cost_bound * space.terms, scaled.is_coarse
    )


def _diagonal(matrix: AnyMatrix, order: Indices) -> Matrix:
    """Zero for the facilities that fill spare locations."""
    is_real = order < len(matrix)
    entries = np.zeros(len(order), matrix.dtype)
    entries[is_real] = entries_at(matrix, order[is_real], order[is_real])
    return entries


def _joined(numbers: Matrix, diagonal: Matrix) -> Matrix:
    return (np.concatenate([numbers.ravel(), diagonal]) if len(diagonal) else numbers).reshape(
        -1, 1
    )


def _lists(allowed: Matrix | SparseMatrix, is_flipped: bool) -> SparseMatrix:
    """With an empty row for a facility that may go anywhere."""
    if isinstance(allowed, SparseMatrix):
        return allowed.transposed() if is_flipped else allowed
    mask = allowed.T if is_flipped else allowed
    return as_sparse(mask & ~mask.all(axis=1, keepdims=True))


def _space(structure: Structure, order: Indices) -> _Space:
    distance, sign = structure.distance, structure.distance_sign
    if isinstance(distance, Hierarchy):
        groups = [np.ascontiguousarray(tier[order]) for tier in distance.groups]
        return _Space("tiers", distance.costs, lambda k: (groups, sign * k - (sign * k).min()))
    if isinstance(distance, Points):
        return _point_space(distance, order, sign)
    assert isinstance(distance, np.ndarray | SparseMatrix)
    if structure.distance_background is not None:
        links = foreground(distance, structure.distance_background).part(order, order)
        return _Space("links", links.values, lambda values: links.for_native(sign * values))
    table = np.asarray(distance)
    if len(table) < len(order):
        table = np.pad(table, (0, len(order) - len(table)))
    return _Space("table", table, lambda entries: (entries, order.astype(np.int32), sign))


def _point_space(points: Points, order: Indices, sign: int) -> _Space:
    """The last row of its numbers is the periods."""
    coordinates, last = points.coordinates[order], points.periods
    if points.is_euclidean or points.dtype.kind == "i":
        coordinates = coordinates - coordinates.min(axis=0)
    if points.is_euclidean:  # a number with no last decimal, since roots have none
        last = np.full(len(last), largest(coordinates) * np.pi / 4)

    def parts(numbers: Integers) -> tuple[Any, ...]:
        rows, periods = numbers[:-1], numbers[-1] * (not points.is_euclidean)
        wrapped = np.where(periods > 0, rows % np.maximum(periods, 1), rows)
        return periods, wrapped.ravel(), points.is_euclidean

    return _Space("points", np.vstack([coordinates, last]), parts, sign, 2 * len(last) + 2)
