"""The façade: `solve` and `cost`."""

import os
import secrets
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

from qapcuda._api.arguments import make_problem
from qapcuda._api.result import Progress, Result, for_model
from qapcuda._errors import check_flag, check_integer
from qapcuda._problem.places import Places
from qapcuda._runtime.limits import Limits
from qapcuda._runtime.monitor import Monitor
from qapcuda._runtime.parameters import Algorithm, Method, Parameters, Topology
from qapcuda._runtime.placement import Placement
from qapcuda._runtime.prepared import MAX_ISLANDS
from qapcuda._search.checkpoint import Checkpoint
from qapcuda._search.rounds import Rounds
from qapcuda._search.search import Solver, translating
from qapcuda._transforms.capacities import SharedModel
from qapcuda._transforms.sizes import SizedModel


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
    linear: Any = None,
    fixed: Any = None,
    allowed: Any = None,
    sizes: Any = None,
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
        F: Flows between facilities: a square array, list, sparse matrix, frame or `Table`.
        D: Distances between locations, of which there may be more than facilities. It may also
            come from `qapcuda.distances` or `read_floor`.
        topology: Where a cell of the grid finds its mates.
        method: "auto" picks "memetic" or "sparse" from the problem's numbers; "paper" is that of
            Poveda, Cardenas and Garcia.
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
        linear: The cost of each facility (row) at each location (column). With labels, it and
            `allowed` may leave some out.
        fixed: Pins facilities: `{facility: location}`, or pairs.
        allowed: A mask of the locations (columns) that each facility (row) may take.
        sizes: How many locations each facility takes, by position or by name. The distance between
            two facilities is then the mean over their locations, and each is kept in one piece.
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
    limits = Limits(time_limit, generations, target)
    given_islands = _check_islands(islands)
    algorithm = Algorithm(
        method,
        topology,
        Parameters() if parameters is None else parameters,
        given_islands or 1,
        secrets.randbits(32) if seed is None else check_integer("seed", seed, 0, 2**64 - 1),
    )
    placement = Placement(device, threads, executor)
    monitor = Monitor(limits, callback, progress, catch_termination=checkpoint is not None)
    fills, prove = islands == "auto", check_flag("prove", prove)
    solver = Solver(algorithm, placement, monitor, given_islands, fills, seed is not None, prove)
    with monitor.watching():
        rules = {"linear": linear, "allowed": allowed, "fixed": fixed, "maximize": maximize}
        model = make_problem(F, D, plans=initial, sizes=sizes, capacity=capacity, **rules)
        starts = model.starts(initial)
        if isinstance(model, SharedModel):
            return _solve_in_slots(solver, model, starts, checkpoint)
        store = Checkpoint(checkpoint, model, starts)
        if isinstance(model, SizedModel):
            return Rounds(solver, model, starts, store).run()
        return solver.run(model, starts, store)


def _solve_in_slots(
    solver: Solver, model: SharedModel, starts: list[Places], checkpoint: object
) -> Result:
    def translate(found: Result) -> Result:
        places = model.from_slots(found.permutation)
        return replace(for_model(found, model, starts), permutation=places)

    slots, seated = model.in_slots(), [model.to_slots(start) for start in starts]
    with translating(translate):
        found = solver.run(slots, seated, Checkpoint(checkpoint, slots, seated))
    return translate(found)


def _check_islands(islands: object) -> int | None:
    if isinstance(islands, str) and islands != "auto":
        raise TypeError(f"islands must be an integer or 'auto', not {islands!r}")
    if islands is None or isinstance(islands, str):
        return None
    return check_integer("islands", islands, 1, MAX_ISLANDS)


def cost(
    F: Any, D: Any, permutation: Any, *, linear: Any = None, sizes: Any = None, capacity: Any = None
) -> int | float:
    """The sum of `F[i, j] * D[p[i], p[j]] + linear[i, p[i]]`; an exact int for integer input.

    `permutation` may also map facilities to locations by name, as `Result.assignment` does.
    With `sizes` it gives all the locations of each, as `Result.places` does.
    """
    model = make_problem(F, D, plans=permutation, linear=linear, sizes=sizes, capacity=capacity)
    return model.cost(model.places("permutation", permutation))
