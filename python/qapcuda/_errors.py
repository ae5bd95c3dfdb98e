"""The package's own exceptions, and what error messages have in common."""

import contextlib
import contextvars
import importlib
import math
import numbers
import sys
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

_terms: contextvars.ContextVar[Mapping[str, str] | None] = contextvars.ContextVar(
    "terms", default=None
)
_ON_THE_WAY = "qapcuda", "contextlib", "dataclasses", "functools"


class DeviceError(RuntimeError):
    """A GPU that was asked for cannot be used, or has failed."""


class NoWorkerWarning(RuntimeWarning):
    """A search on an executor ended before any task had come back."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warns at the line that called into the package, by whichever way the call came."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _ON_THE_WAY:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def import_extra(module: str, extra: str) -> Any:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f'this needs {package}: pip install "qapcuda[{extra}]" '
            f'(in a clone: pip install ".[{extra}]")',
            name=package,
        ) from error


@contextlib.contextmanager
def speaking_of(terms: Mapping[str, str]) -> Iterator[None]:
    """Lets the command have its flags and files named in place of the arguments of `solve`."""
    token = _terms.set(terms)
    try:
        yield
    finally:
        _terms.reset(token)


def term(argument: str) -> str:
    """What the caller knows an argument as."""
    return (_terms.get() or {}).get(argument, argument)


def setting(argument: str, value: object) -> str:
    """As the caller would write it."""
    return f"{argument}={value!r}" if term(argument) == argument else f"{term(argument)} {value}"


def listed(items: Iterable[object], most: int = 6) -> str:
    """The first few items, for a message."""
    shown = [repr(item) for item in items]
    more = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{term(name)} must be one of {listed(choices)}, not {value!r}")


def check_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def check_integer(name: str, value: object, low: int, high: int = 2**62) -> int:
    if isinstance(value, bool) or not isinstance(value, (int, numbers.Integral)):
        raise TypeError(f"{term(name)} must be an integer, not {value!r}")
    if not low <= int(value) <= high:
        limit = f"at least {low}" if int(value) < low else f"at most {high}"
        raise ValueError(f"{term(name)} must be {limit}, not {value}")
    return int(value)


def check_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Integers stay integers, so that large ones stay exact."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{term(name)} must be a number, not {value!r}")
    number = int(value) if isinstance(value, numbers.Integral) else float(value)
    if not low <= number <= high:
        raise ValueError(f"{term(name)} must be from {low:g} to {high:g}, not {value}")
    return number
