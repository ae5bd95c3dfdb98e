"""Matrices with named rows and columns, and their alignment by name."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import listed
from qapcuda._model.numbers import Matrix, as_matrix

Names = Sequence[Hashable]  # a range where things have only numbers


@dataclass(frozen=True, eq=False)
class Table:
    """A matrix from `read_table`. `solve` aligns it by name, as it does a pandas frame.

    Attributes:
        values: The numbers.
        index: The names of the rows, or a range if the file had none.
        columns: The same for the columns.
        coordinates: For a table of locations, a row for each.
    """

    values: NDArray[Any]
    index: Sequence[Hashable]
    columns: Sequence[Hashable]
    coordinates: NDArray[Any] | None = None

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return self.values.astype(dtype or self.values.dtype, copy=bool(copy))


def as_table(name: str, value: Any) -> Table:
    """Checks an array, a sparse matrix, a frame or a Table."""
    values = as_matrix(name, value)
    if not hasattr(value, "columns") or not hasattr(value, "index"):
        return Table(values, range(values.shape[0]), range(values.shape[1]))
    coordinates = value.coordinates if isinstance(value, Table) else None
    return Table(values, _names(name, value.index), _names(name, value.columns), coordinates)


def _names(table: str, labels: Any) -> Names:
    if isinstance(labels, range):
        return labels
    names = labels.tolist() if hasattr(labels, "tolist") else list(labels)
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"{table} has the label {listed(repeated)} more than once")
    return range(len(names)) if names == list(range(len(names))) else names


def aligned(name: str, table: Table, rows: Names, columns: Names) -> Matrix:
    """The table's values in the order of `rows` and `columns`."""
    row_order = _order(f"the rows of {name}", table.index, rows)
    column_order = _order(f"the columns of {name}", table.columns, columns)
    values = table.values if row_order is None else table.values[row_order]
    return values if column_order is None else values.take(column_order, axis=1)


def _order(what: str, have: Names, want: Names) -> list[int] | None:
    if have == want:
        return None
    position = {label: i for i, label in enumerate(have)}
    # A frame read from CSV has numbers for row labels and the same as text for column labels.
    position = {str(label): i for label, i in position.items()} | position
    order = [position.get(label, position.get(str(label), -1)) for label in want]
    if len(have) == len(want) and len(set(order) - {-1}) == len(want):
        return order
    if isinstance(have, range):
        if len(have) == len(want):
            return None
        raise ValueError(f"{what} number {len(have)}, but {len(want)} are needed")
    missing = [label for label, i in zip(want, order, strict=True) if i < 0]
    unknown = [have[i] for i in sorted(set(range(len(have))) - set(order))]
    faults = [f"lack {listed(missing)}"] if missing else []
    faults += [f"have the unknown {listed(unknown)}"] if unknown else []
    raise ValueError(f"labels do not match: {what} {' and '.join(faults)}")


class Lookup:
    """Finds facilities or locations by name, or by number where no name is a number."""

    def __init__(self, kind: str, names: Names) -> None:
        self._kind = kind
        self._positions = {name: i for i, name in enumerate(names)}
        if not any(isinstance(name, int) for name in names):
            self._positions.update((i, i) for i in range(len(names)))
        self._known = f"0 to {len(names) - 1}" if isinstance(names, range) else listed(names)

    def __call__(self, option: str, key: Any) -> int:
        if not isinstance(key, Hashable) or key not in self._positions:
            shown = key.item() if isinstance(key, np.generic) else key
            raise ValueError(
                f"{option} names the {self._kind} {shown!r}, which is not among {self._known}"
            )
        return self._positions[key]
