"""What an engine offers, once it is set up for a problem."""

from collections.abc import Callable
from typing import NamedTuple

from qapcuda import _core
from qapcuda._problem.places import Places
from qapcuda._problem.reduction import Genes
from qapcuda._problem.units import Units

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


def never_optimal(_places: Places) -> bool:
    return False


class Prepared(NamedTuple):
    """An engine that is ready to search. Its costs are its own; `units` gives the caller's.

    Attributes:
        starts: Gives an island's first individuals, from its number and how many there are.
        decode: Gives the places of an individual, or None if it breaks a rule.
        polish: Improves one on the caller's own numbers, thoroughly or not, within some seconds.
        grid: How to draw an island's individuals.
        threads_per_island: The threads that one island can keep busy.
        default_generations: With no limits; None runs until it has converged.
        islands_for_gpu: Gives the number of islands that fill a card; None with no GPU code.
        bound: A cost that nothing can beat, at which the search stops.
        is_optimal: Whether places meet that bound in exact arithmetic.
        review_interval: The generations after which several islands are looked at together.
    """

    make_search: SearchMaker
    starts: Callable[[int, int], list[Genes]]
    decode: Callable[[Genes], Places | None]
    polish: Callable[[Genes, bool, float], Genes] | None
    units: Units
    grid: tuple[int, int]
    threads_per_island: int
    most_islands: int
    default_generations: int | None = None
    islands_for_gpu: Callable[[int], int] | None = None
    bound: int = _core.NO_TARGET
    is_optimal: Callable[[Places], bool] = never_optimal
    review_interval: int = 20
