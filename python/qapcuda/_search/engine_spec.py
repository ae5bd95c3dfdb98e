"""The door through which every engine is chosen and prepared."""

from collections.abc import Callable, Collection
from fractions import Fraction
from typing import Any, NamedTuple

from qapcuda._problem.places import Places
from qapcuda._problem.reduction import Domain, Genes, Pause, Reduction
from qapcuda._runtime.parameters import Algorithm
from qapcuda._runtime.prepared import Prepared
from qapcuda._runtime.run import Run


class Closing(NamedTuple):
    """Improves the best genes after the search, which ends that many seconds early for it."""

    improved: Callable[[Genes], Genes | None]
    seconds: float


class Opening(NamedTuple):
    """What a quick search before the set-up has found. `is_optimal` is as in `Prepared`."""

    genes: Genes
    is_unbeatable: bool
    is_optimal: Callable[[Places], bool]
    closing: Closing | None = None


class Request(NamedTuple):
    """What an engine is asked to search.

    Attributes:
        algorithm: That of the run, with its method, seed and islands settled.
        starts: The caller's, made to obey the rules, with the best first.
        first: The best of those, or else any places that obey the rules.
        pause: Must be called during long work.
    """

    domain: Domain
    run: Run
    algorithm: Algorithm
    starts: list[Places]
    first: Places
    first_cost: int | float
    pause: Pause
    opening: Opening | None = None

    @property
    def reduction(self) -> Reduction:
        """For an engine that takes only one facility at each location."""
        assert isinstance(self.domain, Reduction)
        return self.domain


class EngineSpec(NamedTuple):
    """One row of the table of engines. An engine returns what it finds, and writes to nothing.

    Attributes:
        name: As `method` spells it.
        settings: The topology and the parameters that it takes.
        suits: Whether "auto" should take it, unless it has taken an earlier row.
        obstacle: Says why it cannot take a problem at all, if it cannot. It gets the engine's name
            as the caller would know it.
        open: Makes a quick search before the set-up. It returns early if the run is to stop.
        quick_bound: Bounds its domain with no matrix in full, given any places and their cost.
        may_be_improved: A proof that nobody asked for may replace its answer with a better one.
        is_announced: A result's text names it.
    """

    name: str
    has_gpu: bool
    settings: Collection[str]
    suits: Callable[[Reduction, Pause], bool]
    prepare: Callable[[Request], Prepared]
    obstacle: Callable[[Reduction, str], str | None] = lambda _reduction, _name: None
    open: Callable[[Request], Opening | None] = lambda _: None
    quick_bound: Callable[[Any, Places, float], Fraction] | None = None
    may_be_improved: bool = True
    is_announced: bool = False
