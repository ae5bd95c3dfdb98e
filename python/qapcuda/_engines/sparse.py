"""Soft matching, growth and multilevel annealing, on the CPU."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from qapcuda import _core
from qapcuda._engines.sparse_input import NativeInput, native_input
from qapcuda._model.reduction import FLOAT_NOISE, Units
from qapcuda._model.structure import Structure
from qapcuda._parameters import Algorithm
from qapcuda._runtime import devices
from qapcuda._search.best import BestSoFar
from qapcuda._search.engine import Engine, check_genes, most_islands

_REVIEW_INTERVAL = 2
_LARGEST_POLISHED = 256  # the polish needs matrices in full

_building = threading.Lock()  # so that a worker's threads share one problem


def prepare(
    best: BestSoFar,
    structure: Structure,
    algorithm: Algorithm,
    pause: Callable[[], None],
    *,
    for_workers: bool,
) -> Engine:
    """`pause`, which may raise, is called between long steps."""
    reduction, cells = best.reduction, _core.SPARSE_POPULATION
    check_genes(algorithm.islands, cells, reduction.size)
    given, rounding = native_input(reduction, structure, pause)
    problem = _core.SparseProblem(given, pause)
    make_search = _SearchMaker(algorithm.seed, given if for_workers else None, problem)

    # The engine's costs leave out all that is constant, which one assignment reveals.
    slope = reduction.model.sign / rounding.scale
    base = Fraction(best.first_cost) - slope * make_search(range(1), "cpu", 1)[0].cost_of(
        best.first
    )
    is_integer = isinstance(best.first_cost, int)
    noise = 0 if is_integer else (abs(base) + rounding.cost_bound / rounding.scale) * FLOAT_NOISE
    error = 2 * rounding.error / rounding.scale + noise
    return Engine(
        make_search,
        lambda island, islands: best.initial[island::islands][:cells],
        Units(slope, base, error, rounding.is_coarse, is_integer),
        grid=(1, cells),
        default_generations=None,
        threads_per_island=problem.useful_threads(),
        most_islands=most_islands(cells, reduction.size),
        floor=problem.floor(),
        review_interval=_REVIEW_INTERVAL,
        polishes=rounding.error > 0 and len(reduction.model.locations) <= _LARGEST_POLISHED,
    )


@dataclass
class _SearchMaker:
    seed: int
    given: NativeInput | None  # kept only to be sent
    problem: _core.SparseProblem | None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"problem": None}

    def __call__(self, islands: range, _device: str, threads: int) -> tuple[_core.Search, str]:
        with _building:
            if self.problem is None:
                self.problem, self.given = _core.SparseProblem(self.given, None), None
        what = self.problem, self.seed, islands.start, len(islands), threads
        return _core.make_sparse_search(*what, devices.instruction_set()), "cpu"
