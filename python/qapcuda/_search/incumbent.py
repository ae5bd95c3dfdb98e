"""The best assignment so far, in the caller's terms."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._api.result import Result
from qapcuda._problem.places import Places
from qapcuda._problem.polish import polished
from qapcuda._problem.reduction import Genes, Reduction
from qapcuda._problem.repair import repaired
from qapcuda._runtime.findings import Improvement
from qapcuda._runtime.islands import Islands
from qapcuda._runtime.limits import Limits
from qapcuda._runtime.parameters import Algorithm
from qapcuda._runtime.prepared import Engine

_POLISH_GRACE_SECONDS = 0.015  # within the time limit's tolerance
_HURRIED_POLISH_MAX_SIZE = 512


class BestSoFar:
    """Has a feasible answer from the start, and never one that is worse than that."""

    def __init__(
        self, reduction: Reduction, initial: list[Places], limits: Limits, algorithm: Algorithm
    ) -> None:
        self.reduction, self._limits, self._algorithm = reduction, limits, algorithm
        self._sign = reduction.model.sign
        self._better = min if self._sign > 0 else max
        given = [(reduction.model.cost(places), places) for places in initial]
        self._baseline = self._better(given, key=lambda start: start[0], default=None)
        costed = []
        for cost, places in given:
            start = repaired(reduction, places)
            cost = cost if start is places else reduction.model.cost(start)
            costed.append((cost, reduction.contract(start)))
        costed.sort(key=lambda start: self._sign * start[0])
        self.initial = [genes for _, genes in costed]  # the best first
        self.genes = self.first = self.initial[0] if costed else reduction.feasible(algorithm.seed)
        self.cost = self.first_cost = costed[0][0] if costed else self._cost_of(self.genes)
        self.reserve: Genes | None = None  # counts only if the search finishes no generation
        # Whether nothing can beat them, in exact arithmetic. Equal floats would not show that.
        self.is_at_floor: Callable[[Genes], bool] = lambda _: False
        self._hit: Improvement | None = None
        self._is_searching = self._is_final = False
        self._confirmations = 0

    @property
    def may_search(self) -> bool:
        return self._limits.generations != 0

    def follow(self, engine: Engine, islands: Islands) -> None:
        self._units, self._grid, self._islands = engine.units, engine.grid, islands
        target = self._limits.target
        self._engine_target = _core.NO_TARGET if target is None else self._units.to_engine(target)
        # A given number of generations is run in full.
        self._engine_floor = engine.floor if self._limits.generations is None else _core.NO_TARGET
        self._polishes = engine.polishes and bool(engine.units.error)
        self._is_searching = True

    @property
    def engine_goal(self) -> int:
        """The cost at which the islands are to stop."""
        return max(self._engine_target, self._engine_floor)

    def _offer(self, genes: Genes) -> None:
        cost = self.cost if genes is self.genes else self._cost_of(genes)
        if self._sign * cost < self._sign * self.cost:
            self.genes, self.cost = genes, cost

    def take(self, genes: Genes) -> None:
        """One that is better in exact arithmetic, which the search did not find."""
        self.genes, self.cost, self._confirmations = genes, self._cost_of(genes), 0

    def keep_found(self) -> None:
        """Before the islands start afresh."""
        findings = self._islands.findings
        if (found := findings.winner()) and self.reduction.obeys(findings.bests[found.island]):
            self._offer(findings.bests[found.island])

    def estimate(self) -> tuple[int, int | float]:
        """The generation and the best cost, which is exact unless the problem had to be rounded."""
        found = self._in_callers_units(self._islands.cost)
        return self._islands.generation, self._better(self.cost, found)

    def leader(self) -> tuple[Places, bool]:
        """The search's best, and whether all islands have finished the generation that found it."""
        found = self._islands.findings.winner() if self._is_searching else None
        if found is None or not self.reduction.obeys(self._islands.findings.bests[found.island]):
            return self.reduction.expand(self.genes), True
        genes = self._islands.findings.bests[found.island]
        return self.reduction.expand(genes), found.generation <= self._islands.generation

    def meets_target(self) -> bool:
        """Whether the caller's own cost has met the target by the time all islands have reached."""
        target, findings = self._limits.target, self._islands.findings
        if target is None:
            return False
        if self._sign * self.first_cost <= self._sign * target:
            return True
        while (found := findings.winner(self._engine_target)) and found.cost <= self._engine_target:
            genes = findings.bests[found.island]
            if self.reduction.obeys(genes) and self._limits.is_met_by(
                self._cost_of(genes), self._sign
            ):
                self._hit = found if found.generation <= self._islands.generation else None
                return self._hit is not None
            self._engine_target = found.cost - 1  # it only looked like a hit, through rounding
        return False

    def is_unbeatable(self) -> bool:
        """Whether an island was at the floor by the generation that all have reached."""
        if self._engine_floor == _core.NO_TARGET:
            return False
        found = self._islands.findings.winner(self._engine_floor)
        if (
            found
            and found.cost <= self._engine_floor
            and found.generation <= self._islands.generation
        ):
            self._hit = found
        return self._hit is not None

    def finish(self, deadline: float) -> None:
        """Takes over the search's best, polished if it was found on rounded numbers."""
        if self.reserve is not None and not (self._is_searching and self._islands.findings.bests):
            self._offer(self.reserve)
        if self._is_final or not self._is_searching:
            return
        findings = self._islands.findings
        found = self._hit or findings.winner()
        genes = findings.bests[found.island] if found else self.genes
        if not self._hit and findings.unfinished_cost < findings.cost:
            genes = findings.unfinished
        elif found and not self._hit:
            self._confirmations = self._islands.confirmations(found.cost)
        if not self.reduction.obeys(genes):
            genes = self.genes
        seconds = deadline - time.monotonic()
        if self._polishes and found and (seconds > 0 or len(genes) <= _HURRIED_POLISH_MAX_SIZE):
            seconds = max(seconds, _POLISH_GRACE_SECONDS)
            genes = polished(self.reduction, genes, thorough=self._units.is_coarse, seconds=seconds)
        self._offer(genes)
        self._is_final = True

    def reopen(self) -> None:
        """After `finish`, for a search that goes on."""
        self._is_final, self._confirmations = False, 0

    def result(self, stop_reason: str) -> Result:
        self.finish(deadline=0)
        generations, steps, grids = 0, [], {}
        if self._is_searching:
            findings = self._islands.findings
            reached = [self._islands.generation, *(f.generation for f in findings.improvements)]
            generations = self._hit.generation if self._hit else max(reached)
            steps = findings.steps(generations)
            grids = {
                generation: self._units.estimates(costs).reshape(self._grid)
                for generation, costs in sorted(findings.grids.items())
                if generation <= generations
            }
        return Result(
            permutation=self.reduction.expand(self.genes),
            cost=self.cost,
            generations=generations,
            seconds=time.monotonic() - self._limits.began,
            seed=self._algorithm.seed,
            method=self._algorithm.method,
            islands=self._islands.count if self._is_searching else self._algorithm.islands,
            device=self._islands.device if self._is_searching else "cpu",
            stop_reason=stop_reason,
            history=self._history(steps, generations),
            initial_cost=self._baseline[0] if self._baseline else None,
            confirmations=self._confirmations,
            _is_unbeatable=self._hit is not None and self._hit.cost <= self._engine_floor,
            _initial=self._baseline[1] if self._baseline else None,
            _model=self.reduction.model,
            _grids=grids,
        )

    def _history(self, steps: list[Improvement], generations: int) -> NDArray[Any]:
        estimates = [self.first_cost, *(self._in_callers_units(found.cost) for found in steps)]
        # Rounding must not put an earlier entry ahead of the exact cost at the end.
        worse = max if self._sign > 0 else min
        costs = [*(worse(self.cost, estimate) for estimate in estimates), self.cost]
        whole = np.int64 if max(map(abs, costs)) < 2**63 else object
        array = np.array(costs, dtype=np.float64 if isinstance(self.cost, float) else whole)
        firsts = [0, *(found.generation - 1 for found in steps), max(generations, 1) - 1]
        return np.repeat(array, [*np.diff(firsts), 1])

    def _in_callers_units(self, engine_cost: int) -> int | float:
        if engine_cost == _core.NO_COST:
            return self.first_cost
        return self._better(self.first_cost, self._units.to_caller(engine_cost))

    def _cost_of(self, genes: Genes) -> int | float:
        return self.reduction.model.cost(self.reduction.expand(genes))
