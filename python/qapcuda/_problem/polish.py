"""The last step for a problem that the engine saw only rounded."""

import numpy as np

from qapcuda import _core
from qapcuda._problem.numbers import as_floats
from qapcuda._problem.reduction import Genes, Reduction

_PRODUCTS = 10**8  # the most that a polish may compute: several passes up to n = 256
_KICK_PRODUCTS = 10**7
_MAX_KICKS = 400


def polished(reduction: Reduction, genes: Genes, *, thorough: bool, seconds: float) -> Genes:
    """Improves `genes` on the caller's own numbers; `thorough` also leaves the local optimum."""
    model, n = reduction.model, reduction.size
    flow, distance, linear = model.in_full()
    flow, distance, linear = reduction.matrices(
        as_floats(flow), as_floats(distance), None if linear is None else as_floats(linear)
    )
    if reduction.allowed is not None:
        linear = np.where(np.asarray(reduction.allowed), 0.0 if linear is None else linear, np.inf)
    kicks = min(_MAX_KICKS, _KICK_PRODUCTS // n**3) if thorough else 0
    better = _core.polish(flow, distance, linear, genes, kicks, _PRODUCTS // n, seconds)
    return np.array(better, dtype=np.uint32)
