"""The cost of an assignment on the caller's own numbers, however the matrices are stored."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._problem.matrices import AnyMatrix, Compact, SparseMatrix, entries_at, in_full
from qapcuda._problem.numbers import (
    BLOCK_ENTRIES,
    Matrix,
    as_floats,
    has_floats,
    largest,
    limbs,
    row_blocks,
)

_LIMB_BITS = 21  # so that their products over a block fit 64 bits


def assignment_cost(
    flow: AnyMatrix, distance: AnyMatrix, linear: AnyMatrix | None, places: NDArray[np.intp]
) -> int | float:
    """Exact for integers, whatever their size."""
    terms: list[Any] = []
    if linear is not None:
        terms += entries_at(linear, np.arange(len(places)), places).tolist()
    for flows, distances in _factors(flow, distance, places):
        if has_floats(flow, distance):
            with np.errstate(over="ignore", invalid="ignore"):
                terms.append(float((as_floats(flows) * as_floats(distances)).sum()))
        else:
            terms.append(_exact_dot(flows.ravel(), distances.ravel()))
    if not has_floats(flow, distance, linear):
        return int(sum(terms))
    if not math.isfinite(sum(terms)):
        raise ValueError("the cost overflows floating point; scale the matrices down")
    return math.fsum(terms)


def _factors(
    flow: AnyMatrix, distance: AnyMatrix, places: NDArray[np.intp]
) -> Iterator[tuple[Matrix, Matrix]]:
    """Block by block, the flows and the distances that they cover."""
    if isinstance(flow, SparseMatrix):
        yield from _met_by(flow, distance, places)
    elif isinstance(distance, SparseMatrix):
        yield from _met_by(distance.part(places, places), flow, np.arange(len(places)))
    else:
        flow = in_full("F", flow)
        for rows in row_blocks(flow):
            if isinstance(distance, Compact):
                yield flow[rows], entries_at(distance, places[rows, None], places)
            else:
                yield flow[rows], distance[places[rows]].take(places, axis=1)


def _met_by(
    sparse: SparseMatrix, other: AnyMatrix, places: NDArray[np.intp]
) -> Iterator[tuple[Matrix, Matrix]]:
    rows = sparse.rows
    for first in range(0, len(rows), BLOCK_ENTRIES):
        block = slice(first, first + BLOCK_ENTRIES)
        ends = places[rows[block]], places[sparse.columns[block]]
        yield sparse.values[block], entries_at(other, *ends)


def _exact_dot(a: Matrix, b: Matrix) -> int:
    if a.dtype == object or b.dtype == object:
        return int(a.astype(object) @ b.astype(object))
    if largest(a) * largest(b) * a.size < 2**63:
        return int(a @ b)
    pairs = itertools.product(limbs(a, _LIMB_BITS), limbs(b, _LIMB_BITS))
    return sum(int(x @ y) << (i + j) for (i, x), (j, y) in pairs)
