"""Matrices that are not written out in full, and so may be larger than dense ones."""

import abc
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._errors import import_extra, term
from qapcuda._problem.numbers import Matrix, check_size, in_standard_type, not_finite, row_blocks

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


class Compact(abc.ABC):
    shape: tuple[int, int]

    @property
    @abc.abstractmethod
    def dtype(self) -> np.dtype[Any]: ...

    @abc.abstractmethod
    def _at(self, rows: Indices, columns: Indices) -> Matrix:
        """The entries at these positions, which are broadcast."""

    @abc.abstractmethod
    def _contents(self) -> tuple[Matrix, ...]:
        """All that defines it."""

    def _in_full(self) -> Matrix:
        matrix = np.empty(self.shape, self.dtype)
        rows, columns = map(np.arange, self.shape)
        for block in row_blocks(matrix):
            matrix[block] = self._at(rows[block, None], columns)
        return matrix

    def __len__(self) -> int:
        return self.shape[0]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Matrix:
        return in_full("a matrix in full", self).astype(dtype or self.dtype, copy=False)


AnyMatrix = Matrix | Compact


def in_full(name: str, matrix: AnyMatrix) -> Matrix:
    if not isinstance(matrix, Compact):
        return matrix
    check_size(name, *matrix.shape)
    return matrix._in_full()


def entries_at(matrix: AnyMatrix, rows: Indices, columns: Indices) -> Matrix:
    return matrix._at(rows, columns) if isinstance(matrix, Compact) else matrix[rows, columns]


@dataclass(frozen=True, eq=False)
class SparseMatrix(Compact):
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
    def of_dense(cls, matrix: Matrix) -> "SparseMatrix":
        rows, columns = np.divmod(np.flatnonzero(matrix), matrix.shape[1])
        return cls.of_entries((len(matrix), matrix.shape[1]), rows, columns, matrix[rows, columns])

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

    def part(self, rows: Indices, columns: Indices) -> "SparseMatrix":
        """These rows and columns, in this order. Any may repeat, and those beyond are empty."""
        entries, down = _copies(self.rows, rows, self.shape[0])
        copies, across = _copies(self.columns[entries], columns, self.shape[1])
        shape = len(rows), len(columns)
        return self.of_entries(shape, down[copies], across, self.values[entries][copies])

    def for_native(self, values: Matrix | None = None) -> tuple[Matrix, Matrix, Matrix]:
        """With other values, or with ones."""
        return (
            self.starts,
            self.columns,
            np.ones(len(self.columns), np.int64) if values is None else values,
        )

    def _at(self, rows: Indices, columns: Indices) -> Matrix:
        rows, columns = np.broadcast_arrays(rows, columns)
        wanted = (np.ascontiguousarray(k, np.int32).ravel() for k in (rows, columns))
        found = _core.find_entries(self.starts, self.columns, *wanted).reshape(rows.shape)
        entries = np.zeros(found.shape, self.dtype)
        entries[found >= 0] = self.values[found[found >= 0]]
        return entries

    def _contents(self) -> tuple[Matrix, ...]:
        return np.array(self.shape), self.starts, self.columns, self.values

    def _in_full(self) -> Matrix:
        matrix = np.zeros(self.shape, self.dtype)
        matrix[self.rows, self.columns] = self.values
        return matrix


def _copies(lines: Indices, chosen: Indices, size: int) -> tuple[Indices, Indices]:
    """Each entry, once for each time that its line is chosen, and the position of that choice."""
    times = np.bincount(chosen, minlength=size)
    choices = np.argsort(chosen, kind="stable").astype(np.int32)
    firsts, counts = times.cumsum() - times, times[lines]
    if times.max(initial=0) <= 1:
        entries = np.flatnonzero(counts)
        return entries, choices[firsts[lines[entries]]]
    # Only the locations that hold several facilities are ever repeated.
    check_compact_size(f"a table over all of {term('capacity')}", 0, int(counts.sum()))
    entries = np.repeat(np.arange(len(lines)), counts)
    return entries, choices[
        np.arange(len(entries)) + (firsts[lines] + counts - counts.cumsum())[entries]
    ]


def as_sparse(matrix: AnyMatrix) -> SparseMatrix:
    if isinstance(matrix, SparseMatrix):
        return matrix
    return SparseMatrix.of_dense(in_full("the matrix", matrix))


def as_compact(name: str, value: Any) -> Compact | None:
    """None if it is stored in full."""
    if isinstance(value, Compact):
        return value
    is_scipy = hasattr(value, "tocsr") and len(value.shape) == 2
    return SparseMatrix.of_scipy(name, value) if is_scipy else None
