"""Which locations touch, and so which sets of them are in one piece."""

import itertools

import numpy as np
from numpy.typing import NDArray

from qapcuda._problem.numbers import largest, row_blocks

Numbers = NDArray[np.intp]
Pairs = tuple[Numbers, Numbers]

_WITNESSES = 12  # a location's nearest, which are tried for one that lies between
_WITNESSES_OF_ALL = 4  # after these, so few pairs are left that a list of them is quicker
_TILE = 128
_SAME = 1e-9  # distances that differ by a smaller share


def pieces(count: int, first: Numbers, second: Numbers) -> Numbers:
    """For each of so many things, the lowest that the pairs join it to."""
    roots = np.arange(count)
    while (apart := roots[first] != roots[second]).any():
        first, second = first[apart], second[apart]
        ends = roots[first], roots[second]
        np.minimum.at(roots, np.maximum(*ends), np.minimum(*ends))
        while not np.array_equal(roots, higher := roots[roots]):
            roots = higher
    return roots


def touching(distance: NDArray[np.float64]) -> Pairs:
    """Those at the least distance, if they join all, as on a grid.

    Otherwise two touch unless a third is nearer to both than they are to each other.
    """
    apart = _least_either_way(distance)
    slack = _SAME * largest(distance)
    first, second = _above_the_diagonal(apart <= apart.min() + slack)
    if not pieces(len(apart), first, second).any():
        return first, second
    is_open = np.zeros(apart.shape, bool)
    for rows in row_blocks(apart):
        is_open[rows][_unwitnessed(apart, apart[rows], slack)] = True
    first, second = _above_the_diagonal(is_open)
    is_mutual = is_open[second, first]
    return first[is_mutual], second[is_mutual]


def _least_either_way(distance: NDArray[np.float64]) -> NDArray[np.float64]:
    """With an infinite diagonal. A transposed matrix is read far faster in tiles."""
    apart = np.empty_like(distance)
    tiles = [slice(first, first + _TILE) for first in range(0, len(distance), _TILE)]
    for down, across in itertools.product(tiles, tiles):
        np.minimum(distance[down, across], distance[across, down].T, out=apart[down, across])
    np.fill_diagonal(apart, np.inf)
    return apart


def _above_the_diagonal(marks: NDArray[np.bool_]) -> Pairs:
    first, second = np.divmod(np.flatnonzero(marks), len(marks))
    return first[first < second], second[first < second]


def _unwitnessed(apart: NDArray[np.float64], block: NDArray[np.float64], slack: float) -> Pairs:
    """The entries of these rows that none of the row's nearest locations lies between."""
    count = min(_WITNESSES, len(apart) - 1)
    witnesses = np.argpartition(block, count - 1, axis=1)[:, :count].T
    is_open = np.ones(block.shape, bool)
    for near in witnesses[:_WITNESSES_OF_ALL]:
        to_near = np.take_along_axis(block, near[:, None], axis=1)
        is_open &= np.maximum(to_near, apart[near]) + slack >= block
    rows, columns = np.divmod(np.flatnonzero(is_open), len(apart))
    for near in witnesses[_WITNESSES_OF_ALL:]:
        longer = np.maximum(block[rows, near[rows]], apart[near[rows], columns])
        stays = longer + slack >= block[rows, columns]
        rows, columns = rows[stays], columns[stays]
    return rows, columns
