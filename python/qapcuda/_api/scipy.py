"""A stand-in for `scipy.optimize.quadratic_assignment`."""

import time
import warnings
from typing import Any, get_args

import numpy as np

from qapcuda import _core
from qapcuda._api.arguments import check_problem
from qapcuda._api.solve import SEARCH_DEFAULTS, run_of, solve
from qapcuda._engines.choice import choose
from qapcuda._engines.sparse import SPARSE
from qapcuda._errors import check_choice, import_extra, warn
from qapcuda._problem.matrices import Stored, as_stored
from qapcuda._problem.numbers import as_floats
from qapcuda._problem.reduction import Reduction
from qapcuda._runtime.parameters import Method

_FAQ_OPTIONS = {"P0", "shuffle_input", "maxiter", "tol"}
_SHARED_OPTIONS = {"maximize", "partial_match", "partial_guess", "rng"}
_SOLVE_OPTIONS = set(SEARCH_DEFAULTS) - {"method"}


def quadratic_assignment(
    A: Any, B: Any, method: str = "faq", options: dict[str, Any] | None = None
) -> Any:
    """Takes SciPy's call, starts from the answer of SciPy's FAQ, and never returns a worse one.

    Sparse matrices above n = 4096 are searched without FAQ, which would need them in full.

    Args:
        A: A square matrix.
        B: Another of the same size.
        method: "faq" and "2opt" both run the default search; the others are `solve`'s.
        options: SciPy's, and those of `solve` that limit or place a search, such as `time_limit`.

    Returns:
        An `OptimizeResult` with `col_ind`, `fun` and `nit`, the number of generations.
    """
    optimize = import_extra("scipy.optimize", "scipy")
    began = time.monotonic()
    method = method.lower() if isinstance(method, str) else method
    check_choice("method", method, ("faq", "2opt", *get_args(Method)))
    options = dict(options or {})
    if unknown := sorted(set(options) - _FAQ_OPTIONS - _SHARED_OPTIONS - _SOLVE_OPTIONS):
        message = f"Unknown solver options: {', '.join(unknown)}"
        warn(message, optimize.OptimizeWarning)

    A, B = _by_position("A", A), _by_position("B", B)
    maximize = bool(options.get("maximize", False))
    rng = options.get("rng")  # handed on as it is, so that FAQ draws what it would have drawn
    faq_options = {name: options[name] for name in _FAQ_OPTIONS & set(options)}

    def faq(pins: Any, **more: Any) -> Any:
        settings = {"maximize": maximize, "partial_match": pins, "rng": rng, **more}
        with warnings.catch_warnings():  # about SciPy's own plans for `rng`
            warnings.simplefilter("ignore", FutureWarning)
            warnings.simplefilter("ignore", DeprecationWarning)
            found = optimize.quadratic_assignment(
                as_floats(A.in_full("A")), as_floats(B.in_full("B")), options=settings
            ).col_ind
        if len(pins) == len(A):  # SciPy then lists the pins' columns in the order given
            found = pins[np.argsort(pins[:, 0]), 1]
        return found

    pins = _pairs("partial_match", options.get("partial_match"), len(A))
    guess = _pairs("partial_guess", options.get("partial_guess"), len(A))
    if A.shape != B.shape and len(B) > _core.MAX_SIZE:
        raise ValueError("`A` and `B` matrices must be of equal size")
    starts = [faq(pins, **faq_options)] if len(A) <= _core.MAX_SIZE else []
    if starts and len(guess):
        clashes = np.isin(guess[:, 0], pins[:, 0]) | np.isin(guess[:, 1], pins[:, 1])
        starts.append(faq(np.vstack([pins, guess[~clashes]])))

    keywords = {name: options[name] for name in _SOLVE_OPTIONS & set(options)}
    source = np.random.default_rng(rng) if isinstance(rng, int | np.integer) else rng or np.random
    keywords.setdefault("seed", int(source.random() * 2**32))
    keywords["method"] = method if method in get_args(Method) else "auto"
    if isinstance(limit := keywords.get("time_limit"), int | float) and limit > 0:
        left = max(0.0, limit - (time.monotonic() - began))
        # On large sparse problems FAQ is slow and poor, so it must not take all the time.
        is_owed_half = left < limit / 2 and _is_sparse(A, B, pins, maximize, keywords["method"])
        keywords["time_limit"] = limit / 2 if is_owed_half else left
    result = solve(A, B, maximize=maximize, fixed=pins, initial=starts or None, **keywords)
    return optimize.OptimizeResult(
        col_ind=result.permutation, fun=result.cost, nit=result.generations
    )


def _by_position(name: str, value: Any) -> Stored:
    """Like SciPy, it ignores labels."""
    is_matrix = len(getattr(value, "shape", ())) == 2 or np.ndim(value) == 2
    return as_stored(name, value if is_matrix else np.atleast_2d(value))


def _is_sparse(A: Stored, B: Stored, pins: Any, maximize: bool, method: str) -> bool:
    problem = check_problem(A, B, fixed=pins, maximize=maximize).inner
    return choose(Reduction(problem), run_of({"method": method}), None) is SPARSE


def _pairs(name: str, value: Any, n: int) -> Any:
    pairs = np.atleast_2d(np.zeros((0, 2)) if value is None or np.size(value) == 0 else value)
    pairs = pairs.astype(np.intp)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"`{name}` must have two columns and exactly two dimensions")
    if len(pairs) > n:
        raise ValueError(f"`{name}` can have only as many entries as there are nodes")
    if (pairs < 0).any() or (pairs >= n).any():
        raise ValueError(f"`{name}` must hold indices from 0 to {n - 1}")
    if any(len(set(column)) < len(pairs) for column in pairs.T):
        raise ValueError(f"`{name}` column entries must be unique")
    return pairs
