"""What a checkpoint knows its problem by. Every release must arrive at the same digests."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qapcuda._problem.labels import Order
from qapcuda._problem.matrices import Dense, Stored
from qapcuda._problem.numbers import Matrix
from qapcuda._problem.problem import Problem, Term
from qapcuda._transforms.transform import Plan, Transform


def fingerprint(
    searched: Transform, starts: list[Plan], wanted: str | None
) -> tuple[str, Order | None]:
    """The wanted one, if a release would have given it to this problem, and else today's.

    Also gives the order in which that release numbered the facilities and locations.
    """
    found = _fingerprints(*searched.identity(starts), searched.inner_labels.listed_order)
    todays = next(found)
    if wanted in (None, todays[0]):
        return todays
    return next((other for other in found if other[0] == wanted), todays)


def _fingerprints(
    problem: Problem, arrays: list[Matrix], order: Order | None
) -> Iterator[tuple[str, Order | None]]:
    yield _digest(problem, arrays, np.int64), None
    if problem.is_large and problem.allowed is not None:
        # Version 0.2.0 kept a large mask in the type that it came in.
        yield from ((_digest(problem, arrays, marks), None) for marks in (np.float64, np.bool_))
    if order and not problem.is_large:
        rank, place = np.argsort(order.facilities).tolist(), np.argsort(order.locations)
        fixed = {rank[i]: int(place[k]) for i, k in problem.fixed.items()}
        starts = [place[start[order.facilities]] for start in arrays]
        yield _digest(replace(_reordered(problem, order), fixed=fixed), starts, np.int64), order


def _digest(problem: Problem, arrays: list[Matrix], marks: type) -> str:
    digest = hashlib.sha256(json.dumps([sorted(problem.fixed.items()), problem.sign < 0]).encode())
    for array in (*_matrices(problem, marks), *arrays):
        if array is None or array.dtype == object:
            digest.update(repr(None if array is None else array.tolist()).encode())
        else:
            digest.update(f"{array.dtype.kind}{array.shape}".encode())
            digest.update(np.ascontiguousarray(array, array.dtype.newbyteorder("<")).tobytes())
    return digest.hexdigest()


def _matrices(problem: Problem, marks: type) -> Iterator[Matrix | None]:
    """In full where that is possible, so that the storage makes no difference."""
    for term in problem.terms:
        for matrix in term:
            yield from matrix.contents() if problem.is_large else [matrix.in_full()]
    for table in (problem.linear, problem.allowed):
        if table is None or not problem.is_large:
            yield None if table is None else table.in_full()
        else:
            *pattern, values = table.as_sparse().contents()
            yield from (*pattern, values.astype(marks) if table is problem.allowed else values)


def _reordered(problem: Problem, order: Order) -> Problem:
    def table(matrix: Stored | None) -> Stored | None:
        return None if matrix is None else Dense(matrix.block(*order))

    who, where = order
    terms = tuple(
        Term(Dense(flow.block(who, who)), Dense(distance.block(where, where)))
        for flow, distance in problem.terms
    )
    return replace(
        problem, terms=terms, linear=table(problem.linear), allowed=table(problem.allowed)
    )
