"""What a kind of search offers, once it is set up for a problem."""

from collections.abc import Callable
from dataclasses import dataclass

from qapcuda import _core
from qapcuda._problem.reduction import Genes, Units

# Given islands, a device other than "auto" and a thread count, makes their search and names the
# device that it got. It is pickled for an executor's workers.
SearchMaker = Callable[[range, str, int], tuple[_core.Search, str]]

MAX_ISLANDS = 4096
_MAX_GENES = 2**28  # in all islands together


def check_genes(islands: int, cells: int, n: int) -> None:
    if islands * cells * n > _MAX_GENES:
        raise ValueError(f"islands x grid cells x n must be at most {_MAX_GENES}")


def most_islands(cells: int, n: int) -> int:
    return min(MAX_ISLANDS, _MAX_GENES // (cells * n))


@dataclass(frozen=True)
class Engine:
    make_search: SearchMaker
    starts: Callable[[int, int], list[Genes]]  # of an island, given how many there are
    units: Units
    grid: tuple[int, int]  # how to draw an island's individuals
    default_generations: int | None  # with no limits; None runs until it has converged
    threads_per_island: int  # that it can keep busy
    most_islands: int
    islands_for_gpu: Callable[[int], int] | None = None  # that fill a card; None with no GPU code
    floor: int = _core.NO_TARGET  # a cost that nothing can beat
    review_interval: int = 20  # the generations after which several islands are looked at together
    polishes: bool = True  # a result that was found on rounded numbers
