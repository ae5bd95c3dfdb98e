"""Distances that are worked out when they are needed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qapcuda._problem.matrices import Compact, Indices
from qapcuda._problem.numbers import Matrix, as_floats, largest


@dataclass(frozen=True, eq=False, repr=False)
class Points(Compact):
    shape: tuple[int, int]
    coordinates: Matrix  # a row for each point
    periods: Matrix  # for each axis: the length of its ring, or 0 if it is a line
    is_euclidean: bool

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.coordinates.dtype

    def _at(self, rows: Indices, columns: Indices) -> Matrix:
        total: Any = 0
        for axis, period in zip(self.coordinates.T, self.periods, strict=True):
            gaps = abs(axis[rows] - axis[columns])
            gaps = np.minimum(gaps, period - gaps) if period else gaps
            total = total + (gaps**2 if self.is_euclidean else gaps)
        return np.asarray(np.sqrt(total) if self.is_euclidean else total)

    def _contents(self) -> tuple[Matrix, ...]:
        return self.coordinates, self.periods, np.array([self.is_euclidean])

    def __repr__(self) -> str:
        metric = "Euclidean" if self.is_euclidean else "Manhattan"
        return f"<{metric} distances between {len(self)} locations>"


def points_of(coordinates: Matrix, metric: str) -> Points:
    """With a row for each."""
    if metric == "euclidean" or largest(coordinates) * coordinates.shape[1] >= 2**61:
        coordinates = as_floats(coordinates)
    if largest(coordinates) > 1e150:
        raise ValueError("a coordinate is too large: the limit is 1e150")
    n, periods = len(coordinates), np.zeros(coordinates.shape[1], coordinates.dtype)
    return Points((n, n), coordinates.copy(), periods, metric == "euclidean")


@dataclass(frozen=True, eq=False, repr=False)
class Hierarchy(Compact):
    shape: tuple[int, int]
    groups: Matrix  # tier by tier from the top, each location's group; in the last it is alone
    costs: Matrix  # between two locations that first part in each tier

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.costs.dtype

    def _at(self, rows: Indices, columns: Indices) -> Matrix:
        shared = sum(tier[rows] == tier[columns] for tier in self.groups)
        return np.asarray(np.concatenate([self.costs, np.zeros(1, self.dtype)])[shared])

    def _contents(self) -> tuple[Matrix, ...]:
        return self.groups, self.costs

    def __repr__(self) -> str:
        return f"<distances between {len(self)} locations in a hierarchy>"
