"""The matrices of many problems, in a form that the native batch reads where they lie."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from qapcuda import _core
from qapcuda._problem.floor import Floor
from qapcuda._problem.matrices import as_stored
from qapcuda._problem.numbers import Matrix

Stack = Matrix | tuple[Matrix | None, ...]  # with three dimensions, or a matrix for each problem


class Stacks(NamedTuple):
    """They have one length. Only their types are checked; the native batch checks the rest."""

    terms: tuple[Stack, ...]  # the flows and the distances of each, in turn
    linear: Stack | None
    allowed: Stack | None

    def last(self, count: int) -> "Stacks":
        rules = (None if stack is None else stack[-count:] for stack in (self.linear, self.allowed))
        return Stacks(tuple(stack[-count:] for stack in self.terms), *rules)

    def of_problem(self, index: int) -> dict[str, Any]:
        """As the arguments of `check_problem`."""
        flow, distance, *more = (stack[index] for stack in self.terms)
        rules = {"linear": self.linear, "allowed": self.allowed}
        given = {key: stack[index] for key, stack in rules.items() if stack is not None}
        terms = list(zip(more[::2], more[1::2], strict=True))
        return given | {"flow": flow, "distance": distance, "terms": terms}


def stacks_of(terms: Sequence[tuple[Any, Any]], linear: Any, allowed: Any) -> Stacks:
    """Each matrix is a stack, a list of matrices, or one matrix that all problems share."""
    names = ["F", "D", *(f"terms[{k}][{side}]" for k in range(len(terms) - 1) for side in (0, 1))]
    given = dict(zip(names, itertools.chain(*terms), strict=True))
    given |= {name: m for name, m in (("linear", linear), ("allowed", allowed)) if m is not None}
    found = {name: _stack_or_matrix(name, value) for name, value in given.items()}
    counts = {name: len(stack) for name, stack in found.items() if not _is_shared(stack)}
    if len(set(counts.values())) > 1:
        each = " and ".join(f"{name} has {count}" for name, count in counts.items())
        raise ValueError(f"the numbers of problems differ: {each}")
    count = next(iter(counts.values()), 1)
    for name, stack in found.items():
        if _is_shared(stack):
            found[name] = np.broadcast_to(stack, (count, *np.shape(stack)))  # type: ignore[arg-type]
    return Stacks(tuple(found[name] for name in names), found.get("linear"), found.get("allowed"))


def _is_shared(stack: Stack) -> bool:
    return isinstance(stack, np.ndarray) and stack.ndim == 2


def _stack_or_matrix(name: str, value: Any) -> Stack:
    if isinstance(value, Iterator):
        value = list(value)
    dimensions = len(getattr(value, "shape", ()))
    if dimensions > 3:
        raise ValueError(f"{name} must have two or three dimensions, but has shape {value.shape}")
    if dimensions == 3 and not hasattr(value, "mask"):
        if _core.is_readable_stack(value := np.asarray(value)):
            return value  # type: ignore[no-any-return]
    elif dimensions != 3 and not _lists_matrices(value):
        return _matrix(name, value)
    if _core.is_readable_stack(matrices := tuple(value)):
        return matrices
    return tuple(_of_problem(index, name, matrix) for index, matrix in enumerate(matrices))


def _lists_matrices(value: Any) -> bool:
    """Whether it is a list of matrices, and not of one matrix's rows."""
    if isinstance(value, np.ndarray):
        return value.ndim == 1 and value.dtype == object
    if not isinstance(value, list | tuple):
        return False
    if not value or value[0] is None:
        return True
    if hasattr(first := value[0], "shape"):
        return len(first.shape) >= 2
    return isinstance(first, Sequence) and (
        not first or isinstance(first[0], list | tuple | np.ndarray)
    )


def _of_problem(index: int, name: str, value: Any) -> Matrix | None:
    try:
        return None if value is None else _matrix(name, value)
    except (TypeError, ValueError) as error:
        raise type(error)(f"problem {index}: {error}") from None


def _matrix(name: str, value: Any) -> Matrix:
    if isinstance(value, Floor) or (hasattr(value, "columns") and hasattr(value, "index")):
        raise TypeError(f"{name} has labels, which solve_many cannot align; pass plain matrices")
    matrix = as_stored(name, value).in_full(name)
    if matrix.dtype == object:
        raise ValueError(f"{name} has an entry beyond 63 bits; pass floats, or use solve")
    return matrix
