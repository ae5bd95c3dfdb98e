"""Facilities that a plan, a pin or a table of sizes names, but a file of flows does not."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qapcuda._errors import listed, warn
from qapcuda._problem.arithmetic import padded
from qapcuda._problem.matrices import stored
from qapcuda._problem.names import Lookup, Table, look_alike, spelling


def named_in(*plans: Any) -> list[Hashable]:
    """The facilities of mappings and of lists of pairs or mappings. Others are checked later."""
    names: list[Hashable] = []
    for plan in plans:
        if isinstance(plan, Mapping):
            names += plan
        elif isinstance(plan, list | tuple):
            names += [
                item[0]
                for item in plan
                if isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], str)
            ]
            names += [name for item in plan if isinstance(item, Mapping) for name in item]
    return names


def idle_among(flow: Any, names: Iterable[Hashable]) -> list[str]:
    """A frame or an array is complete, so there any other name stays an error."""
    if not isinstance(flow, Table) or flow.reading is None or isinstance(flow.index, range):
        return []
    known = Lookup("facility", flow.index)
    named = [name for name in dict.fromkeys(names) if isinstance(name, str) and name]
    new = [name for name in named if not known.matches(name)]
    if not new:
        return []
    mentioned = {i for name in named for i in known.matches(name)}
    others = [str(name) for i, name in enumerate(flow.index) if i not in mentioned]
    has_numbers = any(isinstance(spelling(name), int) for name in flow.index)
    folded = {str(name).casefold(): str(name) for name in flow.index}
    for name in new:
        if twin := folded.get(name.casefold()) or look_alike(name, others):
            raise ValueError(f"{flow.reading._source} has no facility {name!r}; is it {twin!r}?")
    return [name for name in new if has_numbers or not isinstance(spelling(name), int)]


def with_idle(flow: Any, names: Iterable[Hashable]) -> Any:
    """The flows, with an empty row and column for each of those."""
    idle = idle_among(flow, names)
    if not idle:
        return flow
    message = f"{flow.reading._source} has no flows for {listed(idle)}, which will still be placed"
    warn(message)
    return replace(_extended(flow, idle), _idle=flow._idle + len(idle))


def with_names_of(flow: Any, others: Iterable[Any]) -> Any:
    """A table that names what it holds, with the names that only other such tables have."""
    for other in others:
        if all(isinstance(t, Table) and not isinstance(t.index, range) for t in (flow, other)):
            known = Lookup("facility", flow.index)
            if new := [name for name in other.index if not known.matches(name)]:
                flow = _extended(flow, new)
    return flow


def numbered_like(matrix: Any, counts: Any) -> Any:
    """A matrix without labels takes the names 1 to n from a file of sizes or capacities."""
    is_bare = isinstance(matrix, np.ndarray) or isinstance(getattr(matrix, "index", None), range)
    if not is_bare or not isinstance(counts, Table) or counts.reading is None:
        return matrix
    n = len(counts.index)
    is_square = (matrix.values if isinstance(matrix, Table) else matrix).shape == (n, n)
    if not is_square or {*map(spelling, counts.index)} != {*range(1, n + 1)}:
        return matrix
    names = sorted(counts.index, key=spelling)
    if isinstance(matrix, Table):
        return replace(matrix, index=names, columns=names)
    return Table(matrix, names, names)


def _extended(flow: Table, names: Sequence[Hashable]) -> Table:
    index = [*flow.index, *names]
    values: Any = padded(stored(flow.values), (len(index),) * 2)
    values = values.in_full() if isinstance(flow.values, np.ndarray) else values
    return replace(flow, values=values, index=index, columns=index, _listed_order=None)
