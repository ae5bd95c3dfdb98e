"""A floor of square cells, with walls and corridors."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._errors import term
from qapcuda._problem.matrices import Indices, NativeMatrix, Stored
from qapcuda._problem.names import Table
from qapcuda._problem.numbers import Matrix


class Cell(IntEnum):
    FREE = 0  # a location, pinned or not
    CORRIDOR = 1
    WALL = 2
    OUTSIDE = 3


@dataclass(frozen=True, eq=False)
class Drawing:
    """The locations are its free cells, row by row.

    Attributes:
        corner: The row and the column of its first cell in the sheet, from 0.
        names: What is written in each location that has a name.
    """

    kinds: NDArray[np.uint8]
    corner: tuple[int, int]
    names: Mapping[int, str]

    @cached_property
    def cells(self) -> NDArray[np.intp]:
        """The row and the column of each location."""
        return np.argwhere(self.kinds == Cell.FREE)


@dataclass(frozen=True, eq=False)
class Floor(Table):
    """The distances between a floor's free cells, with the drawing that they come from."""

    _drawing: Drawing = field(kw_only=True, repr=False)


class Walks(Stored):
    """The steps between a floor's free cells, round its walls."""

    def __init__(self, kinds: NDArray[np.uint8]) -> None:
        self._kinds, self._free = kinds, np.flatnonzero(kinds == Cell.FREE)
        self.shape = len(self._free), len(self._free)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.int64)

    def block(self, rows: Indices, columns: Indices) -> Matrix:
        found = [self._steps_from(row)[self._free[columns]] for row in rows.tolist()]
        return np.array(found, np.int64).reshape(len(rows), len(columns))

    def at(self, rows: Indices, columns: Indices) -> Matrix:
        rows, columns = np.broadcast_arrays(rows, columns)
        steps = np.zeros(rows.shape, np.int64)
        for row in np.unique(rows).tolist():
            steps[rows == row] = self._steps_from(row)[self._free[columns[rows == row]]]
        return steps

    def _steps_from(self, location: int) -> Indices:
        return _core.steps_from(self._kinds, self._free[[location]])

    def contents(self) -> tuple[Matrix, ...]:
        return (self._kinds,)

    def for_native(self) -> NativeMatrix:
        raise ValueError(
            f"{term('D')} is too large: it has walls and {len(self)} cells, and the limit is "
            f"{_core.MAX_SIZE} unless {term('aspect')} is given"
        )


def beside(is_marked: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The cells that share a side with a marked one."""
    marks = np.pad(is_marked, 1)
    return marks[:-2, 1:-1] | marks[2:, 1:-1] | marks[1:-1, :-2] | marks[1:-1, 2:]


def sides(is_open: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The pairs of open cells that share a side. They are numbered row by row."""
    numbers = is_open.cumsum().reshape(is_open.shape) - 1
    across, down = is_open[:, :-1] & is_open[:, 1:], is_open[:-1] & is_open[1:]
    first = np.concatenate([numbers[:, :-1][across], numbers[:-1][down]])
    return first, np.concatenate([numbers[:, 1:][across], numbers[1:][down]])
