"""The two cellular genetic methods, on the CPU or a GPU."""

import functools
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qapcuda import _core
from qapcuda._engines.soft_start import SoftStart
from qapcuda._problem.reduction import EngineInput, Genes, Reduction
from qapcuda._runtime import devices
from qapcuda._runtime.parameters import Algorithm
from qapcuda._runtime.prepared import Engine, check_genes, most_islands

_FEASIBLE_START_ENTRIES = 2**22  # of the mask, over all matchings that seed the islands
_PAPER_GENERATIONS = 100

_building = threading.Lock()  # so that a worker's threads share one problem


def prepare(
    reduction: Reduction,
    algorithm: Algorithm,
    initial: list[Genes],
    fallback: Genes,
    pause: Callable[[], None],
    *,
    for_workers: bool,
    unbeatable: Genes | None = None,
    soft_start: SoftStart | None = None,
) -> Engine:
    """`fallback` obeys the mask. `pause`, which may raise, is called between long steps.

    The search stops at the cost of `unbeatable`.
    """
    n = reduction.size
    cells = math.prod(grid := algorithm.grid(n))
    check_genes(algorithm.islands, cells, n)
    matrices, units = reduction.to_integers(pause)
    problem = _native(matrices, algorithm, pause)
    make_search = _SearchMaker(algorithm, n, matrices if for_workers else None, problem)

    @functools.cache
    def shared_start() -> Genes | None:
        """It takes long, and a resumed search does not need it."""
        return soft_start(problem, make_search, cells) if soft_start else None

    def starts(island: int, islands: int) -> list[Genes]:
        """The caller's, dealt out to the islands, then some that obey the mask."""
        if (start := shared_start()) is not None:
            return [start] * cells
        given = initial[island::islands][:cells]
        if reduction.allowed is None:
            return given
        affordable = len(range(island, _FEASIBLE_START_ENTRIES // n**2, islands))
        draws = range(1 + island * cells, 1 + island * cells + min(cells - len(given), affordable))
        given += [reduction.feasible(algorithm.seed, draw) for draw in draws]
        return given or [fallback]

    def islands_for_gpu(gpu: int) -> int:
        filling: int = devices.cuda_module().islands_to_fill(problem, algorithm.settings(n), gpu)
        return min(filling, most_islands(cells, n))

    return Engine(
        make_search,
        starts,
        units.in_halves_of(problem.double_unit),
        grid,
        _PAPER_GENERATIONS if algorithm.method == "paper" else None,
        threads_per_island=cells,
        most_islands=most_islands(cells, n),
        islands_for_gpu=islands_for_gpu,
        floor=_core.NO_TARGET
        if unbeatable is None
        else make_search(range(1), "cpu", 1)[0].cost_of(unbeatable),
    )


def _native(
    matrices: EngineInput, algorithm: Algorithm, pause: Callable[[], None] | None = None
) -> _core.Problem:
    # The paper's operators are defined on facilities, so its sides must not trade roles.
    flow, distance, linear, allowed = matrices
    return _core.Problem(
        flow, distance, linear, may_flip=algorithm.method != "paper", pause=pause, allowed=allowed
    )


@dataclass
class _SearchMaker:
    algorithm: Algorithm
    n: int
    matrices: EngineInput | None  # kept only to be sent: the problem is a narrower copy
    problem: _core.Problem | None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"problem": None}

    def __call__(self, islands: range, device: str, threads: int) -> tuple[_core.Search, str]:
        what = (
            self.problem or self._build_on_worker(),
            self.algorithm.settings(self.n),
            islands.start,
            len(islands),
        )
        if device == "cpu":
            return _core.make_search(*what, threads, devices.instruction_set()), device
        gpu = devices.index_of(device)
        return devices.cuda_module().make_search(*what, gpu, threads=threads), f"cuda:{gpu}"

    def _build_on_worker(self) -> _core.Problem:
        with _building:
            if self.problem is None:
                assert self.matrices is not None
                self.problem, self.matrices = _native(self.matrices, self.algorithm), None
            return self.problem
