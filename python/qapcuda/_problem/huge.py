"""Whole numbers beyond 64 bits, which native code cannot hold."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from qapcuda import _core
from qapcuda._problem.matrices import Dense, NativeMatrix, Stored
from qapcuda._problem.numbers import Matrix, as_floats, largest
from qapcuda._problem.problem import Problem

_DOMINANCE = 16  # of the typical entry over what is left of it, for a common part to be taken out


def within_64_bits(problem: Problem) -> tuple[tuple[Any, NativeMatrix | None], bool]:
    """The terms and the linear costs, and whether all costs have changed by some amount."""
    # With spare locations, what all flows or a column's costs share bears on the choice.
    is_square = problem.facility_count == problem.location_count
    level = _level_lines if is_square else _level_rows
    terms = tuple(
        (_levelled(flow, _level_pairs) if is_square else flow, _levelled(distance, _level_pairs))
        for flow, distance in problem.terms
    )
    linear = None if problem.linear is None else _levelled(problem.linear, level)
    native = [(_narrowed(flow.for_native()), _narrowed(to.for_native())) for flow, to in terms]
    is_shifted = (terms, linear) != (problem.terms, problem.linear)
    return (native, None if linear is None else _narrowed(linear.for_native())), is_shifted


def _narrowed(native: NativeMatrix) -> NativeMatrix:
    if native.values.dtype != object:
        return native
    if largest(native.values) < 2**63:
        return native._replace(values=native.values.astype(np.int64, order="C"))
    return native._replace(values=as_floats(native.values))


def _levelled(matrix: Stored, level: Callable[[Matrix], Matrix]) -> Stored:
    """The presolve does this for other numbers, but in floats it would come too late."""
    if matrix.dtype != object or not _is_mostly_filled(matrix):
        return matrix
    left = level(entries := matrix.in_full())
    before, after = (np.median(abs(as_floats(m))) for m in (entries, left))
    return Dense(left) if before > _DOMINANCE * after else matrix


def _is_mostly_filled(matrix: Stored) -> bool:
    """Otherwise the entries have nothing in common, and it may be too large to write out."""
    size = math.prod(matrix.shape)
    return size <= _core.MAX_SIZE**2 and 2 * matrix.for_native().values.size > size


def _level_pairs(matrix: Matrix) -> Matrix:
    """The diagonal meets only the other diagonal, so it has an offset of its own."""
    levelled = matrix - _medians(matrix.reshape(1, -1))
    np.fill_diagonal(levelled, _level_rows(matrix.diagonal()[None])[0])
    return np.asarray(levelled)


def _level_rows(matrix: Matrix) -> Matrix:
    return np.asarray(matrix - _medians(matrix))


def _level_lines(matrix: Matrix) -> Matrix:
    return _level_rows(_level_rows(matrix).T).T


def _medians(matrix: Matrix) -> Matrix:
    """An entry from the middle of each row. Floats are close enough to pick it."""
    middle = matrix.shape[1] // 2
    chosen = np.argpartition(as_floats(matrix), middle, axis=1)[:, [middle]]
    return np.take_along_axis(matrix, chosen, axis=1)
