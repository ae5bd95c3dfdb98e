"""One call's settings, as every stage of it sees them."""

import os
from collections.abc import Callable
from typing import Any, NamedTuple

from qapcuda import _core
from qapcuda._errors import check_choice, check_flag, check_integer
from qapcuda._runtime.limits import Limits
from qapcuda._runtime.monitor import Monitor, Progress
from qapcuda._runtime.parameters import DEFAULTS, Algorithm, Parameters
from qapcuda._runtime.placement import Placement
from qapcuda._runtime.prepared import MAX_ISLANDS


class Run(NamedTuple):
    """One call's limits, monitor, placement, checkpoint and seed.

    Attributes:
        algorithm: As the caller gave it. Its method may be "auto", and 0 islands leave their
            number to a checkpoint, or else to `fills` and the limits.
        fills: The caller asked for as many islands as fill the machine.
        is_seeded: The caller gave the seed; otherwise a checkpoint's is taken.
        proves: The caller asked for a proof.
    """

    algorithm: Algorithm
    limits: Limits
    monitor: Monitor
    placement: Placement
    checkpoint: str | os.PathLike[str] | None
    fills: bool
    is_seeded: bool
    proves: bool


def start_run(
    *,
    topology: str,
    method: str,
    seed: int | None,
    time_limit: float | None,
    generations: int | None,
    target: float | None,
    device: object,
    threads: int | None,
    callback: Callable[[Progress], object] | None,
    progress: bool | None,
    parameters: Parameters | None,
    islands: object,
    executor: Any,
    checkpoint: str | os.PathLike[str] | None,
    prove: bool,
) -> Run:
    """Checks these arguments of `solve`, and starts the clock."""
    limits = Limits(time_limit, generations, target)
    check_choice("topology", topology, _core.TOPOLOGIES)
    if parameters is not None and not isinstance(parameters, Parameters):
        raise TypeError(f"parameters must be a qapcuda.Parameters, not {parameters!r}")
    if checkpoint is not None and not isinstance(checkpoint, str | os.PathLike):
        raise TypeError(f"checkpoint must be a path, not {checkpoint!r}")
    if (fills := isinstance(islands, str)) and islands != "auto":
        raise TypeError(f"islands must be an integer or 'auto', not {islands!r}")
    count = 0 if islands is None or fills else check_integer("islands", islands, 1, MAX_ISLANDS)
    drawn = int.from_bytes(os.urandom(4), "little") if seed is None else seed
    return Run(
        Algorithm(
            method,
            topology,
            parameters or DEFAULTS,
            count,
            check_integer("seed", drawn, 0, 2**64 - 1),
        ),
        limits,
        Monitor(limits, callback, progress, catch_termination=checkpoint is not None),
        Placement(device, threads, executor),
        checkpoint,
        fills,
        is_seeded=seed is not None,
        proves=check_flag("prove", prove),
    )
