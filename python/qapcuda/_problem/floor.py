"""A floor of square cells, with walls and corridors."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qapcuda._problem.names import Table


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


def sides(is_open: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The pairs of open cells that share a side. They are numbered row by row."""
    numbers = is_open.cumsum().reshape(is_open.shape) - 1
    across, down = is_open[:, :-1] & is_open[:, 1:], is_open[:-1] & is_open[1:]
    first = np.concatenate([numbers[:, :-1][across], numbers[:-1][down]])
    return first, np.concatenate([numbers[:, 1:][across], numbers[1:][down]])
