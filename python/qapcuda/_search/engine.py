"""What a kind of search offers, once it is set up for a problem."""

from collections.abc import Callable
from dataclasses import dataclass

from qapcuda import _core
from qapcuda._model.reduction import Genes, Units

# Given islands, a device and a thread count, makes their search and names the device that it got.
# It is pickled for an executor's workers.
SearchMaker = Callable[[range, str, int], tuple[_core.Search, str]]

_MAX_GENES = 2**28  # in all islands together


def check_genes(islands: int, cells: int, n: int) -> None:
    if islands * cells * n > _MAX_GENES:
        raise ValueError(f"islands x grid cells x n must be at most {_MAX_GENES}")


@dataclass(frozen=True)
class Engine:
    make_search: SearchMaker
    starts: Callable[[int], list[Genes]]  # of an island
    units: Units
    grid: tuple[int, int]  # how to draw an island's individuals
    default_generations: int | None  # with no limits; None runs until it has converged
    floor: int = _core.NO_TARGET  # a cost that nothing can beat
    review_interval: int = 20  # the generations after which several islands are looked at together
    polishes: bool = True  # a result that was found on rounded numbers
