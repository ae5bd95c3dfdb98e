"""Converts between an engine's integer costs and the caller's."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._errors import term, warn
from qapcuda._problem.problem import Problem

FLOAT_NOISE = Fraction(1, 2**44)  # of a cost in floating point, at most
_ANY_COST = _core.UNLAWFUL - 1  # a target that every lawful assignment meets


class Units(NamedTuple):
    """The caller's cost is `slope` times the engine's, plus `base`, give or take `error`.

    Attributes:
        is_coarse: Rounding to integers may have hidden more than details.
        is_integer: The caller's costs are integers.
    """

    slope: Fraction
    base: Fraction
    error: Fraction
    is_coarse: bool
    is_integer: bool

    def to_caller(self, engine_cost: int) -> int | float:
        cost = self.slope * engine_cost + self.base
        return round(cost) if self.is_integer else float(cost)

    def estimates(self, engine_costs: NDArray[np.int64]) -> NDArray[np.float64]:
        """Fast enough for thousands of cells, and near enough for pictures."""
        low, high = int(engine_costs.min()), int(engine_costs.max())
        first, last = (float(self.to_caller(cost)) for cost in (low, high))
        return first + (engine_costs - low) / max(high - low, 1) * (last - first)

    def to_engine(self, target: float) -> int:
        """The highest engine cost that may, within the rounding error, meet a target."""
        if isinstance(target, float) and math.isinf(target):
            return _ANY_COST if (target > 0) == (self.slope > 0) else _core.NO_TARGET
        slack = self.error + (0 if self.is_integer else abs(Fraction(target)) / 2**48)
        highest = math.floor((Fraction(target) - self.base) / self.slope + slack / abs(self.slope))
        return max(_core.NO_TARGET, min(highest, _ANY_COST))

    def to_bound(self, engine_bound: int) -> Fraction:
        """A cost of the caller's that nothing can beat, given one of the engine's."""
        return (
            self.slope * engine_bound + self.base - (self.error if self.slope > 0 else -self.error)
        )


class Rounding(NamedTuple):
    """The fields of `Rounding` in csrc/presolve/scaling.hpp.

    Attributes:
        constant: What the engine's costs leave out, in its integers; None if that is not known.
    """

    decimals: int
    shift: int
    error: float
    cost_bound: float
    is_coarse: bool
    is_blind: bool
    may_overflow: bool
    constant: int | None = None

    def units(
        self, problem: Problem, sample: Callable[[], tuple[float, int]], factor: float = 1
    ) -> Units:
        """`sample` gives some assignment's cost and its engine cost, which reveal the constant.

        `factor` was divided out of all costs before they were rounded.
        """
        is_integer = not problem.has_floats
        if self.may_overflow and not is_integer:
            raise ValueError("costs could overflow floating point; scale the matrices down")
        if self.is_blind:
            warn_of_blindness("", f"{term('allowed')} or {term('fixed')}")
        unit, slope, error = _in_callers_units(self.decimals, self.shift, self.error, problem.sign)
        if factor != 1:
            unit, slope, error = (Fraction(factor) * value for value in (unit, slope, error))
        if self.constant is not None:
            return Units(slope, self.constant * unit, error, self.is_coarse, is_integer)
        cost, engine_cost = sample()
        is_integer = isinstance(cost, int)  # with sizes, whole numbers cost fractions
        base = Fraction(cost) - slope * engine_cost
        noise = 0 if is_integer else (abs(base) + int(self.cost_bound) * unit) * FLOAT_NOISE
        return Units(slope, base, 2 * error + noise, self.is_coarse, is_integer)


def warn_of_blindness(prefix: str, remedy: str = "allowed") -> None:
    warn(
        f"{prefix}the entries span too many orders of magnitude for the search to see the typical "
        f"ones; unless those are negligible, use {remedy} in place of huge penalties",
        RuntimeWarning,
    )


@functools.lru_cache(maxsize=8)  # most problems are not scaled at all, and fractions are slow
def _in_callers_units(decimals: int, shift: int, error: float, sign: int) -> tuple[Fraction, ...]:
    """One of the engine's units, that with the problem's sign, and the error."""
    unit = Fraction(2 ** max(-shift, 0), 10**decimals << max(shift, 0))
    return unit, sign * unit, int(error) * unit
