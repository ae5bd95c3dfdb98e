"""Takes out of the matrices a large common part, which would use up the engine's bits."""

from fractions import Fraction
from typing import Any

import numpy as np

from qapcuda._problem.costing import assignment_cost
from qapcuda._problem.numbers import Matrix, largest
from qapcuda._problem.scaling import decimals_of

Matrices = tuple[Matrix, Matrix, Matrix | None]  # flow, distance, linear

_DOMINANCE = 16  # of a common part over the typical difference from it
_SAMPLED_ROWS = 64


def without_offsets(given: Matrices) -> tuple[Matrices, Fraction]:
    """Also returns how much less every assignment then costs."""
    flow, distance, linear = given
    # With spare locations, what all flows share draws the facilities together.
    is_square = len(flow) == len(distance)
    if linear is not None:
        linear = _level_rows(linear)
        linear = _level_rows(linear.T).T if is_square else linear
    shifted = _level(flow) if is_square else flow, _level(distance), linear
    if all(a is None or np.may_share_memory(a, b) for a, b in zip(given, shifted, strict=True)):
        return given, Fraction(0)
    before, after = (assignment_cost(*m, np.arange(len(flow))) for m in (given, shifted))
    return shifted, Fraction(before) - Fraction(after)


def _level(matrix: Matrix) -> Matrix:
    """The diagonal meets only the other diagonal, so it has an offset of its own."""
    rows = _sampled_rows(matrix)
    sample = matrix[rows][rows[:, None] != np.arange(len(matrix))]
    if not _is_dominant(offset := _medians(sample), sample):
        return matrix
    result = _less(matrix, offset)
    result[np.diag_indices(len(matrix))] = _less(
        matrix.diagonal()[None], _medians(matrix.diagonal())
    )[0]
    return result


def _level_rows(matrix: Matrix) -> Matrix:
    sample = matrix[_sampled_rows(matrix)]
    if not _is_dominant(_medians(sample), sample):
        return matrix
    return _less(matrix, _medians(matrix))


def _sampled_rows(matrix: Matrix) -> Matrix:
    return np.arange(0, len(matrix), 1 + len(matrix) // _SAMPLED_ROWS)


def _medians(values: Matrix) -> Matrix:
    """Of each row. They are entries, so whole numbers stay whole."""
    middle = values.shape[-1] // 2
    return np.partition(values, middle)[..., middle : middle + 1] if values.size else values


def _is_dominant(offsets: Matrix, sample: Matrix) -> bool:
    if largest(offsets) == 0 or largest(sample) > 1e300:
        return False
    differences = abs(_widened(sample) - offsets).ravel()
    spread: Any = largest(_medians(differences[differences != 0]))
    return bool(largest(_medians(abs(_widened(offsets)).ravel())) > _DOMINANCE * spread > 0)


def _less(matrix: Matrix, offsets: Matrix) -> Matrix:
    result = _widened(matrix) - offsets
    if result.dtype.kind == "f" and (decimals := decimals_of(matrix)):
        return result.round(decimals)  # short decimals stay so, and are then searched exactly
    return result.astype(np.int64) if result.dtype == object and largest(result) < 2**63 else result


def _widened(matrix: Matrix) -> Matrix:
    """So that a difference cannot overflow."""
    return (
        matrix.astype(object) if matrix.dtype.kind == "i" and largest(matrix) >= 2**62 else matrix
    )
