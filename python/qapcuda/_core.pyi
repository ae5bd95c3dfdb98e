from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

_Codes = NDArray[np.int32]
_Costs = NDArray[np.int64]
_Indices = NDArray[np.int32]
_Genes = NDArray[np.uint32]
_Reals = NDArray[np.float64]
_State = tuple[_Costs, _Genes, _Genes, _Costs]

MAX_SIZE: int
MAX_PROVED_SIZE: int
MAX_SPARSE_SIZE: int
MAX_SOFT_SIZE: int
SOFT_BYTES_PER_PAIR: int
SPARSE_POPULATION: int
NO_COST: int
NO_TARGET: int

class _Choice:
    __members__: ClassVar[dict[str, Self]]
    name: str

class Method(_Choice): ...
class Topology(_Choice): ...
class LocalSearch(_Choice): ...
class Crossover(_Choice): ...
class MatrixPlace(_Choice): ...
class TablePlace(_Choice): ...

class Width(_Choice):
    w8x16: ClassVar[Width]

class Settings:
    def __init__(
        self,
        method: Method,
        rows: int,
        columns: int,
        topology: Topology,
        seed: int,
        crossover_chance: float,
        mutation_chance: float,
        transposition_chance: float,
        winners_overwrite: bool,
        mutate_each_individual: bool,
        local_search: LocalSearch,
        crossover: Crossover,
        effort: float,
    ) -> None: ...

class Problem:
    def __init__(
        self,
        flow: _Costs,
        distance: _Costs,
        linear: _Costs | None,
        may_flip: bool,
        min_width: Width = ...,
        pause: Callable[[], None] | None = None,
        allowed: NDArray[np.bool_] | None = None,
    ) -> None: ...
    @property
    def double_unit(self) -> int: ...
    @property
    def width(self) -> Width: ...

class SparseProblem:
    def __init__(self, given: Any, pause: Callable[[], None] | None, /) -> None: ...
    def bound(self) -> int: ...
    def useful_threads(self) -> int: ...

class Strings:
    def __init__(self, words: list[str], /) -> None: ...
    def __len__(self) -> int: ...
    def __getitem__(self, k: int, /) -> str: ...
    def at(self, positions: Sequence[int], /) -> list[str]: ...
    def shapes(self) -> tuple[Strings, _Codes]: ...
    def values(self, chosen: NDArray[np.bool_], mark: str, /) -> NDArray[np.float64]: ...

class Search:
    @property
    def cost(self) -> int: ...
    @property
    def generation(self) -> int: ...
    def start(self, island: int, given: Sequence[_Genes], /) -> None: ...
    def save(self, island: int, /) -> tuple[NDArray[Any], ...]: ...
    def load(self, island: int, state: _State, /) -> None: ...
    def resume(self, island: int, state: _State, best: _Genes, /) -> _Costs: ...
    def cost_of(self, places: _Genes, /) -> int: ...
    def run(
        self,
        generations: int,
        target: int,
        until_converged: bool,
        pause_after: float,
        seconds: float,
        poll: Callable[[], bool],
        /,
    ) -> None: ...
    def take_findings(self) -> tuple[Any, ...]: ...
    def generation_of(self, island: int, /) -> int: ...
    def confirmations(self, island: int, cost: int, /) -> int: ...
    def converged(self, island: int, /) -> bool: ...

class Proof:
    def __init__(
        self,
        flow: _Costs,
        distance: _Costs,
        linear: _Costs,
        allowed: NDArray[np.bool_],
        is_folded: bool,
        facility_pattern: _Costs,
        location_pattern: _Costs,
        margin: int,
        start: _Genes,
        isa: str,
        /,
        seconds: float,
        poll: Callable[[], bool],
    ) -> None: ...
    def run(self, threads: int, work: int, seconds: float, poll: Callable[[], bool], /) -> None: ...
    def standing(self) -> tuple[int, int, int]: ...
    def take_ties(self) -> list[int]: ...
    @property
    def best(self) -> list[int]: ...
    @property
    def work(self) -> int: ...
    @property
    def is_complete(self) -> bool: ...

def proof_entry_limit(n: int, /) -> int: ...
def assignment_bound(costs: _Costs, max_steps: int, /) -> int: ...
def make_search(
    problem: Problem, settings: Settings, first: int, count: int, threads: int, isa: str, /
) -> Search: ...
def make_sparse_search(
    problem: SparseProblem, seed: int, first: int, count: int, threads: int, isa: str, /
) -> Search: ...
def find_entries(
    starts: _Indices, columns: _Indices, wanted_rows: _Indices, wanted_columns: _Indices, /
) -> _Indices: ...
def match_lists(allowed: tuple[NDArray[Any], ...], /) -> tuple[list[int], list[int]]: ...
def split_cells(
    text: str, delimiter: str, expected: int, /
) -> tuple[Strings, _Codes, _Codes, _Codes, _Codes, list[int], int]: ...
def default_grid_side(n: int, /) -> int: ...
def instruction_sets() -> list[str]: ...
def match(allowed: NDArray[np.bool_], seed: int, index: int, /) -> tuple[list[int], list[int]]: ...
def wants_a_soft_start(problem: Problem, /) -> bool: ...
def softassign(
    problem: Problem,
    seed: int,
    threads: int,
    isa: str,
    seconds: float,
    stopped: Callable[[], bool],
    /,
) -> tuple[list[int], bool]: ...
def polish(
    flow: _Reals,
    distance: _Reals,
    linear: _Reals | None,
    start: _Genes,
    kicks: int,
    max_pairs: int,
    seconds: float,
    /,
) -> list[int]: ...
def deltas_after(
    problem: Problem, isa: str, start: _Genes, swaps: Sequence[tuple[int, int]], /
) -> list[int]: ...
def apply_operator(
    name: str, parent: _Genes, mate: _Genes, seed: int, amount: int, /
) -> list[int]: ...
def neighbours(rows: int, columns: int, topology: Topology, cell: int, /) -> list[int]: ...
