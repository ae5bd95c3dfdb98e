"""Anneals slicing trees of rectangles, on the CPU."""

import functools
from fractions import Fraction

from qapcuda import _core
from qapcuda._engines.makers import Maker
from qapcuda._errors import term
from qapcuda._problem.units import Units
from qapcuda._runtime.prepared import Prepared, check_genes, most_islands
from qapcuda._search.engine_spec import EngineSpec, Request


def _prepare(request: Request) -> Prepared:
    from qapcuda._problem.site import Site  # on first use, which keeps importing the package quick

    site, cells = request.domain, _core.SLICING_POPULATION
    assert isinstance(site, Site)
    gene_count = len(site.native.genes_near(None))
    check_genes(request.algorithm.islands, cells, gene_count)
    starts = [site.encode(boxes) for boxes in request.starts]
    unit = 1 / Fraction(site.native.cost_scale())
    start = functools.partial(_start, request.algorithm.seed)
    return Prepared(
        Maker(site.native, functools.partial(getattr, site, "native"), start),
        lambda island, islands: starts[island::islands][:cells],
        site.decode,
        None,
        Units(site.problem.sign * unit, Fraction(0), 4 * unit, is_coarse=False, is_integer=False),
        grid=(1, cells),
        threads_per_island=_core.SLICING_THREADS,
        most_islands=most_islands(cells, gene_count),
        review_interval=1,
    )


def _start(
    seed: int, native: _core.PlantProblem, islands: range, _device: str, threads: int
) -> tuple[_core.Search, str]:
    return _core.make_slicing_search(native, seed, islands.start, len(islands), threads), "cpu"


SLICING = EngineSpec(
    "slicing",
    has_gpu=False,
    settings=("migration_interval",),
    suits=lambda *_: False,
    obstacle=lambda _, name: f"{name} needs {term('sizes')} and {term('aspect')}",
    prepare=_prepare,
    is_announced=True,
)
