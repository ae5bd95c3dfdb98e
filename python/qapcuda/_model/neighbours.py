"""Which locations touch, and so which sets of them are in one piece."""

import numpy as np
from numpy.typing import NDArray

from qapcuda._model.numbers import row_blocks

Numbers = NDArray[np.intp]
Pairs = tuple[Numbers, Numbers]

_WITNESSES = 12  # a location's nearest, which are tried for one that lies between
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
    apart = np.minimum(distance, distance.T)
    np.fill_diagonal(apart, np.inf)
    slack = _SAME * abs(distance).max()
    first, second = np.nonzero(np.triu(apart <= apart.min() + slack, 1))
    if not pieces(len(apart), first, second).any():
        return first, second
    is_open = np.ones(apart.shape, bool)
    for rows in row_blocks(apart):
        block, count = apart[rows], min(_WITNESSES, len(apart) - 1)
        for near in np.argpartition(block, count - 1, axis=1)[:, :count].T:
            to_near = np.take_along_axis(block, near[:, None], axis=1)
            is_open[rows] &= np.maximum(to_near, apart[near]) + slack >= block
    first, second = np.nonzero(np.triu(is_open & is_open.T, 1))
    return first, second
