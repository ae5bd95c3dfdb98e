"""Matrices as the package holds them: int64, float64, or Python ints where int64 is too small."""

import contextlib
import decimal
import math
import numbers
import os
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda import _core
from qapcuda._errors import term, warn

Matrix = NDArray[Any]
Integers = NDArray[np.int64]

EXACT_IN_FLOATS = 2**53  # below this, a float holds every whole number
BLOCK_ENTRIES = 2**17  # small enough for a block's temporaries to stay in cache


def check_size(name: str, rows: int, columns: int | None = None, *, side: int = 0) -> None:
    """For a matrix that is stored in full. It may hold as much as a square of that side."""
    side = side or _core.MAX_SIZE
    if rows * (rows if columns is None else columns) > side**2:
        raise ValueError(
            f"{name} is too large: n = {max(rows, columns or 0)}, and the limit is "
            f"{side} for a full matrix; sparse ones and {term('qapcuda.distances')} "
            "may be larger"
        )


def as_matrix(name: str, value: Any, side: int = 0) -> Matrix:
    """A C-ordered matrix of finite real numbers. It is `value` itself where that already is one."""
    if type(value) is np.ndarray and value.ndim == 2 and value.size:  # most are, so this is quick
        check_size(name, *value.shape, side=side)
        return _check_finite(name, in_standard_type(name, value))
    shape = getattr(value, "shape", (len(value),) if isinstance(value, list | tuple) else ())
    check_size(name, *(shape[:2] or [0]), side=side)
    if isinstance(value, np.ndarray) and np.any(getattr(value, "mask", False)):
        raise ValueError(f"{name} has masked entries; fill them first")
    try:
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else _plain(value))
    except ValueError as error:
        raise ValueError(f"{name} must be a matrix, but its rows differ in length") from error
    if array.shape == (0,):
        array = array.reshape(0, 0)
    if array.ndim != 2:
        found = f"shape {array.shape}" if array.ndim else f"type {type(value).__name__}"
        found += "; read_table and read_graph read files" * isinstance(value, str | os.PathLike)
        raise ValueError(f"{name} must be a matrix with two dimensions, but has {found}")
    check_size(name, *array.shape, side=side)
    if array.size == 0:
        return np.zeros(array.shape, dtype=np.int64)
    if array.dtype.kind == "f" and largest(array) >= EXACT_IN_FLOATS:
        # NumPy has turned any large integers that stand beside floats into floats.
        if isinstance(value, list | tuple):
            array = np.array(value, dtype=object)
        elif hasattr(value, "iloc") and value.dtypes.nunique() > 1:
            array = np.asarray(value.astype(object))
    return _check_finite(name, in_standard_type(name, array))


def _plain(value: Any) -> Any:
    """NumPy would make a Python object of each entry of a frame with nullable or mixed types."""
    if not all(hasattr(value, name) for name in ("columns", "dtypes", "iloc")):
        return value
    types = [getattr(dtype, "numpy_dtype", dtype) for dtype in set(value.dtypes)]
    if not types or not all(isinstance(t, np.dtype) and t.kind in "biuf" for t in types):
        return value
    common = np.result_type(*types)
    if common.kind == "f" and not any(t.kind == "f" for t in types):  # signed beside unsigned
        return value.astype(object)
    try:
        return value.to_numpy(common)
    except (ValueError, TypeError):  # a missing entry, which the slow path names
        return value


def in_standard_type(name: str, array: Matrix) -> Matrix:
    kind = array.dtype.kind
    if kind in "bi":
        return np.ascontiguousarray(array, np.int64)
    if kind == "u" and int(array.max()) >= 2**63:
        return array.astype(object)
    if array.itemsize > 8 and kind == "f" and largest(array) >= EXACT_IN_FLOATS:
        return in_standard_type(name, array.astype(object))
    if kind in "uf":
        with np.errstate(over="ignore"):
            return np.ascontiguousarray(array, dtype=np.float64 if kind == "f" else np.int64)
    if kind != "O":
        what = {"c": "complex numbers", "U": "text", "S": "text"}.get(kind, array.dtype)
        raise TypeError(f"{name} must hold real numbers, not {what}")
    types = set(map(type, array.ravel("K")))
    if strange := {
        t for t in types if not issubclass(t, numbers.Real | np.bool_ | decimal.Decimal)
    }:
        (i, j), entry = next(item for item in np.ndenumerate(array) if type(item[1]) in strange)
        raise TypeError(f"{name} must hold real numbers, but {name}[{i}, {j}] is {entry!r}")
    is_integral = all(issubclass(t, numbers.Integral | np.bool_) for t in types)
    if not is_integral and not _needs_integers(name, array, floats := as_floats(array)):
        return floats
    if types == {int}:
        with contextlib.suppress(OverflowError):
            return np.ascontiguousarray(array.astype(np.int64))
    exact = np.asarray(np.frompyfunc(int, 1, 1)(array))
    return np.ascontiguousarray(exact, dtype=np.int64 if largest(exact) < 2**63 else object)


def _needs_integers(name: str, array: Matrix, floats: NDArray[np.float64]) -> bool:
    """Whether floats would change a whole number. Warns if fractions force them on it anyway."""
    is_large = (abs(floats) >= EXACT_IN_FLOATS) & np.isfinite(floats).all()
    pairs = zip(array[is_large].tolist(), floats[is_large].tolist(), strict=True)
    changed = next((entry for entry, rounded in pairs if int(entry) != int(rounded)), None)
    if changed is None or all(entry == int(entry) for entry in array.flat):
        return changed is not None
    warn(
        f"{changed} is rounded to {int(float(changed))}, since {name or 'its table'} also holds "
        "fractions; the cost and any proof are of the rounded number"
    )
    return False


def _check_finite(name: str, array: Matrix) -> Matrix:
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        i, j = np.argwhere(~np.isfinite(array))[0]
        raise not_finite(name, i, j, array[i, j])
    return array


def not_finite(name: str, i: int, j: int, entry: float) -> ValueError:
    what = "NaN" if math.isnan(entry) else "infinite"
    return ValueError(f"{name}[{i}, {j}] is {what}; all entries must be finite")


def as_floats(matrix: Matrix) -> NDArray[np.float64]:
    try:
        return np.ascontiguousarray(matrix, dtype=np.float64)
    except OverflowError as error:
        raise ValueError("an entry is too large: the limit is about 1e308") from error


def has_floats(*matrices: Any) -> bool:
    return any(matrix is not None and matrix.dtype.kind == "f" for matrix in matrices)


def largest(matrix: Matrix | None) -> Any:
    """The largest magnitude, as a Python number."""
    if matrix is None or matrix.size == 0:
        return 0
    return max(abs(matrix.item(matrix.argmin())), abs(matrix.item(matrix.argmax())))


def limbs(values: Matrix, bits: int) -> Iterator[tuple[int, Matrix]]:
    """Whole numbers as (shift, digits) pairs. The digits have so many bits, and the last a sign."""
    top = int(largest(values)).bit_length() // bits * bits
    for shift in range(0, top, bits):
        yield shift, (values >> shift) & (2**bits - 1)
    yield top, values >> top


def row_blocks(matrix: Matrix) -> list[slice]:
    step = max(1, BLOCK_ENTRIES // max(1, matrix.shape[1]))
    return [slice(first, first + step) for first in range(0, len(matrix), step)]
