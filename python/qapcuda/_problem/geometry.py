"""Distances that are worked out when they are needed."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qapcuda._problem.matrices import (
    CLIQUE,
    EUCLIDEAN,
    MANHATTAN,
    TIERS,
    Indices,
    NativeMatrix,
    Stored,
)
from qapcuda._problem.numbers import Matrix, as_floats, largest


@dataclass(frozen=True, eq=False, repr=False)
class Points(Stored):
    shape: tuple[int, int]
    coordinates: Matrix  # a row for each point
    periods: Matrix  # for each axis: the length of its ring, or 0 if it is a line
    is_euclidean: bool

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.coordinates.dtype

    def at(self, rows: Indices, columns: Indices) -> Matrix:
        total: Any = 0
        for axis, period in zip(self.coordinates.T, self.periods, strict=True):
            gaps = abs(axis[rows] - axis[columns])
            gaps = np.minimum(gaps, period - gaps) if period else gaps
            total = total + (gaps**2 if self.is_euclidean else gaps)
        return np.asarray(np.sqrt(total) if self.is_euclidean else total)

    def contents(self) -> tuple[Matrix, ...]:
        return self.coordinates, self.periods, np.array([self.is_euclidean])

    def for_native(self) -> NativeMatrix:
        storage = EUCLIDEAN if self.is_euclidean else MANHATTAN
        return NativeMatrix(storage, *self.shape, np.vstack([self.coordinates, self.periods]))

    def among(self, locations: Indices, name: str) -> "Points":
        return replace(self, shape=(len(locations),) * 2, coordinates=self.coordinates[locations])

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
class Hierarchy(Stored):
    shape: tuple[int, int]
    groups: Matrix  # tier by tier from the top, each location's group; in the last it is alone
    costs: Matrix  # between two locations that first part in each tier

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.costs.dtype

    def at(self, rows: Indices, columns: Indices) -> Matrix:
        shared = sum(tier[rows] == tier[columns] for tier in self.groups)
        return np.asarray(np.concatenate([self.costs, np.zeros(1, self.dtype)])[shared])

    def contents(self) -> tuple[Matrix, ...]:
        return self.groups, self.costs

    def for_native(self) -> NativeMatrix:
        return NativeMatrix(TIERS, *self.shape, self.costs, indices=self.groups)

    def among(self, locations: Indices, name: str) -> "Hierarchy":
        n = len(locations)
        groups = np.vstack([self.groups[:, locations], np.arange(n, dtype=np.int32)])
        return Hierarchy((n, n), np.ascontiguousarray(groups), np.append(self.costs, 0))

    def __repr__(self) -> str:
        return f"<distances between {len(self)} locations in a hierarchy>"


@dataclass(frozen=True, eq=False)
class Clique(Stored):
    """One among the first `members`, on the diagonal too, and else zero."""

    shape: tuple[int, int]
    members: int

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.int64)

    def at(self, rows: Indices, columns: Indices) -> Matrix:
        return np.asarray(np.maximum(rows, columns) < self.members, np.int64)

    def contents(self) -> tuple[Matrix, ...]:
        return (np.array([len(self), self.members]),)

    def for_native(self) -> NativeMatrix:
        members = np.array([self.members], np.int32)
        return NativeMatrix(CLIQUE, *self.shape, np.ones(1, np.int64), indices=members)
