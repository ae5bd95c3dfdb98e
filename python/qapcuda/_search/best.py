"""Turns the engine's record into the caller's terms."""

import math
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._model.polish import polished
from qapcuda._model.reduction import Genes, Reduction, Units
from qapcuda._search.findings import Findings, Improvement

_POLISH_GRACE_SECONDS = 0.015  # within the time limit's tolerance
_HURRIED_POLISH_MAX_SIZE = 512


class BestSoFar:
    """Never worse than `fallback`, the best assignment known before the search, and as feasible."""

    def __init__(
        self,
        reduction: Reduction,
        units: Units,
        fallback: Genes,
        fallback_cost: int | float,
        target: float | None,
    ) -> None:
        self._reduction, self._units, self._target = reduction, units, target
        self._sign = reduction.model.sign
        self._fallback, self._fallback_cost = fallback, fallback_cost
        self._hit: Improvement | None = None
        self.engine_target = _core.NO_TARGET if target is None else units.to_engine(target)

    def estimate(self, engine_cost: int) -> int | float:
        """The best cost so far; exact unless the problem had to be rounded."""
        if engine_cost == _core.NO_COST:
            return self._fallback_cost
        return self._better(self._fallback_cost, self._units.to_caller(engine_cost))

    def meets_target(self, findings: Findings, generation: int) -> bool:
        """Whether the caller's own cost has met the target by the time all islands have reached."""
        if self._target is None:
            return False
        if self._better(self._fallback_cost, self._target) == self._fallback_cost:
            return True
        while (find := findings.winner(self.engine_target)) and find.cost <= self.engine_target:
            genes = findings.bests[find.island]
            if self._reduction.obeys(genes) and self._is_on_target(self._cost(genes)):
                self._hit = find if find.generation <= generation else None
                return self._hit is not None
            self.engine_target = find.cost - 1  # it only looked like a hit, through rounding
        return False

    def generations(self, finished: int, findings: Findings) -> int:
        if self._hit:
            return self._hit.generation
        return max([finished, *(find.generation for find in findings.improvements)])

    def best(self, findings: Findings, deadline: float) -> tuple[Genes, int | float]:
        find = self._hit or findings.winner()
        genes = findings.bests[find.island] if find else self._fallback
        if not self._hit and findings.unfinished_cost < (find.cost if find else _core.NO_COST):
            genes = findings.unfinished
        if not self._reduction.obeys(genes):
            genes = self._fallback
        seconds = deadline - time.monotonic()
        if self._units.error and find and (seconds > 0 or len(genes) <= _HURRIED_POLISH_MAX_SIZE):
            seconds = max(seconds, _POLISH_GRACE_SECONDS)
            genes = polished(
                self._reduction, genes, thorough=self._units.is_coarse, seconds=seconds
            )
        cost = self._fallback_cost if genes is self._fallback else self._cost(genes)
        if self._sign * self._fallback_cost <= self._sign * cost:
            return self._fallback, self._fallback_cost
        return genes, cost

    def history(self, findings: Findings, generations: int, cost: int | float) -> NDArray[Any]:
        steps = findings.steps(generations)
        firsts = [0, *(find.generation - 1 for find in steps), max(generations, 1) - 1]
        # Rounding must not put an earlier entry ahead of the exact cost at the end.
        costs = [
            self._worse(cost, self.estimate(c)) for c in (_core.NO_COST, *(f.cost for f in steps))
        ]
        repeats = [*np.diff(firsts), 1]
        return np.repeat(cost_array([*costs, cost]), repeats)

    def grid(self, costs: NDArray[np.int64], shape: tuple[int, int]) -> NDArray[np.float64]:
        return np.array([self._units.to_caller(c) for c in costs.tolist()], float).reshape(shape)

    def _cost(self, genes: Genes) -> int | float:
        return self._reduction.model.cost(self._reduction.expand(genes))

    def _is_on_target(self, cost: float) -> bool:
        assert self._target is not None
        is_close = isinstance(cost, float) and math.isclose(cost, self._target, rel_tol=2**-48)
        return is_close or self._sign * cost <= self._sign * self._target

    def _better(self, a: int | float, b: int | float) -> int | float:
        return min(a, b) if self._sign > 0 else max(a, b)

    def _worse(self, a: int | float, b: int | float) -> int | float:
        return max(a, b) if self._sign > 0 else min(a, b)


def cost_array(costs: list[int | float]) -> NDArray[Any]:
    """Keeps integers exact, however large."""
    if isinstance(costs[-1], float):
        return np.array(costs, dtype=np.float64)
    return np.array(costs, dtype=np.int64 if max(map(abs, costs)) < 2**63 else object)
