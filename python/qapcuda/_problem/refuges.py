"""Further locations that stand for having no partner."""

from dataclasses import replace

import numpy as np

from qapcuda import _core
from qapcuda._problem.arithmetic import added, padded
from qapcuda._problem.matrices import Dense, SparseMatrix, Stored, check_compact_size
from qapcuda._problem.numbers import in_standard_type
from qapcuda._problem.problem import Problem, Term


def with_refuges(problem: Problem, worth: float) -> Problem:
    """With one for each facility, and a last term that adds `worth` for each that is taken."""
    count, real = problem.facility_count, problem.location_count
    n, everyone = real + count, np.arange(count)
    check_compact_size("the sum of both graphs, which unmatched needs,", n)
    ones = np.ones(count, np.int64)
    worths = in_standard_type("unmatched", np.array([worth], object)).repeat(count)
    staying_out = Term(
        SparseMatrix.of_entries((count, count), everyone, everyone, worths),
        SparseMatrix.of_entries((n, n), real + everyone, real + everyone, ones),
    )
    terms = [Term(flow, padded(distance, (n, n))) for flow, distance in problem.terms]
    linear = None if problem.linear is None else padded(problem.linear, (count, n))
    allowed = None if problem.allowed is None else _opened(problem.allowed)
    return replace(
        problem, terms=(*terms, staying_out), linear=linear, allowed=allowed, refuges=count
    )


def _opened(mask: Stored) -> Stored:
    """In a large mask, which lists its pairs, each facility may take only its own refuge."""
    count, real = mask.shape
    shape, everyone = (count, real + count), np.arange(count)
    if real + count <= _core.MAX_SIZE:
        return Dense(np.hstack([mask.in_full(), np.ones((count, count), bool)]))
    own = SparseMatrix.of_entries(shape, everyone, real + everyone, np.ones(count, bool))
    return added(padded(mask.as_sparse(), shape), own).as_mask()
