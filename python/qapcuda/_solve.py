"""The façade: `solve` and `cost`."""

import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qapcuda._errors import check_flag, check_integer, check_number
from qapcuda._model.model import make_model
from qapcuda._parameters import Algorithm, Method, Parameters, Topology
from qapcuda._result import Progress, Result
from qapcuda._runtime.devices import check_devices
from qapcuda._search.loop import Limits
from qapcuda._search.session import Options, Session
from qapcuda._watch.progress import ProgressLine
from qapcuda._watch.signals import Signals

_MAX_ISLANDS = 4096
_MAX_THREADS = 4096


def solve(
    F: Any,
    D: Any,
    topology: Topology = "moore",
    *,
    method: Method = "memetic",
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
    islands: int = 1,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Result:
    """Finds a permutation p with a low sum of `F[i, j] * D[p[i], p[j]] + linear[i, p[i]]`.

    With neither `time_limit` nor `generations`, the search stops by a rule of its own. An
    exception that ends a search, KeyboardInterrupt included, carries the best so far as `.result`.

    Args:
        F: Flows between facilities: a square array, list, sparse matrix, frame or `Table`.
        D: Distances between locations, of which there may be more than facilities.
        topology: Where a cell of the grid finds its mates.
        method: "memetic" is the stronger; "paper" is that of Poveda, Cardenas and Garcia.
        seed: Gives the same result on any device, thread count and executor.
        time_limit: Seconds.
        generations: How many to run.
        target: Stop at this cost or better.
        device: "auto", "cpu", "cuda", "cuda:1", or a list to spread the islands over.
        threads: CPU threads; by default all that the process may use, or 1 for an executor's task.
        callback: Gets a `Progress` after each generation, and stops the search by returning True.
        progress: Forces the live progress line on or off.
        parameters: Fixes settings of the algorithm.
        linear: The cost of each facility (row) at each location (column).
        fixed: Pins facilities: `{facility: location}`, or pairs.
        allowed: A mask of the locations (columns) that each facility (row) may take.
        maximize: Look for the highest sum instead.
        initial: One assignment or several to start from. The result is never worse.
        islands: How many grids to evolve; they pass their best round a ring.
        executor: A `concurrent.futures.Executor` or a Dask `Client` to run the islands on.
        checkpoint: A file to save the search in, and to resume from if it exists.
    """
    began = time.monotonic()
    limits = Limits(
        began,
        None if time_limit is None else check_number("time_limit", time_limit, 0),
        None if generations is None else check_integer("generations", generations, 0),
        None if target is None else check_number("target", target),
    )
    algorithm = Algorithm(
        method,
        topology,
        Parameters() if parameters is None else parameters,
        check_integer("islands", islands, 1, _MAX_ISLANDS),
        0 if seed is None else check_integer("seed", seed, 0, 2**64 - 1),
    )
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, not {callback!r}")
    if checkpoint is not None and not isinstance(checkpoint, str | os.PathLike):
        raise TypeError(f"checkpoint must be a path, not {checkpoint!r}")
    if executor is not None:
        from qapcuda._runtime.executor import check_executor

        check_executor(executor)
    line = ProgressLine(
        None if progress is None else check_flag("progress", progress), limits.target
    )
    options = Options(
        limits,
        check_devices(device),
        None if threads is None else check_integer("threads", threads, 1, _MAX_THREADS),
        executor,
        None if checkpoint is None else Path(checkpoint),
        callback,
        line,
    )
    with Signals(catch_termination=checkpoint is not None) as signals:
        model = make_model(F, D, linear=linear, allowed=allowed, fixed=fixed, maximize=maximize)
        session = Session(model, model.starts(initial), algorithm, options, seeded=seed is not None)
        return session.run(signals)


def cost(F: Any, D: Any, permutation: Any, *, linear: Any = None) -> int | float:
    """The sum of `F[i, j] * D[p[i], p[j]] + linear[i, p[i]]`; an exact int for integer input.

    `permutation` may also map facilities to locations by name, as `Result.assignment` does.
    """
    model = make_model(F, D, linear=linear)
    return model.cost(model.places("permutation", permutation))
