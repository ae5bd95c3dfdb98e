"""The one rule by which input finds its facilities and locations.

An array without labels goes by position. A key that matches a label means that label. A key that
could mean two things is refused.
"""

import numbers
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qapcuda._errors import listed
from qapcuda._problem.numbers import Matrix, as_matrix

Names = Sequence[Hashable]  # a range where things have only numbers

_NEAR = 0.8  # the share of letters in common
_WHOLE_NUMBER = re.compile(r"([+-]?\d{1,99})(\.0*)?")


@dataclass(frozen=True, eq=False)
class Table:
    """A matrix from `read_table`. `solve` aligns it by name, as it does a pandas frame.

    Attributes:
        values: The numbers. Above n = 4096 they are no array; for a list, `tocsr()` gives SciPy's.
        index: The names of the rows, or a range if the file had none.
        columns: The same for the columns.
        coordinates: For a table of locations, a row for each.
        reading: What was made of its file, if it comes from one.
    """

    values: NDArray[Any]
    index: Sequence[Hashable]
    columns: Sequence[Hashable]
    coordinates: NDArray[Any] | None = None
    reading: Any = field(default=None, kw_only=True)
    # Of a mask that says no anywhere: the cells that say yes or no.
    _is_stated: NDArray[np.bool_] | None = field(default=None, kw_only=True, repr=False)
    # Of sizes: each one's area in cells, or its two sides, before they were rounded. An
    # entry may also be the error to raise if that is needed.
    _measures: NDArray[Any] | None = field(default=None, kw_only=True, repr=False)
    # Of a graph: its edges count each way, even if its matrix is symmetric.
    _is_directed: bool = field(default=False, kw_only=True, repr=False)
    _idle: int = field(default=0, kw_only=True, repr=False)  # see Labels
    # Its corner calls the rows locations, which settles it where numbers name both.
    _has_locations_down: bool = field(default=False, kw_only=True, repr=False)
    # The rows of a numbered list, in the order in which it first names them. Version 0.1.0 kept
    # that order, so its solution files and checkpoints follow it.
    _listed_order: list[int] | None = field(default=None, kw_only=True, repr=False)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self.values).astype(dtype or self.values.dtype, copy=bool(copy))


class _DefaultIndex(list[Hashable]):
    """The 0, 1, 2, ... that pandas gives a frame without labels."""


def as_table(name: str, value: Any, side: int = 0) -> Table:
    """Checks an array, a sparse matrix, a frame or a Table."""
    values = as_matrix(name, value, side)
    if not hasattr(value, "columns") or not hasattr(value, "index"):
        return Table(values, range(values.shape[0]), range(values.shape[1]))
    index, columns = as_labels(name, value.index), as_labels(name, value.columns)
    if (len(index), len(columns)) != values.shape:
        raise ValueError(
            f"{name} has shape {values.shape}, but {len(index)} x {len(columns)} labels"
        )
    if isinstance(value, Table):
        return replace(value, values=values, index=index, columns=columns)
    return Table(values, index, columns)


def as_labels(table: str, labels: Any) -> Names:
    names = labels.tolist() if hasattr(labels, "tolist") else list(labels)
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"{table} has the label {listed(repeated)} more than once")
    if hasattr(labels, "step") and _counts_from_0(names):
        return labels if isinstance(labels, range) else _DefaultIndex(names)
    return names


def _counts_from_0(names: Names) -> bool:
    return list(names) == list(range(len(names)))


def spelling(label: object) -> int | str:
    """The same for 1, 1.0 and "1"."""
    whole = _WHOLE_NUMBER.fullmatch(str(label))
    return int(whole[1]) if whole else str(label)


def tidy(text: str) -> str:
    """As a table's cell is read: on one line, with single spaces and composed accents."""
    return " ".join(unicodedata.normalize("NFC", text.replace("\u200b", "")).split())


def loose_spelling(label: object) -> int | str:
    """What is left of a label once it has been written to a table and read again."""
    text = tidy(str(label))
    return spelling(text.lstrip("' ") or text)


def escaped(label: object) -> str:
    """A spelling that no table changes, for a label that would be lost or taken for another."""
    plain = label.item() if isinstance(label, np.generic) else label
    return f"<{plain!a}>".replace(" ", r"\x20")


def look_alike(name: str, others: Iterable[str]) -> str | None:
    """One of which the name may be a misspelling or a short form."""
    return next((other for other in others if _looks_like(name, other)), None)


def _looks_like(name: str, other: str) -> bool:
    import difflib  # slow to import

    digits, their_digits = ([*map(int, re.findall(r"[0-9]{1,99}", t))] for t in (name, other))
    *stem, last = name.split() or [""]
    if digits != their_digits or (stem and stem == other.split()[:-1] and len(last) < 3):
        return False  # as "Line 1" and "Line 6", or "Ward A" and "Ward B"
    letters = ("".join(filter(str.isalpha, text.casefold())) for text in (name, other))
    short, long = sorted(letters, key=len)
    is_near = difflib.SequenceMatcher(None, short, long).ratio() >= _NEAR
    return is_near or sorted(short) == sorted(long) or (len(short) > 2 and long.startswith(short))


