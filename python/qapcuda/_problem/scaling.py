"""Turns any matrices into integers that the engine can hold, losing as little as it can."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import term, warn
from qapcuda._problem.numbers import Matrix, as_floats, has_floats, largest, row_blocks

Integers = NDArray[np.int64]

_COST_BITS = 55  # the engine takes 57
_ROUNDED_ENTRY_BITS = 41
# Within these limits the engine uses its 16-bit multiply-add and 32-bit deltas.
_FAST_ENTRY_BITS = 12
_FAST_DELTA_BITS = 26
_FAST_FROM_SIZE = 33
_SPARSE_DISTANCE_BITS = 29
_FINE_BITS = 8  # a typical entry with this many bits makes rounding harmless
_POLISHED_FULLY = 12  # up to this size the polish makes up for any rounding
_USUAL_SHARED_BITS = 2
_MAX_SHARED_BITS = 24  # finer differences may be the noise of floats
_SAMPLE = 4096
_MAX_DECIMALS = 6


@dataclass(frozen=True)
class Scaled:
    """Costs in these integers are `scale` times the caller's, give or take `error`."""

    flow: Integers
    distance: Integers
    linear: Integers | None
    scale: Fraction
    error: int
    cost_bound: int  # on the magnitude of any cost
    is_coarse: bool = False  # rounding may have hidden more than details


