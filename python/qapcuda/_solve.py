"""The façade: `solve` and `cost`."""

import contextlib
import os
import secrets
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

from qapcuda._engines.choice import Choice
from qapcuda._engines.soft_start import SoftStart
from qapcuda._errors import NoWorkerWarning, check_integer
from qapcuda._model.idle import named_in, with_idle
from qapcuda._model.model import make_model
from qapcuda._model.reduction import Reduction
from qapcuda._parameters import Algorithm, Method, Parameters, Topology
from qapcuda._result import Progress, Result
from qapcuda._runtime.placement import Placement
from qapcuda._search.best import BestSoFar
from qapcuda._search.checkpoint import Checkpoint
from qapcuda._search.engine import MAX_ISLANDS
from qapcuda._search.limits import Limits
from qapcuda._search.loop import evolve
from qapcuda._search.resume import populate
from qapcuda._watch.monitor import Monitor, OutOfTimeError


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
    maximize: bool = False,
    initial: Any = None,
    islands: int | Literal["auto"] | None = None,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Result:
    """Finds a permutation p with a low sum of `F[i, j] * D[p[i], p[j]] + linear[i, p[i]]`.

    With neither `time_limit` nor `generations`, the search stops by a rule of its own. An
    exception that ends a search, KeyboardInterrupt included, carries the best so far as `.result`.

    Args:
        F: Flows between facilities: a square array, list, sparse matrix, frame or `Table`.
        D: Distances between locations, of which there may be more than facilities. It may also
            come from `qapcuda.distances`.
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
        maximize: Look for the highest sum instead.
        initial: One assignment or several to start from, and to compare with. The result is never
            worse than one that obeys `fixed` and `allowed`; any other is repaired for the search.
        islands: How many grids to evolve; they pass their best round a ring. "auto" fills the cores
            or the card, as does the default if `time_limit` is the only limit; otherwise it is 1.
        executor: A `concurrent.futures.Executor` or a Dask `Client` to run the islands on.
        checkpoint: A file to save the search in, and to resume from if it exists.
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
    with monitor.watching(), contextlib.closing(placement):
        flow = with_idle(F, named_in(fixed, initial))
        model = make_model(flow, D, linear=linear, allowed=allowed, fixed=fixed, maximize=maximize)
        starts = model.starts(initial)
        store = Checkpoint(checkpoint, model, starts)
        choice = Choice(model, algorithm, store.method)
        count = given_islands or store.islands
        fills = count is None and (islands == "auto" or limits.are_only_time)
        algorithm = store.agree_on(
            replace(algorithm, method=choice.method, islands=count or 1), seeded=seed is not None
        )

        best = BestSoFar(Reduction(model, store.order), starts, limits, algorithm)
        try:
            stop_reason = _search(best, choice, algorithm, placement, store, monitor, fills=fills)
            best.finish(limits.deadline)
            monitor.raise_if_signalled()
        except BaseException as error:
            stopped = isinstance(error, KeyboardInterrupt | SystemExit)
            error.result = best.result("interrupted" if stopped else "error")  # type: ignore[attr-defined]
            raise
        return best.result(stop_reason)


def _check_islands(islands: object) -> int | None:
    if isinstance(islands, str) and islands != "auto":
        raise TypeError(f"islands must be an integer or 'auto', not {islands!r}")
    if islands is None or isinstance(islands, str):
        return None
    return check_integer("islands", islands, 1, MAX_ISLANDS)


def _search(
    best: BestSoFar,
    choice: Choice,
    algorithm: Algorithm,
    placement: Placement,
    store: Checkpoint,
    monitor: Monitor,
    *,
    fills: bool,
) -> str:
    """Sets the engine up, runs it, and returns the stop reason."""
    if choice.method != "sparse":
        placement.check_devices_exist()
    elif placement.names_a_gpu:
        warnings.warn(
            "using the CPU: the sparse method has no GPU code", RuntimeWarning, stacklevel=3
        )
    if best.reduction.model.is_trivial:
        return "trivial"
    # A resumed set-up is never cut short, or the best so far, which is in the file, would be lost.
    pause: Callable[[], None] = (lambda: None) if store.saved else monitor.pause
    soft_start = SoftStart(best, algorithm.seed, placement.local_threads, monitor)
    try:
        engine = choice.prepare(
            best, algorithm, pause, soft_start, for_workers=placement.executor is not None
        )
        pause()
        count = placement.islands_to_fill(engine) if fills else algorithm.islands
        # Starting again would lengthen a run that time does not end, and confuse a callback.
        may_grow = fills and monitor.limits.are_time_bound and monitor.callback is None
        islands = placement.open(engine, count, monitor.limits, may_grow=may_grow)
        populate(islands, engine, best.reduction, store.saved, pause)
    except OutOfTimeError:
        return "time_limit"
    best.follow(engine, islands)
    with store.keeping(islands):
        while not (
            stop_reason := evolve(engine, islands, placement, algorithm, best, store, monitor)
        ):
            best.keep_found()
            placement.move(islands)
            populate(islands, engine, best.reduction, None, lambda: None)
    if stop_reason == "time_limit" and islands.device == "none":
        message = "no worker reported within the time limit, so nothing was searched"
        warnings.warn(message, NoWorkerWarning, stacklevel=3)
    return stop_reason


def cost(F: Any, D: Any, permutation: Any, *, linear: Any = None) -> int | float:
    """The sum of `F[i, j] * D[p[i], p[j]] + linear[i, p[i]]`; an exact int for integer input.

    `permutation` may also map facilities to locations by name, as `Result.assignment` does.
    """
    model = make_model(with_idle(F, named_in(permutation)), D, linear=linear)
    return model.cost(model.places("permutation", permutation))
