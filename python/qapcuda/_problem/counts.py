"""A whole number for each facility or location, as `sizes` and `capacity` give."""

import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from qapcuda._errors import listed, term, warn
from qapcuda._problem.labels import Labels
from qapcuda._problem.names import Lookup, Names, Table, as_labels, look_alike, positions

MOST = 10**9


def names_counted(value: Any) -> list[Hashable]:
    if isinstance(value, Table):
        return [] if isinstance(value.index, range) else list(value.index)
    return list(value) if isinstance(value, Mapping) else []


def names_sized(sizes: Any, labels: Labels) -> Names:
    """The facilities that sizes speak of. If they go by position, they may leave out the idle."""
    names, given = labels.facilities, sizes.index if isinstance(sizes, Table) else sizes
    is_positional = not names_counted(sizes) and not np.isscalar(sizes)
    is_short = hasattr(given, "__len__") and len(given) == len(names) - labels.idle
    return names[: len(given)] if is_positional and is_short else names


def source_of(option: str, value: Any) -> str:
    """The file that a value comes from, or else its argument."""
    return getattr(getattr(value, "reading", None), "_source", term(option))


def given_counts(option: str, value: Any, kind: str, names: Names, least: int) -> dict[int, int]:
    """By position. One number holds for all; a mapping, a series or a table may leave some out."""
    source, counts = source_of(option, value), {}
    for k, count in by_position(source, value, kind, names):
        is_number = isinstance(count, numbers.Real) and not isinstance(count, bool)
        if not is_number or count % 1 != 0 or not least <= count <= MOST:
            shown = count.item() if isinstance(count, np.generic) else count
            raise (ValueError if is_number else TypeError)(
                f"{source} gives {shown!r} for the {kind} {names[k]!r}; "
                f"it must be a whole number from {least} to {MOST:,}"
                + f", unless {term('aspect')} is given"
                * (option == "sizes" and is_number and count > 0)
            )
        if k in counts:
            raise ValueError(f"{source} names the {kind} {names[k]!r} more than once")
        counts[k] = int(count)
    return counts


def warn_of_missing(value: Any, missing: list[Hashable]) -> None:
    """From a file, a name is more likely lost than left out."""
    if missing and (reading := getattr(value, "reading", None)):
        twin = look_alike(str(missing[0]), map(str, value.index))
        hint = f"; is {missing[0]!r} a slip for {twin!r}?" if twin else ""
        warn(f"{reading._source} lacks {listed(missing)}; each counts 1{hint}")


def by_position(source: str, value: Any, kind: str, names: Names) -> Iterable[tuple[int, Any]]:
    if isinstance(value, Mapping):
        find = Lookup(kind, names)
        return [(find(source, name), count) for name, count in value.items()]
    if isinstance(value, numbers.Number):
        return [(k, value) for k in range(len(names))]
    if isinstance(value, str) or not (isinstance(value, Table) or hasattr(value, "__len__")):
        raise TypeError(f"{source} must give a number for each {kind}, not be {value!r}")
    counts = np.asarray(value, dtype=object)
    if counts.shape not in ((counts.size,), (counts.size, 1)) or not counts.ndim:
        raise ValueError(f"{source} must give one number for each {kind}, not {counts.shape}")
    has_labels = hasattr(value, "index") and not callable(value.index)
    labels = as_labels(source, value.index) if has_labels else range(counts.size)
    found = positions(f"the entries of {source}", labels, names, partial=True)
    return zip(found, counts.ravel().tolist(), strict=True)
