"""Linear assignments on the gradient, before and after a memetic search; see presolve/climb.hpp."""

import contextlib
import functools
import time

from qapcuda._problem.reduction import Genes, Pause, Reduction
from qapcuda._runtime.monitor import STOPS
from qapcuda._runtime.prepared import never_optimal
from qapcuda._search.engine_spec import Closing, Opening, Request

_MOST_RESERVED = 0.2  # of the time that is left


def opening(request: Request) -> Opening | None:
    """A start, if the two matrices are versions of one."""
    reduction, began = request.reduction, time.monotonic()
    genes = _climbed(reduction, request.pause, None)
    if genes is None:
        return None
    now = time.monotonic()
    seconds = min(now - began, _MOST_RESERVED * (request.run.limits.deadline - now))
    closing = Closing(functools.partial(_climbed, reduction, request.run.monitor.pause), seconds)
    return Opening(genes, False, never_optimal, closing)


def _climbed(reduction: Reduction, pause: Pause, start: Genes | None) -> Genes | None:
    climb = reduction.climb(start)
    with contextlib.suppress(*STOPS):
        if not climb.run(pause):
            return None
    return best if len(best := climb.best()) else None
