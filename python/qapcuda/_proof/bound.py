"""A cost that no assignment can beat, for any problem, worked out when it is first asked for."""

import math
import warnings
from dataclasses import replace
from fractions import Fraction

import numpy as np

from qapcuda import _core
from qapcuda._engines import sparse
from qapcuda._engines.sparse_input import native_input
from qapcuda._problem.numbers import as_floats, largest
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Model
from qapcuda._problem.reduction import FLOAT_NOISE, Reduction
from qapcuda._problem.structure import find_structure
from qapcuda._proof.relaxations import best_floor
from qapcuda._transforms.expansion import Expansion
from qapcuda._transforms.sizes import SizedModel

_LARGEST_COPIED = 512
_LARGEST_IN_FULL = 1024  # of the sparse method's problems


class Bound:
    """`places` is any assignment of the model, and `reached` a bound that a proof got to."""

    def __init__(
        self, model: Model, places: Places, cost: float, method: str, reached: float | None = None
    ) -> None:
        self._places, self._cost, self._reached = places.copy(), cost, reached
        self._value: int | float | None = None
        self._is_sparse = _is_sparse(model, method)
        # A caller's loop may fill the same arrays with its next problem.
        parts = model.plain_parts() if len(model.locations) <= _LARGEST_COPIED else {}
        parts |= {name: part.copy() for name, part in parts.items() if isinstance(part, np.ndarray)}
        self._model = replace(model, **parts)

    def __call__(self) -> int | float:
        if self._value is None:
            self._value = self._work_out()
        return self._value

    def _work_out(self) -> int | float:
        model = self._model
        if model.cost(self._places) != self._cost:
            raise ValueError("the matrices have changed since the search; ask for the bound first")
        with warnings.catch_warnings():  # the search has said what rounding means for it
            warnings.simplefilter("ignore", RuntimeWarning)
            if isinstance(model, SizedModel):
                bound, noise = _dense_bound(Expansion(model).exact_model())
            elif self._is_sparse:
                bound, noise = _sparse_bound(model, self._places, self._cost), Fraction(0)
            else:
                bound, noise = _dense_bound(model)
        quick = rounded_outwards(bound, noise, model.sign, self._cost)
        tighter = min if model.maximize else max
        return quick if self._reached is None else tighter(quick, self._reached)


def rounded_outwards(bound: Fraction, noise: Fraction, sign: int, like: float) -> int | float:
    """In the type of a cost. `noise` is what floating point may take from one."""
    if isinstance(like, int):
        return sign * math.ceil(sign * bound)
    return math.nextafter(float(bound - sign * noise), -sign * math.inf) if noise else float(bound)


def _is_sparse(model: Model, method: str) -> bool:
    return model.is_large or (method == "sparse" and len(model.locations) > _LARGEST_IN_FULL)


def _dense_bound(model: Model) -> tuple[Fraction, Fraction]:
    given, units = Reduction(model, None).to_integers(lambda: None)
    floor = best_floor(given) if len(given.flow) else 0
    bound = units.slope * floor + units.base - model.sign * units.error
    if units.is_integer:
        return bound, Fraction(0)
    flow, distance, linear = model.in_full()
    top = largest(flow) or 1
    flows = Fraction(float(abs(as_floats(flow) / top).sum())) * Fraction(top)
    magnitude = flows * Fraction(largest(distance)) + len(flow) * Fraction(largest(linear))
    return bound, magnitude * FLOAT_NOISE


def _sparse_bound(model: Model, places: Places, cost: float) -> Fraction:
    reduction = Reduction(model, None)
    given, rounding = native_input(reduction, find_structure(model), lambda: None)
    problem = _core.SparseProblem(given, None)
    units = sparse.units_of(problem, rounding, model.sign, reduction.contract(places), cost)
    return units.slope * problem.bound() + units.base - model.sign * units.error
