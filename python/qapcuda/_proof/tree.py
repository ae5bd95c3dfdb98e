"""The native branch and bound, on an exact problem that may have to be rounded for it."""

import math
import time
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from qapcuda import _core
from qapcuda._problem.numbers import Integers, Matrix, largest
from qapcuda._problem.reduction import Genes, Squares
from qapcuda._proof.exact import ExactProblem
from qapcuda._proof.relaxations import gilmore_lawler
from qapcuda._runtime import devices


class Tree:
    """Where rounding could hide the optimum, all that come near it are compared exactly.

    Attributes:
        best: The best assignment so far, and `cost` its exact cost.
        bound: No assignment has a lower exact cost.
    """

    def __init__(self, problem: ExactProblem, start: Genes) -> None:
        self._problem = problem
        self._proof: _core.Proof | None = None
        self.best, self.cost, self.nodes = start, problem.cost(start), 0
        flow_bits, distance_bits = _bits_to_drop(problem)
        self._bits = flow_bits + distance_bits
        self._given = flow, distance, linear = (
            _rounded(problem.flow, flow_bits),
            _rounded(problem.distance, distance_bits),
            _rounded(problem.linear, self._bits),
        )
        self._error = _rounding_error(problem, flow_bits, distance_bits)
        times = 2 if problem.is_folded else 1
        bound = gilmore_lawler(Squares(flow, distance, times * linear, problem.allowed))
        self.bound = self._exact_bound(math.ceil(Fraction(bound, times)))

    @property
    def is_proved(self) -> bool:
        return self.bound >= self.cost

    def grow(self, threads: int, work: int, deadline: float, poll: Callable[[], bool]) -> bool:
        """Says whether some of `work` is left. `poll`, which may raise, stops it with True."""
        proof = self._proof = self._proof or self._native(deadline - time.monotonic(), poll)

        def watch() -> bool:
            self._read(proof)
            return poll()

        try:
            proof.run(threads, work, deadline - time.monotonic(), watch)
        finally:
            self._read(proof)
            found = np.array([*proof.take_ties(), *proof.best], np.uint32)
            for genes in found.reshape(-1, len(self.best)):
                if (cost := self._problem.cost(genes)) < self.cost:
                    self.best, self.cost = genes, cost
            if proof.is_complete:
                self.bound = self.cost
        return proof.work < work

    @property
    def estimate(self) -> int:
        """While it grows: the best cost, which is exact unless the problem had to be rounded."""
        if self._proof is None:
            return self.cost
        return min(self.cost, (self._proof.standing()[0] + self._error) << self._bits)

    def _read(self, proof: _core.Proof) -> None:
        _, bound, self.nodes = proof.standing()
        self.bound = max(self.bound, self._exact_bound(bound))

    def _exact_bound(self, rounded: int) -> int:
        return (rounded - self._error) << self._bits

    def _native(self, seconds: float, poll: Callable[[], bool]) -> _core.Proof:
        problem = self._problem
        linear = np.where(problem.allowed, problem.linear, -1)
        return _core.Proof(
            *self._given,
            problem.allowed,
            problem.is_folded,
            _pattern(problem.flow, linear),
            _pattern(problem.distance, linear.T),
            2 * self._error,
            self.best,
            devices.instruction_set(),
            seconds,
            poll,
        )


def _bits_to_drop(problem: ExactProblem) -> tuple[int, int]:
    """Of the flows and the distances, which are left with as many as each other if that helps."""
    limit = _core.proof_entry_limit(len(problem.flow))
    tops = [largest(m) for m in (problem.flow, problem.distance, problem.linear)]
    if max(tops[0] * tops[1] * (1 if problem.is_folded else 2), tops[2]) <= limit:
        return 0, 0
    flow, distance, linear = (top.bit_length() for top in tops)
    excess = max(flow + distance + 1, linear) - (limit.bit_length() - 1)
    of_flow = min(max((excess + flow - distance) // 2, 0), excess)
    return of_flow, excess - of_flow


def _rounding_error(problem: ExactProblem, flow_bits: int, distance_bits: int) -> int:
    """Of any cost, in the rounded units, in which each entry is off by at most a half."""
    error = len(problem.flow) if flow_bits or distance_bits else 0
    if distance_bits:
        error += (abs(problem.flow).sum() >> flow_bits) + 1
    if flow_bits:
        error += np.count_nonzero(problem.flow) * ((largest(problem.distance) >> distance_bits) + 1)
    return int(error)


def _rounded(matrix: Matrix, bits: int) -> Integers:
    return np.ascontiguousarray((matrix + (1 << bits >> 1)) >> bits, dtype=np.int64)


def _pattern(matrix: Matrix, linear: Matrix) -> Integers:
    """Codes that are equal only where the exact numbers are, and on the diagonal whole rows."""
    codes: dict[object, int] = {}
    entries = [codes.setdefault(entry, len(codes)) for entry in matrix.ravel()]
    pattern = np.array(entries, np.int64).reshape(matrix.shape)
    np.fill_diagonal(pattern, [codes.setdefault(tuple(row), len(codes)) for row in linear])
    return pattern
