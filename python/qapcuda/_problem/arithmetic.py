"""Entry by entry, on matrices of any storage. Whole numbers stay exact."""

from collections.abc import Callable

import numpy as np

from qapcuda._problem.matrices import Dense, Indices, SparseMatrix, Stored
from qapcuda._problem.numbers import Matrix, as_floats, has_floats, largest

_MOST_DECIMALS, _LARGEST_DECIMAL = 6, 1e9


def wide_enough(values: Matrix, most: float) -> Matrix:
    """In a type that holds results of that size."""
    return values.astype(object) if values.dtype.kind == "i" and most >= 2**63 else values


def summed(shape: tuple[int, int], rows: Indices, columns: Indices, values: Matrix) -> SparseMatrix:
    """The values that share a position add up."""
    keys, positions = np.unique(rows.astype(np.int64) * shape[1] + columns, return_inverse=True)
    values = wide_enough(values, largest(values) * len(values))
    sums = np.zeros(len(keys), values.dtype)
    np.add.at(sums, positions, values)
    return SparseMatrix.of_entries(shape, *np.divmod(keys, max(shape[1], 1)), sums)


def mapped(matrix: Stored, change: Callable[[Matrix], Matrix]) -> Stored:
    """`change` must leave a zero as it is."""
    with np.errstate(over="ignore"):
        if isinstance(matrix, SparseMatrix):
            values = _finite(change(matrix.values))
            return SparseMatrix.of_entries(matrix.shape, matrix.rows, matrix.columns, values)
        return Dense(_finite(change(matrix.in_full())))


def times(matrix: Stored, factor: int) -> Stored:
    return mapped(
        matrix, lambda values: factor * wide_enough(values, abs(factor) * largest(values))
    )


def squared(matrix: Stored) -> Stored:
    def square(values: Matrix) -> Matrix:
        return (values if has_floats(values) else wide_enough(values, largest(values) ** 2)) ** 2

    return mapped(matrix, square)


def added(a: Stored, b: Stored) -> Stored:
    """It is sparse if both are. Short decimals stay short, and so are still searched exactly."""
    is_sparse = isinstance(a, SparseMatrix) and isinstance(b, SparseMatrix)
    x, y = (m.as_sparse().values if is_sparse else _written_out(m) for m in (a, b))
    most = largest(x) + largest(y)
    x, y = (as_floats(m) if has_floats(x, y) else wide_enough(m, most) for m in (x, y))
    is_short = has_floats(x) and most < _LARGEST_DECIMAL and _is_short(x) and _is_short(y)
    total: Stored
    with np.errstate(over="ignore"):
        if isinstance(a, SparseMatrix) and isinstance(b, SparseMatrix):
            rows, columns = np.append(a.rows, b.rows), np.append(a.columns, b.columns)
            total = summed(a.shape, rows, columns, np.append(x, y))
        else:
            total = Dense(x + y)
    return mapped(total, lambda values: values.round(_MOST_DECIMALS) if is_short else values)


def padded(matrix: Stored, shape: tuple[int, int]) -> Stored:
    """With rows and columns of zeros after its own."""
    if isinstance(matrix, SparseMatrix):
        return SparseMatrix.of_entries(shape, matrix.rows, matrix.columns, matrix.values)
    values = np.zeros(shape, matrix.dtype)
    values[: matrix.shape[0], : matrix.shape[1]] = matrix.in_full()
    return Dense(values)


def is_zero(matrix: Stored) -> bool:
    return isinstance(matrix, Dense | SparseMatrix) and not matrix.values.any()


def _written_out(matrix: Stored) -> Matrix:
    """Beside a full matrix, a sparse one may be as large as that."""
    if not isinstance(matrix, SparseMatrix):
        return matrix.in_full()
    values = np.zeros(matrix.shape, matrix.dtype)
    values[matrix.rows, matrix.columns] = matrix.values
    return values


def _is_short(values: Matrix) -> bool:
    return bool(np.array_equal(values.round(_MOST_DECIMALS), values))


def _finite(values: Matrix) -> Matrix:
    if has_floats(values) and not np.isfinite(values).all():
        raise ValueError("costs could overflow floating point; scale the matrices down")
    return values
