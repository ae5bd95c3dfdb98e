"""Costs that no assignment of a square problem in whole numbers is below."""

import itertools
import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._problem.numbers import Matrix, as_floats, largest
from qapcuda._problem.reduction import Squares

Reals = NDArray[np.float64]

_EPSILON = 2.0**-52
_ASSIGNMENT_BITS = 58
_ASSIGNMENT_STEPS = 10**9  # a second or two; the bound holds wherever they end
_LARGEST_DECOMPOSED = 2048


def folded(flow: Matrix, distance: Matrix) -> tuple[Matrix, Matrix, bool]:
    """If either is symmetric: two symmetric matrices, in which each pair is to count once."""
    if np.array_equal(distance, distance.T):
        return flow + flow.T, distance, True
    if np.array_equal(flow, flow.T):
        return flow, distance + distance.T, True
    return flow, distance, False


def best_bound(given: Squares) -> int:
    bound = gilmore_lawler(given)
    return (
        max(bound, eigenvalue(given)) if 2 < given.flow.shape[1] <= _LARGEST_DECOMPOSED else bound
    )


def gilmore_lawler(given: Squares) -> int:
    """Wherever a facility goes, its heaviest flows at best cover the shortest distances."""
    terms, linear = _without_diagonals(given)
    n = len(linear)
    magnitude = n * largest(linear) + sum(float(abs(f).sum() * largest(d)) for f, d in terms)
    doubled = 2 * linear
    for flow, distance, is_folded in (folded(*term) for term in terms):
        for flows, distances in [(flow, distance), (flow.T, distance.T)][: 1 if is_folded else 2]:
            doubled -= _sorted_rows(flows) @ _sorted_rows(-distances).T
    is_exact = max(magnitude, largest(given.flow), largest(given.distance)) < 2**50
    noise = 0 if is_exact else (n + 8 * len(terms)) * _EPSILON * magnitude
    return math.ceil(_least_assignment(doubled, given) / 2 - Fraction(noise))


def eigenvalue(given: Squares) -> int:
    """Row and column sums give a linear cost, and eigenvalues bound what the rest can add."""
    terms, linear = _without_diagonals(given)
    n = len(linear)
    size, rest = n * largest(linear), 0.0
    for flow, distance in terms:
        size += math.sqrt(np.square(flow).sum() * np.square(distance).sum())
        for axis in (0, 1):
            linear = linear + np.outer(flow.sum(axis), distance.sum(axis)) / n
        rest -= flow.sum() * distance.sum() / n**2
        a, b = _projected(flow), _projected(distance)
        rest += np.linalg.eigvalsh(a + a.T) @ np.linalg.eigvalsh(b + b.T)[::-1] / 4
        if not folded(flow, distance)[2]:
            first, second = (np.linalg.svd(m - m.T, compute_uv=False) for m in (a, b))
            rest -= first @ second / 4
    noise = 64 * n**1.5 * _EPSILON * size
    return math.ceil(_least_assignment(linear, given) + Fraction(float(rest)) - Fraction(noise))


def _without_diagonals(given: Squares) -> tuple[list[tuple[Reals, Reals]], Reals]:
    terms = [(flow.astype(np.float64), to.astype(np.float64)) for flow, to in given.terms]
    linear = sum(np.outer(flow.diagonal(), distance.diagonal()) for flow, distance in given.terms)
    for matrix in itertools.chain(*terms):
        np.fill_diagonal(matrix, 0)
    return terms, as_floats(np.asarray(linear if given.linear is None else linear + given.linear))


def _sorted_rows(matrix: Reals) -> Reals:
    n = len(matrix)
    return np.sort(matrix[~np.eye(n, dtype=bool)].reshape(n, n - 1))


def _projected(matrix: Reals) -> Reals:
    """Onto the vectors that add up to zero, by a reflection that takes the ones to an axis."""
    normal = np.ones(len(matrix))
    normal[0] += math.sqrt(len(matrix))
    normal *= math.sqrt(2 / (normal @ normal))
    matrix = matrix - np.outer(normal, normal @ matrix)
    return (matrix - np.outer(matrix @ normal, normal))[1:, 1:]


def _least_assignment(costs: Reals, given: Squares) -> Fraction:
    shift = _ASSIGNMENT_BITS - math.frexp(len(costs) * max(largest(costs), 1))[1]
    whole = np.floor(np.ldexp(costs, shift)).astype(np.int64, order="C")
    if given.allowed is not None:
        whole[~given.allowed] = _core.NO_COST
    return _core.assignment_bound(whole, _ASSIGNMENT_STEPS) / Fraction(2) ** shift
