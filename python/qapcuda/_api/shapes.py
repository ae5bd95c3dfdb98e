"""Checks the arguments that ask for rectangles: `aspect`, `apart`, and the sizes beside them."""

import math
import numbers
from collections import Counter
from typing import Any

import numpy as np

from qapcuda import _core
from qapcuda._errors import listed, term
from qapcuda._problem.counts import MOST, by_position, names_sized, source_of, warn_of_missing
from qapcuda._problem.labels import Labels
from qapcuda._problem.names import Lookup, Names, Table
from qapcuda._problem.places import Located
from qapcuda._problem.plant import TOLERANCE, Plant, Reals
from qapcuda._problem.problem import Problem
from qapcuda._transforms.rectangles import Rectangles, floor_of
from qapcuda._transforms.sizes import EMPTY

_LEAST_SIZE = 1e-3  # in cells; the engine's tolerance must be small beside it


def rectangles_of(
    problem: Problem, labels: Labels, drawn: Located, sizes: Any, aspect: Any, apart: Any
) -> Rectangles:
    names, kinds = labels.facilities, floor_of(problem, labels)
    if kinds is None:
        raise ValueError(f"{term('aspect')} needs a floor, or a grid of rows and columns")
    if len(names) > _core.MAX_DEPARTMENTS:
        raise ValueError(
            f"{term('aspect')} takes up to {_core.MAX_DEPARTMENTS} facilities, not {len(names)}"
        )
    areas, footprints, unsized = _sizes(sizes, labels, drawn)
    if areas.sum() > (n := problem.location_count) * (1 + 1e-9):
        raise ValueError(
            f"the sizes do not fit: they need {areas.sum():.10g} cells, and {term('D')} has {n}"
        )
    aspects = _aspects(aspect, names, is_needed=~footprints.any(axis=1) & ~unsized)
    aspects[unsized] = MOST  # they stay as they are drawn
    rules = areas, aspects, footprints, np.full(n, EMPTY), _gaps(apart, names)
    return Rectangles(problem, labels._replace(listed_order=None), Plant(problem, kinds, *rules))


def _sizes(sizes: Any, labels: Labels, drawn: Located) -> tuple[Reals, Reals, Any]:
    """Also marks those that are left out and take the cells that are drawn. Any other takes one."""
    names, pinned = labels.facilities, Counter(i for i, _ in drawn)
    areas, footprints = np.ones(len(names)), np.zeros((len(names), 2))
    areas[list(pinned)] = list(pinned.values())
    unsized = np.isin(np.arange(len(names)), list(pinned))
    if sizes is None:
        return areas, footprints, unsized
    source, names = source_of("sizes", sizes), names_sized(sizes, labels)
    if isinstance(sizes, Table) and sizes._measures is not None:
        sizes = Table(sizes._measures, sizes.index, sizes.columns, reading=sizes.reading)
    given = dict(by_position(source, _with_pairs_packed(sizes), "facility", names))
    for i, size in given.items():
        if isinstance(size, ValueError):  # a table's doubt, which only matters to rectangles
            raise size
        is_pair = isinstance(size, tuple | list | np.ndarray) and len(size) == 2
        sides = [_number(source, k, names[i], _LEAST_SIZE) for k in (size if is_pair else [size])]
        areas[i], footprints[i] = math.prod(sides), sorted(sides) if is_pair else 0
    warn_of_missing(sizes, [name for i, name in enumerate(names) if i not in {*given, *pinned}])
    unsized[list(given)] = False
    return areas, footprints, unsized


def _with_pairs_packed(sizes: Any) -> Any:
    """A table or a list that has widths and lengths, as one with an entry for each facility."""
    if isinstance(sizes, list | tuple):
        rows = list(sizes)
    elif np.shape(getattr(sizes, "values", sizes))[1:] == (2,) and not isinstance(sizes, dict):
        rows = np.asarray(sizes).tolist()
    else:
        return sizes
    packed = np.empty(len(rows), object)
    for k, row in enumerate(rows):
        packed[k] = row[0] if np.shape(row) == (1,) else row
    if not hasattr(sizes, "columns"):
        return packed
    reading = getattr(sizes, "reading", None)
    return Table(packed, sizes.index, ["size"], reading=reading)


def _aspects(aspect: Any, names: Names, is_needed: Any) -> Reals:
    source, aspects = source_of("aspect", aspect), np.zeros(len(names))
    for i, value in by_position(source, aspect, "facility", names):
        if value == 0 and getattr(aspect, "reading", None):  # a blank cell
            continue
        aspects[i] = min(MOST, _number(source, value, names[i], 1, math.inf))
    if missing := [names[i] for i in np.flatnonzero(is_needed & (aspects == 0)).tolist()]:
        raise ValueError(f"{source} gives no aspect for {listed(missing)}")
    return aspects.clip(min=1)


def _gaps(apart: Any, names: Names) -> Reals:
    option, find, gaps = term("apart"), Lookup("facility", names), []
    try:
        items = [(a, b, cells) for (a, b), cells in ({} if apart is None else apart).items()]
    except (AttributeError, TypeError, ValueError) as error:
        raise TypeError(
            f"{option} must map pairs of facilities to distances, as in {{(a, b): 5}}"
        ) from error
    for a, b, cells in items:
        if (first := find(option, a)) == (second := find(option, b)):
            raise ValueError(f"{option} cannot keep {a!r} apart from itself")
        gaps.append((*sorted([first, second]), _number(option, cells, (a, b), 0)))
    return np.array(sorted(gap for gap in gaps if gap[2] > TOLERANCE)).reshape(-1, 3)


def _number(source: str, value: Any, name: Any, least: float, most: float = MOST) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or not least <= value <= most:
        shown = value.item() if isinstance(value, np.generic) else value
        limits = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:,}"
        raise (ValueError if is_number else TypeError)(
            f"{source} gives {shown!r} for {name!r}; it must be a number {limits}"
        )
    return float(value)
