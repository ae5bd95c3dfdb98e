"""Soft matching, growth and multilevel annealing, on the CPU."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from qapcuda import _core
from qapcuda._engines.sparse_input import NativeInput, Rounding, native_input
from qapcuda._problem.matrices import AnyMatrix, SparseMatrix
from qapcuda._problem.numbers import largest, row_blocks
from qapcuda._problem.reduction import FLOAT_NOISE, Genes, Units
from qapcuda._problem.structure import Structure
from qapcuda._runtime import devices
from qapcuda._runtime.parameters import Algorithm
from qapcuda._runtime.prepared import Engine, check_genes, most_islands
from qapcuda._search.incumbent import BestSoFar

_REVIEW_INTERVAL = 2
_LARGEST_POLISHED = 256  # the polish needs matrices in full
_LARGEST_WHOLE_FLOAT = 2**14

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
    model, floor = reduction.model, problem.bound()
    units = units_of(problem, rounding, model.sign, best.first, best.first_cost)
    if not rounding.error and all(map(_is_whole, (model.flow, model.distance, model.linear))):
        best.is_at_floor = lambda genes: _engine_cost(problem, genes) == floor
    return Engine(
        make_search,
        lambda island, islands: best.initial[island::islands][:cells],
        units,
        grid=(1, cells),
        default_generations=None,
        threads_per_island=problem.useful_threads(),
        most_islands=most_islands(cells, reduction.size),
        floor=floor,
        review_interval=_REVIEW_INTERVAL,
        polishes=rounding.error > 0 and len(model.locations) <= _LARGEST_POLISHED,
    )


def units_of(
    problem: _core.SparseProblem, rounding: Rounding, sign: int, genes: Genes, cost: float
) -> Units:
    """The engine's costs leave out all that is constant, which one assignment's `cost` reveals."""
    slope = sign / rounding.scale
    base = Fraction(cost) - slope * _engine_cost(problem, genes)
    is_integer = isinstance(cost, int)
    noise = 0 if is_integer else (abs(base) + rounding.cost_bound / rounding.scale) * FLOAT_NOISE
    error = 2 * rounding.error / rounding.scale + noise
    return Units(slope, base, error, rounding.is_coarse, is_integer)


def _engine_cost(problem: _core.SparseProblem, genes: Genes) -> int:
    return _SearchMaker(0, None, problem)(range(1), "cpu", 1)[0].cost_of(genes)


def _is_whole(matrix: AnyMatrix | None) -> bool:
    """Whether sums and products of its entries are free of rounding."""
    if matrix is None or matrix.dtype.kind != "f":
        return True
    values = matrix.values[None] if isinstance(matrix, SparseMatrix) else matrix
    if not isinstance(values, np.ndarray) or largest(values) > _LARGEST_WHOLE_FLOAT:
        return False
    return all(np.array_equal(values[rows], np.rint(values[rows])) for rows in row_blocks(values))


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
