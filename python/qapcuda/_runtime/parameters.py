"""The settings of the algorithm that a researcher may want to fix."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from qapcuda import _core
from qapcuda._errors import check_choice, check_flag, check_integer, check_number

Method = Literal["auto", "memetic", "sparse", "line", "slicing", "paper"]
Topology = Literal["moore", "von_neumann", "panmictic"]

_MAX_GRID_SIDE = 128


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Settings for `solve(parameters=...)`. The defaults need no tuning.

    Attributes:
        grid: Rows and columns of the torus. By default 8 x 8 for the paper's method; the memetic
            method chooses by the problem's size.
        migration_interval: Generations between exchanges among islands; 0 means never.
        crossover_probability: Paper: for each cell.
        mutation_probability: Paper: for each gene, or each individual (see `mutation`).
        transposition_probability: Paper: for each individual.
        winners_overwrite: Paper: tournament winners replace the population, as in its pseudo-code.
        mutation: Paper: what `mutation_probability` applies to.
        local_search: Memetic: what improves each child.
        crossover: Memetic: "none" makes each child by random swaps of one parent.
        effort: Memetic: the length of each local search, where 1 is 2n tabu steps. By default it
            grows with each restart.
    """

    grid: tuple[int, int] | None = None
    migration_interval: int = 50
    crossover_probability: float = 0.6
    mutation_probability: float = 0.01
    transposition_probability: float = 0.4
    winners_overwrite: bool = False
    mutation: Literal["gene", "individual"] = "gene"
    local_search: Literal["adaptive", "tabu", "annealing", "greedy", "soft"] = "adaptive"
    crossover: Literal["adaptive", "uniform", "order", "none"] = "adaptive"
    effort: float | None = None

    def __post_init__(self) -> None:
        def keep(name: str, check: Any, *limits: float) -> None:
            object.__setattr__(self, name, check(name, getattr(self, name), *limits))

        if self.grid is not None:
            keep("grid", _check_grid)
        if self.effort is not None:
            keep("effort", check_number, 1 / 16, 4096)
        keep("migration_interval", check_integer, 0)
        keep("winners_overwrite", check_flag)
        for operator in ("crossover", "mutation", "transposition"):
            keep(f"{operator}_probability", check_number, 0, 1)
        check_choice("mutation", self.mutation, ("gene", "individual"))
        check_choice("local_search", self.local_search, _core.LOCAL_SEARCHES)
        check_choice("crossover", self.crossover, _core.CROSSOVERS)


def _check_grid(name: str, grid: Any) -> tuple[int, int]:
    if isinstance(grid, str) or not hasattr(grid, "__len__") or len(grid) != 2:
        raise TypeError(f"{name} must be (rows, columns), not {grid!r}")
    rows, columns = (check_integer(f"a side of the {name}", k, 1, _MAX_GRID_SIDE) for k in grid)
    return rows, columns


DEFAULTS = Parameters()


class Algorithm(NamedTuple):
    """All that decides the path of a search on a given problem."""

    method: str
    topology: str
    parameters: Parameters
    islands: int
    seed: int

    @property
    def choices(self) -> list[str]:
        """The names of the settings that the caller has changed."""
        chosen = ["topology"] * (self.topology != "moore")
        settings = () if self.parameters is DEFAULTS else vars(self.parameters).items()
        return chosen + [name for name, value in settings if value != getattr(Parameters, name)]
