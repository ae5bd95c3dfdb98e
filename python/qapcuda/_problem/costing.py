"""The cost of an assignment on the caller's own numbers, however the matrices are stored."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import term
from qapcuda._problem.matrices import SparseMatrix, Stored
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
    terms: Sequence[tuple[Stored, Stored]], linear: Stored | None, places: NDArray[np.intp]
) -> int | float:
    """Exact for integers, whatever their size. Each term is a flow and a distance."""
    parts = [] if linear is None else linear.at(np.arange(len(places)), places).tolist()
    for flow, distance in terms:
        for flows, distances in factors(flow, distance, places):
            if has_floats(flow, distance):
                with np.errstate(over="ignore", invalid="ignore"):
                    parts.append(float((as_floats(flows) * as_floats(distances)).sum()))
            else:
                parts.append(_exact_dot(flows.ravel(), distances.ravel()))
    if not has_floats(linear, *itertools.chain(*terms)):
        return int(sum(parts))
    if not math.isfinite(sum(parts)):
        raise ValueError("the cost overflows floating point; scale the matrices down")
    return math.fsum(parts)


def factors(
    flow: Stored, distance: Stored, places: NDArray[np.intp]
) -> Iterator[tuple[Matrix, Matrix]]:
    """Block by block, the flows and the distances that they cover."""
    if isinstance(flow, SparseMatrix):
        yield from _met_by(flow, distance, places)
    elif isinstance(distance, SparseMatrix):
        yield from _met_by(distance.part(places, places), flow, np.arange(len(places)))
    else:
        flows = flow.in_full(term("F"))
        for rows in row_blocks(flows):
            yield flows[rows], distance.block(places[rows], places)


def _met_by(
    sparse: SparseMatrix, other: Stored, places: NDArray[np.intp]
) -> Iterator[tuple[Matrix, Matrix]]:
    rows = sparse.rows
    for first in range(0, len(rows), BLOCK_ENTRIES):
        block = slice(first, first + BLOCK_ENTRIES)
        yield sparse.values[block], other.at(places[rows[block]], places[sparse.columns[block]])


def _exact_dot(a: Matrix, b: Matrix) -> int:
    if a.dtype == object or b.dtype == object:
        return int(a.astype(object) @ b.astype(object))
    if largest(a) * largest(b) * a.size < 2**63:
        return int(a @ b)
    pairs = itertools.product(limbs(a, _LIMB_BITS), limbs(b, _LIMB_BITS))
    return sum(int(x @ y) << (i + j) for (i, x), (j, y) in pairs)
