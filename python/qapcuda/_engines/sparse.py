"""Soft matching, growth and multilevel annealing, on the CPU."""

import functools
import math
from fractions import Fraction

from qapcuda import _core
from qapcuda._engines import climbing
from qapcuda._engines.makers import Maker
from qapcuda._problem.places import Places
from qapcuda._problem.reduction import Pause, Reduction, never_pause
from qapcuda._runtime import devices
from qapcuda._runtime.findings import Findings
from qapcuda._runtime.monitor import STOPS
from qapcuda._runtime.prepared import Prepared, check_genes, most_islands
from qapcuda._search.engine_spec import EngineSpec, Opening, Request

_SMALL = 128  # up to this many free locations the memetic search is the better, once it has starts
_MAX_FLOW_DENSITY = 0.15
_MAX_GROWN_DEGREE = 12
_OPENING_GENERATIONS = 8  # of a matching, for a start
_REVIEW_INTERVAL = 2
_LARGEST_POLISHED = 256  # the polish needs matrices in full


def _suits(reduction: Reduction, pause: Pause) -> bool:
    problem = reduction.problem
    if problem.is_large or reduction.size <= _SMALL or problem.is_trivial:
        return problem.is_large
    # On distances with no geometry, only weighing every swap finds the good ones.
    found = reduction.structure(pause)
    return found.is_matching() or (
        found.flow_density() <= _MAX_FLOW_DENSITY and found.is_geometric()
    )


def _prepare(request: Request) -> Prepared:
    reduction, cells = request.reduction, _core.SPARSE_POPULATION
    check_genes(request.algorithm.islands, cells, reduction.size)
    native, rounding, is_exact = reduction.in_rows(request.pause)
    maker = _maker(reduction, native, request.algorithm.seed)
    first = reduction.encode(request.first)
    units = rounding.units(reduction.problem, lambda: (request.first_cost, maker.cost_of(first)))
    starts, bound = [reduction.encode(start) for start in request.starts], native.bound()
    if request.opening:
        starts.insert(0, request.opening.genes)
    if (placed := reduction.cheapest_placing(request.pause)) is not None:
        starts.append(placed)
    polishes = reduction.problem.location_count <= min(_LARGEST_POLISHED, _core.MAX_SIZE)
    return Prepared(
        maker,
        lambda island, islands: starts[island::islands][:cells],
        reduction.decode,
        reduction.polished if polishes and rounding.error else None,
        units,
        grid=(1, cells),
        threads_per_island=native.useful_threads(),
        most_islands=most_islands(cells, reduction.size),
        bound=bound,
        is_optimal=lambda places: is_exact and maker.cost_of(reduction.encode(places)) == bound,
        review_interval=_REVIEW_INTERVAL,
    )


def _maker(reduction: Reduction, native: _core.SparseProblem, seed: int) -> Maker:
    return Maker(native, functools.partial(_rebuilt, reduction), functools.partial(_start, seed))


def _rebuilt(reduction: Reduction) -> _core.SparseProblem:
    return reduction.in_rows(never_pause)[0]


def _start(
    seed: int, native: _core.SparseProblem, islands: range, _device: str, threads: int
) -> tuple[_core.Search, str]:
    what = native, seed, islands.start, len(islands), threads
    return _core.make_sparse_search(*what, devices.instruction_set()), "cpu"


def _quick_bound(reduction: Reduction, places: Places, cost: float) -> Fraction:
    native, rounding, _ = reduction.in_rows(never_pause)
    engine_cost = _maker(reduction, native, 0).cost_of(reduction.encode(places))
    units = rounding.units(reduction.problem, lambda: (cost, engine_cost))
    return units.to_bound(native.bound())


def opening(request: Request) -> Opening | None:
    """A start for the memetic search, if the problem is sparse."""
    reduction = request.reduction
    found = reduction.structure(request.pause)
    degree = found.flow_density() * reduction.problem.location_count
    may_grow = degree <= _MAX_GROWN_DEGREE and not found.has_mixed_flows()
    if not (found.is_matching() or may_grow):
        return None
    prepared = _prepare(
        request._replace(algorithm=request.algorithm._replace(islands=1), starts=[])
    )
    search, _ = prepared.make_search(range(1), "cpu", 1)
    if placed := prepared.starts(0, 1):
        search.start(0, placed)

    def is_stopped() -> bool:
        try:
            request.pause()
        except STOPS:
            return True
        return False

    generations = _OPENING_GENERATIONS if found.is_matching() else 1
    search.run(generations, prepared.bound, False, math.inf, math.inf, is_stopped)
    findings = Findings.taken_from(search)
    genes = findings.bests.get(0, findings.unfinished)
    return (
        Opening(genes, search.cost <= prepared.bound, prepared.is_optimal) if len(genes) else None
    )


def _climb(request: Request) -> Opening | None:
    """Dense graphs with weights, such as likenesses above a threshold, are close to full ones."""
    reduction = request.reduction
    if reduction.problem.is_large or request.run.limits.generations == 0:
        return None
    found = reduction.structure(request.pause)
    is_dense = found.is_matching() and found.flow_density() > _MAX_FLOW_DENSITY
    return climbing.opening(request) if is_dense else None


SPARSE = EngineSpec(
    "sparse",
    has_gpu=False,
    settings=("migration_interval",),
    suits=_suits,
    prepare=_prepare,
    open=_climb,
    quick_bound=_quick_bound,
    is_announced=True,
)
