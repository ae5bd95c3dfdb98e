"""A flow among each facility's own cells, which keeps it in one piece."""

import numpy as np
from numpy.typing import NDArray

from qapcuda._problem.matrices import Stored
from qapcuda._problem.numbers import Matrix, has_floats
from qapcuda._problem.problem import Problem
from qapcuda._transforms.sizes import Sizes

_LEAST_PULL = 0.2  # of the mean, so that a facility with no flows holds together too
_NARROW = 8000  # flows up to this leave the engine its 16-bit entries, folded and differenced
_MOST_LOST = 0.01  # of the flows, by rounding them to those
_ROUNDED_FROM = 80  # cells; fewer are searched so well that exactness counts for more than speed


def pulled(
    sized: Sizes, strengths: NDArray[np.float64], allowed: Stored | None
) -> tuple[Problem, float]:
    """The problem of cells with pulls of these strengths, and the scale of its costs."""
    pulls = sized.outer.sign * strengths * _traffic(sized) / 2 * (sized.sizes > 1)
    flow, linear, scale = _narrowed(sized, *sized.shares(pulls))
    return sized.of_cells(flow, linear, allowed), scale


def _narrowed(
    sized: Sizes, flow: Matrix, linear: Matrix | None
) -> tuple[Matrix, Matrix | None, float]:
    """In small whole numbers if little is lost, since those are searched much faster."""
    if sized.sizes.sum() < _ROUNDED_FROM or not flow.any():
        return flow, linear, 1.0
    scale = _NARROW / abs(flow).max()
    rounded, pairs = np.rint(flow * scale), np.outer(sized.sizes, sized.sizes)
    lost = abs(rounded / scale - flow) * pairs
    is_fine = lost.sum() - lost.trace() <= _MOST_LOST * abs(sized.flow).sum()
    if not is_fine or not rounded.diagonal()[sized.sizes > 1].all():
        return flow, linear, 1.0
    if linear is not None:
        is_whole = not has_floats(sized.outer.only_term.distance)
        linear = np.rint(linear * scale) if is_whole else linear * scale
    return rounded, linear, scale


def _traffic(sized: Sizes) -> NDArray[np.float64]:
    """How hard each facility is pulled apart."""
    flows = abs(sized.flow)
    traffic = flows.sum(axis=0) + flows.sum(axis=1)
    if sized.linear is not None:
        traffic += np.ptp(sized.linear, axis=1) / (np.ptp(sized.distance) or 1)
    return np.asarray(np.maximum(traffic, _LEAST_PULL * traffic.mean() or 1))
