"""One interface for a matrix, however it is stored."""

import abc
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._errors import import_extra, term
from qapcuda._problem.numbers import (
    Matrix,
    as_matrix,
    check_size,
    in_standard_type,
    not_finite,
    row_blocks,
)

Indices = NDArray[np.integer[Any]]

MAX_ENTRIES = 25_000_000


def check_compact_size(name: str, size: int, entries: int = 0) -> None:
    if size > _core.MAX_SPARSE_SIZE:
        raise ValueError(
            f"{name} is too large: n = {size}, and the limit is {_core.MAX_SPARSE_SIZE}"
        )
    if entries > MAX_ENTRIES:
        raise ValueError(
            f"{name} is too large: it has {entries} entries, and the limit is {MAX_ENTRIES}"
        )


class NativeMatrix(NamedTuple):
    """The fields of `Matrix` in csrc/presolve/matrix.hpp."""

    storage: int
    rows: int
    columns: int
    values: Matrix
    starts: NDArray[np.int32] | None = None
    indices: NDArray[np.int32] | None = None


FULL, ROWS, MANHATTAN, EUCLIDEAN, TIERS, CLIQUE = range(6)


class Stored(abc.ABC):
    """Every method works on every storage. A subclass overrides those that it can do better."""

    shape: tuple[int, int]

    @property
    @abc.abstractmethod
    def dtype(self) -> np.dtype[Any]: ...

    @abc.abstractmethod
    def at(self, rows: Indices, columns: Indices) -> Matrix:
        """The entries at these positions, which are broadcast."""

    @abc.abstractmethod
    def contents(self) -> tuple[Matrix, ...]:
        """All that defines it."""

    @abc.abstractmethod
    def for_native(self) -> NativeMatrix: ...

    def block(self, rows: Indices, columns: Indices) -> Matrix:
        return self.at(rows[:, None], columns)

    def in_full(self, name: str = "the matrix") -> Matrix:
        """Raises if it is too large for that."""
        check_size(name, *self.shape)
        matrix = np.empty(self.shape, self.dtype)
        rows, columns = map(np.arange, self.shape)
        for some in row_blocks(matrix):
            matrix[some] = self.block(rows[some], columns)
        return matrix

    def as_sparse(self) -> "SparseMatrix":
        matrix = self.in_full()
        rows, columns = np.divmod(np.flatnonzero(matrix), max(self.shape[1], 1))
        return SparseMatrix.of_entries(self.shape, rows, columns, matrix[rows, columns])

    def as_mask(self) -> "Stored":
        return Dense(self.in_full().astype(bool))

    def transposed(self) -> "Stored":
        return Dense(np.ascontiguousarray(self.in_full().T))

    def columns_in(self, row: int) -> Indices:
        """Those whose entries are not zero."""
        return np.flatnonzero(self.block(np.array([row]), np.arange(self.shape[1])))

    def among(self, locations: Indices, name: str) -> "Stored":
        """The distances between these locations, any of which may repeat."""
        check_size(name, len(locations))
        return Dense(self.block(locations, locations))

    def detached(self) -> "Stored":
        """A matrix that later changes to the caller's array do not reach."""
        return self

    def __len__(self) -> int:
        return self.shape[0]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Matrix:
        return self.in_full("a matrix in full").astype(dtype or self.dtype, copy=False)


class Dense(Stored):
    def __init__(self, values: Matrix) -> None:
        self.values, self.shape = values, (len(values), values.shape[1])

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.values.dtype

    def at(self, rows: Indices, columns: Indices) -> Matrix:
        return self.values[rows, columns]

    def contents(self) -> tuple[Matrix, ...]:
        return (self.values,)

    def for_native(self) -> NativeMatrix:
        return NativeMatrix(FULL, *self.shape, np.ascontiguousarray(self.values))

    def block(self, rows: Indices, columns: Indices) -> Matrix:
        return self.values.take(rows, axis=0).take(columns, axis=1)

    def in_full(self, name: str = "") -> Matrix:
        return self.values

    def detached(self) -> "Dense":
        return Dense(self.values.copy())


