"""What is left to choose, in Python's whole numbers, with nothing rounded."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from qapcuda._problem.matrices import Stored
from qapcuda._problem.numbers import Matrix, largest, limbs
from qapcuda._problem.places import Places
from qapcuda._problem.reduction import Genes, Pause, Reduction
from qapcuda._proof.relaxations import folded

# A float that takes more digits or places to write is read as the binary number that it is.
_DECIMAL_DIGITS, _MOST_DECIMALS = 12, 6


class ExactProblem:
    """Square, to be minimised, with no diagonals, and as small as shifts and factors make it.

    Attributes:
        is_folded: The matrices are symmetric, and each pair counts once.
        allowed: Also leaves out what could not beat `start`.
        unit: What one of its costs is to the caller, who also has a constant more.
        magnitude: Of the terms of any cost, at most, to the caller.
    """

    def __init__(self, reduction: Reduction, start: Genes, pause: Pause) -> None:
        size = reduction.size
        flow, distance, self.linear, self.unit = _reduced(reduction, pause)
        top = abs(flow).sum() * largest(distance) + size * largest(self.linear)
        self.magnitude = abs(self.unit) * top
        flow, distance, self.is_folded = folded(flow, distance)
        self.flow, self.distance = _from_zero(flow), _from_zero(distance)
        self.allowed = open_placings(reduction)
        self._level_linear()
        self._forbid_what_cannot_beat(start)
        self._divide()

    def cost(self, genes: Genes) -> int:
        pairs = (self.flow * self.distance[genes][:, genes]).sum()
        return int(self._once(pairs) + self.linear[np.arange(len(genes)), genes].sum())

    def _once(self, over_ordered_pairs: int) -> int:
        return over_ordered_pairs // 2 if self.is_folded else over_ordered_pairs

    def _level_linear(self) -> None:
        """Leaves none negative, and zero where it is forbidden."""
        for axis in (1, 0):
            ceiling = np.where(self.allowed, self.linear, np.array(self.linear.max(), object))
            self.linear = self.linear - ceiling.min(axis, keepdims=True)
        self.linear[~self.allowed] = 0

    def _forbid_what_cannot_beat(self, start: Genes) -> None:
        """So that a huge penalty does not force the other numbers to be rounded."""
        ends = self.flow * self.distance.min(), self.flow * self.distance.max()
        self.allowed &= self.linear <= self.cost(start) - self._once(np.minimum(*ends).sum())
        self.linear[~self.allowed] = 0

    def _divide(self) -> None:
        of_flow, of_distance, of_linear = (
            math.gcd(*m.ravel()) for m in (self.flow, self.distance, self.linear)
        )
        common = math.gcd(of_flow * of_distance, of_linear) or 1
        if of_flow and of_distance:
            self.flow = self.flow // of_flow * (of_flow * of_distance // common)
            self.distance = self.distance // of_distance
        else:
            self.flow = self.distance = self.flow * 0
        self.linear = self.linear // common
        self.unit *= common


def open_placings(reduction: Reduction) -> NDArray[np.bool_]:
    """The mask of what is left to choose, read from the caller's own."""
    allowed, free = np.ones((reduction.size,) * 2, bool), reduction.facilities
    if reduction.problem.allowed is not None:
        allowed[: len(free)] = reduction.problem.allowed.block(free, reduction.locations)
    return allowed


def _reduced(reduction: Reduction, pause: Pause) -> tuple[Matrix, Matrix, Matrix, Fraction]:
    """Reads only the rows and columns that are free, so the problem may be of any size."""
    problem, free, vacant = reduction.problem, reduction.facilities, reduction.locations
    flows = _blocks(problem.only_term.flow, free, reduction.pinned, pause)
    pulls = flows[1].any(axis=0) | flows[2].any(axis=0)
    flows[1:] = [block[:, pulls] for block in flows[1:]]
    (flow, sent, received), flow_scale = _whole(flows)
    (distance, away, back), distance_scale = _whole(
        _blocks(problem.only_term.distance, vacant, reduction.pins[pulls], pause)
    )
    linear = _product(np.hstack([sent, received]), np.hstack([away, back]), pause)
    linear += np.outer(flow.diagonal(), distance.diagonal())
    scale = flow_scale * distance_scale
    if problem.linear is not None:
        (given,), given_scale = _whole([problem.linear.block(free, vacant)])
        flow, linear = flow * given_scale, linear * given_scale + given * scale
        scale *= given_scale
    padded = np.zeros((2, reduction.size, reduction.size), object)
    padded[0, : len(free), : len(free)] = problem.sign * flow
    padded[1, : len(free)] = problem.sign * linear
    return padded[0], distance, padded[1], Fraction(problem.sign, scale)


def _blocks(matrix: Stored, own: Places, others: Places, pause: Pause) -> list[Matrix]:
    """Among its own, to the others, and from the others; all with its own as rows."""
    rows = own[:, None]
    ends = (rows, own), (rows, others), (others, rows)
    blocks = []
    for pair in ends:
        pause()
        blocks.append(matrix.at(*np.broadcast_arrays(*pair)))
    return blocks


def _product(a: Matrix, b: Matrix, pause: Pause) -> Matrix:
    """`a @ b.T`, exactly. Floats multiply their digits, many times faster than Python's numbers."""
    bits = (53 - a.shape[1].bit_length()) // 2

    def digits(matrix: Matrix) -> Iterator[tuple[int, Matrix]]:
        for shift, limb in limbs(matrix, bits):
            pause()
            yield shift, limb.astype(np.float64)

    product = np.zeros((len(a), len(b)), object)
    for (i, x), (j, y) in itertools.product(digits(a), digits(b)):
        pause()
        product += (x @ y.T).astype(np.int64).astype(object) << (i + j)
    return product


def _whole(blocks: list[Matrix]) -> tuple[list[Matrix], int]:
    """The blocks times a scale, and the scale. Short decimals count as written: 0.1 is a tenth."""
    if blocks[0].dtype.kind != "f":
        return [block.astype(object) for block in blocks], 1
    entries = np.hstack(blocks)
    greatest = largest(entries)
    for decimals in range(_MOST_DECIMALS + 1):
        scale = 10**decimals
        is_short = greatest < 10 ** (_DECIMAL_DIGITS - decimals)
        if is_short and np.array_equal(np.rint(entries * scale) / scale, entries):
            return [np.rint(b * scale).astype(np.int64).astype(object) for b in blocks], scale
    fractions, exponents = np.frexp(entries)
    lowest = min(int(exponents.min()), 53)
    digits = np.ldexp(fractions, 53).astype(np.int64).astype(object)
    whole = digits << (exponents - lowest).astype(object)
    ends = np.cumsum([block.shape[1] for block in blocks])
    return np.hsplit(whole, ends[:-1]), 2 ** (53 - lowest)


def _from_zero(matrix: Matrix) -> Matrix:
    """Less what all pairs have in common, and with no diagonal."""
    is_pair = ~np.eye(len(matrix), dtype=bool)
    pairs = matrix[is_pair]
    return np.asarray((matrix - min(max(pairs.min(), 0), pairs.max())) * is_pair)