class _Sizes:
    """Binary logarithms of a matrix's magnitudes, which neither overflow nor underflow."""

    def __init__(self, matrix: Matrix | None, *, is_whole_matrix: bool = False) -> None:
        top = largest(matrix)
        self.is_zero = top == 0
        self.top = self.total = self.typical = self.least = -math.inf
        self.count = 0
        self.decimals: int | None = 0
        if matrix is None or self.is_zero:
            return
        self.top = math.log2(top)
        total, least, samples = 0.0, math.inf, []
        for rows in row_blocks(matrix):
            sizes = np.abs(as_floats(matrix[rows])).ravel()
            sizes = sizes if sizes.all() else sizes[sizes != 0]
            self.count += sizes.size
            total += float((sizes / float(top)).sum())
            least = min(least, float(sizes.min(initial=math.inf)))
            samples.append(sizes[:: 1 + sizes.size // _SAMPLE].copy())
            if matrix.dtype.kind == "f":
                self._count_decimals(sizes, top)
        sample = np.sort(np.concatenate(samples))
        self.total = self.top + math.log2(total)
        self.typical = math.log2(sample[(len(sample) - 1) // 2])
        self.least = math.log2(least)
        if is_whole_matrix and 2 * self.count > matrix.size:
            self.typical -= _shared_bits(sample)

    def bits_kept(self, shift: int) -> float:
        """Of a typical entry, when the matrix is multiplied by 2**shift and rounded."""
        is_exact = self.is_zero or (self.decimals == 0 and shift >= 0)
        return math.inf if is_exact else self.typical + shift

    def _count_decimals(self, sizes: NDArray[np.float64], top: float) -> None:
        if top >= 2**_COST_BITS:
            self.decimals = None
        for part in (sizes[:64], sizes):  # the first few rule most floats out cheaply
            while self.decimals is not None:
                unit = 10.0**self.decimals
                if (np.rint(part * unit) / unit == part).all():
                    break
                self.decimals = self.decimals + 1 if self.decimals < _MAX_DECIMALS else None


def _shared_bits(ordered: NDArray[np.float64]) -> float:
    """The leading bits that most entries have in common, and that so tell none apart."""
    middle = ordered[(len(ordered) - 1) // 2]
    differences = abs(ordered[ordered != middle] - middle)
    if differences.size == 0:
        return 0
    shared = math.log2(middle) - math.log2(np.median(differences)) - _USUAL_SHARED_BITS
    return min(max(shared, 0), _MAX_SHARED_BITS)


def decimals_of(matrix: Matrix) -> int | None:
    """The few decimal places that write every entry; None if it takes many."""
    return _Sizes(matrix).decimals


def to_integers(
    flow: Matrix,
    distance: Matrix,
    linear: Matrix | None,
    spare_bits: int,
    pause: Callable[[], None],
    sparse_size: int | None = None,
) -> Scaled:
    """Leaves `spare_bits` of the engine's range free, for penalties.

    For the sparse engine the matrices may have any shape: `flow` and `linear` list their entries,
    and `distance` has the numbers that the distances are made of.
    """
    n, bits = sparse_size or len(distance), _COST_BITS - spare_bits
    matrices = (flow, distance, linear)
    if all(m is None or m.dtype == np.int64 for m in matrices):
        tops = [largest(m) for m in matrices]
        bound = flow.size * tops[0] * tops[1] + n * tops[2]
        if max(bound, *tops) < 2**bits:
            return Scaled(flow, distance, linear, Fraction(1), 0, bound)

    f, d, c = (_Sizes(m, is_whole_matrix=not sparse_size) for m in matrices)
    if (f.is_zero or d.is_zero) and not (f.is_zero and d.is_zero):
        zeros = np.zeros(flow.shape, np.int64), np.zeros(distance.shape, np.int64)
        return to_integers(*zeros, linear, spare_bits, pause, sparse_size)
    terms = min(f.total + d.top, math.inf if sparse_size else d.total + f.top), c.top + math.log2(n)
    cost_size = 1 + max(*terms, -4000)
    if cost_size > 1023 and has_floats(*matrices):
        raise ValueError("costs could overflow floating point; scale the matrices down")
    exact = _decimal_scales(f, d, c, bits - np.logaddexp2(*terms))
    if exact:
        flow_scale, distance_scale = exact
        is_coarse = False
    else:
        flow_shift, distance_shift = _binary_shifts(
            f, d, c, None if sparse_size else n, bits - cost_size
        )
        flow_scale, distance_scale = Fraction(2) ** flow_shift, Fraction(2) ** distance_shift
        shifted = ((f, flow_shift), (d, distance_shift), (c, flow_shift + distance_shift))
        is_coarse = any(
            sizes.bits_kept(shift) < _FINE_BITS or 0 > sizes.least + shift > -math.inf
            for sizes, shift in shifted
        )
        quadratic_bits = min(f.bits_kept(flow_shift), d.bits_kept(distance_shift))
        linear_bits = c.bits_kept(flow_shift + distance_shift)
        if n > _POLISHED_FULLY and all(
            kept < 2 for kept, sizes in ((quadratic_bits, f), (linear_bits, c)) if not sizes.is_zero
        ):
            warn(
                "the entries span too many orders of magnitude for the search to see the typical "
                f"ones; use {term('allowed')} or {term('fixed')} in place of huge penalties",
                RuntimeWarning,
            )
    scale = flow_scale * distance_scale
    pause()

    def scaled_size(log_size: float, factor: Fraction) -> int:
        shift = math.log2(factor.numerator) - math.log2(factor.denominator)
        return math.ceil(2 ** (log_size + shift) * (1 + 1e-9))

    # Each entry is off by at most a half.
    error = (
        scaled_size(f.total, flow_scale) + f.count * (scaled_size(d.top, distance_scale) + 1) + n
    )
    return Scaled(
        _rounded(flow, flow_scale),
        _rounded(distance, distance_scale),
        None if linear is None else _rounded(linear, scale),
        scale,
        0 if exact else error,
        scaled_size(cost_size, scale) + (0 if exact else error),
        is_coarse,
    )


def _decimal_scales(
    f: _Sizes, d: _Sizes, c: _Sizes, room: float
) -> tuple[Fraction, Fraction] | None:
    """Powers of ten that make every entry whole, if there are such and they fit."""
    if f.decimals is None or d.decimals is None or c.decimals is None:
        return None
    flow_decimals = max(f.decimals, c.decimals - d.decimals)
    if (flow_decimals + d.decimals) * math.log2(10) > room:
        return None
    return Fraction(10) ** flow_decimals, Fraction(10) ** d.decimals


def _binary_shifts(f: _Sizes, d: _Sizes, c: _Sizes, n: int | None, room: float) -> tuple[int, int]:
    """Powers of two for the flows and the distances, within `room` bits for their product.

    `n` is None for the sparse engine.
    """
    if f.is_zero:
        return math.floor(room), 0

    def share(total: float, entry_bits: int) -> tuple[int, int, float]:
        # Typical entries get equal precision, but whole numbers need none beyond their units.
        most_f, most_d = (
            min(entry_bits - s.top, 0 if s.decimals == 0 else math.inf) for s in (f, d)
        )
        even = (total + d.typical - f.typical) / 2
        for_f = math.floor(min(most_f, max(even, total - most_d)))
        for_d = math.floor(min(entry_bits - d.top, total - for_f))
        for_f = math.floor(min(entry_bits - f.top, total - for_d))
        return for_f, for_d, min(f.bits_kept(for_f), d.bits_kept(for_d), c.bits_kept(for_f + for_d))

    if n is None:
        # Narrow distances fit the cache, and whole ones keep a lattice whole.
        for_f, for_d, _ = share(room, _ROUNDED_ENTRY_BITS)
        most_d = 0 if d.decimals == 0 else math.floor(_SPARSE_DISTANCE_BITS - d.top)
        return for_f + max(0, for_d - most_d), min(for_d, most_d)
    if n >= _FAST_FROM_SIZE:
        step_size = max(min(f.total + d.top, d.total + f.top) - math.log2(n), c.top - 1)
        for_f, for_d, kept = share(min(room, _FAST_DELTA_BITS - step_size), _FAST_ENTRY_BITS)
        if kept >= _FINE_BITS:
            return for_f, for_d
    return share(room, _ROUNDED_ENTRY_BITS)[:2]


def _rounded(matrix: Matrix, scale: Fraction) -> Integers:
    if matrix.dtype == np.int64 and scale.denominator == 1 and scale < 2**62:
        return matrix if scale == 1 else matrix * int(scale)
    shift = scale.numerator.bit_length() - scale.denominator.bit_length()
    result = np.empty(matrix.shape, dtype=np.int64)
    for rows in row_blocks(matrix):
        block = as_floats(matrix[rows])
        # ldexp is slow, but takes scales beyond the range of floats.
        block = block * float(scale) if abs(shift) < 1000 else np.ldexp(block, shift)
        result[rows] = np.rint(block, out=block)
    return result
