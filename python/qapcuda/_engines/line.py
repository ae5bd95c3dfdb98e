"""Slides items along a line, on the CPU."""

import functools
from fractions import Fraction

from qapcuda import _core
from qapcuda._engines.makers import Maker
from qapcuda._problem.places import Places
from qapcuda._problem.reduction import Domain, Pause, Reduction, never_pause
from qapcuda._problem.units import Rounding, Units
from qapcuda._runtime.prepared import Prepared, check_genes, most_islands
from qapcuda._search.engine_spec import EngineSpec, Request

_REVIEW_INTERVAL = 2


def _suits(reduction: Reduction, pause: Pause) -> bool:
    if not (line := reduction.line(pause)):
        return False
    native, rounding, _ = line.form(pause)
    # The other engines can polish what rounding has hidden.
    return native.suits_slides() and not Rounding(*rounding).is_blind


def _obstacle(reduction: Reduction, name: str) -> str | None:
    reduction.feasible(seed=0)  # which names a conflict
    if reduction.line(never_pause):
        return None
    return f"{name} needs a cost of one term, and three or more locations on a line at equal steps"


def _form(
    domain: Domain, places: Places, cost: float, pause: Pause
) -> tuple[_core.OnLine, _core.LineProblem, Units, bool]:
    """Given any lawful places and their cost. The flag says that it rounds nothing at all."""
    line = domain.line(pause)
    assert line is not None
    native, rounding, is_exact = line.form(pause)
    sample = cost, _start(0, native, range(1), "cpu", 1)[0].cost_of(line.encode(places))
    units = Rounding(*rounding).units(domain.problem, lambda: sample, line.step)
    return line, native, units, is_exact


def _prepare(request: Request) -> Prepared:
    domain, cells, n = request.domain, _core.LINE_POPULATION, len(request.first)
    check_genes(request.algorithm.islands, cells, n)
    line, native, units, is_exact = _form(domain, request.first, request.first_cost, request.pause)
    start = functools.partial(_start, request.algorithm.seed)
    maker = Maker(native, functools.partial(_rebuilt, domain), start)
    starts = [line.encode(places) for places in request.starts]
    return Prepared(
        maker,
        lambda island, islands: starts[island::islands][:cells],
        line.decode,
        None,
        units,
        grid=(1, cells),
        threads_per_island=_core.LINE_THREADS,
        most_islands=most_islands(cells, n),
        bound=native.bound,
        is_optimal=lambda places: is_exact and maker.cost_of(line.encode(places)) == native.bound,
        review_interval=_REVIEW_INTERVAL,
    )


def _rebuilt(domain: Domain) -> _core.LineProblem:
    line = domain.line(never_pause)
    assert line is not None
    return line.form(never_pause)[0]


def _start(
    seed: int, native: _core.LineProblem, islands: range, _device: str, threads: int
) -> tuple[_core.Search, str]:
    return _core.make_line_search(native, seed, islands.start, len(islands), threads), "cpu"


def _quick_bound(domain: Domain, places: Places, cost: float) -> Fraction:
    _, native, units, _ = _form(domain, places, cost, never_pause)
    return units.to_bound(native.bound)


LINE = EngineSpec(
    "line",
    has_gpu=False,
    settings=("migration_interval",),
    suits=_suits,
    obstacle=_obstacle,
    prepare=_prepare,
    quick_bound=_quick_bound,
    is_announced=True,
)
