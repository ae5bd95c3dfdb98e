"""The best places so far, by the caller's own cost."""

import itertools
import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Problem
from qapcuda._runtime.findings import Improvement
from qapcuda._runtime.islands import Islands
from qapcuda._runtime.limits import Limits, meets
from qapcuda._runtime.prepared import Prepared
from qapcuda._search.outcome import Outcome, as_history

_POLISH_GRACE_SECONDS = 0.015  # within the time limit's tolerance
_HURRIED_POLISH_MAX_SIZE = 512


@dataclass
class _Aim:
    """A cost of the caller's to stop at, and the highest of the engine's that may reach it."""

    cost: float | None
    engine_cost: int


class Incumbent:
    """It never gets worse. It obeys the rules from the start, unless its problem counts faults.

    Attributes:
        lawful_cost: Its cost, or the worst that there is while it breaks a rule.
        first_cost: That at the start.
    """

    def __init__(self, problem: Problem, places: Places, cost: float) -> None:
        self.problem, self.places, self.cost = problem, places, cost
        self._rank = problem.rank(places, cost)
        self.first_cost = self.lawful_cost

    @property
    def lawful_cost(self) -> float:
        return self.problem.sign * math.inf if self._rank[0] else self.cost

    def offer(self, places: Places | None) -> None:
        if places is not None and not np.array_equal(places, self.places):
            cost = self.problem.cost(places)
            if (rank := self.problem.rank(places, cost)) < self._rank:
                self.places, self.cost, self._rank = places, cost, rank


def _lawful(engine_costs: NDArray[np.int64]) -> NDArray[np.int64]:
    """For pictures, those that break a rule count as the worst of the rest."""
    return engine_costs.clip(max=engine_costs[engine_costs < _core.UNLAWFUL].max())


class Standings:
    """Reads what the islands have found, in the caller's terms."""

    def __init__(
        self, best: Incumbent, prepared: Prepared, islands: Islands, limits: Limits
    ) -> None:
        self._best, self._prepared, self._islands, self._limits = best, prepared, islands, limits
        self._better = min if best.problem.sign > 0 else max
        self._target = self._aim_at(limits.target)
        # A given number of generations is run in full.
        self._bound = prepared.bound if limits.generations is None else _core.NO_TARGET
        self._least = self._aim_at(best.problem.least if limits.generations is None else None)
        self._hit: Improvement | None = None  # what met the target or the bound
        self._confirmations = 0

    @property
    def engine_goal(self) -> int:
        """The cost at which the islands are to stop."""
        return max(self._target.engine_cost, self._least.engine_cost, self._bound)

    def estimate(self) -> tuple[int, int | float]:
        """The generation and the best cost, which is exact unless the problem had to be rounded."""
        found = self._in_callers_units(self._islands.cost)
        return self._islands.generation, self._better(self._best.lawful_cost, found)

    def leader(self) -> tuple[Places, bool]:
        """The search's best, and whether all islands have finished the generation that found it."""
        found = self._islands.findings.winner()
        if found is None or (places := self._places_of(found)) is None:
            return self._best.places, True
        return places, found.generation <= self._islands.generation

    def meets_target(self) -> bool:
        """Whether the caller's own cost has met the target by the time all islands have reached."""
        return self._has_reached(self._target)

    def is_unbeatable(self) -> bool:
        """Whether an island was at a bound by the generation that all have reached."""
        if self._has_reached(self._least):
            return True
        found = self._bound != _core.NO_TARGET and self._islands.findings.winner(self._bound)
        return self._is_hit(found) if found and found.cost <= self._bound else False

    def final_places(self, deadline: float) -> Places | None:
        """The search's best, polished if it was found on rounded numbers."""
        prepared, findings = self._prepared, self._islands.findings
        found, self._confirmations = self._hit or findings.winner(), 0
        genes = findings.bests[found.island] if found else None
        if not self._hit and findings.unfinished_cost < findings.cost:
            genes = findings.unfinished
        elif found and not self._hit:
            self._confirmations = self._islands.confirmations(found.cost)
        if genes is None or (places := prepared.decode(genes)) is None:
            return None
        seconds = deadline - time.monotonic()
        has_time = seconds > 0 or len(genes) <= _HURRIED_POLISH_MAX_SIZE
        if not (found and prepared.polish and prepared.units.error and has_time):
            return places
        seconds = max(seconds, _POLISH_GRACE_SECONDS)
        return prepared.decode(prepared.polish(genes, prepared.units.is_coarse, seconds))

    def completed(self, outcome: Outcome) -> Outcome:
        """With all that the islands know of the search."""
        prepared, islands, findings = self._prepared, self._islands, self._islands.findings
        reached = [islands.generation, *(found.generation for found in findings.improvements)]
        generations = self._hit.generation if self._hit else max(reached)
        return outcome._replace(
            algorithm=outcome.algorithm._replace(islands=islands.count),
            history=self._history(findings.steps(generations), generations),
            grids={
                generation: prepared.units.estimates(_lawful(costs)).reshape(prepared.grid)
                for generation, costs in sorted(findings.grids.items())
                if generation <= generations and costs.min() < _core.UNLAWFUL
            },
            generations=generations,
            device=islands.device,
            confirmations=self._confirmations,
            is_unbeatable=self._hit is not None and self._hit.cost <= self._bound,
            optimal=outcome.optimal or prepared.is_optimal(outcome.places),
        )

    def _aim_at(self, cost: float | None) -> _Aim:
        return _Aim(cost, _core.NO_TARGET if cost is None else self._prepared.units.to_engine(cost))

    def _has_reached(self, aim: _Aim) -> bool:
        problem, findings = self._best.problem, self._islands.findings
        if aim.cost is None:
            return False
        first = problem.sign * self._best.first_cost
        if first <= problem.sign * aim.cost and first != math.inf:
            return True
        while (found := findings.winner(aim.engine_cost)) and found.cost <= aim.engine_cost:
            places = self._places_of(found)
            if places is not None and meets(problem.cost(places), aim.cost, problem.sign):
                return self._is_hit(found)
            aim.engine_cost = found.cost - 1  # it only looked like a hit, through rounding
        return False

    def _is_hit(self, found: Improvement) -> bool:
        self._hit = found if found.generation <= self._islands.generation else None
        return self._hit is not None

    def _places_of(self, found: Improvement) -> Places | None:
        return self._prepared.decode(self._islands.findings.bests[found.island])

    def _history(self, steps: list[Improvement], generations: int) -> NDArray[Any]:
        best = self._best
        estimates = [best.first_cost, *(self._in_callers_units(found.cost) for found in steps)]
        # Rounding must not put an earlier entry ahead of the exact cost at the end.
        worse = max if best.problem.sign > 0 else min
        costs = as_history([*(worse(best.cost, estimate) for estimate in estimates), best.cost])
        firsts = [0, *(found.generation - 1 for found in steps), max(generations, 1) - 1]
        return costs.repeat([*(b - a for a, b in itertools.pairwise(firsts)), 1])

    def _in_callers_units(self, engine_cost: int) -> int | float:
        if engine_cost >= _core.UNLAWFUL:
            return self._best.first_cost
        return self._better(self._best.first_cost, self._prepared.units.to_caller(engine_cost))
