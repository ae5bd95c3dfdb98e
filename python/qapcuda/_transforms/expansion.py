"""Turns each facility into as many interchangeable cells as its size."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qapcuda._problem.numbers import Matrix, as_floats, has_floats
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Model
from qapcuda._transforms.sizes import EMPTY, SizedModel

_LEAST_PULL = 0.2  # of the mean, so that a facility with no flows holds together too
_NARROW = 8000  # flows up to this leave the engine its 16-bit entries, folded and differenced
_MOST_LOST = 0.01  # of the flows, by rounding them to those
_ROUNDED_FROM = 80  # cells; fewer are searched so well that exactness counts for more than speed


class Expansion:
    """A facility's cells stand side by side, the pinned ones first.

    Attributes:
        scale: Of the last `model`'s costs, against the caller's.
    """

    def __init__(self, model: SizedModel) -> None:
        self._model, self.scale = model, 1.0
        self._owners = np.repeat(np.arange(len(model.sizes)), model.sizes)
        self._firsts = model.sizes.cumsum() - model.sizes
        self._linear = None if model.linear is None else as_floats(np.asarray(model.linear))

    def model(self, strengths: NDArray[np.float64], allowed: NDArray[np.bool_] | None) -> Model:
        """Its cost is the model's, and a pull of such a strength within each facility."""
        pulls = self._model.sign * strengths * self._traffic() / 2 * (self._model.sizes > 1)
        return self._of_cells(*self._narrowed(*self._shares(pulls)), allowed)

    def exact_model(self) -> Model:
        """With no pull and no rounding."""
        allowed = None if self._model.allowed is None else np.asarray(self._model.allowed)
        return self._of_cells(*self._shares(np.zeros(len(self._firsts))), allowed)

    def _shares(self, pulls: NDArray[np.float64]) -> tuple[Matrix, Matrix | None]:
        """The flows and the linear costs of one cell of each facility."""
        sizes = self._model.sizes
        flow = (self._model.floats[0] + np.diag(pulls)) / np.outer(sizes, sizes)
        return flow, None if self._linear is None else self._linear / sizes[:, None]

    def _of_cells(self, flow: Matrix, linear: Matrix | None, allowed: Matrix | None) -> Model:
        model, owners = self._model, self._owners
        return replace(
            Model(**model.plain_parts()),
            flow=flow[np.ix_(owners, owners)],
            linear=None if linear is None else linear[owners],
            allowed=None if allowed is None else allowed[owners],
            fixed={
                int(first) + k: place
                for first, pins in zip(self._firsts, model.locations_of(model.pins), strict=True)
                for k, place in enumerate(pins.tolist())
            },
            facilities=[model.facilities[i] for i in owners.tolist()],
            idle=0,
        )

    def _narrowed(self, flow: Matrix, linear: Matrix | None) -> tuple[Matrix, Matrix | None]:
        """In small whole numbers if little is lost, since those are searched much faster."""
        model, self.scale = self._model, 1.0
        if len(self._owners) < _ROUNDED_FROM or not flow.any():
            return flow, linear
        scale = _NARROW / abs(flow).max()
        rounded, pairs = np.rint(flow * scale), np.outer(model.sizes, model.sizes)
        lost = abs(rounded / scale - flow) * pairs
        is_fine = lost.sum() - lost.trace() <= _MOST_LOST * abs(model.floats[0]).sum()
        if not is_fine or not rounded.diagonal()[model.sizes > 1].all():
            return flow, linear
        self.scale = scale
        if linear is not None:
            linear = linear * scale if has_floats(model.in_full()[1]) else np.rint(linear * scale)
        return rounded, linear

    def _traffic(self) -> NDArray[np.float64]:
        """How hard each facility is pulled apart."""
        flow, distance = self._model.floats
        traffic = abs(flow).sum(axis=0) + abs(flow).sum(axis=1)
        if self._linear is not None:
            traffic += np.ptp(self._linear, axis=1) / (np.ptp(distance) or 1)
        return np.asarray(np.maximum(traffic, _LEAST_PULL * traffic.mean() or 1))

    def plan_of(self, places: Places) -> Places:
        plan = np.full(len(self._model.locations), EMPTY, np.intp)
        plan[places] = self._owners
        return plan

    def places_of(self, plan: Places) -> Places:
        """A facility of another size sheds its outermost locations, or takes the nearest empty."""
        model = self._model
        plan = np.where(model.pins == EMPTY, plan, model.pins)
        nearness = []
        for i, held in enumerate(model.locations_of(plan)):
            apart = model.floats[1][held].sum(axis=0)
            nearness.append(np.lexsort([apart, model.pins != i]))
            plan[nearness[i][plan[nearness[i]] == i][model.sizes[i] :]] = EMPTY
        for i, lack in enumerate(model.sizes - model.sizes_in(plan)):
            plan[nearness[i][plan[nearness[i]] == EMPTY][:lack]] = i
        return np.lexsort([model.pins == EMPTY, plan])[np.count_nonzero(plan == EMPTY) :]
