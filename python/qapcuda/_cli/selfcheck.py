"""Checks that a GPU follows the same path as the CPU."""

import itertools
import math
import time
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from qapcuda import _core
from qapcuda._engines.cellular import settings_of
from qapcuda._errors import DeviceError
from qapcuda._runtime.batches import check_against_the_cpu, searcher_on
from qapcuda._runtime.islands import are_equal
from qapcuda._runtime.parameters import Algorithm, Parameters

_GENERATIONS = 3
# A faulty device can make a walk improve for ever. A slow one, or the emulator, must still pass.
_PATIENCE_SECONDS = 30
_MOST_SLOWDOWN = 5000
_LARGEST_WITH_SIX_CELLS = 129
_BATCH_SIZES = 2, 9, 17, 33


class Case(NamedTuple):
    n: int
    method: str
    topology: str = "moore"
    symmetric: bool = False
    width: str = "8x16"
    matrices: str = "auto"
    tables: str = "auto"

    def __str__(self) -> str:
        return (
            f"n = {self.n}, method {self.method}, topology {self.topology}, width "
            f"{self.width}, matrices {self.matrices}, tables {self.tables}"
        )


def all_cases() -> list[Case]:
    methods = _core.CELLULAR_METHODS
    # The first of the places is "auto".
    placements = itertools.product(_core.WIDTHS, _core.MATRIX_PLACES[1:], _core.TABLE_PLACES[1:])
    sizes = (2, 3, 31, 32, 33, 64, 90, 91, 129, 182, 300, 420)
    return [
        *(Case(12, *pair) for pair in itertools.product(methods, _core.TOPOLOGIES)),
        *(
            Case(19, "memetic", "moore", False, *placement)
            for placement in placements
            if _fits(*placement[1:])
        ),
        *(Case(n, method, symmetric=n % 2 == 0) for n in sizes for method in methods),
    ]


def _fits(matrices: str, tables: str) -> bool:
    return matrices != "shared" or tables == "shared"


def compare(cuda: Any, device: int, cases: Iterable[Case]) -> None:
    """Raises DeviceError at the first case in which the islands end in different states."""
    for case in cases:
        flow, distance = (m + m.T if case.symmetric else m for m in _matrices(case.n, 7))
        problem = _core.Problem(flow, distance, None, may_flip=False, min_width=case.width)
        grid = (2, 3) if case.n <= _LARGEST_WITH_SIX_CELLS else (1, 2)
        algorithm = Algorithm(case.method, case.topology, Parameters(grid=grid), 1, case.n)
        settings = settings_of(algorithm, case.n)
        on_cpu = _core.make_search(problem, settings, 0, 1, 1, _core.instruction_sets()[0])
        on_gpu = cuda.make_search(problem, settings, 0, 1, device, case.matrices, case.tables)
        patience = _PATIENCE_SECONDS + _MOST_SLOWDOWN * _seconds_to_run(on_cpu, math.inf)
        _seconds_to_run(on_gpu, patience)
        has_ended = on_gpu.generation == _GENERATIONS
        agree = are_equal([on_cpu.save(0)], [on_gpu.save(0)])
        del on_gpu  # frees the constant memory for the next case
        if not has_ended:
            raise DeviceError(f"it did not finish the self-check in {patience:.0f} s, at {case}")
        if not agree:
            raise DeviceError(f"it disagrees with the CPU in the self-check, at {case}")


def compare_batches(device: int) -> None:
    """The same for `solve_many`, with a warp and a block for each width of entries."""
    sizes_and_scales = itertools.product(_BATCH_SIZES, (1, 10**3, 10**5, 10**7))
    pairs = [_matrices(n, 7 * scale) for n, scale in sizes_and_scales]
    stacks = tuple(zip(*pairs, strict=True)), None, None
    searcher = searcher_on(f"cuda:{device}", 1)
    check_against_the_cpu(searcher, lambda: _core.Batch(stacks, 1, 0, 2, 1))


def _matrices(n: int, limit: int) -> tuple[Any, ...]:
    values = np.arange(2 * n**2, dtype=np.int64).reshape(2, n, n)
    return tuple(values**2 * 48271 % 65521 * (1 + limit // 65521) % limit)


def _seconds_to_run(search: _core.Search, limit: float) -> float:
    began = time.monotonic()
    search.run(_GENERATIONS, _core.NO_TARGET, False, math.inf, limit, lambda: False)
    return time.monotonic() - began