@dataclass(frozen=True, eq=False)
class SparseMatrix(Stored):
    """Compressed rows, with the columns in order and no zeros."""

    shape: tuple[int, int]
    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    values: Matrix

    @classmethod
    def of_entries(
        cls, shape: tuple[int, int], rows: Indices, columns: Indices, values: Matrix
    ) -> "SparseMatrix":
        """No position may come twice."""
        if not (kept := values != 0).all():
            rows, columns, values = rows[kept], columns[kept], values[kept]
        keys = rows.astype(np.int64) * shape[1] + columns
        if (keys[1:] < keys[:-1]).any():
            order = keys.argsort()
            columns, values = columns[order], values[order]
        starts = np.concatenate([[0], np.bincount(rows, minlength=shape[0]).cumsum()])
        return cls(shape, starts.astype(np.int32), columns.astype(np.int32), values)

    @classmethod
    def of_scipy(cls, name: str, matrix: Any) -> "SparseMatrix":
        check_compact_size(name, max(matrix.shape), matrix.nnz)
        csr = matrix.tocsr()
        if not csr.has_canonical_format:
            csr = csr.copy()
            csr.sum_duplicates()
        rows = np.repeat(np.arange(csr.shape[0], dtype=np.int32), np.diff(csr.indptr))
        count = len(rows)
        values = in_standard_type(name, csr.data[:count]) if count else np.zeros(0, np.int64)
        if csr.dtype.kind == "f":
            values = values.astype(np.float64, copy=False)
            for k in np.flatnonzero(~np.isfinite(values))[:1]:
                raise not_finite(name, rows[k], csr.indices[k], values[k])
        return cls.of_entries(csr.shape, rows, csr.indices[:count], values)

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.values.dtype

    @property
    def rows(self) -> NDArray[np.int32]:
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.starts))

    def tocsr(self) -> Any:
        parts = self.values, self.columns, self.starts
        return import_extra("scipy.sparse", "scipy").csr_array(parts, self.shape, copy=True)

    def transposed(self) -> "SparseMatrix":
        return self.of_entries(self.shape[::-1], self.columns, self.rows, self.values)

    def part(self, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> "SparseMatrix":
        """These rows and columns, in this order. Any may repeat, and those beyond are empty."""
        found = _core.sparse_part(self.starts, self.columns, rows, columns, MAX_ENTRIES)
        if found is None:  # only the locations that hold several facilities are ever repeated
            raise ValueError(
                f"a table over all of {term('capacity')} is too large: the limit is "
                f"{MAX_ENTRIES} entries"
            )
        return SparseMatrix((len(rows), len(columns)), *found[:2], self.values[found[2]])

    def for_native(self) -> NativeMatrix:
        return NativeMatrix(ROWS, *self.shape, self.values, self.starts, self.columns)

    def as_sparse(self) -> "SparseMatrix":
        return self

    def as_mask(self) -> "SparseMatrix":
        return replace(self, values=self.values.astype(bool))

    def among(self, locations: Indices, name: str) -> "SparseMatrix":
        return self.part(locations.astype(np.intp), locations.astype(np.intp))

    def columns_in(self, row: int) -> Indices:
        return self.columns[self.starts[row] : self.starts[row + 1]]

    def detached(self) -> "SparseMatrix":
        return replace(self, values=self.values.copy())

    def at(self, rows: Indices, columns: Indices) -> Matrix:
        rows, columns = np.broadcast_arrays(rows, columns)
        wanted = (np.ascontiguousarray(k, np.int32).ravel() for k in (rows, columns))
        found = _core.find_entries(self.starts, self.columns, *wanted).reshape(rows.shape)
        entries = np.zeros(found.shape, self.dtype)
        entries[found >= 0] = self.values[found[found >= 0]]
        return entries

    def contents(self) -> tuple[Matrix, ...]:
        return np.array(self.shape), self.starts, self.columns, self.values

    def in_full(self, name: str = "the matrix") -> Matrix:
        check_size(name, *self.shape)
        matrix = np.zeros(self.shape, self.dtype)
        matrix[self.rows, self.columns] = self.values
        return matrix


def stored(values: Matrix | Stored) -> Stored:
    """For the checked values of a `Table`, which are an array if they are in full."""
    return values if isinstance(values, Stored) else Dense(values)


def as_compact(name: str, value: Any) -> Stored | None:
    """Checks a SciPy matrix, or takes one of ours. None for any other value."""
    if isinstance(value, Stored):
        return value
    is_scipy = hasattr(value, "tocsr") and len(value.shape) == 2
    return SparseMatrix.of_scipy(name, value) if is_scipy else None


def as_stored(name: str, value: Any) -> Stored:
    compact = as_compact(name, value)
    return Dense(as_matrix(name, value)) if compact is None else compact
