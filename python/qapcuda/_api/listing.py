"""Says in lines of text who goes where, and who moves."""

from collections.abc import Hashable

import numpy as np

from qapcuda._errors import listed
from qapcuda._problem.places import Places
from qapcuda._problem.problem import Model
from qapcuda._transforms.sizes import EMPTY, SizedModel

_MOST_UNNAMED = 20  # moves that are shown where things have only numbers


def describe_pairs(assignment: dict[Hashable, Hashable]) -> list[str]:
    width = max((len(str(name)) for name in assignment), default=0)
    return [f"{name!s:{width}}  ->  {place}" for name, place in assignment.items()]


def describe_blocks(model: Model, plan: Places) -> list[str]:
    held = zip(model.facilities, model.locations_of(plan), strict=True)
    return describe_pairs({name: ", ".join(_ranges(model, cells)) for name, cells in held})


def describe_split(model: Model, plan: Places) -> list[str]:
    split = [model.facilities[i] for i in model.split(plan)]
    return [f"split        {listed(split, len(split))}, in several pieces"] if split else []


def _ranges(model: Model, cells: Places) -> list[str]:
    """On a floor, rectangles such as B2:E4."""
    if model.drawing is None:
        return [str(model.locations[k]) for k in cells.tolist()]
    points = map(tuple, model.drawing.cells[cells].tolist())
    left = dict(zip(points, (str(model.locations[k]) for k in cells.tolist()), strict=True))
    ranges = []
    while left:
        (top, start), first = next(iter(left.items()))
        bottom, end = top, start
        while (top, end + 1) in left:
            end += 1
        while all((bottom + 1, c) in left for c in range(start, end + 1)):
            bottom += 1
        names = [left.pop((r, c)) for r in range(top, bottom + 1) for c in range(start, end + 1)]
        ranges.append(first if len(names) == 1 else f"{first}:{names[-1]}")
    return ranges


def movers(model: Model, before: Places, after: Places) -> Places:
    if isinstance(model, SizedModel):
        return np.setdiff1d([before[before != after], after[before != after]], [EMPTY])
    return np.flatnonzero(before != after)


def describe_moves(model: Model, before: Places, after: Places) -> list[str]:
    moving = movers(model, before, after).tolist()
    shown = moving if model.has_names and not model.is_large else moving[:_MOST_UNNAMED]
    width = max((len(str(model.facilities[i])) for i in shown), default=0)
    old, new = model.centres(before), model.centres(after)

    def move(i: int) -> str:
        if isinstance(model, SizedModel) and old[i] == EMPTY:
            return f"new, at {model.locations[new[i]]}"
        way = f"from {model.locations[old[i]]} to {model.locations[new[i]]}"
        if not isinstance(model, SizedModel):
            return way
        way = f"stays round {model.locations[new[i]]}" if old[i] == new[i] else way
        return (
            f"{way}, keeping {np.sum((before == i) & (after == i))} of {np.sum(before == i)} cells"
        )

    lines = [f"  {model.facilities[i]!s:{width}}  {move(i)}" for i in shown]
    more = [f"  and {len(moving) - len(shown)} more"] * (len(moving) > len(shown))
    return [f"moves        {len(moving)} of {len(model.facilities)} facilities", *lines, *more]
