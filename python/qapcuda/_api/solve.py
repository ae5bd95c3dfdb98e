"""The façade: `solve`."""

import inspect
import os
from collections.abc import Callable, Sequence
from typing import Any, Literal

from qapcuda._api.arguments import check_problem
from qapcuda._api.result import Result
from qapcuda._api.stages import answer
from qapcuda._engines.choice import check_method
from qapcuda._runtime.monitor import Progress
from qapcuda._runtime.parameters import Method, Parameters, Topology
from qapcuda._runtime.run import Run, start_run


def solve(
    F: Any,
    D: Any,
    topology: Topology = "moore",
    *,
    method: Method = "auto",
    seed: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    target: float | None = None,
    device: str | Sequence[str] = "auto",
    threads: int | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool | None = None,
    parameters: Parameters | None = None,
    terms: Sequence[tuple[Any, Any]] | None = None,
    linear: Any = None,
    fixed: Any = None,
    allowed: Any = None,
    sizes: Any = None,
    aspect: Any = None,
    apart: Any = None,
    capacity: Any = None,
    maximize: bool = False,
    initial: Any = None,
    islands: int | Literal["auto"] | None = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    prove: bool = False,
) -> Result:
    """Finds a permutation p with a low sum of `F[i, j] * D[p[i], p[j]] + linear[i, p[i]]`.

    With neither `time_limit` nor `generations`, the search stops by a rule of its own, and a small
    problem's answer is then proved optimal. An exception that ends a search, KeyboardInterrupt
    included, carries the best so far as `.result`.

    Args:
        F: Flows between facilities: a square array, list, sparse matrix, frame, `Table` or
            networkx graph.
        D: Distances between locations, of which there may be more than facilities. It may also
            come from `qapcuda.distances` or `read_floor`.
        topology: Where a cell of the grid finds its mates.
        method: "auto" picks "memetic", "sparse" or "line" from the problem's numbers; "paper" is
            that of Poveda, Cardenas and Garcia.
        seed: For a number of islands, gives the same result on any device, threads and executor.
        time_limit: Seconds.
        generations: How many to run.
        target: Stop at this cost or better.
        device: "cpu", "cuda", "cuda:1", or a list to spread the islands over. "auto" starts on the
            CPU, and moves a long run to a GPU if that proves faster.
        threads: CPU threads; by default all that the process may use, or 1 for an executor's task.
        callback: Gets a `Progress` after each generation, and stops the search by returning True.
        progress: Forces the live progress line on or off.
        parameters: Fixes settings of the algorithm.
        terms: Up to seven more pairs of flows and distances, whose products add to the cost.
        linear: The cost of each facility (row) at each location (column). With labels, it and
            `allowed` may leave some out.
        fixed: Pins facilities: `{facility: location}`, or pairs.
        allowed: A mask of the locations (columns) that each facility (row) may take.
        sizes: How many locations each facility takes, by position or by name. The distance between
            two facilities is then the mean over their locations, and each is kept in one piece.
        aspect: Makes each facility a rectangle on a floor or a grid, with a long side of at most so
            many times its short one: one number, or one for each. Sizes may then be fractions, or
            pairs of a width and a length. The distance is the walk between two centres.
        apart: With `aspect`, the least distances between some rectangles: `{(a, b): cells}`.
        capacity: How many facilities a location holds: one number, or one for each.
        maximize: Look for the highest sum instead.
        initial: One assignment or several to start from, and to compare with. The result is never
            worse than one that obeys `fixed` and `allowed`; any other is repaired for the search.
        islands: How many grids to evolve; they pass their best round a ring. "auto" fills the cores
            or the card, as does the default if `time_limit` is the only limit; otherwise it is 1.
        executor: A `concurrent.futures.Executor` or a Dask `Client` to run the islands on.
        checkpoint: A file to save the search in, and to resume from if it exists.
        prove: After the search, go on until the answer is proved optimal, or until `time_limit`.
            A proof runs on this machine's CPU alone, and is not saved in the checkpoint.
    """
    given = locals()
    run = run_of({name: given[name] for name in SEARCH_DEFAULTS})
    with run.monitor.watching():
        rules = {"linear": linear, "allowed": allowed, "fixed": fixed, "maximize": maximize}
        rules |= {"terms": terms, "sizes": sizes, "capacity": capacity}
        rules |= {"aspect": aspect, "apart": apart}
        stated = check_problem(F, D, plans=initial, **rules)
        return answer([stated], stated.starts(initial), run, Result)


# The keywords of `solve` that limit or place a search, with their defaults.
SEARCH_DEFAULTS = {
    name: parameter.default
    for name, parameter in inspect.signature(solve).parameters.items()
    if name in start_run.__annotations__
}


def run_of(search: dict[str, Any]) -> Run:
    """Checks some of those keywords, and starts the clock."""
    run = start_run(**SEARCH_DEFAULTS | search)
    check_method(run.algorithm)
    return run