class Lookup:
    """Finds facilities or locations by key."""

    def __init__(self, kind: str, names: Names) -> None:
        self._kind, self._names = kind, names
        self._exact = {name: i for i, name in enumerate(names)}

    def _by(self, spell: Callable[[object], int | str]) -> dict[int | str, list[int]]:
        found = defaultdict(list)
        for i, name in enumerate(self._names):
            found[spell(name)].append(i)
        return found

    # These are slow for many names, and an exact match needs none of them.
    @cached_property
    def _spelt(self) -> dict[int | str, list[int]]:
        return self._by(spelling)

    @cached_property
    def _loosely_spelt(self) -> dict[int | str, list[int]]:
        return self._by(loose_spelling)

    @cached_property
    def _escaped(self) -> dict[int | str, list[int]]:
        return self._by(escaped)

    @cached_property
    def _positions(self) -> dict[int, int]:
        # Where a label could be a position too, a key that is no label is more likely a slip.
        places = range(len(self._names))
        is_numbered = any(isinstance(name, numbers.Integral) for name in self._names)
        is_numbered = is_numbered or any(i in self._spelt for i in places)
        return {} if is_numbered else {i: i for i in places}

    def matches(self, key: Any) -> list[int]:
        if isinstance(key, Hashable) and key in self._exact:
            return [self._exact[key]]
        if (found := self._spelt.get(spelling(key), [])) or not isinstance(key, str):
            return found
        if key.startswith("<") and key in self._escaped:
            return self._escaped[key]
        return self._loosely_spelt.get(loose_spelling(key), [])

    def __call__(self, source: str, key: Any) -> int:
        found = self.matches(key)
        if len(found) == 1:
            return found[0]
        if not found and isinstance(key, Hashable) and key in self._positions:
            return self._positions[key]
        names = self._names
        known = f"0 to {len(names) - 1}" if isinstance(names, range) else listed(names)
        fault = _could_mean(names, found) if found else f"is not among {known}"
        shown = key.item() if isinstance(key, np.generic) else key
        raise ValueError(f"{source} names the {self._kind} {shown!r}, which {fault}")


def _could_mean(names: Names, found: list[int]) -> str:
    return f"could mean any of {listed(names[i] for i in found)}"


def positions(source: str, labels: Names, names: Names, *, partial: bool) -> Sequence[int]:
    """Where among `names` each of a table's rows, or columns, belongs."""
    if list(labels) == list(names):
        return range(len(names))
    lookup = Lookup("label", names)
    matches = [lookup.matches(label) for label in labels]
    is_whole = len(labels) == len(names)
    if (
        isinstance(labels, range)
        or (isinstance(labels, _DefaultIndex) and not (is_whole and all(matches)))
        or (_counts_from_0(labels) and not any(matches))
    ):
        if not is_whole:
            raise ValueError(f"{source} number {len(labels)}, but {len(names)} are needed")
        return range(len(names))

    named = {i for found in matches for i in found}
    missing = [name for i, name in enumerate(names) if i not in named]
    unknown = [label for label, found in zip(labels, matches, strict=True) if not found]
    faults = [f"lack {listed(missing)}"] if missing and (is_whole or not partial) else []
    faults += [f"have the unknown {listed(unknown)}"] if unknown else []
    if unknown or (missing and not partial):
        raise ValueError(f"labels do not match: {source} {' and '.join(faults)}")
    for label, found in zip(labels, matches, strict=True):
        if len(found) > 1:
            raise ValueError(f"{source} have {label!r}, which {_could_mean(names, found)}")
    order = [found[0] for found in matches]
    if twice := [names[i] for i, count in Counter(order).items() if count > 1]:
        raise ValueError(f"{source} name {listed(twice)} more than once")
    return order


def check_square(name: str, table: Table) -> Table:
    if table.values.shape[0] != table.values.shape[1]:
        raise ValueError(f"{name} must be square, but has shape {table.values.shape}")
    return table


def square_table(name: str, value: Any) -> Table:
    """With its columns in the order of its rows."""
    table = check_square(name, as_table(name, value))
    rows, columns = table.index, table.columns
    if isinstance(rows, range) and isinstance(columns, range):
        return table
    only_columns_named = _counts_from_0(rows) and {*map(spelling, columns)} != {*rows}
    names = columns if only_columns_named else rows
    # Both sides hold the same things, so 0, 1, 2 beside other labels can only count them.
    rows, columns = (
        _DefaultIndex(k) if type(k) is list and _counts_from_0(k) else k for k in (rows, columns)
    )
    values = aligned(name, replace(table, index=rows, columns=columns), names, names)
    names = range(len(names)) if _counts_from_0(names) else names
    return replace(table, values=values, index=names, columns=names)


def places_of(
    name: str, table: Table, rows: Names, columns: Names, *, partial: bool
) -> tuple[Sequence[int], Sequence[int]]:
    name = table.reading._source if table.reading else name
    down = positions(f"the rows of {name}", table.index, rows, partial=partial)
    return down, positions(f"the columns of {name}", table.columns, columns, partial=partial)


def aligned(
    name: str, table: Table, rows: Names, columns: Names, absent_row: int | None = None
) -> Matrix:
    """The table's values in the order of `rows` and `columns`.

    With `absent_row`, the table may leave some out. A row that it lacks is filled with that, and
    any other cell with zero.
    """
    down, across = places_of(name, table, rows, columns, partial=absent_row is not None)
    if isinstance(down, range) and isinstance(across, range):
        return table.values
    values = np.full((len(rows), len(columns)), absent_row or 0, dtype=table.values.dtype)
    values[list(down)] = 0
    values[np.ix_(down, across)] = table.values
    return values
