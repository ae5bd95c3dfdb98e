"""Aligns a table of facilities by locations, such as `linear` or `allowed`."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._errors import listed
from qapcuda._problem.matrices import Dense, SparseMatrix, Stored, as_compact, stored
from qapcuda._problem.names import Lookup, Names, Table, aligned, as_table, places_of
from qapcuda._problem.numbers import Matrix, as_matrix


def by_pair(
    name: str, value: Any, rows: Names, columns: Names, *, is_mask: bool, side: int = 0
) -> Stored:
    """A table with labels may leave some out: they cost nothing, or may go anywhere.

    `side` is as for `check_size`.
    """
    matrix = _in_order(name, value, rows, columns, side, is_mask=is_mask)
    if is_mask and not ((matrix.values == 0) | (matrix.values == 1)).all():
        raise ValueError("allowed must hold only True and False, or 1 and 0")
    return matrix.as_mask() if is_mask else matrix


def _in_order(
    name: str, value: Any, rows: Names, columns: Names, side: int, *, is_mask: bool
) -> Dense | SparseMatrix:
    shape, compact = (len(rows), len(columns)), as_compact(name, value)
    if compact is not None or not hasattr(value, "columns"):
        values = Dense(as_matrix(name, value, side)) if compact is None else compact.as_sparse()
        if values.shape != shape:
            raise ValueError(f"{name} must have shape {shape}, not {values.shape}")
        return values
    is_sparse = isinstance(value, Table) and isinstance(value.values, Stored)
    table = facing(value if is_sparse else as_table(name, value, side), rows, columns)
    if is_sparse or shape[0] * shape[1] > (side or _core.MAX_SIZE) ** 2:
        return _sparsely_aligned(name, table, rows, columns, is_mask=is_mask)
    if table._is_stated is None:
        return Dense(aligned(name, table, rows, columns, absent_row=int(is_mask)))
    down, across = places_of(name, table, rows, columns, partial=True)
    mask = np.ones(shape, np.int64)
    mask[list(down)] = open_rows(table.values, table._is_stated)[:, None]
    block = np.ix_(down, across)
    mask[block] = np.where(table._is_stated, table.values, mask[block])
    return Dense(mask)


def open_rows(values: Matrix, is_stated: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The facilities that a mask only keeps out of places, so that they may go anywhere else."""
    says_yes, says_no = ((is_stated & (values == answer)).any(axis=1) for answer in (1, 0))
    return np.asarray(~says_yes & (says_no if says_yes.any() else says_no.any()))


def facing(table: Table, facilities: Names, locations: Names) -> Table:
    """With the facilities as its rows, if a file has them as its columns."""

    def fits(rows: Names, columns: Names) -> bool:
        return _are_among(table.index, rows) and _are_among(table.columns, columns)

    reading, values = table.reading, table.values
    if reading is None or not fits(locations, facilities):
        return table
    if fits(facilities, locations) and not table._has_locations_down:
        return table
    counts = reading.counts | {"facilities": len(table.columns), "locations": len(table.index)}
    remark = "locations first" if reading.layout == "list" else "locations as rows"
    turned: Any = values.transposed() if isinstance(values, Stored) else values.T.copy()
    return Table(
        turned,
        table.columns,
        table.index,
        reading=replace(reading, counts=counts, remarks=(*reading.remarks, remark)),
        _is_stated=None if table._is_stated is None else table._is_stated.T,
    )


def _are_among(labels: Names, names: Names) -> bool:
    if isinstance(labels, range):
        return len(labels) == len(names)
    return all(map(Lookup("name", names).matches, labels))


def _sparsely_aligned(
    name: str, table: Table, rows: Names, columns: Names, *, is_mask: bool
) -> SparseMatrix:
    down, across = map(np.array, places_of(name, table, rows, columns, partial=True))
    if is_mask:
        is_listed = np.zeros(len(rows), bool)
        is_listed[down] = table._is_stated is None or ~open_rows(table.values, table._is_stated)
        if not is_listed.all():
            raise ValueError(
                f"above n = {_core.MAX_SIZE}, {name} must list where each facility may go, but it "
                f"does not for {listed(rows[i] for i in np.flatnonzero(~is_listed).tolist())}"
            )
    given = stored(table.values).as_sparse()
    shape = len(rows), len(columns)
    return SparseMatrix.of_entries(shape, down[given.rows], across[given.columns], given.values)
