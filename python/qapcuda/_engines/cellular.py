"""The two cellular genetic methods, on the CPU or a GPU."""

import functools
import math
from fractions import Fraction
from typing import NamedTuple

from qapcuda import _core
from qapcuda._engines import climbing, sparse
from qapcuda._engines.makers import Maker
from qapcuda._problem.reduction import Genes, Pause, Reduction, Squares, never_pause
from qapcuda._runtime import devices
from qapcuda._runtime.parameters import Algorithm
from qapcuda._runtime.prepared import Prepared, check_genes, most_islands, never_optimal
from qapcuda._search.engine_spec import EngineSpec, Opening, Request

_FEASIBLE_START_ENTRIES = 2**22  # of the mask, over all the draws that seed the islands
_TINY = 40  # up to this many free locations, the memetic search needs no opening


class _Variant(NamedTuple):
    """What sets one of the two methods apart. None leaves a setting to the problem's size."""

    grid: tuple[int, int] | None = None
    generations: int | None = None
    # The paper's operators are defined on facilities, so its sides must not trade roles.
    may_flip: bool = True


_VARIANTS = {
    "memetic": _Variant(),
    "paper": _Variant((8, 8), 100, may_flip=False),
}


def _grid_of(algorithm: Algorithm, n: int) -> tuple[int, int]:
    side = _core.default_grid_side(n)
    return algorithm.parameters.grid or _VARIANTS[algorithm.method].grid or (side, side)


def settings_of(algorithm: Algorithm, n: int) -> _core.Settings:
    chosen = algorithm.parameters
    return _core.Settings(
        algorithm.method,
        *_grid_of(algorithm, n),
        algorithm.topology,
        algorithm.seed,
        chosen.crossover_probability,
        chosen.mutation_probability,
        chosen.transposition_probability,
        chosen.winners_overwrite,
        chosen.mutation == "individual",
        chosen.local_search,
        chosen.crossover,
        chosen.effort or 0,
    )


def _obstacle(reduction: Reduction, name: str) -> str | None:
    n, limit = reduction.problem.location_count, _core.MAX_SIZE
    return (
        f"the problem is too large for {name}: n = {n}, and the limit is {limit}"
        if n > limit
        else None
    )


def _opening(request: Request) -> Opening | None:
    """Only where "auto" was free to choose the method."""
    asked, limits, *_ = request.run
    is_free = asked.method == "auto" and set(asked.choices) <= set(sparse.SPARSE.settings)
    # With several terms there is no proof, so only the opening can show an answer to be the best.
    is_tiny = request.reduction.size <= _TINY and len(request.reduction.problem.terms) == 1
    if not is_free or is_tiny or limits.generations == 0:
        return None
    is_matching = request.reduction.structure(request.pause).is_matching()
    first, second = (sparse, climbing) if is_matching else (climbing, sparse)
    opening: Opening | None = first.opening(request) or second.opening(request)
    return opening


def _prepare(request: Request) -> Prepared:
    reduction, algorithm, opening = request.reduction, request.algorithm, request.opening
    n, variant = reduction.size, _VARIANTS[algorithm.method]
    cells = math.prod(grid := _grid_of(algorithm, n))
    check_genes(algorithm.islands, cells, n)
    squares, rounding = reduction.in_full(request.pause)
    units = reduction.units_of(squares, rounding)
    native = _native(squares, variant.may_flip, request.pause)
    rebuild = functools.partial(_rebuilt, reduction, variant.may_flip)
    maker = Maker(native, rebuild, functools.partial(_start, algorithm, n))
    given = [opening.genes] if opening else []
    given += [reduction.encode(start) for start in request.starts]
    settings = settings_of(algorithm, n)

    def starts(island: int, islands: int) -> list[Genes]:
        """The caller's, dealt out to the islands, then some that obey the mask."""
        own = given[island::islands][:cells]
        if reduction.mask is None or (not given and _core.starts_softly(native, settings)):
            return own
        affordable = len(range(island, _FEASIBLE_START_ENTRIES // n**2, islands))
        draws = range(1 + island * cells, 1 + island * cells + min(cells - len(own), affordable))
        own += [reduction.feasible(algorithm.seed, draw) for draw in draws]
        return own or [reduction.encode(request.first)]

    def islands_for_gpu(gpu: int) -> int:
        filling: int = devices.cuda_module().islands_to_fill(native, settings, gpu)
        return min(filling, most_islands(cells, n))

    return Prepared(
        maker,
        starts,
        reduction.decode,
        reduction.polished,
        # The native problem has divided a common factor out of the costs.
        units._replace(slope=units.slope * Fraction(native.double_unit, 2)),
        grid,
        threads_per_island=max(cells, _core.most_soft_threads(n)),
        most_islands=most_islands(cells, n),
        default_generations=variant.generations,
        islands_for_gpu=islands_for_gpu,
        bound=maker.cost_of(opening.genes)
        if opening and opening.is_unbeatable
        else _core.NO_TARGET,
        is_optimal=opening.is_optimal if opening else never_optimal,
    )


def _native(squares: Squares, may_flip: bool, pause: Pause) -> _core.Problem:
    flow, distance, linear, allowed = squares
    return _core.Problem(flow, distance, linear, may_flip, pause=pause, allowed=allowed)


def _rebuilt(reduction: Reduction, may_flip: bool) -> _core.Problem:
    return _native(reduction.in_full(never_pause)[0], may_flip, never_pause)


def _start(
    algorithm: Algorithm, n: int, native: _core.Problem, islands: range, device: str, threads: int
) -> tuple[_core.Search, str]:
    what = native, settings_of(algorithm, n), islands.start, len(islands)
    if device == "cpu":
        return _core.make_search(*what, threads, devices.instruction_set()), device
    gpu = devices.index_of(device)
    return devices.cuda_module().make_search(*what, gpu, threads=threads), f"cuda:{gpu}"


_SHARED_SETTINGS = "topology", "grid", "migration_interval"

MEMETIC = EngineSpec(
    "memetic",
    has_gpu=True,
    settings=(*_SHARED_SETTINGS, "local_search", "crossover", "effort"),
    suits=lambda *_: True,
    obstacle=_obstacle,
    prepare=_prepare,
    open=_opening,
)
PAPER = EngineSpec(
    "paper",
    has_gpu=True,
    settings=(
        *_SHARED_SETTINGS,
        *("crossover_probability", "mutation_probability", "transposition_probability"),
        *("winners_overwrite", "mutation"),
    ),
    suits=lambda *_: False,
    obstacle=_obstacle,
    prepare=_prepare,
    may_be_improved=False,
)
